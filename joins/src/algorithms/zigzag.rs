//! The ZigZag join (Halverson et al., section 3.3.1): MPMGJN that seeks instead of stepping.
//!
//! Whichever list is behind jumps ahead through its index, within a document or across many.
//! Descendants are buffered only while a nested ancestor may still go back to them, so neither
//! input is read twice, and either may be another operator's output.
//!
//! Cost: MPMGJN's scans, with each record seek replaced by an index seek. Its semi-join is in
//! `semi_joins.rs`.

use super::semi_joins::semi_join;
use crate::cursor::{Cursor, Entry, SliceCursor};
use crate::index_manager::IndexManager;
use crate::join::Indexer;
use crate::storage::Pool;
use crate::{Input, Join, Pairs, Probe, Relation, Result, Side};
use corpus::Key;
use std::{collections::VecDeque, rc::Rc};

/// Hands `found` each pair, by ancestor and then by descendant. The relation must be a containment.
#[inline]
pub fn zigzag(
    ancestors: &mut impl Cursor,
    descendants: &mut impl Cursor,
    relation: impl Relation,
    probe: &mut impl Probe,
    mut found: impl FnMut(&Entry, &Entry),
) -> Result<()> {
    let mut buffer: VecDeque<Entry> = VecDeque::new();
    while let Some(ancestor) = ancestors.current() {
        let begin = ancestor.posting.key();
        let end = ancestor.posting.end_key();
        probe.turn_to(Side::Ancestors, ancestor.row);
        // Zig: the descendants catch up with this ancestor.
        while buffer.front().is_some_and(|buffered| buffered.posting.key() <= begin) {
            buffer.pop_front();
        }
        skip_to(descendants, Side::Descendants, begin.next(), probe)?;
        let Some(first) = buffer.front().copied().or_else(|| descendants.current()) else { break };
        if first.posting.key() > end {
            // Zag: the ancestors catch up with that descendant.
            pass_ancestors_before(ancestors, &first, probe)?;
            continue;
        }
        // The scan. What the next ancestor may contain too is buffered for it.
        ancestors.advance()?;
        let next_begin = ancestors.current().map_or(end, |next| next.posting.key());
        let mut test = |descendant: &Entry| {
            probe.compare_rows(ancestor.row, descendant.row);
            if relation.admits(&ancestor.posting, &descendant.posting) {
                found(&ancestor, descendant);
            }
        };
        if !buffer.is_empty() {
            buffer.iter().take_while(|buffered| buffered.posting.key() <= end).for_each(&mut test);
        }
        while let Some(descendant) = descendants.current().filter(|next| next.posting.key() <= end)
        {
            test(&descendant);
            if descendant.posting.key() > next_begin {
                buffer.push_back(descendant);
            }
            descendants.advance()?;
        }
    }
    Ok(())
}

/// Skips each ancestor that ends before `descendant`, with all that it contains.
#[inline(always)]
fn pass_ancestors_before(
    ancestors: &mut impl Cursor,
    descendant: &Entry,
    probe: &mut impl Probe,
) -> Result<()> {
    let here = descendant.posting.key();
    probe.turn_to(Side::Descendants, descendant.row);
    while let Some(ancestor) = ancestors.current().filter(|next| next.posting.end_key() < here) {
        probe.compare_rows(ancestor.row, descendant.row);
        let after = ancestor.posting.end_key().next().max(Key::start_of(here.doc()));
        skip_to(ancestors, Side::Ancestors, after, probe)?;
    }
    Ok(())
}

/// Tries one step, and turns to the index only if that is not enough.
#[inline(always)]
pub(super) fn skip_to<C: Cursor>(
    cursor: &mut C,
    side: Side,
    key: Key,
    probe: &mut impl Probe,
) -> Result<()> {
    let behind = |cursor: &C| cursor.current().filter(|entry| entry.posting.key() < key);
    if let Some(entry) = behind(cursor) {
        probe.leave(side, entry.row);
        cursor.advance()?;
        if let Some(entry) = behind(cursor) {
            probe.skip_from(side, entry.row);
            cursor.seek(key)?;
        }
    }
    Ok(())
}

/// A list in a two-level index.
#[derive(Clone, Copy)]
struct IndexedTerm {
    index: IndexManager,
    term: u32,
}

pub(crate) struct ZigZag {
    pool: Rc<Pool>,
    ancestors: IndexedTerm,
    descendants: IndexedTerm,
}

impl ZigZag {
    pub fn new(indexer: &Indexer<'_>) -> Result<ZigZag> {
        // The paper has one index for all terms, so two stored lists that are both new share one.
        let is_new =
            |side: Side| indexer.is_stored(side) && indexer.kept::<IndexedTerm>(side).is_none();
        let is_self_join = std::ptr::eq(indexer.input.ancestors, indexer.input.descendants);
        let share = is_new(Side::Ancestors) && is_new(Side::Descendants) && !is_self_join;
        let ancestors = indexer.on_pages(Side::Ancestors, |pages, list| {
            let lists = [list].into_iter().chain(share.then_some(indexer.input.descendants));
            Ok(IndexedTerm { index: IndexManager::build(pages, lists)?, term: 0 })
        })?;
        let descendants = indexer.on_pages(Side::Descendants, |pages, list| {
            if share {
                return Ok(IndexedTerm { term: 1, ..ancestors });
            }
            Ok(IndexedTerm { index: IndexManager::build(pages, [list].into_iter())?, term: 0 })
        })?;
        Ok(ZigZag { pool: indexer.pool()?, ancestors, descendants })
    }

    /// A cursor on the first ancestor, and one on the first descendant.
    fn cursors(&self) -> Result<(impl Cursor + '_, impl Cursor + '_)> {
        let open = |list: IndexedTerm| list.index.cursor(&*self.pool, list.term);
        Ok((open(self.ancestors)?, open(self.descendants)?))
    }
}

impl Join for ZigZag {
    fn run<R: Relation, P: Probe>(
        &mut self,
        _: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        let (mut ancestors, mut descendants) = self.cursors()?;
        zigzag(&mut ancestors, &mut descendants, relation, probe, |a, d| {
            out.push(a.row as usize, d.row as usize)
        })
    }

    fn semi<R: Relation, P: Probe>(
        &mut self,
        _: &Input<'_>,
        relation: R,
        kept: Side,
        rows: &mut Vec<u32>,
        probe: &mut P,
    ) -> Option<Result<()>> {
        match self.cursors() {
            Ok((ancestors, descendants)) => {
                semi_join::<true, R>(ancestors, descendants, relation, kept, rows, probe)
            }
            Err(error) => Some(Err(error)),
        }
    }

    fn pool(&self) -> Option<&Pool> {
        Some(&self.pool)
    }
}

pub(crate) struct ZigZagInMemory;

impl Join for ZigZagInMemory {
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        let mut ancestors = SliceCursor::new(input.ancestors);
        let mut descendants = SliceCursor::new(input.descendants);
        zigzag(&mut ancestors, &mut descendants, relation, probe, |a, d| {
            out.push(a.row as usize, d.row as usize)
        })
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
        semi_join::<true, R>(ancestors, descendants, relation, kept, rows, probe)
    }
}
