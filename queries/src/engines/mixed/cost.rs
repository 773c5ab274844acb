//! The cost model (Halverson et al., Equations 1 and 2).
//!
//! Equation 1 is garbled in print; this follows the commentary under it.

use super::statistics::{self, StepStatistics};
use super::{Machine, Operator, PathStep, Store, calibrate::calibrate};
use crate::{Query, Result, Workbench, syntax::Step};
use corpus::Term;
use std::ops::Range;

/// The parameters of Table 1, under the paper's names.
#[derive(Debug, Clone, Copy)]
pub(super) struct Constants {
    pub io: f64,
    pub comp: f64,
    pub ebp: f64,
    pub pbp: f64,
    pub oc: f64,
    pub f: f64,
    pub cac: f64,
    pub dac: f64,
}

impl Constants {
    /// Table 10.
    pub const PAPER: Constants = {
        let (io, comp) = (10_000.0, 1.0);
        let f = 20.0 * comp + 1.4 * io;
        Constants { io, comp, ebp: 82.0, pbp: 256.0, oc: 3.0, f, cac: f + io, dac: f + io }
    };
}

/// What the optimiser's costs are made of.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Costing {
    /// Table 10's constants.
    #[default]
    Paper,
    /// Constants timed on this machine.
    Calibrated,
    /// Table 10's constants, with a skip factor that leaves out the pairs of different documents.
    PerDocument,
}

/// One path, with all that the costs of its plans depend on.
#[derive(Clone)]
pub(super) struct Model {
    /// Each step as it is written.
    pub labels: Vec<String>,
    pub constants: Constants,
    pub steps: Vec<PathStep>,
    pub statistics: Vec<StepStatistics>,
    /// Whether child lists hold end numbers.
    pub stores_ends: bool,
}

impl Model {
    pub fn new(
        bench: &Workbench<'_>,
        store: &Store,
        query: &Query,
        costing: Costing,
    ) -> Result<Model> {
        let index = bench.index();
        let absent = store.indexes.any_name + 1;
        let path_step = |step: &Step| PathStep {
            child: step.is_child(),
            name: (*step.term() != Term::AnyElement)
                .then(|| index.number(step.term()).unwrap_or(absent)),
        };
        let steps: Vec<PathStep> = query.steps().iter().map(path_step).collect();

        let mut statistics = statistics::from_summary(&store.indexes.summary, &steps);
        for (pair, step) in query.steps().windows(2).zip(&mut statistics[1..]) {
            let terms = [pair[0].term().clone(), pair[1].term().clone()];
            let count =
                || statistics::skips(&index.postings(&terms[0]), &index.postings(&terms[1]));
            step.skips = *bench.cache.try_get(&terms, count)?;
            if costing == Costing::PerDocument {
                step.skips.factor = step.skips.factor_within_documents;
            }
        }
        let stores_ends = store.indexes.data.stores_ends;
        let constants = match costing {
            Costing::Calibrated => {
                *bench.cache.try_get(&stores_ends, || calibrate(index, store))?
            }
            Costing::Paper | Costing::PerDocument => Constants::PAPER,
        };
        let labels = query.steps().iter().map(Step::to_string).collect();
        Ok(Model { labels, constants, steps, statistics, stores_ends })
    }

    /// The matches of the first `steps` steps. The catalog counts as one.
    pub fn rows(&self, steps: usize) -> f64 {
        steps.checked_sub(1).map_or(1.0, |last| self.statistics[last].rows)
    }

    /// Equation 1: the cost for each input, and the cheaper machine for each step.
    pub fn unnest(&self, steps: Range<usize>) -> (f64, Vec<Machine>) {
        let Constants { io, comp, ebp, oc, cac, dac, .. } = self.constants;
        let (mut cost, mut machines) = (oc, vec![Machine::DescendantAxis; steps.len()]);
        for at in steps.clone().rev() {
            let StepStatistics { examined, non_leaves, matches, .. } = self.statistics[at];
            let comparisons = examined * 2.0 * comp;
            if self.steps[at].child {
                cost = cac + comparisons + matches * cost;
                continue;
            }
            let by_descendants = dac + comparisons + (examined / ebp).ceil() * io + matches * cost;
            let results = self.rows(steps.end) / self.rows(at).max(1.0);
            let by_children = cac + comparisons + non_leaves * cac + results * oc;
            if by_children < by_descendants {
                machines[at - steps.start] = Machine::ChildAxis;
            }
            cost = by_descendants.min(by_children);
        }
        (cost, machines)
    }

    /// Equation 2, for the join that takes step `at`.
    fn zigzag(&self, at: usize) -> f64 {
        let Constants { io, comp, pbp, oc, f, .. } = self.constants;
        let (above, StepStatistics { list, rows, skips, .. }) =
            (self.statistics[at - 1].list, self.statistics[at]);
        let pages = (above / pbp).ceil() + (list / pbp).ceil();
        // Table 10 counts `F` in comparisons already, so `F * comp` is `F` in any unit.
        2.0 * f
            + (above * list * comp * 2.0 + pages * io) * (1.0 - skips.factor)
            + rows * oc
            + skips.count * f * (rows / skips.descendants.max(1.0))
    }

    /// A posting scan, costed as Table 3's first cell is: a ZigZag with one list.
    fn scan(&self) -> f64 {
        let Constants { io, comp, pbp, oc, f, .. } = self.constants;
        let StepStatistics { list, rows, .. } = self.statistics[0];
        2.0 * f + list * comp * 2.0 + (list / pbp).ceil() * io + rows * oc
    }

    /// The cost of `operator`, with that of converting the output of the one `before` it.
    pub fn cost(&self, before: Option<&Operator>, operator: &Operator) -> f64 {
        let Constants { comp, oc, f, .. } = self.constants;
        let inputs = self.rows(operator.steps().start);
        let conversion = match (before, operator) {
            (Some(Operator::ZigZag(_)), Operator::Unnest(_)) => comp + oc,
            (Some(Operator::Unnest(steps)), Operator::ZigZag(_)) => {
                if self.stores_ends && self.steps[steps.end - 1].child { comp + oc } else { f + oc }
            }
            _ => 0.0,
        };
        inputs * conversion
            + match operator {
                Operator::Unnest(steps) => inputs * self.unnest(steps.clone()).0,
                Operator::ZigZag(steps) if steps.end == 1 => self.scan(),
                Operator::ZigZag(steps) => self.zigzag(steps.end - 1),
            }
    }

    pub fn total(&self, plan: &[Operator]) -> f64 {
        (0..plan.len()).map(|at| self.cost(plan[..at].last(), &plan[at])).sum()
    }
}
