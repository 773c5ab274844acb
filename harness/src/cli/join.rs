//! `join`.

use super::Usage;
use super::arguments::Join;
use super::measure::measure_and_print;
use crate::{Lab, config::Case};
use anyhow::Result;

pub fn join(lab: &Lab, join: &Join) -> Result<()> {
    let mut case = Case {
        join: Some([join.ancestor.clone(), join.descendant.clone()]),
        axis: Some(join.axis.to_string()),
        threads: join.measuring.threads.map(usize::from),
        ..join.paging.case("join", &join.algorithm)
    };
    case.resolve(&lab.algorithms, &[]).map_err(Usage)?;
    let metrics = ["ancestors", "descendants", "results", "pairs_compared"];
    measure_and_print(lab, &case, &join.collection, &join.measuring, "algorithm", &metrics)
}
