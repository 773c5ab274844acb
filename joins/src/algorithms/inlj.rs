//! The index nested-loop join (Zhang et al., section 3.5.2).
//!
//! The shorter list is the outer. For each of its rows, an *index seek* descends the inner's
//! B+-tree from the root to a start key, and an *index scan* reads on to a stop key. The leaves
//! hold whole postings, as the paper's cover index does, and are in memory, as the paper's were.
//!
//! Cost: the outer's length times the logarithm of the inner's, plus the scans.
//!
//! Departures:
//! - With ancestors as the outer, the start key is `begin > outer.begin`; the paper prints `<`.
//! - With descendants as the outer, the paper's `end > wordno` is no start key once elements nest.
//!   The scan starts at `wordno - longest` instead, where `longest` is the list's longest element.
//! - The tree holds the inner term's rows only, so it is shallower than an index of all terms.

use crate::btree::Tree;
use crate::cursor::{Cursor, Entry, entries};
use crate::join::Indexer;
use crate::storage::MemoryPages;
use crate::{Axis, Input, Join, Pairs, Probe, Relation, Result, Side};
use corpus::{Key, Position, Posting};
use std::rc::Rc;

/// One list as a cover index.
struct CoverIndex {
    pages: MemoryPages,
    tree: Tree<Entry>,
    /// The most positions from an element's begin to its end.
    longest: u32,
}

impl CoverIndex {
    fn new(list: &[Posting], page_size: usize) -> Result<CoverIndex> {
        let mut pages = MemoryPages::new(page_size)?;
        let tree = Tree::bulk_load(&mut pages, entries(list))?;
        let longest = list.iter().map(|posting| posting.end.0 - posting.begin.0).max().unwrap_or(0);
        Ok(CoverIndex { pages, tree, longest })
    }

    /// An index seek to `start`, and an index scan from there to `stop`. `rows` gives those of the
    /// ancestor and the descendant, from the inner's.
    #[inline]
    fn scan<P: Probe>(
        &self,
        start: Key,
        stop: Key,
        probe: &mut P,
        rows: impl Fn(u32) -> [u32; 2],
        mut visit: impl FnMut(Entry),
    ) -> Result<()> {
        let mut cursor = self.tree.cursor_at(&self.pages, start, probe)?;
        while let Some(inner) = cursor.current() {
            let [ancestor, descendant] = rows(inner.row);
            probe.compare_rows(ancestor, descendant);
            if inner.posting.key() > stop {
                break;
            }
            probe.scan();
            visit(inner);
            cursor.advance()?;
        }
        Ok(())
    }
}

pub(crate) struct IndexNestedLoop {
    inner_side: Side,
    inner: Rc<CoverIndex>,
}

impl IndexNestedLoop {
    pub fn new(indexer: &Indexer<'_>) -> Result<IndexNestedLoop> {
        let Input { ancestors, descendants, .. } = indexer.input;
        let inner_side =
            if ancestors.len() > descendants.len() { Side::Ancestors } else { Side::Descendants };
        let inner = indexer.in_memory(inner_side, |list| {
            let index = CoverIndex::new(list, indexer.settings().pool.page_size)?;
            let bytes = index.pages.size();
            Ok((index, bytes))
        })?;
        Ok(IndexNestedLoop { inner_side, inner })
    }
}

impl Join for IndexNestedLoop {
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        let index = &*self.inner;
        if self.inner_side == Side::Descendants {
            return input.ancestors.iter().enumerate().try_for_each(|(a, ancestor)| {
                let stop = Key::new(ancestor.doc, relation.reach(ancestor));
                let rows = |inner: u32| [a as u32, inner];
                probe.seek_for(Side::Ancestors, a as u32);
                index.scan(ancestor.key().next(), stop, probe, rows, |inner| {
                    if relation.admits(ancestor, &inner.posting) {
                        out.push(a, inner.row as usize);
                    }
                })
            });
        }
        // How far before a descendant its ancestor can begin.
        let look_back = match input.axis {
            Axis::Within(distance) => distance,
            _ => index.longest,
        };
        input.descendants.iter().enumerate().try_for_each(|(d, descendant)| {
            let earliest = Position(descendant.begin.0.saturating_sub(look_back));
            let rows = |inner: u32| [inner, d as u32];
            probe.seek_for(Side::Descendants, d as u32);
            index.scan(Key::new(descendant.doc, earliest), descendant.key(), probe, rows, |inner| {
                if relation.holds(&inner.posting, descendant) {
                    out.push(inner.row as usize, d);
                }
            })
        })
    }
}
