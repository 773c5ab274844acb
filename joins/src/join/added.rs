//! How a user's join meets the lab's rule: an index on one list is off the clock, and all that sees
//! both lists is on it.

use super::{Indexer, Join, Settings};
use crate::{Axis, Error, Input, Pairs, Probe, Relation, Result, Side};
use corpus::Posting;
use std::{rc::Rc, sync::Arc};

/// One list, as it is handed over to be indexed.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct List<'a> {
    /// In document order.
    pub postings: &'a [Posting],
    /// Which list of the join it is.
    pub side: Side,
    /// See [`Input::document_starts`].
    pub document_starts: &'a [u32],
    /// See [`Input::parameter`].
    pub parameter: Option<f64>,
}

/// A join with an index on each list, as the built-in ones have.
pub trait ListJoin {
    /// What it keeps of one list.
    type Index: 'static;

    /// The index of one list, and its size in bytes. This is timed apart, as `build_time`.
    fn index(&self, list: &List<'_>) -> (Self::Index, usize);

    /// As [`Join::run`], with the indexes of the ancestors and of the descendants.
    fn run(
        &self,
        input: &Input<'_>,
        indexes: [&Self::Index; 2],
        relation: impl Relation,
        out: &mut Pairs,
        probe: &mut impl Probe,
    ) -> Result<()>;

    /// As [`Join::semi`]. If it returns `None`, the lab finds the rows from the pairs.
    fn semi(
        &self,
        _input: &Input<'_>,
        _indexes: [&Self::Index; 2],
        _relation: impl Relation,
        _kept: Side,
        _rows: &mut Vec<u32>,
        _probe: &mut impl Probe,
    ) -> Option<Result<()>> {
        None
    }

    /// The most [threads](Input::threads) that it can use. It declines a case that has more.
    fn most_threads(&self) -> usize {
        1
    }
}

/// Declines a case that has more threads than the `most` that a join can use.
pub fn allow_threads(settings: &Settings, most: usize) -> Result<()> {
    match settings.threads {
        threads if threads > most => Err(Error::Declined(format!(
            "the case has {threads} threads, and this join can use only {most}"
        ))),
        _ => Ok(()),
    }
}

/// The case's settings, which an added join finds in its input.
#[derive(Clone, Copy)]
struct Given {
    parameter: Option<f64>,
    threads: usize,
}

impl Given {
    fn new(settings: &Settings, most_threads: usize) -> Result<Given> {
        allow_threads(settings, most_threads)?;
        Ok(Given { parameter: settings.parameter, threads: settings.threads })
    }

    #[inline]
    fn with<'a>(self, input: &Input<'a>) -> Input<'a> {
        Input { parameter: self.parameter, threads: self.threads, ..*input }
    }
}

/// A [`ListJoin`] with the indexes of its input.
pub(super) struct PerList<J: ListJoin> {
    join: Arc<J>,
    given: Given,
    ancestors: Rc<OfSide<J::Index, false>>,
    descendants: Rc<OfSide<J::Index, true>>,
}

/// A list keeps one index of each type, and in a query it may be on both sides.
struct OfSide<T, const IS_DESCENDANTS: bool>(T);

impl<J: ListJoin> PerList<J> {
    pub fn new(join: Arc<J>, indexer: &Indexer<'_>) -> Result<PerList<J>> {
        let given = Given::new(indexer.settings(), join.most_threads())?;
        let index = |postings: &[Posting], side: Side| {
            let document_starts = indexer.input.document_starts;
            join.index(&List { postings, side, document_starts, parameter: given.parameter })
        };
        let ancestors = indexer.in_memory(Side::Ancestors, |list| {
            let (index, bytes) = index(list, Side::Ancestors);
            Ok((OfSide(index), bytes))
        })?;
        let descendants = indexer.in_memory(Side::Descendants, |list| {
            let (index, bytes) = index(list, Side::Descendants);
            Ok((OfSide(index), bytes))
        })?;
        Ok(PerList { join, given, ancestors, descendants })
    }
}

impl<J: ListJoin> Join for PerList<J> {
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        let indexes = [&self.ancestors.0, &self.descendants.0];
        self.join.run(&self.given.with(input), indexes, relation, out, probe)
    }

    fn semi<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        relation: R,
        kept: Side,
        rows: &mut Vec<u32>,
        probe: &mut P,
    ) -> Option<Result<()>> {
        let indexes = [&self.ancestors.0, &self.descendants.0];
        self.join.semi(&self.given.with(input), indexes, relation, kept, rows, probe)
    }

    fn threads(&self) -> usize {
        self.given.threads
    }
}

/// A join that is built from both lists. Each timed run builds it anew, so that it can keep nothing
/// of the answer. The runs that count and check all use one, which shows whether it can be run twice.
pub(super) struct Rebuilt<J> {
    build: Box<Build<J>>,
    given: Given,
    kept: Option<J>,
    /// Once it is known to have no semi-join of its own, it is not built just to be asked.
    lacks_semi_join: Option<(Axis, Side)>,
}

type Build<J> = dyn Fn(&Input<'_>) -> J;

impl<J: Join> Rebuilt<J> {
    pub fn new(
        settings: &Settings,
        build: impl Fn(&Input<'_>) -> J + 'static,
    ) -> Result<Rebuilt<J>> {
        let given = Given::new(settings, 1)?;
        Ok(Rebuilt { build: Box::new(build), given, kept: None, lacks_semi_join: None })
    }

    #[inline]
    fn with_built<T>(
        &mut self,
        input: &Input<'_>,
        is_timed: bool,
        work: impl FnOnce(&mut J, &Input<'_>) -> T,
    ) -> T {
        let input = &self.given.with(input);
        if is_timed {
            return work(&mut (self.build)(input), input);
        }
        work(self.kept.get_or_insert_with(|| (self.build)(input)), input)
    }
}

impl<J: Join> Join for Rebuilt<J> {
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        self.with_built(input, !probe.is_listening(), |join, input| {
            join.run(input, relation, out, probe)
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
        let asked = Some((input.axis, kept));
        if self.lacks_semi_join == asked {
            return None;
        }
        let outcome = self.with_built(input, !probe.is_listening(), |join, input| {
            join.semi(input, relation, kept, rows, probe)
        });
        self.lacks_semi_join = asked.filter(|_| outcome.is_none());
        outcome
    }

    fn threads(&self) -> usize {
        self.kept.as_ref().map_or(1, Join::threads)
    }
}
