//! The `staircase` engine: every axis of XPath, with one pass over one list for each step.
//!
//! [`join`] is the staircase join itself. [`evaluate`] strings joins into paths and predicates,
//! [`positions`] answers `[n]`, and [`lists`] holds the candidates.

mod evaluate;
mod join;
mod lists;
mod positions;

use crate::nodes::Trace;
use crate::syntax::Step;
use crate::workbench::{EngineEntry, Planner, Workbench};
use crate::{Plan, Query, Result, error::within, plan::facts_of};
use corpus::{Key, Position, Posting};
use evaluate::Run;
use joins::{Counts, IndexCost, Probe};
use lists::TreeLists;
use std::{sync::Arc, time::Duration};

pub(super) const ENTRY: EngineEntry = EngineEntry::new("staircase", |given| {
    let methods = [("no-skip", Method::Scanning), ("per-node", Method::NodeByNode)];
    Ok(Arc::new(given.take_one_of(&methods).unwrap_or(Method::Skipping)))
})
.about("The staircase join, on every axis (Grust 2003)")
.with_options("no-skip, per-node");

/// How much of the staircase join is used.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Method {
    /// Pruning and skipping.
    Skipping,
    /// Pruning alone.
    Scanning,
    /// A search of its own from each context node, with skipping.
    NodeByNode,
}

impl Planner for Method {
    fn plan<'a>(&self, bench: &Workbench<'a>, query: &Query) -> Result<Box<dyn Plan + 'a>> {
        // Only the search from each node can take more than linear time.
        let budget = if *self == Method::NodeByNode { bench.options.budget } else { Duration::MAX };
        let lists = TreeLists::new(bench);
        Ok(Box::new(Staircase { lists, query: query.clone(), method: *self, budget }))
    }
}

struct Staircase<'a> {
    lists: TreeLists<'a>,
    query: Query,
    method: Method,
    budget: Duration,
}

impl Staircase<'_> {
    fn traced<P: Probe>(&self, probe: P, trace: Trace) -> Result<(Vec<Key>, P, Trace)> {
        let mut run = Run { lists: &self.lists, method: self.method, probe, trace };
        let mut keys = Vec::new();
        for steps in self.query.paths() {
            // `.` and `..` can reach documents and texts, which are no results.
            let wants_elements = steps.last().is_some_and(Step::is_element);
            let is_result = |node: &&Posting| {
                !wants_elements || (Position(0) < node.begin && node.begin < node.end)
            };
            let nodes = within(self.budget, || run.path(steps))?;
            keys.extend(nodes.postings.iter().filter(is_result).map(Posting::key));
        }
        if self.query.paths().len() > 1 {
            keys.sort();
            keys.dedup();
        }
        Ok((keys, run.probe, run.trace))
    }
}

impl Plan for Staircase<'_> {
    fn run(&mut self) -> Result<Vec<Key>> {
        Ok(self.traced((), Trace::default())?.0)
    }

    fn explain(&mut self) -> Result<String> {
        let (keys, (), trace) = self.traced((), Trace::with_lines())?;
        Ok(format!("{}{} results\n", trace.lines.unwrap_or_default(), keys.len()))
    }

    fn facts(&mut self) -> Result<Vec<(&'static str, f64)>> {
        let (_, counts, trace) = self.traced(Counts::default(), Trace::default())?;
        Ok(facts_of(&[
            ("joins", trace.joins),
            ("context_nodes", trace.context_nodes),
            ("intermediate_results", trace.intermediate_results),
            ("nodes_touched", counts.scanned as usize),
            ("seek_probes", counts.keys_compared as usize),
        ]))
    }

    fn index_cost(&self) -> Result<Option<IndexCost>> {
        Ok(Some(self.lists.cost_for(&self.query)))
    }
}
