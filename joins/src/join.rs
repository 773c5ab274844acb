//! The one shape that every join has: prepare, which is not measured, and run, which is.

use crate::relation::{Contains, DirectlyContains, Precedes, TightlyContains};
use crate::storage::{Pool, PoolSettings};
use crate::{Axis, Counts, Error, Pairs, Probe, Relation, Result};
use corpus::Posting;
use std::sync::Arc;

/// The two lists of a join, each in document order.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Input<'a> {
    /// The ancestor list.
    pub ancestors: &'a [Posting],
    /// The descendant list.
    pub descendants: &'a [Posting],
    /// The relation asked for.
    pub axis: Axis,
    /// The number of positions in the collection before each document, the first being number 1.
    pub document_starts: &'a [u32],
}

impl<'a> Input<'a> {
    /// The input of these lists.
    #[doc(hidden)]
    pub fn new(
        ancestors: &'a [Posting],
        descendants: &'a [Posting],
        axis: Axis,
        document_starts: &'a [u32],
    ) -> Input<'a> {
        Input { ancestors, descendants, axis, document_starts }
    }
}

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
        let mut counts = Counts::default();
        dispatch(self, input, out, &mut counts).map(|()| counts)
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
}

type Prepare = dyn Fn(&Input<'_>, &Settings) -> Result<Box<dyn Prepared>> + Send + Sync;

/// A named way to prepare a join.
#[derive(Clone)]
pub struct Algorithm {
    /// The name on the command line and in results.
    pub name: &'static str,
    /// What it is, in a line.
    pub summary: &'static str,
    /// Whether it is a variation on another, and so runs only when asked for by name.
    pub is_variant: bool,
    /// Whether it tests every pair of a document, so that one large document can take it hours.
    pub is_quadratic: bool,
    /// Whether it tells its probe of each pair that it tests.
    pub counts_pairs: bool,
    /// Whether it is [`crate::tuned::join`], which a caller may run on layouts that it keeps.
    pub takes_layouts: bool,
    proximity: bool,
    prepare: Arc<Prepare>,
}

impl Algorithm {
    /// An algorithm for the containment axes.
    pub fn new<J: Join + 'static>(
        name: &'static str,
        summary: &'static str,
        prepare: impl Fn(&Input<'_>, &Settings) -> Result<J> + Send + Sync + 'static,
    ) -> Algorithm {
        let prepare = Arc::new(move |input: &Input<'_>, settings: &Settings| {
            Ok(Box::new(prepare(input, settings)?) as Box<dyn Prepared>)
        });
        Algorithm {
            name,
            summary,
            is_variant: false,
            is_quadratic: false,
            counts_pairs: true,
            takes_layouts: false,
            proximity: false,
            prepare,
        }
    }

    /// Marks the algorithm as handling [`Axis::Within`] too.
    pub(crate) fn with_proximity(self) -> Algorithm {
        Algorithm { proximity: true, ..self }
    }

    /// Marks the algorithm as having no count of pairs to give.
    pub fn uncounted(self) -> Algorithm {
        Algorithm { counts_pairs: false, ..self }
    }

    pub(crate) fn on_layouts(self) -> Algorithm {
        Algorithm { takes_layouts: true, ..self }
    }

    pub(crate) fn quadratic(self) -> Algorithm {
        Algorithm { is_quadratic: true, ..self }
    }

    pub(crate) fn variant(self) -> Algorithm {
        Algorithm { is_variant: true, ..self }
    }

    /// Builds what the join needs for `input`, or declines it.
    pub fn prepare(&self, input: &Input<'_>, settings: &Settings) -> Result<Box<dyn Prepared>> {
        if matches!(input.axis, Axis::Within(_)) && !self.proximity {
            return Err(Error::Declined(format!(
                "{} joins by containment, not proximity",
                self.name
            )));
        }
        (self.prepare)(input, settings)
    }
}
