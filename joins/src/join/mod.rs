//! The one shape that every join has. It is *prepared* by asking a [`Store`] for the index of each
//! list, which is not measured, and then *run*, which is.

mod added;
mod algorithm;
mod list_trees;
mod paged;
mod store;

pub use added::{List, ListJoin, allow_threads};
use added::{PerList, Rebuilt};
pub use algorithm::Algorithm;
pub(crate) use list_trees::{ListCursor, ListTrees};
pub use paged::{PagedJoin, PagedList};
pub(crate) use store::Indexer;
pub use store::{IndexCost, ListIndexes, Store};

use crate::contract::deadline::{self, Watched};
use crate::contract::steps::{Log, Step};
use crate::relation::{Contains, DirectlyContains, Precedes, TightlyContains};
use crate::storage::{Pool, PoolSettings};
use crate::{Axis, Counts, Error, Input, Pairs, Probe, Relation, Result, Side};

/// What joins may be told besides their input.
#[derive(Debug, Clone)]
pub struct Settings {
    /// The buffer pool of the paged joins.
    pub pool: PoolSettings,
    /// The threads of `tuned`, and of added joins.
    pub threads: usize,
    /// A number for added joins.
    pub parameter: Option<f64>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings { pool: PoolSettings::default(), threads: 1, parameter: None }
    }
}

/// A join, with whatever it built for its input.
pub trait Join {
    /// Writes to `out`, once each, the pairs of `input` for which `relation` holds, and tells
    /// `probe` of its work. It is called many times with the same input.
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()>;

    /// The join as a semi-join: adds to `rows`, once each and in order, the rows of the `kept` list
    /// that have a partner. A join that has no better way than to list its pairs returns `None`.
    fn semi<R: Relation, P: Probe>(
        &mut self,
        _input: &Input<'_>,
        _relation: R,
        _kept: Side,
        _rows: &mut Vec<u32>,
        _probe: &mut P,
    ) -> Option<Result<()>> {
        None
    }

    /// The threads that a run uses. Counters follow only one.
    fn threads(&self) -> usize {
        1
    }

    /// The buffer pool that the join reads through.
    fn pool(&self) -> Option<&Pool> {
        None
    }

    /// Figures about what was built, by metric name.
    fn facts(&self) -> Vec<(&'static str, f64)> {
        Vec::new()
    }
}

/// A [`Join`] with its type erased.
pub trait Prepared {
    /// Runs without counting.
    fn timed(&mut self, input: &Input<'_>, out: &mut Pairs) -> Result<()>;
    /// Runs and counts.
    fn counted(&mut self, input: &Input<'_>, out: &mut Pairs) -> Result<Counts>;
    /// The buffer pool that the join reads through.
    fn buffer_pool(&self) -> Option<&Pool>;
    /// The threads that a run uses.
    fn thread_count(&self) -> usize;
    /// Figures about what was built, by metric name.
    fn built(&self) -> Vec<(&'static str, f64)>;

    /// Runs, and gives every step.
    fn traced(&mut self, _input: &Input<'_>) -> Result<Vec<Step>> {
        Err(Error::Declined("this join cannot be traced".into()))
    }

    /// A semi-join: the rows, in order, of the `kept` list that have a partner in the other.
    /// `scratch` is working space.
    fn semi_join(
        &mut self,
        input: &Input<'_>,
        kept: Side,
        scratch: &mut Pairs,
    ) -> Result<Vec<u32>> {
        let mut rows = Vec::new();
        // A join that writes few pairs can be cancelled only through its probe.
        self.semi_join_into(input, kept, &mut rows, scratch, deadline::is_set())?;
        Ok(rows)
    }

    /// The same, in place of what `rows` held. The counts are 0 unless it `is_counted`.
    fn semi_join_into(
        &mut self,
        input: &Input<'_>,
        kept: Side,
        rows: &mut Vec<u32>,
        scratch: &mut Pairs,
        is_counted: bool,
    ) -> Result<Counts> {
        semi_join_by_pairs(self, input, kept, rows, scratch, is_counted)
    }
}

fn semi_join_by_pairs(
    join: &mut (impl Prepared + ?Sized),
    input: &Input<'_>,
    kept: Side,
    rows: &mut Vec<u32>,
    scratch: &mut Pairs,
    is_counted: bool,
) -> Result<Counts> {
    scratch.keep_one_for_each(Some(kept));
    let counts = if is_counted {
        join.counted(input, scratch)
    } else {
        join.timed(input, scratch).map(|()| Counts::default())
    };
    scratch.keep_one_for_each(None);
    *rows = scratch.rows(kept, |_| true);
    counts
}

fn dispatch_semi(
    join: &mut impl Join,
    input: &Input<'_>,
    kept: Side,
    rows: &mut Vec<u32>,
    probe: &mut impl Probe,
) -> Option<Result<()>> {
    rows.clear();
    match input.axis {
        Axis::Descendant => join.semi(input, Contains, kept, rows, probe),
        Axis::Child => join.semi(input, DirectlyContains, kept, rows, probe),
        Axis::Tight => join.semi(input, TightlyContains, kept, rows, probe),
        Axis::Within(distance) => join.semi(input, Precedes(distance), kept, rows, probe),
    }
}

fn dispatch(
    join: &mut impl Join,
    input: &Input<'_>,
    out: &mut Pairs,
    probe: &mut impl Probe,
) -> Result<()> {
    out.clear();
    match input.axis {
        Axis::Descendant => join.run(input, Contains, out, probe),
        Axis::Child => join.run(input, DirectlyContains, out, probe),
        Axis::Tight => join.run(input, TightlyContains, out, probe),
        Axis::Within(distance) => join.run(input, Precedes(distance), out, probe),
    }
}

impl<J: Join> Prepared for J {
    fn timed(&mut self, input: &Input<'_>, out: &mut Pairs) -> Result<()> {
        dispatch(self, input, out, &mut ())
    }

    fn counted(&mut self, input: &Input<'_>, out: &mut Pairs) -> Result<Counts> {
        let mut probe = Watched::default();
        dispatch(self, input, out, &mut probe)?;
        Ok(probe.counts)
    }

    fn traced(&mut self, input: &Input<'_>) -> Result<Vec<Step>> {
        let log = Log::default();
        let mut out = Pairs::stamped(log.clock.clone());
        let mut probe = Watched::logging(log);
        dispatch(self, input, &mut out, &mut probe)?;
        Ok(probe.log.unwrap_or_default().with_pairs(&out))
    }

    fn buffer_pool(&self) -> Option<&Pool> {
        self.pool()
    }

    fn thread_count(&self) -> usize {
        self.threads()
    }

    fn built(&self) -> Vec<(&'static str, f64)> {
        self.facts()
    }

    fn semi_join_into(
        &mut self,
        input: &Input<'_>,
        kept: Side,
        rows: &mut Vec<u32>,
        scratch: &mut Pairs,
        is_counted: bool,
    ) -> Result<Counts> {
        let mut probe = Watched::default();
        let by_own_way = if is_counted {
            dispatch_semi(self, input, kept, rows, &mut probe)
        } else {
            dispatch_semi(self, input, kept, rows, &mut ())
        };
        match by_own_way {
            Some(outcome) => outcome.map(|()| probe.counts),
            None => semi_join_by_pairs(self, input, kept, rows, scratch, is_counted),
        }
    }
}
