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

use super::stack_tree::pair_with_stack;
use crate::cursor::{Cursor, Entry};
use crate::join::{Indexer, ListCursor, ListTrees};
use crate::storage::Pool;
use crate::{Input, Join, Pairs, Probe, Relation, Result, Side};
use corpus::Key;
use std::{borrow::Borrow, rc::Rc};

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
        probe.turn_to(Side::Descendants, descendant.row);

        // Steps 9 and 10: pop the ancestors that end before this descendant.
        let mut last_popped = None;
        while let Some(ended) = stack.pop_if(|(top, _)| top.posting.end_key() < here.key()) {
            probe.pop(ended.0.row);
            last_popped = Some(ended);
        }
        // Step 11: nothing that the last of them contains can join any more.
        if let Some(popped) = last_popped
            && let Some(next) = ancestors.current()
            && popped.0.posting.contains(&next.posting)
        {
            probe.skip_from(Side::Ancestors, next.row);
            ancestors.skip_past(popped, &stack)?;
        }

        while let Some(ancestor) =
            ancestors.current().filter(|next| next.posting.key() < here.key())
        {
            probe.compare_rows(ancestor.row, descendant.row);
            if ancestor.posting.contains(&here) {
                // Steps 3 to 5.
                probe.push(ancestor.row);
                stack.push((ancestor, ancestors.link()));
                ancestors.advance()?;
            } else if ancestor.posting.doc == here.doc {
                // Steps 8 and 11, for an ancestor that never reached the stack.
                probe.skip_from(Side::Ancestors, ancestor.row);
                ancestors.skip_past((ancestor, ancestors.link()), &stack)?;
            } else {
                probe.skip_from(Side::Ancestors, ancestor.row);
                ancestors.seek(Key::start_of(here.doc))?;
            }
        }

        if stack.is_empty() {
            // Steps 14 and 15: no descendant before the next ancestor can join.
            let Some(next) = ancestors.current() else { break };
            probe.turn_to(Side::Ancestors, next.row);
            probe.skip_from(Side::Descendants, descendant.row);
            descendants.seek(next.posting.key().next())?;
        } else {
            // Steps 6 and 7, which are also 13 and 17.
            let innermost_first = stack.iter().rev().map(|(ancestor, _)| ancestor);
            pair_with_stack(innermost_first, &descendant, relation, out, probe);
            descendants.advance()?;
        }
    }
    Ok(())
}

impl AncestorCursor for ListCursor<'_> {
    type Link = ();

    fn link(&self) {}
}

pub(crate) struct BPlus<H = Rc<Pool>>(pub ListTrees<Entry, H>);

impl BPlus {
    pub fn new(indexer: &Indexer<'_>) -> Result<BPlus> {
        ListTrees::new(indexer).map(BPlus)
    }
}

impl<H: Borrow<Pool>> Join for BPlus<H> {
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
        Some(self.0.pool.borrow())
    }
}
