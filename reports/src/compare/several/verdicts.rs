//! Each claim's verdict in each run.

use super::{JudgedRun, Run};
use crate::Verdict;
use crate::claims::ClaimView;
use crate::formula::table::{Grid, MISSING};
use serde::Serialize;
use std::collections::BTreeSet;

/// One claim in all the runs.
#[derive(Serialize)]
pub(crate) struct Compared {
    experiment: String,
    claim: String,
    /// For each run its label, and the claim if it has that.
    runs: Vec<(String, Option<ClaimView>)>,
    /// Whether the runs give it different verdicts, on the paper's set-up or today.
    pub is_disputed: bool,
    /// Whether its formula or its limits differ, as they may between releases.
    is_tested_differently: bool,
}

fn today_of(view: &ClaimView) -> Option<Verdict> {
    view.today.as_ref().map(|today| today.verdict)
}

fn verdicts_of(view: &ClaimView) -> String {
    let today = today_of(view).map(|today| format!(", today {today}"));
    format!("{}{}", view.verdict, today.unwrap_or_default())
}

impl Compared {
    fn views(&self) -> impl Iterator<Item = &ClaimView> {
        self.runs.iter().filter_map(|(_, view)| view.as_ref())
    }

    /// Whether it is in several runs, so that they could disagree on it.
    pub fn is_shared(&self) -> bool {
        self.views().count() > 1
    }

    fn has(&self, verdict: Verdict) -> bool {
        self.views().any(|view| view.verdict == verdict)
    }

    fn wording(&self) -> String {
        let remark =
            if self.is_tested_differently { " [its test differs between the runs]" } else { "" };
        format!("{}{remark}", self.claim)
    }

    pub fn in_a_line(&self) -> String {
        let of_run = |(label, view): &(String, Option<ClaimView>)| {
            Some(format!("{label}: {}", verdicts_of(view.as_ref()?)))
        };
        let runs: Vec<String> = self.runs.iter().filter_map(of_run).collect();
        format!("{}: {} ({})", self.experiment, self.wording(), runs.join("; "))
    }
}

/// Every claim of any run. Those that hold in one run and fail in another come first, and then
/// those that differ in another way.
pub(crate) fn side_by_side(runs: &[JudgedRun]) -> Vec<Compared> {
    let mut claims: Vec<Compared> = Vec::new();
    for (nth, (_, experiments)) in runs.iter().enumerate() {
        for (experiment, judgements) in experiments {
            for view in judgements.iter().map(|judgement| judgement.view()) {
                // An experiment may word two claims alike, so a claim takes the first free row.
                let is_its_row = |row: &Compared| {
                    let is_same = row.experiment == *experiment && row.claim == view.claim;
                    is_same && row.runs[nth].1.is_none()
                };
                let row = claims.iter().position(is_its_row).unwrap_or_else(|| {
                    claims.push(Compared {
                        experiment: experiment.clone(),
                        claim: view.claim.clone(),
                        runs: runs.iter().map(|(label, _)| (label.clone(), None)).collect(),
                        is_disputed: false,
                        is_tested_differently: false,
                    });
                    claims.len() - 1
                });
                claims[row].runs[nth].1 = Some(view);
            }
        }
    }
    for claim in &mut claims {
        let differ = |verdict: fn(&ClaimView) -> Option<Verdict>| {
            let mut all = claim.views().filter_map(verdict);
            all.next().is_some_and(|first| all.any(|other| other != first))
        };
        claim.is_disputed = differ(|view| Some(view.verdict)) || differ(today_of);
        let tests: BTreeSet<&String> = claim.views().map(|view| &view.test).collect();
        claim.is_tested_differently = tests.len() > 1;
    }
    claims.sort_by_cached_key(|claim| {
        let is_opposed = claim.has(Verdict::Reproduced) && claim.has(Verdict::NotReproduced);
        (!is_opposed, !claim.is_disputed, claim.experiment.clone())
    });
    claims
}

pub(crate) fn table(claims: &[Compared], runs: &[Run]) -> Grid {
    let labels = runs.iter().map(|run| run.label.clone());
    let header: Vec<String> =
        ["Experiment".into(), "Claim".into()].into_iter().chain(labels).collect();
    let row = |claim: &Compared| {
        let cell = |(_, view): &(String, Option<ClaimView>)| match view {
            Some(view) => format!("{}: {}", verdicts_of(view), view.in_brief),
            None => MISSING.into(),
        };
        let names = [claim.experiment.clone(), claim.wording()];
        names.into_iter().chain(claim.runs.iter().map(cell)).collect()
    };
    let qualifiers = |run: &Run| {
        let all = run.experiments.values().map(|results| &results.manifest);
        let least = all.clone().map(|manifest| manifest.repeats()).min().unwrap_or(1);
        let repeats =
            if least == 1 { "a single run".into() } else { format!("medians of {least} runs") };
        let is_unfit = all.clone().any(|manifest| manifest.build.warning.is_some());
        let scales: BTreeSet<&str> = all.map(|manifest| manifest.scale.name()).collect();
        let build = if is_unfit { ", a debug build" } else { "" };
        format!("{}: scale {}, {repeats}{build}.", run.label, Vec::from_iter(scales).join(" and "))
    };
    Grid {
        name: "verdicts".into(),
        title: "Each claim in each run, with disagreements first".into(),
        text_columns: header.len(),
        header,
        rows: claims.iter().map(row).collect(),
        caveats: runs.iter().map(qualifiers).collect(),
    }
}
