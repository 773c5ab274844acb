//! Stack-Tree and ZigZag as semi-joins, which keep the postings of one list that have a partner.
//!
//! Nested ancestors can have far more pairs than both lists have postings, so no pair is listed. The
//! two joins differ only in how a list that is behind catches up: Stack-Tree steps, and ZigZag seeks.
//!
//! Cost: both lists once at most, however deep the ancestors nest.

use super::zigzag::skip_to;
use crate::cursor::{Cursor, Entry, seek_by_steps};
use crate::{Probe, Relation, Result, Side};
use corpus::Key;

/// Adds the rows to `rows`, in order. The joins have no semi-join for proximity.
#[inline]
pub(super) fn semi_join<const SEEKS: bool, R: Relation>(
    ancestors: impl Cursor,
    descendants: impl Cursor,
    relation: R,
    kept: Side,
    rows: &mut Vec<u32>,
    probe: &mut impl Probe,
) -> Option<Result<()>> {
    let mut merge = Merge::<_, _, _, SEEKS> { ancestors, descendants, probe };
    R::NESTS.then(|| match kept {
        _ if R::INNERMOST_ONLY => merge.with_innermost(relation, kept, rows),
        Side::Ancestors => merge.ancestors_with_a_descendant(rows),
        Side::Descendants => merge.descendants_with_an_ancestor(rows),
    })
}

struct Merge<'a, A, D, P, const SEEKS: bool> {
    ancestors: A,
    descendants: D,
    probe: &'a mut P,
}

/// Marks the place in the output of an ancestor that has found no partner so far.
const NO_PARTNER: u32 = u32::MAX;

impl<A: Cursor, D: Cursor, P: Probe, const SEEKS: bool> Merge<'_, A, D, P, SEEKS> {
    /// An ancestor has a descendant if it contains the first that begins after it.
    #[inline]
    fn ancestors_with_a_descendant(&mut self, rows: &mut Vec<u32>) -> Result<()> {
        while let Some(ancestor) = self.ancestors.current() {
            self.move_descendants_after(&ancestor)?;
            let Some(first) = self.descendants.current() else { break };
            self.probe.compare();
            if first.posting.key() <= ancestor.posting.end_key() {
                rows.push(ancestor.row);
                self.ancestors.advance()?;
            } else {
                self.pass_ancestor(&ancestor, &first)?;
            }
        }
        Ok(())
    }

    /// An outermost ancestor has all the descendants of those within it, which are then passed.
    #[inline]
    fn descendants_with_an_ancestor(&mut self, rows: &mut Vec<u32>) -> Result<()> {
        while let Some((ancestor, next)) = self.ancestors.current().zip(self.descendants.current())
        {
            let end = ancestor.posting.end_key();
            self.probe.compare();
            if end < next.posting.key() {
                self.pass_ancestor(&ancestor, &next)?;
                continue;
            }
            self.move_descendants_after(&ancestor)?;
            while let Some(descendant) = self.descendants.current() {
                self.probe.compare();
                if descendant.posting.key() > end {
                    break;
                }
                rows.push(descendant.row);
                self.descendants.advance()?;
            }
            self.ancestors.advance()?;
        }
        Ok(())
    }

    /// For the child axis, where only the top of the stack can be a descendant's partner.
    #[inline]
    fn with_innermost(
        &mut self,
        relation: impl Relation,
        kept: Side,
        rows: &mut Vec<u32>,
    ) -> Result<()> {
        // An outer ancestor may find its child after an inner one has. So each takes its place in
        // the output when it is pushed, and the stack remembers that place.
        let mut stack: Vec<(Entry, usize)> = Vec::new();
        while let Some(descendant) = self.descendants.current() {
            let here = descendant.posting.key();
            while stack.pop_if(|(top, _)| top.posting.end_key() < here).is_some() {}
            while let Some(ancestor) = self.ancestors.current().filter(|a| a.posting.key() < here) {
                self.probe.compare();
                if ancestor.posting.end_key() < here {
                    self.pass_ancestor(&ancestor, &descendant)?;
                    continue;
                }
                stack.push((ancestor, rows.len()));
                if kept == Side::Ancestors {
                    rows.push(NO_PARTNER);
                }
                self.ancestors.advance()?;
            }
            let Some(&(top, place)) = stack.last() else {
                let Some(next) = self.ancestors.current() else { break };
                self.move_descendants_after(&next)?;
                continue;
            };
            self.probe.compare();
            if relation.admits(&top.posting, &descendant.posting) {
                match kept {
                    Side::Ancestors => rows[place] = top.row,
                    Side::Descendants => rows.push(descendant.row),
                }
            }
            self.descendants.advance()?;
        }
        if kept == Side::Ancestors {
            rows.retain(|&row| row != NO_PARTNER);
        }
        Ok(())
    }

    #[inline(always)]
    fn move_descendants_after(&mut self, ancestor: &Entry) -> Result<()> {
        let key = ancestor.posting.key().next();
        if SEEKS {
            skip_to(&mut self.descendants, Side::Descendants, key, self.probe)
        } else {
            seek_by_steps(&mut self.descendants, key)
        }
    }

    /// Moves past an `ancestor` that ends before `descendant`. A seek also passes all that it
    /// contains, and the documents before the descendant's.
    #[inline(always)]
    fn pass_ancestor(&mut self, ancestor: &Entry, descendant: &Entry) -> Result<()> {
        if SEEKS {
            let key = ancestor.posting.end_key().next().max(Key::start_of(descendant.posting.doc));
            skip_to(&mut self.ancestors, Side::Ancestors, key, self.probe)
        } else {
            self.ancestors.advance()
        }
    }
}
