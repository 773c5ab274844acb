//! Reading a B+-tree forwards.

use super::{Record, Tree};
use crate::Result;
use crate::cursor::{Cursor, Entry, gallop};
use crate::storage::{PageId, Pages, node};
use corpus::Key;

/// A place in a tree's chain of leaves. It pins the leaf that it is on.
pub struct TreeCursor<'a, S: Pages, R> {
    tree: Tree<R>,
    pages: &'a S,
    leaf: PageId,
    page: S::Guard<'a>,
    count: usize,
    slot: usize,
}

impl<'a, S: Pages, R: Record> TreeCursor<'a, S, R> {
    #[inline(always)]
    pub(super) fn open(
        tree: Tree<R>,
        pages: &'a S,
        leaf: PageId,
        slot: impl FnOnce(&[u8]) -> usize,
    ) -> Result<Self> {
        let page = pages.read(leaf)?;
        let mut cursor =
            TreeCursor { tree, pages, leaf, count: node::count(&page), slot: slot(&page), page };
        if cursor.slot >= cursor.count {
            cursor.next_leaf()?;
        }
        Ok(cursor)
    }

    /// The record here, or `None` past the end.
    #[inline]
    pub fn record(&self) -> Option<R> {
        (self.slot < self.count).then(|| node::item(&self.page, self.slot))
    }

    /// Moves to the next record.
    #[inline]
    pub fn step(&mut self) -> Result<()> {
        self.slot += 1;
        if self.slot >= self.count { self.next_leaf() } else { Ok(()) }
    }

    #[inline(always)]
    fn next_leaf(&mut self) -> Result<()> {
        match node::next(&self.page) {
            PageId::NONE => Ok(()),
            next => self.jump(next, |_| 0),
        }
    }

    /// Moves forwards to the first record at or after `key`. As in Chien et al., the index is read
    /// only if that is not in this leaf.
    #[inline]
    pub(crate) fn skip_to(&mut self, key: R::Key) -> Result<()> {
        if !self.skip_within_leaf(key) {
            *self = self.tree.cursor_at(self.pages, key, &mut ())?;
        }
        Ok(())
    }

    /// Does [`skip_to`](Self::skip_to) and returns true if that needs no other page.
    #[inline]
    pub(crate) fn skip_within_leaf(&mut self, key: R::Key) -> bool {
        let before = |slot: usize| node::item::<R>(&self.page, slot).key() < key;
        if self.slot >= self.count {
            return true;
        }
        let within = !before(self.count - 1);
        if within {
            self.slot = gallop(self.slot, self.count, before);
        }
        within
    }

    /// Moves to the slot of `leaf` that `slot` picks from its bytes.
    #[inline(always)]
    pub(crate) fn jump(&mut self, leaf: PageId, slot: impl FnOnce(&[u8]) -> usize) -> Result<()> {
        if leaf != self.leaf {
            (self.page, self.leaf) = (self.pages.read(leaf)?, leaf);
            self.count = node::count(&self.page);
        }
        self.slot = slot(&self.page);
        Ok(())
    }

    /// Moves past the end without reading anything.
    pub(crate) fn finish(&mut self) {
        self.slot = self.count;
    }

    pub(crate) fn place(&self) -> (PageId, usize) {
        (self.leaf, self.slot)
    }

    #[inline]
    pub(crate) fn annex(&self) -> &[u8] {
        node::annex::<R>(&self.page)
    }
}

impl<S: Pages, R: Record<Key = Key> + Into<Entry>> Cursor for TreeCursor<'_, S, R> {
    #[inline]
    fn current(&self) -> Option<Entry> {
        self.record().map(R::into)
    }

    #[inline]
    fn advance(&mut self) -> Result<()> {
        self.step()
    }

    #[inline]
    fn seek(&mut self, key: Key) -> Result<()> {
        self.skip_to(key)
    }
}
