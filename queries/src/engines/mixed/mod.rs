//! Mixed-mode plans (Halverson et al.): navigation by Unnest and ZigZag joins, in one buffer pool,
//! with a cost-based choice between them. They answer paths of elements, as the paper's do.
//!
//! It is one engine with five names. `mixed` lets the optimiser choose, and the others fix the plan.

mod calibrate;
mod cost;
mod data_manager;
mod execute;
mod optimiser;
mod statistics;
mod store;
mod unnest;

use crate::nodes::SemiJoinPlan;
use crate::workbench::{EngineEntry, GivenOptions, Needs, Planner, Workbench};
use crate::{Plan, Query, Result, error::decline};
use cost::{Costing, Model};
use execute::MixedPlan;
use joins::Algorithm;
use optimiser::Matrices;
use std::{ops::Range, sync::Arc};
use store::{Managers, Store, store};

pub(super) const UNNEST: EngineEntry = EngineEntry::new("unnest", |given| {
    let machines = [("da", Machine::DescendantAxis), ("ca", Machine::ChildAxis)];
    MixedMode::read(Shape::Unnest(given.take_one_of(&machines)), given)
})
.about("Navigation by state machine (Halverson 3.2)")
.with_options("da, ca, ends");

pub(super) const ZIGZAG: EngineEntry = EngineEntry::new("zigzag", |given| {
    MixedMode::read(Shape::ZigZag { in_memory: given.algorithm("zigzag-memory")? }, given)
})
.about("ZigZag joins (Halverson 3.3)")
.with_options("ends");

pub(super) const OPTIMISED: EngineEntry = EngineEntry::new("mixed", |given| {
    let costings = [("calibrated", Costing::Calibrated), ("per-document", Costing::PerDocument)];
    MixedMode::read(Shape::Optimised(given.take_one_of(&costings).unwrap_or_default()), given)
})
.about("The optimiser's mix of the two (Halverson 3.5)")
.with_options("calibrated, per-document, ends");

pub(super) const UNNEST_ZIGZAG: EngineEntry =
    EngineEntry::new("unnest-zigzag", |given| MixedMode::read(Shape::UnnestZigZag, given))
        .about("Unnest, then ZigZag for the last step")
        .with_options("ends")
        .variant();

pub(super) const ZIGZAG_UNNEST: EngineEntry =
    EngineEntry::new("zigzag-unnest", |given| MixedMode::read(Shape::ZigZagUnnest, given))
        .about("ZigZag, then Unnest for the last step")
        .with_options("ends")
        .variant();

/// The CA-FSM keeps its states in the bits of a word.
const MAX_STEPS: usize = 62;

#[derive(Debug, Clone, Copy)]
struct PathStep {
    child: bool,
    /// The number of the name; none for `*`, and one that nothing has if it does not occur.
    name: Option<u32>,
}

/// How Unnest takes a `//` step.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Machine {
    DescendantAxis,
    ChildAxis,
}

/// An operator with the steps that it takes.
#[derive(Debug, Clone, PartialEq)]
enum Operator {
    Unnest(Range<usize>),
    ZigZag(Range<usize>),
}

impl Operator {
    fn steps(&self) -> Range<usize> {
        let (Operator::Unnest(steps) | Operator::ZigZag(steps)) = self;
        steps.clone()
    }
}

/// Which plan to run.
enum Shape {
    /// One Unnest, with this machine or else the cheaper.
    Unnest(Option<Machine>),
    /// The managers hold only elements, so any other query gets its ZigZag joins in memory.
    ZigZag {
        in_memory: Algorithm,
    },
    /// Unnest for all but the last step.
    UnnestZigZag,
    /// ZigZag for all but the last step.
    ZigZagUnnest,
    Optimised(Costing),
}

struct MixedMode {
    shape: Shape,
    /// Whether child lists hold end numbers (section 4.3).
    stores_ends: bool,
}

impl MixedMode {
    fn read(shape: Shape, given: &mut GivenOptions<'_>) -> Result<Arc<dyn Planner>, String> {
        Ok(Arc::new(MixedMode { shape, stores_ends: given.take("ends") }))
    }
}

fn require_element_path(query: &Query) -> Result<()> {
    query.require_only_lists()?;
    match query.steps().iter().find(|step| !step.is_plain() || !step.is_element()) {
        Some(step) if step.star => decline("repeated steps"),
        Some(step) if step.is_element() => decline("predicates"),
        Some(_) => decline("words or attributes"),
        None if query.steps().len() <= MAX_STEPS => Ok(()),
        None => decline(&format!("paths of more than {MAX_STEPS} steps")),
    }
}

/// ZigZag joins for the first `steps` steps. The first join takes two, since it reads two lists.
fn zigzags(steps: usize) -> Vec<Operator> {
    let first = Operator::ZigZag(0..steps.min(2));
    [first].into_iter().chain((2..steps).map(|step| Operator::ZigZag(step..step + 1))).collect()
}

impl Planner for MixedMode {
    fn accepts(&self, query: &Query) -> Result<()> {
        match self.shape {
            Shape::ZigZag { .. } => query.require_only_lists(),
            _ => require_element_path(query),
        }
    }

    fn needs(&self) -> Needs {
        Needs::Managers
    }

    fn plan<'a>(&self, bench: &Workbench<'a>, query: &Query) -> Result<Box<dyn Plan + 'a>> {
        if let (Shape::ZigZag { in_memory }, Err(_)) = (&self.shape, require_element_path(query)) {
            return Ok(SemiJoinPlan::new(query, bench.lists(None), bench.joiner(in_memory)));
        }
        let store = store(bench, self.stores_ends)?;
        let costing = if let Shape::Optimised(own) = self.shape { own } else { Costing::Paper };
        let model = Model::new(bench, &store, query, costing)?;
        let last = query.steps().len() - 1;
        let operators = match self.shape {
            Shape::UnnestZigZag | Shape::ZigZagUnnest if last == 0 => {
                return decline("a path of one step, which has nothing to mix");
            }
            Shape::Unnest(_) => vec![Operator::Unnest(0..last + 1)],
            Shape::ZigZag { .. } => zigzags(last + 1),
            Shape::UnnestZigZag => {
                vec![Operator::Unnest(0..last), Operator::ZigZag(last..last + 1)]
            }
            Shape::ZigZagUnnest => [zigzags(last), vec![Operator::Unnest(last..last + 1)]].concat(),
            Shape::Optimised(_) => Matrices::new(&model).best(),
        };
        let machine = if let Shape::Unnest(machine) = self.shape { machine } else { None };
        Ok(Box::new(MixedPlan::new(store, model, operators, machine)))
    }

    fn plans_weighed<'a>(
        &self,
        bench: &Workbench<'a>,
        query: &Query,
    ) -> Result<Vec<Box<dyn Plan + 'a>>> {
        let Shape::Optimised(costing) = self.shape else {
            return decline("for the plans that it weighs");
        };
        self.accepts(query)?;
        let store = store(bench, self.stores_ends)?;
        let model = Model::new(bench, &store, query, costing)?;
        let plan = |operators: Vec<Operator>| -> Box<dyn Plan> {
            Box::new(MixedPlan::new(store.clone(), model.clone(), operators, None))
        };
        Ok(optimiser::all_plans(query.steps().len()).into_iter().map(plan).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The cells that do not depend on the paper's random fan-outs. Its Table 3 leaves out `OC`.
    #[test]
    fn costs_are_those_of_tables_2_and_3() {
        let text = format!("<A><B>{}<D><E><F/></E></D></B></A>", "<C><D/></C>".repeat(400));
        let index = corpus::Index::from_texts(&[text]).unwrap();
        let bench = Workbench::new(&index, None, Default::default());
        let store = store(&bench, false).unwrap();
        let query = "/A/B/D//F".parse().unwrap();
        let matrices = Matrices::new(&Model::new(&bench, &store, &query, Costing::Paper).unwrap());
        for (steps, printed) in
            [(0..1, 24025.0), (0..2, 48047.0), (0..3, 72869.0), (1..2, 48050.0), (1..3, 72872.0)]
        {
            assert_eq!(matrices.cell(&Operator::Unnest(steps)), Some(printed));
        }
        for (steps, printed, outputs) in
            [(0..1, 38042.0, 1.0), (0..2, 48042.0, 1.0), (1..2, 86084.0, 2.0)]
        {
            assert_eq!(
                matrices.cell(&Operator::ZigZag(steps)),
                Some(printed + outputs * cost::Constants::PAPER.oc)
            );
        }
    }
}
