//! Structural joins between sets of nodes.
//!
//! A term's whole list is *stored*: the index that the join needs on it is built in the first run,
//! which is never timed, and then kept. An intermediate result is indexed again in every run.

use super::list::{List, Nodes, Rows};
use crate::Result;
use joins::cursor::{Cursor, Entry};
use joins::relation::{Contains, DirectlyContains};
use joins::zigzag::zigzag;
use joins::{
    Algorithm, Axis, Input, ListIndexes, Pairs, Prepared, Settings, Side, Store, deadline,
};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A stored list's address. The engine keeps such a list, so no other takes its place.
type ListId = *const List;

/// Two stored lists, their axis, and the side that a semi-join keeps.
type Question = ([ListId; 2], Axis, Option<Side>);

pub(crate) struct Joiner {
    pub algorithm: Algorithm,
    pub store: Store,
    document_starts: Vec<u32>,
    pairs: Pairs,
    /// The indexes of each stored list.
    stored: FxHashMap<ListId, ListIndexes>,
    /// The joins of two stored lists. A user's join may prepare both lists at once, and is
    /// then kept whole.
    prepared: Vec<(Question, Box<dyn Prepared>)>,
    /// The most threads that a join has used.
    pub threads: usize,
}

impl Joiner {
    pub fn new(algorithm: Algorithm, settings: Settings, document_starts: Vec<u32>) -> Joiner {
        Joiner {
            algorithm,
            store: Store::new(settings),
            document_starts,
            pairs: Pairs::default(),
            stored: FxHashMap::default(),
            prepared: Vec::new(),
            threads: 1,
        }
    }

    /// The rows of the `kept` side that have a partner on the other.
    pub fn semi_join(
        &mut self,
        ancestors: &Nodes,
        descendants: &Nodes,
        axis: Axis,
        kept: Side,
    ) -> Result<Rows> {
        self.with_join([ancestors, descendants], axis, Some(kept), |join, input, pairs| {
            join.semi_join(input, kept, pairs)
        })
    }

    /// Every pair, until the next join.
    pub fn pairs(&mut self, ancestors: &Nodes, descendants: &Nodes, axis: Axis) -> Result<&Pairs> {
        self.with_join([ancestors, descendants], axis, None, |join, input, pairs| {
            // A join that writes few pairs can be cancelled only through its probe.
            if deadline::is_set() {
                return join.counted(input, pairs).map(drop);
            }
            join.timed(input, pairs)
        })?;
        Ok(&self.pairs)
    }

    /// Prepares the join of `lists`, as far as that is not done, and hands it to `run`.
    fn with_join<T>(
        &mut self,
        lists: [&Nodes; 2],
        axis: Axis,
        kept: Option<Side>,
        run: impl FnOnce(&mut dyn Prepared, &Input<'_>, &mut Pairs) -> joins::Result<T>,
    ) -> Result<T> {
        deadline::check();
        let mut input =
            Input::new(&lists[0].postings, &lists[1].postings, axis, &self.document_starts);
        input.kept = kept;
        let question = (lists.map(Rc::as_ptr), axis, kept);
        if let Some((_, join)) = self.prepared.iter_mut().find(|(asked, _)| *asked == question) {
            return Ok(run(&mut **join, &input, &mut self.pairs)?);
        }

        for list in lists.into_iter().filter(|list| list.is_whole) {
            self.stored.entry(Rc::as_ptr(list)).or_insert_with(ListIndexes::stored);
        }
        let indexes = lists.map(|list| self.stored.get(&Rc::as_ptr(list)).unwrap_or(&list.indexes));
        let mut join = self.algorithm.prepare_in(&self.store, &input, indexes)?;
        self.threads = self.threads.max(join.thread_count());
        let found = run(&mut *join, &input, &mut self.pairs)?;
        if lists.iter().all(|list| list.is_whole) {
            self.prepared.push((question, join));
        }
        Ok(found)
    }
}

/// ZigZag for one step of a path: `/` if it `is_child`, and else `//`.
#[inline]
pub(crate) fn zigzag_step(
    ancestors: &mut impl Cursor,
    descendants: &mut impl Cursor,
    is_child: bool,
    found: impl FnMut(&Entry, &Entry),
) -> joins::Result<()> {
    // Only a run that can be cancelled pays for a probe.
    let watched = &mut deadline::Watched::default();
    match (is_child, deadline::is_set()) {
        (true, false) => zigzag(ancestors, descendants, DirectlyContains, &mut (), found),
        (false, false) => zigzag(ancestors, descendants, Contains, &mut (), found),
        (true, true) => zigzag(ancestors, descendants, DirectlyContains, watched, found),
        (false, true) => zigzag(ancestors, descendants, Contains, watched, found),
    }
}
