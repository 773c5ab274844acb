//! The structural join of two R*-trees by synchronised traversal (Chien et al., section 4).
//!
//! Starting from the roots, two nodes are joined if the first may hold an ancestor of something in
//! the second: for intervals (R*), if their boxes intersect; for points (R*2), if the first's upper
//! left corner is above and to the left of the second's lower right. Two leaves are joined in a
//! sweep.
//!
//! Cost: a page is read once for each partner that it meets after it has left the pool.

use crate::cursor::{Entry, gallop};
use crate::join::Indexer;
use crate::rtree::{Branch, Node, RTree, Rect};
use crate::storage::{Pages, Pool, node};
use crate::{Input, Join, Pairs, Probe, Relation, Result, Side};
use std::rc::Rc;

/// How the trees are built. The paper does not say.
#[derive(Clone, Copy)]
pub(crate) enum Filling {
    /// By insertion in document order, which leaves nodes a little over half full.
    Inserted,
    /// By insertion in no order.
    Shuffled,
    /// Bulk loaded, with nodes this many percent full.
    Packed(usize),
}

/// The order in which pairs of nodes are visited.
#[derive(Clone, Copy)]
pub(crate) enum Traversal {
    /// Depth first, and within two nodes from left to right: the plane sweep of Brinkhoff et al.
    DepthFirst,
    /// Depth first, and within two nodes in nested loops over their children, oldest first. This is
    /// all that the paper describes.
    Unswept,
    /// A level at a time (Huang et al., VLDB 1997). The level's pairs are held in memory and
    /// ordered by the sum of their boxes' lower bounds.
    BreadthFirst,
}

/// A node of each tree, with its box.
type Meeting<const D: usize> = [(Rect<D>, Node); 2];

pub(crate) struct RStar<const D: usize> {
    pool: Rc<Pool>,
    roots: Meeting<D>,
    traversal: Traversal,
}

#[inline]
fn may_contain<const D: usize>(ancestors: &Rect<D>, descendants: &Rect<D>) -> bool {
    // Begins are the first coordinate and ends the last, whether there are one or two.
    ancestors.low[0] < descendants.high[0] && ancestors.high[D - 1] >= descendants.low[D - 1]
}

impl<const D: usize> RStar<D> {
    pub fn new(indexer: &Indexer<'_>, filling: Filling, traversal: Traversal) -> Result<RStar<D>> {
        let tree = |side: Side| {
            // An intermediate result must be inserted afresh in every run.
            let images = indexer.settings().pool.image_folder.as_deref();
            let images = images.filter(|_| indexer.is_stored(side));
            indexer.on_pages(side, |pages, list| {
                let tree = match filling {
                    Filling::Packed(percent) => RTree::<D>::packed(pages, list, percent)?,
                    Filling::Inserted | Filling::Shuffled => {
                        let is_shuffled = matches!(filling, Filling::Shuffled);
                        let (tree, time_saved) =
                            RTree::build_or_reuse(pages, list, is_shuffled, images)?;
                        indexer.charge_earlier_work(side, time_saved);
                        tree
                    }
                };
                // Without its box, the root of a low tree could prune nothing of a high one.
                Ok((tree.bounds(pages)?, tree.root))
            })
        };
        let roots = [tree(Side::Ancestors)?, tree(Side::Descendants)?];
        Ok(RStar { pool: indexer.pool()?, roots, traversal })
    }

    /// Adds the meetings one level down. Of two nodes at different levels, only the higher descends.
    fn expand(&self, meeting: Meeting<D>, below: &mut Vec<Meeting<D>>) -> Result<()> {
        let top = meeting[0].1.level.max(meeting[1].1.level);
        let parts = |(rect, at): (Rect<D>, Node),
                     worthwhile: &dyn Fn(&Rect<D>) -> bool|
         -> Result<Vec<(Rect<D>, Node)>> {
            if at.level < top {
                return Ok(vec![(rect, at)]);
            }
            let page = self.pool.read(at.page)?;
            let branches = node::items::<Branch<D>>(&page).filter(|(rect, _)| worthwhile(rect));
            Ok(branches.map(|(rect, page)| (rect, Node { page, level: top - 1 })).collect())
        };
        let ancestors = parts(meeting[0], &|rect| may_contain(rect, &meeting[1].0))?;
        let descendants = parts(meeting[1], &|rect| may_contain(&meeting[0].0, rect))?;
        let start = below.len();
        for &a in &ancestors {
            below.extend(descendants.iter().filter(|d| may_contain(&a.0, &d.0)).map(|&d| [a, d]));
        }
        match self.traversal {
            // Pages are numbered as they are made.
            Traversal::Unswept => below[start..].sort_by_key(|[a, d]| (a.1.page, d.1.page)),
            // By where the two boxes start to meet.
            _ => below[start..].sort_by_key(|[a, d]| a.0.low[0].max(d.0.low[0])),
        }
        Ok(())
    }

    fn join_leaves(
        &self,
        [(_, a), (box_of_d, d)]: Meeting<D>,
        relation: impl Relation,
        out: &mut Pairs,
        probe: &mut impl Probe,
    ) -> Result<()> {
        let ancestors = self.pool.read(a.page)?;
        let descendants = self.pool.read(d.page)?;
        let count = node::count(&descendants);
        let descendant = |slot: usize| node::item::<Entry>(&descendants, slot);
        let mut mark = 0;
        for ancestor in
            node::items::<Entry>(&ancestors).filter(|a| a.posting.end_key().0 >= box_of_d.low[0])
        {
            mark = gallop(mark, count, |slot| {
                descendant(slot).posting.key() <= ancestor.posting.key()
            });
            if mark == count {
                break;
            }
            for candidate in (mark..count).map(descendant) {
                probe.compare();
                if candidate.posting.key() > ancestor.posting.end_key() {
                    break;
                }
                if relation.admits(&ancestor.posting, &candidate.posting) {
                    out.push(ancestor.row as usize, candidate.row as usize);
                }
            }
        }
        Ok(())
    }
}

impl<const D: usize> Join for RStar<D> {
    fn run<R: Relation, P: Probe>(
        &mut self,
        _: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        let mut pending = vec![self.roots];
        if let Traversal::BreadthFirst = self.traversal {
            for _ in 0..self.roots[0].1.level.max(self.roots[1].1.level) {
                let mut below = Vec::new();
                pending.into_iter().try_for_each(|meeting| self.expand(meeting, &mut below))?;
                below.sort_by_key(|[a, d]| a.0.low[0].midpoint(d.0.low[0]));
                pending = below;
            }
            pending.reverse();
        }
        while let Some(meeting) = pending.pop() {
            if meeting.iter().all(|(_, node)| node.level == 0) {
                self.join_leaves(meeting, relation, out, probe)?;
            } else {
                let start = pending.len();
                self.expand(meeting, &mut pending)?;
                pending[start..].reverse();
            }
        }
        Ok(())
    }

    fn pool(&self) -> Option<&Pool> {
        Some(&self.pool)
    }
}
