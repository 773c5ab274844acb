//! The mixed-mode optimiser's regret: the time of the plan that it picks over that of the best of
//! all its plans, on random paths and a warm pool. Each path is a task, and each plan a contender.

use super::query::{answer_of, digest_of_keys, matches_of};
use super::{CaseError, Environment, Keys, Kind, Paging, Rivals, Task, Workload};
use crate::measure::{
    Answer, CaseRecords, Clock, Contender, Contenders, Entry, Expected, INPUT, Outcome, by_metric,
};
use anyhow::{Error, Result};
use corpus::{Index, Term};
use generators::Random;
use queries::{Plan, Query};
use reports::Metric;
use reports::{Record, Source, show_duration};
use std::{collections::BTreeSet, hint::black_box};

pub(super) const KIND: Kind = Kind {
    keys: &[
        "rivals",
        "random_paths",
        "frames",
        "page_size",
        "direct",
        "postings_per_page",
        "elements_per_page",
    ],
    fits: |keys| keys.has("random_paths"),
    read,
};

const OPTIMISERS: [&str; 3] = ["mixed", "mixed:calibrated", "mixed:per-document"];
const MOST_STEPS: usize = 4;

struct Regret {
    /// The optimisers.
    rivals: Vec<String>,
    paths: usize,
    paging: Paging,
}

fn read(keys: &mut Keys, _: &Rivals) -> Result<Box<dyn Workload>, CaseError> {
    let [with_papers_constants, calibrated, _] = OPTIMISERS;
    let rivals = keys.take_rivals([with_papers_constants, calibrated], &[])?;
    if let Some(other) = rivals.iter().find(|rival| !OPTIMISERS.contains(&rival.as_str())) {
        return Err(corpus::unknown("optimiser", other, OPTIMISERS).into());
    }
    let paths = keys.take("random_paths")?.unwrap_or_default();
    Ok(Box::new(Regret {
        rivals,
        paths,
        paging: Paging::read(keys, true, true)?.with_fill(keys, true)?,
    }))
}

/// Different paths, each of some of the names above a random element of a random name.
fn random_paths(index: &Index, count: usize, seed: u64) -> BTreeSet<String> {
    let mut random = Random::new(seed);
    let mut paths = BTreeSet::new();
    let lists: Vec<Vec<u32>> =
        index.element_names().map(|name| index.owners(&Term::Element(name.into()))).collect();
    for _ in 0..count.saturating_mul(50) {
        let list = random.pick(&lists);
        let full = index.path_of(*random.pick(list));
        let names: Vec<&str> = full.split('/').skip(1).collect();
        let mut steps = Vec::new();
        let mut kept_parent = true;
        for (nth, name) in names.iter().enumerate() {
            let kept = nth + 1 == names.len() || random.chance(0.6);
            if kept {
                steps.push(format!("{}{name}", if kept_parent { "/" } else { "//" }));
            }
            kept_parent = kept;
        }
        if paths.len() < count && (2..=MOST_STEPS).contains(&steps.len()) {
            paths.insert(steps.concat());
        }
    }
    paths
}

/// The time of a plan, or the budget that it passed.
fn time_of(record: &Record) -> Option<f64> {
    record.value.or(record.low).filter(|_| record.is(Metric::Time))
}

impl Workload for Regret {
    fn rivals(&self) -> &[String] {
        &self.rivals
    }

    fn clock(&self) -> Clock {
        Clock::Brief
    }

    fn tasks<'a>(
        &'a self,
        environment: &'a Environment<'a>,
        records: &mut CaseRecords,
    ) -> Result<Vec<Box<dyn Task + 'a>>> {
        let paths = random_paths(environment.workbench()?.index(), self.paths, environment.seed);
        records.count(INPUT, Metric::Queries, paths.len() as f64);
        let mut tasks: Vec<Box<dyn Task>> = Vec::new();
        for path in paths {
            let query = path.parse()?;
            tasks.push(Box::new(OnePath { optimisers: &self.rivals, path, query, environment }));
        }
        Ok(tasks)
    }

    fn summarise(&self, paths: Vec<CaseRecords>, records: &mut CaseRecords) {
        let log = paths.iter().flat_map(|path| &path.plans).map(|line| line.plan.clone() + "\n");
        records.explain(INPUT, log.collect());
        for optimiser in &self.rivals {
            let regret = |path: &CaseRecords| path.find(optimiser, Metric::RegretWorst)?.value;
            let mut regrets: Vec<f64> = paths.iter().filter_map(regret).collect();
            regrets.sort_by(f64::total_cmp);
            let or_missing = |regret: Option<&f64>| {
                regret.copied().ok_or("the data has no path of two steps".into())
            };
            let ninetieth = or_missing(regrets.get(regrets.len() * 9 / 10));
            records.median(optimiser, Metric::RegretMedian, Source::Clock, &regrets);
            records.add(optimiser, Metric::RegretP90, Source::Clock, ninetieth);
            records.add(optimiser, Metric::RegretWorst, Source::Clock, or_missing(regrets.last()));
        }
    }

    fn engine_paging(&self) -> Option<Paging> {
        Some(self.paging)
    }
}

struct OnePath<'a> {
    optimisers: &'a [String],
    path: String,
    query: Query,
    environment: &'a Environment<'a>,
}

impl OnePath<'_> {
    fn name_of_plan(&self, optimiser: &str, nth: usize) -> String {
        format!("{optimiser} plan {nth} of {}", self.path)
    }

    /// The time of the plan that `optimiser` picked.
    fn time_of_choice(&self, optimiser: &str, plans: &CaseRecords) -> Option<f64> {
        // Every plan has a row for its time, if only one that says why it has none.
        let times =
            (1..).map_while(|nth| plans.find(&self.name_of_plan(optimiser, nth), Metric::Time));
        let is_chosen = |time: &&Record| {
            plans.find(&time.algorithm, Metric::IsChosen).is_some_and(|own| own.value == Some(1.0))
        };
        times.filter(is_chosen).find_map(time_of)
    }
}

impl Task for OnePath<'_> {
    /// Keeps each optimiser's regret on this path, and a line for the log.
    fn summarise(&self, plans: CaseRecords) -> CaseRecords {
        let best = plans.records.iter().filter_map(time_of).fold(f64::INFINITY, f64::min);
        let mut summary = CaseRecords::new(&plans.case);
        let mut line = format!("{}: best {}", self.path, show_duration(best));
        for optimiser in self.optimisers {
            if let Some(time) = self.time_of_choice(optimiser, &plans) {
                summary.add(optimiser, Metric::RegretWorst, Source::Clock, Ok(time / best));
                line += &format!(", {optimiser} {:.2}", time / best);
            }
        }
        summary.explain(INPUT, line);
        summary
    }

    fn reference(&self) -> Result<Expected<'_>> {
        Ok(Expected::from(digest_of_keys(&matches_of(&self.query, self.environment)?)))
    }

    fn contenders(&self) -> Result<Contenders<'_>> {
        let workbench = self.environment.workbench()?;
        let mut contenders: Contenders<'_> = Vec::new();
        for optimiser in self.optimisers {
            let engine = self.environment.joins.engine(optimiser).map_err(Error::msg)?;
            let plans = workbench.plans_weighed_by(&engine, &self.query)?;
            for (plan, nth) in plans.into_iter().zip(1..) {
                contenders.push((
                    self.name_of_plan(optimiser, nth),
                    Entry::BuiltIn(Ok(Box::new(WarmPlan(plan)))),
                ));
            }
        }
        Ok(contenders)
    }
}

/// A plan that does not show its pool, so that the pool is never emptied.
struct WarmPlan<'a>(Box<dyn Plan + 'a>);

impl Contender for WarmPlan<'_> {
    fn run(&mut self) -> Outcome<u64> {
        Ok(black_box(self.0.run()?).len() as u64)
    }

    fn answer(&mut self) -> Outcome<Answer> {
        answer_of(&mut *self.0)
    }

    fn facts(&mut self) -> Outcome<Vec<(Metric, f64)>> {
        by_metric(self.0.facts()?)
    }
}
