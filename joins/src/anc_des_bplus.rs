//! Anc_Des_B+ (Chien et al., section 3): Stack-Tree-Desc that skips.
//!
//! An ancestor that ends before the current descendant is skipped with all that it contains
//! (step 11). Descendants before the next ancestor are skipped too, but only while the stack is
//! empty (steps 14 and 15, and Figure 4). How step 11 finds its target is up to the cursor: by the
//! B+-tree here, and by sibling pointers in `forest`.
//!
//! Cost: at most both lists, and only the pages that a skip lands on.
//!
//! Departures: the printed loop leaves `l` undefined when nothing was popped, ends with the
//! ancestor list while stacked ancestors still have descendants, and omits equal elements. All
//! three are handled here, and whole documents are skipped as well.

use crate::cursor::{Cursor, Entry};
use crate::indexed_lists::{IndexedLists, ListCursor};
use crate::stack_tree::pair_with_stack;
use crate::storage::Pool;
use crate::{Input, Join, Pairs, Probe, Relation, Result, Settings};
use corpus::Key;

/// A cursor that can do step 11.
pub(crate) trait AncestorCursor: Cursor {
    /// What the cursor must remember of an element in order to skip it later.
    type Link: Copy;

    fn link(&self) -> Self::Link;

    /// Moves to the first element after the end of `skipped`. `enclosing` are its ancestors in the
    /// list, outermost first.
    #[inline]
    fn skip_past(
        &mut self,
        skipped: (Entry, Self::Link),
        _enclosing: &[(Entry, Self::Link)],
    ) -> Result<()> {
        self.seek(skipped.0.posting.end_key().next())
    }
}

pub(crate) fn anc_des<A: AncestorCursor>(
    ancestors: &mut A,
    descendants: &mut impl Cursor,
    relation: impl Relation,
    out: &mut Pairs,
    probe: &mut impl Probe,
) -> Result<()> {
    let mut stack: Vec<(Entry, A::Link)> = Vec::new();
    while let Some(descendant) = descendants.current() {
        let here = descendant.posting;
        let mut outermost_popped = None;
        while stack.last().is_some_and(|(top, _)| top.posting.end_key() < here.key()) {
            outermost_popped = stack.pop();
        }
        if let Some((popped, next)) = outermost_popped.zip(ancestors.current())
            && popped.0.posting.contains(&next.posting)
        {
            probe.skip();
            ancestors.skip_past(popped, &stack)?;
        }
        while let Some(ancestor) =
            ancestors.current().filter(|next| next.posting.key() < here.key())
        {
            probe.compare();
            if ancestor.posting.contains(&here) {
                stack.push((ancestor, ancestors.link()));
                ancestors.advance()?;
            } else if ancestor.posting.doc == here.doc {
                probe.skip();
                ancestors.skip_past((ancestor, ancestors.link()), &stack)?;
            } else {
                probe.skip();
                ancestors.seek(Key::start_of(here.doc))?;
            }
        }
        if stack.is_empty() {
            let Some(next) = ancestors.current() else { break };
            probe.skip();
            descendants.seek(next.posting.key().next())?;
        } else {
            pair_with_stack(
                stack.iter().rev().map(|(ancestor, _)| ancestor),
                &descendant,
                relation,
                out,
                probe,
            );
            descendants.advance()?;
        }
    }
    Ok(())
}

impl AncestorCursor for ListCursor<'_> {
    type Link = ();

    fn link(&self) {}
}

pub(crate) struct BPlus(pub IndexedLists);

impl BPlus {
    pub fn new(input: &Input<'_>, settings: &Settings) -> Result<BPlus> {
        IndexedLists::new(input, settings).map(BPlus)
    }
}

impl Join for BPlus {
    fn run<R: Relation, P: Probe>(
        &mut self,
        _: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        let (mut ancestors, mut descendants) = self.0.cursors()?;
        anc_des(&mut ancestors, &mut descendants, relation, out, probe)
    }

    fn pool(&self) -> Option<&Pool> {
        Some(&self.0.pool)
    }
}
