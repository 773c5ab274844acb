//! A structural semi-join for each step, on lists in memory.
//!
//! `joins` makes every join. In `structure-index`, each posting carries the id of a structure index,
//! which lets most joins be skipped (Kaushik et al., section 3). [`SemiJoinPlan`] runs both.

use crate::indexes::structure::Partition;
use crate::nodes::{Scan, SemiJoinPlan};
use crate::workbench::{EngineEntry, Needs, Planner, Workbench};
use crate::{Plan, Query, Result};
use joins::Algorithm;
use std::sync::Arc;

pub(super) const JOINS: EngineEntry = EngineEntry::new("joins", |given| {
    let upwards = given.take("up");
    let algorithm = given.take_algorithm()?;
    Ok(Arc::new(SemiJoins { algorithm, upwards, partition: None, scan: None }))
})
.about("A structural join for each step")
.with_options("ALGORITHM, up");

pub(super) const STRUCTURE_INDEX: EngineEntry = EngineEntry::new("structure-index", |given| {
    // The index by label is A(0).
    let k = (0..10).find(|&k| given.take(&format!("a{k}")) || (k == 0 && given.take("label")));
    Ok(Arc::new(SemiJoins {
        upwards: !given.take("down"),
        partition: Some(k.map_or(Partition::Paths, Partition::Local)),
        scan: given.take_one_of(&[("scan", Scan::Whole), ("adaptive", Scan::Adaptive)]),
        algorithm: given.take_algorithm()?,
    }))
})
.about("Joins skipped by a structure index (Kaushik 3)")
.with_options("label, a1 to a9, scan, adaptive, down, ALGORITHM");

struct SemiJoins {
    algorithm: Algorithm,
    upwards: bool,
    partition: Option<Partition>,
    scan: Option<Scan>,
}

impl Planner for SemiJoins {
    fn accepts(&self, query: &Query) -> Result<()> {
        query.require_slashes()
    }

    fn needs(&self) -> Needs {
        Needs::of(&self.algorithm)
    }

    fn plan<'a>(&self, bench: &Workbench<'a>, query: &Query) -> Result<Box<dyn Plan + 'a>> {
        let lists = bench.lists(self.partition);
        let mut plan = SemiJoinPlan::new(query, lists, bench.joiner(&self.algorithm));
        plan.upwards = self.upwards;
        plan.scan = self.scan.unwrap_or(Scan::Chained);
        Ok(plan)
    }
}
