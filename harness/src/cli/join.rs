//! `join`.

use super::arguments::Join;
use super::collection::Input;
use super::measure::{case_of_command, measure_and_print};
use crate::workloads::Rivals;
use anyhow::Result;
use reports::Metric;

pub fn join(joins: &Rivals, join: &Join) -> Result<()> {
    let keys = join.question.keys("join");
    let case = case_of_command(keys, &join.algorithm, &join.paging, Some(&join.measuring), joins)?;
    let metrics = [Metric::Ancestors, Metric::Descendants, Metric::Results, Metric::PairsCompared];
    measure_and_print(
        joins,
        &case,
        Input::whole(&join.collection),
        &join.measuring,
        "algorithm",
        &metrics,
    )
}
