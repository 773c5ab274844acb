//! A query as operations on sets of nodes: the `joins`, `2-btree`, `structure-index` and `auto`
//! engines, which differ in where the lists are, which join runs, and which joins are skipped.
//!
//! A path is cut into *segments* that end at a step with a predicate. The main path's segments are
//! joined downwards, keeping descendants; a predicate's are joined upwards, keeping ancestors.

pub(crate) mod conditions;
mod evaluate;
mod joiner;
mod list;
pub(crate) mod positions;
mod segments;

pub(crate) use joiner::Joiner;
pub(crate) use list::{List, Lists, MemoryLists, Nodes, Rows};

use crate::indexes::structure::StructureIndex;
use crate::{Plan, Query, Result};
use corpus::{Index, Key, Metric};
use joins::{IndexCost, storage::Pool};
use std::rc::Rc;

/// A collection that is deeper than this may have far more pairs than postings. An engine then keeps
/// to semi-joins that list no pairs.
pub(crate) const DEEP: usize = 100;

/// How the postings with certain index ids are found in a list.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scan {
    Chained,
    Whole,
    /// By chains where they pass over enough of the list to pay for their heap.
    Adaptive,
}

/// What one run did.
#[derive(Default)]
struct Trace {
    /// Kept only for `explain`.
    lines: Option<String>,
    joins: usize,
    joins_skipped: usize,
    fallbacks: usize,
    postings_scanned: usize,
    intermediate_results: usize,
}

impl Trace {
    fn say(&mut self, line: impl FnOnce() -> String) {
        if let Some(lines) = &mut self.lines {
            *lines += &(line() + "\n");
        }
    }
}

pub(crate) struct SetPlan<'a> {
    pub index: &'a Index,
    pub query: Query,
    pub lists: Rc<dyn Lists + 'a>,
    pub joiner: Joiner,
    /// The lists again, if they carry the ids of a structure index.
    pub indexed: Option<(Rc<MemoryLists<'a>>, Scan)>,
    /// The price of `lists` and of the structure index.
    pub cost: IndexCost,
    /// Whether the main path is first reduced from its last step upwards.
    pub upwards: bool,
}

/// One run of a [`SetPlan`].
struct Run<'a> {
    index: &'a Index,
    lists: &'a dyn Lists,
    joiner: &'a mut Joiner,
    structure: Option<(&'a StructureIndex, Scan)>,
    upwards: bool,
    trace: Trace,
}

impl SetPlan<'_> {
    fn traced(&mut self, lines: Option<String>) -> Result<(Nodes, Trace)> {
        self.joiner.store().free_intermediate_pages();
        let indexed = self.indexed.as_ref();
        let mut run = Run {
            index: self.index,
            lists: &*self.lists,
            joiner: &mut self.joiner,
            structure: indexed.and_then(|(lists, scan)| Some((lists.structure.as_ref()?, *scan))),
            upwards: self.upwards,
            trace: Trace { lines, ..Trace::default() },
        };
        Ok((run.main_path(self.query.steps())?, run.trace))
    }
}

impl Plan for SetPlan<'_> {
    fn run(&mut self) -> Result<Vec<Key>> {
        Ok(self.traced(None)?.0.postings.iter().map(|posting| posting.key()).collect())
    }

    fn explain(&mut self) -> Result<String> {
        Ok(self.traced(Some(String::new()))?.1.lines.unwrap_or_default())
    }

    fn facts(&mut self) -> Result<Vec<(&'static str, f64)>> {
        let (_, trace) = self.traced(None)?;
        let mut facts = vec![
            (Metric::Joins.name(), trace.joins as f64),
            (Metric::IntermediateResults.name(), trace.intermediate_results as f64),
        ];
        if let Some(structure) = self.indexed.as_ref().and_then(|(l, _)| l.structure.as_ref()) {
            facts.extend([
                (Metric::JoinsSkipped.name(), trace.joins_skipped as f64),
                (Metric::Fallbacks.name(), trace.fallbacks as f64),
                (Metric::PostingsScanned.name(), trace.postings_scanned as f64),
                (Metric::IndexNodes.name(), structure.classes() as f64),
            ]);
        }
        Ok(facts)
    }

    fn index_cost(&self) -> Result<Option<IndexCost>> {
        Ok(Some(self.cost + self.joiner.store().cost()))
    }

    fn pool(&self) -> Option<&Pool> {
        self.lists.pool().or(self.joiner.store().pool())
    }

    fn is_in_process(&self) -> bool {
        self.joiner.threads() == 1
    }
}
