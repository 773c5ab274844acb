//! Hardware counts: the metrics of this CPU's event table that pass calibration.

use super::calibration::{Check, KnownLoop, Subject};
use super::events::{EventTable, Sum};
use super::pmu::{Counts, Pmu};
use super::{CACHE_METRICS, Work};
use crate::machine::{Topology, may_run_on};
use crate::measure::Outcome;
use reports::Metric;
use reports::{CounterFacts, statistics::median};
use std::collections::{BTreeMap, BTreeSet};

/// A known loop is judged by the median of this many runs.
const CALIBRATION_RUNS: usize = 3;

/// A rival is counted this often, however long it takes: with fewer, its median has no interval.
const RUNS: usize = 7;

pub struct Perf {
    table: String,
    pmu: Pmu,
    /// Each metric's events, or why it cannot be counted here.
    metrics: BTreeMap<Metric, Result<Sum, String>>,
    checks: Vec<Check>,
    failed: BTreeMap<Metric, Failed>,
}

/// A metric that failed calibration: its events, and what became of it.
struct Failed {
    events: String,
    outcome: String,
}

impl Perf {
    /// Opens each event of `table`, and holds it against the known loops.
    pub fn open(table: &EventTable, topology: &Topology) -> Perf {
        Perf::calibrated_on(&Subject::hardware(topology).known_loops(), table, topology)
    }

    fn calibrated_on(loops: &[KnownLoop], table: &EventTable, topology: &Topology) -> Perf {
        let pmu = Pmu { cores: topology.big_cores.clone(), excludes_guest: table.excludes_guest };
        let usable = |metric: Metric, sum: Option<&Sum>| {
            let sum = sum.ok_or(format!("the table `{}` has no event for it", table.name))?;
            if metric == Metric::LlcMisses
                && topology.cache("L2").is_some()
                && topology.cache("L3").is_none()
            {
                return Err(
                    "the system tells of no cache beyond L2, so the event would count L2's misses"
                        .into(),
                );
            }
            if let Some(cores) = pmu.cores.as_ref().filter(|cores| !may_run_on(cores)) {
                return Err(format!("the counters follow {cores}, where this process may not run"));
            }
            pmu.try_open(sum)?;
            Ok(sum.clone())
        };
        let metrics = table.rows().map(|(metric, sum)| (metric, usable(metric, sum))).collect();
        let mut perf = Perf {
            table: table.name.clone(),
            pmu,
            metrics,
            checks: Vec::new(),
            failed: BTreeMap::new(),
        };
        for known in loops {
            perf.run_checks(known, table);
        }
        perf.withhold_the_failed(&table.trusted);
        perf
    }

    fn run_checks(&mut self, known: &KnownLoop, table: &EventTable) {
        let applies = |metric: &Metric| {
            let is_exempt = known.is_of_stores && table.without_stores.contains(metric);
            self.metrics[metric].is_ok() && !is_exempt
        };
        let metrics: Vec<Metric> = known.expected.keys().copied().filter(applies).collect();
        if metrics.is_empty() {
            return;
        }
        let sums: Vec<&Sum> = metrics.iter().flat_map(|metric| &self.metrics[metric]).collect();
        let counted = self.pmu.count(&sums, &mut *(known.build)(), CALIBRATION_RUNS);
        let counted =
            counted.unwrap_or_else(|stop| vec![Err(stop.into_error().to_string()); sums.len()]);
        for (metric, counts) in metrics.into_iter().zip(counted) {
            match counts {
                Ok(counts) => self.checks.push(known.check(metric, median(&counts).unwrap_or(0.0))),
                Err(why) => drop(self.metrics.insert(metric, Err(why))),
            }
        }
    }

    fn withhold_the_failed(&mut self, trusted: &BTreeSet<Metric>) {
        for (metric, entry) in &mut self.metrics {
            let mut checks = self.checks.iter().filter(|check| check.metric == *metric);
            let (Ok(sum), Some(fault)) = (&*entry, checks.find_map(Check::fault)) else { continue };
            let events = sum.text.clone();
            let outcome = if trusted.contains(metric) {
                format!("trusted, although {events} {fault}")
            } else {
                let why = format!("withheld, since {events} {fault}");
                *entry = Err(why.clone());
                why
            };
            self.failed.insert(*metric, Failed { events, outcome });
        }
    }

    /// Those of Zhang et al.'s six metrics that it cannot count.
    pub fn lacking(&self) -> Vec<Metric> {
        CACHE_METRICS.into_iter().filter(|metric| self.metrics[metric].is_err()).collect()
    }

    /// Why there is no metric at all, if there is none.
    pub fn why_unusable(&self) -> Option<String> {
        if self.metrics.values().any(Result::is_ok) {
            return None;
        }
        // Every table has this one, so its reason is the machine's and not the table's.
        self.metrics[&Metric::L1dMisses].clone().err()
    }

    /// What must be said wherever a count of `metric` is shown. Mostly that is nothing.
    pub fn remark(&self, metric: Metric) -> &str {
        self.metrics[&metric].as_ref().map_or("", |sum| &sum.remark)
    }

    /// What calibration expected and measured.
    pub fn checks(&self) -> &[Check] {
        &self.checks
    }

    /// Calibration's findings stand apart, since they may differ between the parts of one study.
    pub fn facts(&self) -> CounterFacts {
        let source = format!("hardware, by the event table `{}`", self.table);
        let mut facts = CounterFacts { source, ..CounterFacts::default() };
        if let Some(cores) = &self.pmu.cores {
            facts.other.insert("counted on".into(), cores.to_string());
        }
        for (metric, sum) in &self.metrics {
            let text = match sum {
                Ok(sum) => sum.text.clone(),
                Err(why) => format!("missing: {why}"),
            };
            facts.other.insert(metric.to_string(), text);
        }
        for (metric, failed) in &self.failed {
            facts.other.insert(metric.to_string(), failed.events.clone());
            facts.calibrations.insert(metric.to_string(), failed.outcome.clone());
        }
        facts
    }

    /// Each metric's count in each of several runs of `work`.
    pub fn count(&self, work: Work<'_>) -> Outcome<Vec<(Metric, Counts)>> {
        let sums: Vec<&Sum> = self.metrics.values().flatten().collect();
        let mut counted = self.pmu.count(&sums, work, RUNS)?.into_iter();
        let mut all = Vec::new();
        for (&metric, sum) in &self.metrics {
            match sum {
                Ok(_) => all.extend(counted.next().map(|counts| (metric, counts))),
                Err(why) => all.push((metric, Err(why.clone()))),
            }
        }
        Ok(all)
    }
}

#[cfg(all(test, target_os = "linux"))]
#[path = "perf_tests.rs"]
mod tests;
