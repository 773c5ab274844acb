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
    R::NESTS.then(|| match (R::INNERMOST_ONLY, kept) {
        (true, Side::Ancestors) => merge.with_innermost(relation, Side::Ancestors, rows),
        (true, Side::Descendants) => merge.with_innermost(relation, Side::Descendants, rows),
        (false, Side::Ancestors) => merge.ancestors_with_a_descendant(rows),
        (false, Side::Descendants) => merge.descendants_with_an_ancestor(rows),
    })
}

/// Writing always and counting sometimes leaves no branch to mispredict.
#[inline(always)]
fn push_if(rows: &mut Vec<u32>, row: u32, is_kept: bool) {
    let length = rows.len();
    rows.push(row);
    rows.truncate(length + usize::from(is_kept));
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
            let has_partner = first.posting.key() <= ancestor.posting.end_key();
            push_if(rows, ancestor.row, has_partner);
            if has_partner {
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
        while let Some(next) = self.descendants.current() {
            let Some(ancestor) = self.first_reaching(&next, Key(u64::MAX))? else { break };
            let end = ancestor.posting.end_key();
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
    #[inline(always)]
    fn with_innermost(
        &mut self,
        relation: impl Relation,
        kept: Side,
        rows: &mut Vec<u32>,
    ) -> Result<()> {
        // An outer ancestor may find its child after an inner one has. So each takes its place in
        // the output when it is pushed, and the stack remembers that place.
        let mut stack: Vec<(Entry, u32)> = Vec::new();
        while let Some(descendant) = self.descendants.current() {
            let here = descendant.posting.key();
            while stack.pop_if(|(top, _)| top.posting.end_key() < here).is_some() {}
            while let Some(ancestor) = self.first_reaching(&descendant, here)? {
                stack.push((ancestor, rows.len() as u32));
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
            let is_partner = relation.admits(&top.posting, &descendant.posting);
            match kept {
                Side::Ancestors if is_partner => rows[place as usize] = top.row,
                Side::Ancestors => {}
                Side::Descendants => push_if(rows, descendant.row, is_partner),
            }
            self.descendants.advance()?;
        }
        if kept == Side::Ancestors {
            let places = &mut rows[..];
            let mut count = 0;
            for place in 0..places.len() {
                let row = places[place];
                places[count] = row;
                count += usize::from(row != NO_PARTNER);
            }
            rows.truncate(count);
        }
        Ok(())
    }

    /// Moves to the first ancestor that begins before `limit` and does not end before `descendant`.
    #[inline(always)]
    fn first_reaching(&mut self, descendant: &Entry, limit: Key) -> Result<Option<Entry>> {
        while let Some(ancestor) =
            self.ancestors.current().filter(|next| next.posting.key() < limit)
        {
            self.probe.compare();
            if ancestor.posting.end_key() >= descendant.posting.key() {
                return Ok(Some(ancestor));
            }
            self.pass_ancestor(&ancestor, descendant)?;
        }
        Ok(None)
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
