//! Stack-Tree-Desc (Al-Khalifa et al., ICDE 2002), which Chien et al. call `no_index`.
//!
//! Both lists are read once, in document order. A stack holds the ancestors that contain the
//! current position, so a descendant pairs with the whole stack, or on the child axis with its top.
//!
//! Cost: both lists once, plus the output. Its semi-join is in [`super::semi_joins`].

use super::semi_joins::semi_join;
use crate::cursor::{Cursor, Entry, SliceCursor};
use crate::join::{Indexer, ListTrees};
use crate::storage::Pool;
use crate::{Input, Join, Pairs, Probe, Relation, Result, Side};
use corpus::Key;

#[inline]
pub(crate) fn stack_tree<R: Relation>(
    ancestors: &mut impl Cursor,
    descendants: &mut impl Cursor,
    relation: R,
    out: &mut Pairs,
    probe: &mut impl Probe,
) -> Result<()> {
    let reach =
        |ancestor: &Entry| Key::new(ancestor.posting.doc, relation.reach(&ancestor.posting));
    let mut stack: Vec<Entry> = Vec::new();
    // Up to here nothing is popped or pushed, so most descendants cost one comparison.
    let mut unchanged_until = Key(0);
    while let Some(descendant) = descendants.current() {
        let here = descendant.posting.key();
        probe.turn_to(Side::Descendants, descendant.row);
        if here > unchanged_until {
            while let Some(ended) = stack.pop_if(|top| reach(top) < here) {
                probe.pop(ended.row);
            }
            while let Some(ancestor) = next_around(ancestors, &descendant, reach, probe)? {
                probe.push(ancestor.row);
                stack.push(ancestor);
                ancestors.advance()?;
            }
            unchanged_until = match (stack.last(), ancestors.current()) {
                (Some(top), Some(next)) => reach(top).min(next.posting.key()),
                (Some(top), None) => reach(top),
                (None, Some(next)) => next.posting.key(),
                (None, None) => break,
            };
        }
        if stack.is_empty() {
            probe.leave(Side::Descendants, descendant.row);
        }
        // Proximity stretches overlap without nesting, so they expire from the bottom.
        let live = stack.iter().rev().take_while(|ancestor| R::NESTS || reach(ancestor) >= here);
        pair_with_stack(live, &descendant, relation, out, probe);
        descendants.advance()?;
    }
    Ok(())
}

/// Moves to the next ancestor that is around `descendant`, if there is one. Those that end before it
/// would be popped again at once. With no call in it, this loop keeps all its values in registers.
#[inline(always)]
fn next_around(
    ancestors: &mut impl Cursor,
    descendant: &Entry,
    reach: impl Fn(&Entry) -> Key,
    probe: &mut impl Probe,
) -> Result<Option<Entry>> {
    let here = descendant.posting.key();
    while let Some(ancestor) = ancestors.current().filter(|next| next.posting.key() < here) {
        probe.compare_rows(ancestor.row, descendant.row);
        if reach(&ancestor) >= here {
            return Ok(Some(ancestor));
        }
        probe.leave(Side::Ancestors, ancestor.row);
        ancestors.advance()?;
    }
    Ok(None)
}

/// Pairs `descendant` with ancestors that are known to reach it, given innermost first.
#[inline]
pub(crate) fn pair_with_stack<'a, R: Relation>(
    stack: impl Iterator<Item = &'a Entry>,
    descendant: &Entry,
    relation: R,
    out: &mut Pairs,
    probe: &mut impl Probe,
) {
    for ancestor in stack {
        probe.compare_rows(ancestor.row, descendant.row);
        if relation.admits(&ancestor.posting, &descendant.posting) {
            out.push(ancestor.row as usize, descendant.row as usize);
        }
        if R::INNERMOST_ONLY {
            break;
        }
    }
}

/// On lists in memory.
pub(crate) struct StackTree;

impl Join for StackTree {
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        stack_tree(
            &mut SliceCursor::new(input.ancestors),
            &mut SliceCursor::new(input.descendants),
            relation,
            out,
            probe,
        )
    }

    fn semi<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        relation: R,
        kept: Side,
        rows: &mut Vec<u32>,
        probe: &mut P,
    ) -> Option<Result<()>> {
        let ancestors = SliceCursor::new(input.ancestors);
        let descendants = SliceCursor::new(input.descendants);
        semi_join::<false, R>(ancestors, descendants, relation, kept, rows, probe)
    }
}

/// On the chained leaves of paged lists, never reading the index above them.
pub(crate) struct NoIndex(ListTrees);

impl NoIndex {
    pub fn new(indexer: &Indexer<'_>) -> Result<NoIndex> {
        ListTrees::new(indexer).map(NoIndex)
    }
}

impl Join for NoIndex {
    fn run<R: Relation, P: Probe>(
        &mut self,
        _: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        let (mut ancestors, mut descendants) = self.0.cursors()?;
        stack_tree(&mut ancestors, &mut descendants, relation, out, probe)
    }

    fn semi<R: Relation, P: Probe>(
        &mut self,
        _: &Input<'_>,
        relation: R,
        kept: Side,
        rows: &mut Vec<u32>,
        probe: &mut P,
    ) -> Option<Result<()>> {
        match self.0.cursors() {
            Ok((ancestors, descendants)) => {
                semi_join::<false, R>(ancestors, descendants, relation, kept, rows, probe)
            }
            Err(error) => Some(Err(error)),
        }
    }

    fn pool(&self) -> Option<&Pool> {
        Some(&self.0.pool)
    }
}
