//! The XR-tree (Jiang et al., ICDE 2003): a B+-tree on `begin` that can also find the ancestors of
//! a position.
//!
//! A key *stabs* an element that begins before it and does not end before it. Such an element is
//! also kept with the highest node that has a key which stabs it, in the *primary stab list* of the
//! first such key. An ancestor of a position then is either in the position's leaf, or in a stab
//! list on the way down to it. A key carries the region of its list's outermost element, so a list
//! is read only if it holds an ancestor.
//!
//! Departures: the tree is bulk loaded, and has no updates. The stab lists of all nodes lie one
//! after the other, and a key points straight to its own, so there is no directory page. A leaf
//! does not flag its stabbed elements: they are recognised by having been found already.

use super::{Array, Fixed, PageId, Pages, node};
use crate::cursor::{Entry, bisect, entries};
use crate::{Probe, Result};
use corpus::{Key, Posting};
use std::ops::Range;

/// An entry of an inner node.
#[derive(Clone, Copy)]
struct Branch {
    /// The first key under `child`.
    key: Key,
    child: PageId,
    /// The begin and the end of the outermost element in the key's primary stab list.
    region: [u32; 2],
    /// Where that list starts and ends.
    stab_list: [u32; 2],
}

impl Branch {
    fn to(child: PageId, key: Key) -> Branch {
        Branch { key, child, region: [0, 0], stab_list: [0, 0] }
    }

    fn has_ancestor_of(&self, descendant: &Posting) -> bool {
        let [begin, end] = self.region;
        Posting::new(self.key.doc().0, begin, end, 0).contains(descendant)
    }

    fn stab_list(&self) -> Range<usize> {
        self.stab_list[0] as usize..self.stab_list[1] as usize
    }
}

impl Fixed for Branch {
    const BYTES: usize = 28;

    #[inline]
    fn read(bytes: &[u8]) -> Branch {
        let ((key, child), [region, stab_list]) = Fixed::read(bytes);
        Branch { key, child, region, stab_list }
    }

    fn write(&self, bytes: &mut [u8]) {
        ((self.key, self.child), [self.region, self.stab_list]).write(bytes);
    }
}

/// Where an XR-tree is.
#[derive(Clone, Copy)]
pub(crate) struct XrTree {
    root: PageId,
    first_leaf: PageId,
    inner_levels: usize,
    stab_lists: Array<Entry>,
}

/// The inner levels of a tree that is being built, the lowest first, each as its nodes' branches.
type Levels = Vec<Vec<Vec<Branch>>>;

/// The levels above `leaves`, as they will be on the pages from `next_page` on.
fn plan_levels(leaves: Vec<Branch>, pages: &impl Pages) -> Levels {
    let mut next_page = pages.page_count();
    let mut levels = Levels::new();
    let mut branches = leaves;
    while branches.len() > 1 {
        let runs = node::even_runs(&branches, node::capacity::<Branch>(pages));
        let nodes: Vec<Vec<Branch>> = runs.map(<[Branch]>::to_vec).collect();
        let above = nodes.iter().zip(next_page..);
        branches = above.map(|(node, page)| Branch::to(PageId(page), node[0].key)).collect();
        next_page += nodes.len() as u32;
        levels.push(nodes);
    }
    levels
}

/// Gives each key its primary stab list, and returns all of those one after the other.
fn fill_stab_lists(levels: &mut Levels, list: &[Posting]) -> Vec<Entry> {
    let mut stab_lists = Vec::new();
    let mut unplaced: Vec<Entry> = entries(list).collect();
    for level in levels.iter_mut().rev() {
        let mut left_for_lower_levels = Vec::new();
        let mut elements = unplaced.into_iter().peekable();
        // A node's first key is its parent's, and has been dealt with there.
        for branch in level.iter_mut().flat_map(|node| &mut node[1..]) {
            let start = stab_lists.len();
            while let Some(element) = elements.next_if(|next| next.posting.key() < branch.key) {
                if element.posting.end_key() >= branch.key {
                    stab_lists.push(element);
                } else {
                    left_for_lower_levels.push(element);
                }
            }
            if let Some(Entry { posting: outermost, .. }) = stab_lists.get(start) {
                branch.region = [outermost.begin.0, outermost.end.0];
                branch.stab_list = [start as u32, stab_lists.len() as u32];
            }
        }
        left_for_lower_levels.extend(elements);
        unplaced = left_for_lower_levels;
    }
    stab_lists
}

impl XrTree {
    /// Builds the tree of `list` on new pages: full leaves, inner nodes, then the stab lists.
    pub fn bulk_load(pages: &mut impl Pages, list: &[Posting]) -> Result<XrTree> {
        let first_leaf = PageId(pages.page_count());
        let all: Vec<Entry> = entries(list).collect();
        let capacity = node::capacity::<Entry>(pages);
        let mut leaves = Vec::new();
        // An empty list has one empty leaf.
        for start in (0..all.len().max(1)).step_by(capacity) {
            let end = all.len().min(start + capacity);
            let page = pages.allocate()?;
            let next = if end < all.len() { PageId(page.0 + 1) } else { PageId::NONE };
            node::fill(pages.write(page)?, &all[start..end], &[], next);
            leaves.extend(list.get(start).map(|first| Branch::to(page, first.key())));
        }

        let mut levels = plan_levels(leaves, pages);
        let stab_lists = fill_stab_lists(&mut levels, list);
        let mut root = first_leaf;
        for branches in levels.iter().flatten() {
            root = pages.allocate()?;
            node::fill(pages.write(root)?, branches, &[], PageId::NONE);
        }
        let stab_lists = Array::store(pages, &stab_lists)?;
        Ok(XrTree { root, first_leaf, inner_levels: levels.len(), stab_lists })
    }

    /// A cursor on the first element.
    pub fn cursor<'a, S: Pages>(&self, pages: &'a S) -> Result<XrCursor<'a, S>> {
        Ok(XrCursor { tree: *self, pages, leaf: pages.read(self.first_leaf)?, slot: 0 })
    }
}

/// A place in the leaves of an XR-tree. It only moves forwards.
pub(crate) struct XrCursor<'a, S: Pages> {
    tree: XrTree,
    pages: &'a S,
    leaf: S::Guard<'a>,
    slot: usize,
}

impl<S: Pages> XrCursor<'_, S> {
    /// The element here, or `None` past the end.
    #[inline]
    pub fn current(&self) -> Option<Entry> {
        (self.slot < node::count(&self.leaf)).then(|| node::item(&self.leaf, self.slot))
    }

    /// The paper's FindAncestors. Moves past the elements that begin before `descendant`, and
    /// pushes those that contain it, outermost first. `stack` holds its ancestors so far.
    #[inline]
    pub fn find_ancestors(
        &mut self,
        descendant: &Posting,
        stack: &mut Vec<Entry>,
        probe: &mut impl Probe,
    ) -> Result<()> {
        let Some(first) = self.current() else { return Ok(()) };
        // As in the B+-tree, the index is read only if this leaf does not reach far enough.
        let last: Entry = node::item(&self.leaf, node::count(&self.leaf) - 1);
        if last.posting.key() < descendant.key() && node::next(&self.leaf) != PageId::NONE {
            probe.skip();
            let leaf = self.descend(first.posting.key(), descendant, stack, probe)?;
            self.leaf = self.pages.read(leaf)?;
            // It may be the same leaf, and what was passed in it is not looked at again.
            let start: Entry = node::item(&self.leaf, 0);
            self.slot = first.row.saturating_sub(start.row) as usize;
        }
        while let Some(element) = self.current().filter(|e| e.posting.key() < descendant.key()) {
            push_if_ancestor(element, descendant, stack, probe);
            self.slot += 1;
        }
        if self.current().is_none() && node::next(&self.leaf) != PageId::NONE {
            self.leaf = self.pages.read(node::next(&self.leaf))?;
            self.slot = 0;
        }
        Ok(())
    }

    /// Walks down to the leaf of `descendant`, and pushes its ancestors from the stab lists on the
    /// way. The lists of keys up to `passed` hold only elements that the cursor has seen.
    fn descend(
        &self,
        passed: Key,
        descendant: &Posting,
        stack: &mut Vec<Entry>,
        probe: &mut impl Probe,
    ) -> Result<PageId> {
        let mut stab_lists = self.tree.stab_lists.reader(self.pages);
        let mut id = self.tree.root;
        for _ in 0..self.tree.inner_levels {
            let page = self.pages.read(id)?;
            let count = node::count(&page);
            let branch = |slot: usize| node::item::<Branch>(&page, slot);
            let first_after = |key: Key| bisect(1, count, |slot| branch(slot).key <= key);
            let after = first_after(descendant.key());
            // An ancestor may begin under the branch that is taken, and be stabbed by the next key.
            for slot in first_after(passed)..count.min(after + 1) {
                if !branch(slot).has_ancestor_of(descendant) {
                    continue;
                }
                // A stab list nests, so it is over at the first element that is no ancestor.
                for at in branch(slot).stab_list() {
                    if !push_if_ancestor(stab_lists.get(at)?, descendant, stack, probe) {
                        break;
                    }
                }
            }
            id = branch(after - 1).child;
        }
        Ok(id)
    }
}

/// Whether `element` contains `descendant`. If so, it is on the `stack` afterwards.
#[inline]
fn push_if_ancestor(
    element: Entry,
    descendant: &Posting,
    stack: &mut Vec<Entry>,
    probe: &mut impl Probe,
) -> bool {
    probe.compare();
    let is_ancestor = element.posting.contains(descendant);
    if is_ancestor && stack.last().is_none_or(|top| top.row < element.row) {
        stack.push(element);
    }
    is_ancestor
}
