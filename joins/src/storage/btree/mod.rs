//! A B+-tree of fixed-size records with unique keys, on any store of pages.
//!
//! Leaves hold the records and are chained in key order. An inner node holds `(key, child)`
//! branches, where the key is a lower bound for the child; a search ignores the node's first key.
//! Pages freed by merges are not reused.

mod cursor;
mod update;

pub use cursor::TreeCursor;
pub use update::Moved;

use crate::cursor::bisect;
use crate::storage::{Fixed, PageId, Pages, node};
use crate::{Probe, Result};
use std::marker::PhantomData;

/// What a [`Tree`] holds.
pub trait Record: Fixed {
    /// What it is sorted by.
    type Key: Fixed + Ord;
    /// Its key.
    fn key(&self) -> Self::Key;
}

impl<K: Fixed + Ord, V: Fixed> Record for (K, V) {
    type Key = K;

    #[inline]
    fn key(&self) -> K {
        self.0
    }
}

type Branch<R> = (<R as Record>::Key, PageId);

/// Where a tree is. The pages are passed to each call, so that trees can share a pool.
#[derive(Debug, Clone, Copy)]
pub struct Tree<R> {
    root: PageId,
    first_leaf: PageId,
    /// The levels above the leaves.
    inner_levels: u32,
    records: PhantomData<R>,
}

impl<R: Record> Fixed for Tree<R> {
    const BYTES: usize = 12;

    fn read(bytes: &[u8]) -> Tree<R> {
        let ([root, first_leaf], inner_levels) = Fixed::read(bytes);
        Tree { root, first_leaf, inner_levels, records: PhantomData }
    }

    fn write(&self, bytes: &mut [u8]) {
        ([self.root, self.first_leaf], self.inner_levels).write(bytes);
    }
}

impl<R: Record> Tree<R> {
    /// The records in a full leaf.
    pub fn leaf_capacity(pages: &impl Pages) -> usize {
        node::capacity::<R>(pages)
    }

    /// Builds a tree of full leaves, on consecutive new pages, from `records` in key order.
    pub fn bulk_load(
        pages: &mut impl Pages,
        records: impl IntoIterator<Item = R>,
    ) -> Result<Tree<R>> {
        Self::bulk_load_sparse(pages, records, usize::MAX)
    }

    /// As [`Tree::bulk_load`], with at most `most` records on a leaf.
    pub fn bulk_load_sparse(
        pages: &mut impl Pages,
        records: impl IntoIterator<Item = R>,
        most: usize,
    ) -> Result<Tree<R>> {
        let capacity = Self::leaf_capacity(pages).min(most.max(1));
        let mut records = records.into_iter();
        let leaves = std::iter::repeat_with(|| {
            (records.by_ref().take(capacity).collect::<Vec<R>>(), Vec::new())
        });
        Self::from_leaves(pages, leaves.take_while(|(leaf, _)| !leaf.is_empty()))
    }

    /// Builds a tree from its leaves, each with the bytes of its annex. A tree with annexes cannot
    /// be updated.
    pub(crate) fn from_leaves(
        pages: &mut impl Pages,
        leaves: impl Iterator<Item = (Vec<R>, Vec<u8>)>,
    ) -> Result<Tree<R>> {
        let first_leaf = PageId(pages.page_count());
        let (mut leaves, mut branches) = (leaves.fuse().peekable(), Vec::<Branch<R>>::new());
        loop {
            let (records, annex) = leaves.next().unwrap_or_default();
            let page = pages.allocate()?;
            let next = if leaves.peek().is_some() { PageId(page.0 + 1) } else { PageId::NONE };
            node::fill(pages.write(page)?, &records, &annex, next);
            branches.extend(records.first().map(|first| (first.key(), page)));
            if next == PageId::NONE {
                break;
            }
        }
        let mut inner_levels = 0;
        while branches.len() > 1 {
            let mut above = Vec::new();
            for run in node::even_runs(&branches, node::capacity::<Branch<R>>(pages)) {
                let page = pages.allocate()?;
                node::fill(pages.write(page)?, run, &[], PageId::NONE);
                above.push((run[0].0, page));
            }
            (branches, inner_levels) = (above, inner_levels + 1);
        }
        let root = branches.first().map_or(first_leaf, |&(_, page)| page);
        Ok(Tree { root, first_leaf, inner_levels, records: PhantomData })
    }

    /// The number of levels, leaves included.
    pub fn height(&self) -> u32 {
        self.inner_levels + 1
    }

    /// Walks from the root to a leaf, taking at each node the last branch whose key is `taken`.
    /// `visit` hears of each node, the slot taken and its branch.
    #[inline(always)]
    fn descend<S: Pages>(
        &self,
        pages: &S,
        mut taken: impl FnMut(R::Key) -> bool,
        mut visit: impl FnMut(PageId, usize, Branch<R>),
    ) -> Result<PageId> {
        let mut id = self.root;
        for _ in 0..self.inner_levels {
            let page = pages.read(id)?;
            let slot =
                bisect(1, node::count(&page), |slot| taken(node::item::<Branch<R>>(&page, slot).0))
                    - 1;
            let branch: Branch<R> = node::item(&page, slot);
            visit(id, slot, branch);
            id = branch.1;
        }
        Ok(id)
    }

    /// A cursor on the first record, reached without reading the index.
    pub fn cursor<'a, S: Pages>(&self, pages: &'a S) -> Result<TreeCursor<'a, S, R>> {
        TreeCursor::open(*self, pages, self.first_leaf, |_| 0)
    }

    /// A cursor on the first record at or after `key`.
    #[inline(always)]
    pub fn cursor_at<'a, S: Pages>(
        &self,
        pages: &'a S,
        key: R::Key,
        probe: &mut impl Probe,
    ) -> Result<TreeCursor<'a, S, R>> {
        let mut compare = |other: R::Key| {
            probe.compare_key();
            other.cmp(&key)
        };
        let leaf = self.descend(pages, |bound| compare(bound).is_le(), |_, _, _| ())?;
        TreeCursor::open(*self, pages, leaf, |page| {
            bisect(0, node::count(page), |slot| compare(node::item::<R>(page, slot).key()).is_lt())
        })
    }

    /// The last record before `key`, and its leaf.
    pub fn before(&self, pages: &impl Pages, mut key: R::Key) -> Result<Option<(PageId, R)>> {
        loop {
            let mut lower_bound = None;
            let leaf = self.descend(
                pages,
                |bound| bound < key,
                |_, slot, (bound, _)| {
                    lower_bound = if slot > 0 { Some(bound) } else { lower_bound };
                },
            )?;
            let page = pages.read(leaf)?;
            let slot =
                bisect(0, node::count(&page), |slot| node::item::<R>(&page, slot).key() < key);
            match (slot, lower_bound) {
                (0, None) => return Ok(None),
                // The record that gave the leaf its bound was deleted.
                (0, Some(bound)) => key = bound,
                _ => return Ok(Some((leaf, node::item(&page, slot - 1)))),
            }
        }
    }
}
