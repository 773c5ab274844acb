//! The layout of a tree node, for B+-trees and R*-trees alike.
//!
//! | bytes | holds |
//! |---|---|
//! | 0..2 | the number of items |
//! | 2..4 | the length of the annex |
//! | 4..8 | the next page on this level |
//! | 8.. | the items, then the annex: bytes that belong to the tree's user |

use super::{Fixed, PageId, Pages};

pub(crate) const HEADER: usize = 8;

/// The room that one item takes.
pub(crate) fn width<T: Fixed>(pages: &impl Pages) -> usize {
    T::BYTES + if T::HAS_ATTRIBUTES { pages.attribute_bytes() } else { 0 }
}

pub(crate) fn capacity<T: Fixed>(pages: &impl Pages) -> usize {
    (pages.page_size() - HEADER) / width::<T>(pages)
}

#[inline]
pub(crate) fn count(page: &[u8]) -> usize {
    u16::read(page).into()
}

#[inline]
pub(crate) fn next(page: &[u8]) -> PageId {
    PageId::read(&page[4..])
}

#[inline]
pub(crate) fn item<T: Fixed>(page: &[u8], slot: usize) -> T {
    let at = HEADER + slot * T::BYTES;
    T::read(&page[at..at + T::BYTES])
}

#[inline]
pub(crate) fn items<T: Fixed>(page: &[u8]) -> impl ExactSizeIterator<Item = T> {
    page[HEADER..][..count(page) * T::BYTES].chunks_exact(T::BYTES).map(T::read)
}

#[inline]
pub(crate) fn annex<T: Fixed>(page: &[u8]) -> &[u8] {
    &page[HEADER + count(page) * T::BYTES..][..u16::read(&page[2..]).into()]
}

#[inline]
pub(crate) fn set_item<T: Fixed>(page: &mut [u8], slot: usize, item: &T) {
    item.write(&mut page[HEADER + slot * T::BYTES..]);
}

/// Inserts into a node that has room and no annex.
pub(crate) fn insert<T: Fixed>(page: &mut [u8], slot: usize, item: &T) {
    let (count, at) = (count(page), HEADER + slot * T::BYTES);
    page.copy_within(at..HEADER + count * T::BYTES, at + T::BYTES);
    set_item(page, slot, item);
    (count as u16 + 1).write(page);
}

pub(crate) fn fill<T: Fixed>(page: &mut [u8], items: &[T], annex: &[u8], next: PageId) {
    ([items.len() as u16, annex.len() as u16], next).write(page);
    items.iter().enumerate().for_each(|(slot, item)| set_item(page, slot, item));
    page[HEADER + items.len() * T::BYTES..][..annex.len()].copy_from_slice(annex);
}

/// `items` in the fewest runs of at most `capacity`, all of about one length.
pub(crate) fn even_runs<T>(items: &[T], capacity: usize) -> impl Iterator<Item = &[T]> {
    let runs = items.len().div_ceil(capacity).max(1);
    (0..runs).map(move |run| &items[run * items.len() / runs..(run + 1) * items.len() / runs])
}
