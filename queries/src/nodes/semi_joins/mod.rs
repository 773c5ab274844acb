//! A query as semi-joins between sets of nodes. The engines that plan so differ in where the lists
//! are, which join runs, and whether a structure index lets some joins be skipped.
//!
//! A path is cut into *segments* that end at a step with a predicate. The main path's segments are
//! joined downwards, keeping descendants; a predicate's are joined upwards, keeping ancestors.

mod evaluate;
mod segments;

use super::{Joiner, Lists, Nodes, Trace};
use crate::{Plan, Query, Result, plan::facts_of, syntax::Step};
use corpus::Key;
use joins::{IndexCost, storage::Pool};
use std::rc::Rc;

/// How the postings with certain index ids are found in a list.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scan {
    Chained,
    Whole,
    /// By chains where they pass over enough of the list to pay for their heap.
    Adaptive,
}

pub(crate) struct SemiJoinPlan<'a> {
    steps: Rc<[Step]>,
    lists: Rc<dyn Lists + 'a>,
    joiner: Joiner,
    /// It matters only if the lists carry index ids.
    pub scan: Scan,
    /// Whether the main path is first reduced from its last step upwards.
    pub upwards: bool,
    trace: Trace,
}

impl<'a> SemiJoinPlan<'a> {
    pub fn new(query: &Query, lists: impl Lists + 'a, joiner: Joiner) -> Box<SemiJoinPlan<'a>> {
        let steps = query.steps().into();
        let lists = Rc::new(lists);
        let trace = Trace::default();
        Box::new(SemiJoinPlan { steps, lists, joiner, scan: Scan::Chained, upwards: false, trace })
    }

    fn traced(&mut self, trace: Trace) -> Result<(Nodes, Trace)> {
        self.joiner.store.free_intermediate_pages();
        self.trace = trace;
        Ok((self.main_path(&self.steps.clone())?, std::mem::take(&mut self.trace)))
    }
}

impl Plan for SemiJoinPlan<'_> {
    fn run(&mut self) -> Result<Vec<Key>> {
        Ok(self.traced(Trace::default())?.0.keys())
    }

    fn explain(&mut self) -> Result<String> {
        Ok(self.traced(Trace::with_lines())?.1.lines.unwrap_or_default())
    }

    fn facts(&mut self) -> Result<Vec<(&'static str, f64)>> {
        let (_, trace) = self.traced(Trace::default())?;
        let mut counts =
            vec![("joins", trace.joins), ("intermediate_results", trace.intermediate_results)];
        if let Some(structure) = self.lists.structure() {
            counts.extend([
                ("joins_skipped", trace.joins_skipped),
                ("fallbacks", trace.fallbacks),
                ("postings_scanned", trace.postings_scanned),
                ("index_nodes", structure.classes()),
            ]);
        }
        Ok(facts_of(&counts))
    }

    fn index_cost(&self) -> Result<Option<IndexCost>> {
        Ok(Some(self.lists.cost() + self.joiner.store.cost()))
    }

    fn pool(&self) -> Option<&Pool> {
        self.lists.pool().or(self.joiner.store.pool())
    }

    fn is_in_process(&self) -> bool {
        self.joiner.threads == 1
    }
}
