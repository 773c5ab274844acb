//! The record of B+sp: an entry with pointers to its parent and its right sibling.

use super::{Address, kin, loaded_address};
use crate::Result;
use crate::btree::{Record, Tree};
use crate::cursor::{Entry, entries};
use crate::storage::{Fixed, Pages, node};
use corpus::{Key, Posting};

/// An entry (20 bytes), its number in its leaf (2), and two pointers (6 each).
///
/// The number equals the slot after a bulk load and stays the same while the record is in that
/// leaf, so that an insert beside it breaks no pointer.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Linked {
    pub entry: Entry,
    pub number: u16,
    pub parent: Address,
    pub right_sibling: Address,
}

impl Fixed for Linked {
    const BYTES: usize = 34;
    const HAS_ATTRIBUTES: bool = true;

    #[inline]
    fn read(bytes: &[u8]) -> Linked {
        let (entry, (number, [parent, right_sibling])) = Fixed::read(bytes);
        Linked { entry, number, parent, right_sibling }
    }

    fn write(&self, bytes: &mut [u8]) {
        (self.entry, (self.number, [self.parent, self.right_sibling])).write(bytes);
    }
}

impl Record for Linked {
    type Key = Key;

    #[inline]
    fn key(&self) -> Key {
        self.entry.key()
    }
}

impl From<Linked> for Entry {
    #[inline]
    fn from(linked: Linked) -> Entry {
        linked.entry
    }
}

impl Linked {
    /// The slot of the record with `number` in a leaf, or the leaf's length if there is none.
    #[inline]
    pub fn slot_of(leaf: &[u8], number: u16) -> usize {
        let (count, guess) = (node::count(leaf), usize::from(number));
        if guess < count && node::item::<Linked>(leaf, guess).number == number {
            return guess;
        }
        node::items::<Linked>(leaf).position(|record| record.number == number).unwrap_or(count)
    }

    pub fn bulk_load(pages: &mut impl Pages, list: &[Posting]) -> Result<Tree<Linked>> {
        let (first, capacity) = (pages.page_count(), Tree::<Linked>::leaf_capacity(pages));
        let address = |row: Option<u32>| loaded_address(first, capacity, row);
        let records = entries(list).zip(kin(list)).map(|(entry, kin)| Linked {
            entry,
            number: address(Some(entry.row)).1,
            parent: address(kin.parent),
            right_sibling: address(kin.right_sibling),
        });
        Tree::bulk_load(pages, records)
    }
}
