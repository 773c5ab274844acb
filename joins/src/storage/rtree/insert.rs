//! Insertion, with forced reinsertion once on each level and splits after that.

use super::heuristics::{choose_subtree, split, take_outliers};
use super::rect::{Boxed, Branch, Rect};
use super::{Node, RTree, store};
use crate::Result;
use crate::cursor::{Entry, bisect};
use crate::storage::{PageId, Pages, node};

/// The nodes from the root down, each with the slot that was taken.
type Path = Vec<(PageId, usize)>;

impl<const D: usize> RTree<D> {
    /// Adds an element.
    pub fn insert(&mut self, pages: &mut impl Pages, entry: Entry) -> Result<()> {
        self.insert_at(pages, entry, 0, &mut 0)
    }

    /// `reinserted` has a bit for each level that has had its forced reinsertion.
    fn insert_at<T: Boxed<D>>(
        &mut self,
        pages: &mut impl Pages,
        item: T,
        level: u32,
        reinserted: &mut u64,
    ) -> Result<()> {
        let (mut at, mut path) = (self.root, Path::new());
        while at.level > level {
            let page = pages.write(at.page)?;
            let slot = choose_subtree(page, item.rect(), at.level == 1);
            let (rect, child): Branch<D> = node::item(page, slot);
            node::set_item(page, slot, &(rect.union(item.rect()), child));
            path.push((at.page, slot));
            at = Node { page: child, level: at.level - 1 };
        }
        self.add(pages, path, at, item, reinserted)
    }

    fn add<T: Boxed<D>>(
        &mut self,
        pages: &mut impl Pages,
        mut path: Path,
        at: Node,
        item: T,
        reinserted: &mut u64,
    ) -> Result<()> {
        let capacity = node::capacity::<T>(pages);
        let page = pages.write(at.page)?;
        if node::count(page) < capacity {
            let slot = bisect(0, node::count(page), |slot| {
                node::item::<T>(page, slot).rect().low[0] <= item.rect().low[0]
            });
            node::insert(page, slot, &item);
            return Ok(());
        }
        let mut items: Vec<T> = node::items(page).chain([item]).collect();
        if !path.is_empty() && *reinserted & 1 << at.level == 0 {
            *reinserted |= 1 << at.level;
            let outliers = take_outliers(&mut items);
            let shrunk = store(pages, at.page, &mut items)?;
            Self::tighten(pages, &path, shrunk)?;
            return outliers
                .into_iter()
                .try_for_each(|item| self.insert_at(pages, item, at.level, reinserted));
        }
        let (mut others, new_page) = (split(&mut items), pages.allocate()?);
        let (kept, new) =
            (store(pages, at.page, &mut items)?, store(pages, new_page, &mut others)?);
        let level = at.level + 1;
        match path.pop() {
            Some((page, slot)) => {
                node::set_item(pages.write(page)?, slot, &kept);
                self.add(pages, path, Node { page, level }, new, reinserted)
            }
            None => {
                self.root = Node { page: pages.allocate()?, level };
                store(pages, self.root.page, &mut [kept, new]).map(drop)
            }
        }
    }

    /// Puts `branch` at the end of `path`, and shrinks the boxes above to fit.
    fn tighten(pages: &mut impl Pages, path: &Path, mut branch: Branch<D>) -> Result<()> {
        for &(id, slot) in path.iter().rev() {
            let page = pages.write(id)?;
            node::set_item(page, slot, &branch);
            branch = (
                node::items::<Branch<D>>(page).map(|(rect, _)| rect).fold(Rect::EMPTY, Rect::union),
                id,
            );
        }
        Ok(())
    }
}
