//! An R*-tree (Beckmann et al., SIGMOD 1990) of elements, on any store of pages.
//!
//! Leaves hold the same 20-byte entries as the B+-trees, sorted by begin so that two leaves can be
//! joined in a sweep.

mod heuristics;
mod images;
mod insert;
mod rect;

pub(crate) use rect::Branch;
pub use rect::Rect;

use crate::cursor::{Entry, entries};
use crate::storage::{PageId, Pages, node};
use crate::{Digest, Result};
use corpus::Posting;
use rect::Boxed;

/// How a tree is built.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Loading {
    /// One insertion at a time, in document order.
    Insertion,
    /// Packed into full nodes in order of begin.
    Bulk,
}

/// A node, and the number of levels below it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Node {
    pub page: PageId,
    pub level: u32,
}

/// Where a tree of intervals (`D = 1`) or points (`D = 2`) is.
#[derive(Debug, Clone, Copy)]
pub struct RTree<const D: usize> {
    pub(crate) root: Node,
}

/// Writes `items` to `page` in order of their first coordinate, and returns the branch to it.
fn store<T: Boxed<D>, const D: usize>(
    pages: &mut impl Pages,
    page: PageId,
    items: &mut [T],
) -> Result<Branch<D>> {
    items.sort_by_key(|item| item.rect().low[0]);
    node::fill(pages.write(page)?, items, &[], PageId::NONE);
    Ok((Rect::around(items), page))
}

/// Writes `items` to new nodes that are `percent` full.
fn pack<T: Boxed<D>, const D: usize>(
    pages: &mut impl Pages,
    items: &[T],
    percent: usize,
) -> Result<Vec<Branch<D>>> {
    let per_node = (node::capacity::<T>(pages) * percent / 100).max(2);
    node::even_runs(items, per_node)
        .map(|run| pages.allocate().and_then(|page| store(pages, page, &mut run.to_vec())))
        .collect()
}

impl<const D: usize> RTree<D> {
    /// Builds the tree of `list` on new pages.
    pub fn build(pages: &mut impl Pages, list: &[Posting], loading: Loading) -> Result<RTree<D>> {
        match loading {
            Loading::Bulk => RTree::packed(pages, list, 100),
            Loading::Insertion => RTree::inserted(pages, list, false),
        }
    }

    /// Inserts `list` in its own order, or in a shuffled one that is the same in every run.
    fn inserted(pages: &mut impl Pages, list: &[Posting], is_shuffled: bool) -> Result<RTree<D>> {
        let mut waiting: Vec<Entry> = entries(list).collect();
        if is_shuffled {
            let hash = |entry: &Entry| Digest::from_iter([u64::from(entry.row)]).hash;
            waiting.sort_by_cached_key(hash);
        }
        let mut tree = RTree::packed(pages, &[], 100)?;
        for entry in waiting {
            crate::deadline::check();
            tree.insert(pages, entry)?;
        }
        Ok(tree)
    }

    /// Packs `list` in order of begin into nodes that are `percent` full.
    pub(crate) fn packed(
        pages: &mut impl Pages,
        list: &[Posting],
        percent: usize,
    ) -> Result<RTree<D>> {
        let mut branches = pack::<Entry, D>(pages, &entries(list).collect::<Vec<_>>(), percent)?;
        let mut level = 0;
        while branches.len() > 1 {
            branches = pack(pages, &branches, percent)?;
            level += 1;
        }
        Ok(RTree { root: Node { page: branches[0].1, level } })
    }

    /// The box around the whole tree.
    pub(crate) fn bounds(&self, pages: &impl Pages) -> Result<Rect<D>> {
        let root = pages.read(self.root.page)?;
        Ok(match self.root.level {
            0 => Rect::around(&node::items::<Entry>(&root).collect::<Vec<_>>()),
            _ => Rect::around(&node::items::<Branch<D>>(&root).collect::<Vec<_>>()),
        })
    }

    /// The rows of the elements whose boxes meet `window`.
    pub fn search(&self, pages: &impl Pages, window: &Rect<D>) -> Result<Vec<u32>> {
        let (mut pending, mut rows) = (vec![self.root], Vec::new());
        while let Some(Node { page, level }) = pending.pop() {
            let page = pages.read(page)?;
            let meets = |rect: Rect<D>| rect.overlap(window) > 0.0;
            match level.checked_sub(1) {
                None => rows.extend(
                    node::items::<Entry>(&page)
                        .filter(|entry| meets(entry.rect()))
                        .map(|entry| entry.row),
                ),
                Some(level) => pending.extend(
                    node::items::<Branch<D>>(&page)
                        .filter(|b| meets(b.0))
                        .map(|(_, page)| Node { page, level }),
                ),
            }
        }
        Ok(rows)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::storage::MemoryPages;

    /// Checks that boxes are tight and nodes at least 40% full, and returns the entries under `at`.
    fn check<const D: usize>(pages: &MemoryPages, at: Node, bound: Option<Rect<D>>) -> usize {
        fn own<T: Boxed<D>, const D: usize>(page: &[u8], bound: Option<Rect<D>>) -> Vec<T> {
            let items: Vec<T> = node::items(page).collect();
            if let Some(bound) = bound {
                assert_eq!(Rect::around(&items), bound);
                assert!(
                    items.len() >= heuristics::least_fill((page.len() - node::HEADER) / T::BYTES)
                );
            }
            items
        }
        let page = pages.read(at.page).unwrap();
        if at.level == 0 {
            let leaf = own::<Entry, D>(page, bound);
            assert!(leaf.is_sorted_by_key(|entry| entry.posting.key()));
            return leaf.len();
        }
        own::<Branch<D>, D>(page, bound)
            .iter()
            .map(|&(rect, page)| check(pages, Node { page, level: at.level - 1 }, Some(rect)))
            .sum()
    }

    fn invariants_hold<const D: usize>() {
        let scattered = |i: u32| {
            Posting::new(1 + i % 3, i * 7919 % 10_007, i * 7919 % 10_007 + i * 31 % 500, 0)
        };
        let mut list: Vec<Posting> = (0..3000).map(scattered).collect();
        for loading in [Loading::Insertion, Loading::Bulk, Loading::Insertion] {
            let mut pages = MemoryPages::new(256).unwrap();
            let tree = RTree::<D>::build(&mut pages, &list, loading).unwrap();
            assert!(tree.root.level >= 3);
            assert_eq!(check::<D>(&pages, tree.root, None), list.len());
            list.sort();
        }
    }

    #[test]
    fn boxes_are_tight_and_nodes_filled() {
        invariants_hold::<1>();
        invariants_hold::<2>();
    }
}
