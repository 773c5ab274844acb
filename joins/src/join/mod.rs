//! The one shape that every join has. It is *prepared* by asking a [`Store`] for the index of each
//! list, which is not measured, and then *run*, which is.

mod algorithm;
mod colour;
mod list_trees;
mod paged;
mod store;

pub use algorithm::Algorithm;
pub use colour::Colour;
pub(crate) use list_trees::{ListCursor, ListTrees};
pub use paged::{PagedJoin, PagedList};
pub(crate) use store::Indexer;
pub use store::{IndexCost, ListIndexes, Store};

use crate::contract::deadline::{self, Watched};
use crate::relation::{Contains, DirectlyContains, Precedes, TightlyContains};
use crate::storage::{Pool, PoolSettings};
use crate::{Axis, Counts, Input, Pairs, Probe, Relation, Result, Side};

/// What joins may be told besides their input.
#[derive(Debug, Clone)]
pub struct Settings {
    /// The buffer pool of the paged joins.
    pub pool: PoolSettings,
    /// The threads of `tuned`.
    pub threads: usize,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings { pool: PoolSettings::default(), threads: 1 }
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

    /// The rows, in order, of the `kept` list that have a partner, if the join can find them in a
    /// better way than by listing every pair. `scratch` is working space.
    #[doc(hidden)]
    fn partnered(&self, _input: &Input<'_>, _kept: Side, _scratch: &mut Pairs) -> Option<Vec<u32>> {
        None
    }

    /// The threads that a run uses. Counters follow only one.
    fn threads(&self) -> usize {
        1
    }

    /// The buffer pool that the join reads through.
    #[doc(hidden)]
    fn pool(&self) -> Option<&Pool> {
        None
    }

    /// Figures about what was built, by metric name.
    #[doc(hidden)]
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

    /// A semi-join: the rows, in order, of the `kept` list that have a partner in the other.
    /// `scratch` is working space.
    fn semi_join(
        &mut self,
        input: &Input<'_>,
        kept: Side,
        scratch: &mut Pairs,
    ) -> Result<Vec<u32>> {
        self.timed(input, scratch)?;
        Ok(scratch.rows(kept, |_| true))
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

    fn buffer_pool(&self) -> Option<&Pool> {
        self.pool()
    }

    fn thread_count(&self) -> usize {
        self.threads()
    }

    fn built(&self) -> Vec<(&'static str, f64)> {
        self.facts()
    }

    fn semi_join(
        &mut self,
        input: &Input<'_>,
        kept: Side,
        scratch: &mut Pairs,
    ) -> Result<Vec<u32>> {
        if let Some(rows) = self.partnered(input, kept, scratch) {
            return Ok(rows);
        }
        scratch.keep_one_for_each(Some(kept));
        // A join that writes few pairs can be cancelled only through its probe.
        let joined = if deadline::is_set() {
            self.counted(input, scratch).map(drop)
        } else {
            self.timed(input, scratch)
        };
        scratch.keep_one_for_each(None);
        joined?;
        Ok(scratch.rows(kept, |_| true))
    }
}
