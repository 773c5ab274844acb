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
use crate::storage::MemoryPages;
use crate::{Axis, Input, Join, Pairs, Probe, Relation, Result, Settings};
use corpus::{Key, Position};

pub(crate) struct IndexNestedLoop {
    pages: MemoryPages,
    inner: Tree<Entry>,
    /// How far before a descendant its ancestor can begin; `None` if ancestors are the outer.
    longest: Option<u32>,
}

impl IndexNestedLoop {
    pub fn new(input: &Input<'_>, settings: &Settings) -> Result<IndexNestedLoop> {
        let longest = (input.ancestors.len() > input.descendants.len()).then(|| match input.axis {
            Axis::Within(distance) => distance,
            _ => input.ancestors.iter().map(|a| a.end.0 - a.begin.0).max().unwrap_or(0),
        });
        let mut pages = MemoryPages::new(settings.pool.page_size)?;
        let inner = Tree::bulk_load(
            &mut pages,
            entries(if longest.is_some() { input.ancestors } else { input.descendants }),
        )?;
        Ok(IndexNestedLoop { pages, inner, longest })
    }

    #[inline]
    fn scan<P: Probe>(
        &self,
        start: Key,
        stop: Key,
        probe: &mut P,
        mut visit: impl FnMut(Entry),
    ) -> Result<()> {
        let mut cursor = self.inner.cursor_at(&self.pages, start, probe)?;
        while let Some(inner) = cursor.current() {
            probe.compare();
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

impl Join for IndexNestedLoop {
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        let Some(longest) = self.longest else {
            return input.ancestors.iter().enumerate().try_for_each(|(a, ancestor)| {
                let stop = Key::new(ancestor.doc, relation.reach(ancestor));
                self.scan(ancestor.key().next(), stop, probe, |inner| {
                    if relation.admits(ancestor, &inner.posting) {
                        out.push(a, inner.row as usize);
                    }
                })
            });
        };
        input.descendants.iter().enumerate().try_for_each(|(d, descendant)| {
            let start =
                Key::new(descendant.doc, Position(descendant.begin.0.saturating_sub(longest)));
            self.scan(start, descendant.key(), probe, |inner| {
                if relation.holds(&inner.posting, descendant) {
                    out.push(inner.row as usize, d);
                }
            })
        })
    }
}
