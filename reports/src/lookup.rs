//! Evaluates formulas on a run's records, and remembers what kind of records they used.

use crate::formula::{Estimate, Formula, Reference};
use crate::manifest::STAND_IN;
use crate::{Record, Results, Source};
use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};

pub(crate) struct Lookup<'a> {
    results: &'a Results,
    /// By case, algorithm, metric, and whether it is the paper's.
    records: HashMap<(&'a str, &'a str, &'a str, bool), &'a Record>,
    used: RefCell<Used<'a>>,
}

/// What went into a claim, a figure or a table.
#[derive(Default)]
pub(crate) struct Used<'a> {
    pub sources: BTreeSet<Source>,
    pub stand_ins: BTreeSet<&'a str>,
    /// Why figures were missing.
    pub gaps: BTreeSet<&'a str>,
}

/// Whether `name` fits `pattern`, in which one `*` stands for any text.
pub(crate) fn fits(pattern: &str, name: &str) -> bool {
    match pattern.split_once('*') {
        Some((start, end)) => name.strip_prefix(start).is_some_and(|rest| rest.ends_with(end)),
        None => pattern == name,
    }
}

impl<'a> Lookup<'a> {
    pub fn new(results: &'a Results) -> Lookup<'a> {
        let keyed = |r: &'a Record| {
            ((&r.case[..], &r.algorithm[..], &r.metric[..], r.source == Source::Paper), r)
        };
        Lookup {
            results,
            records: results.records.iter().map(keyed).collect(),
            used: RefCell::default(),
        }
    }

    /// The experiment's cases that fit one of `patterns`, or all if there are none.
    pub fn cases(&self, patterns: &[String]) -> Vec<&'a str> {
        let cases = self.results.manifest.cases.iter().map(String::as_str);
        cases
            .filter(|case| {
                patterns.is_empty() || patterns.iter().any(|pattern| fits(pattern, case))
            })
            .collect()
    }

    /// Every rival that has a record, in order of appearance.
    pub fn algorithms(&self) -> Vec<String> {
        let mut seen = BTreeSet::from(["input"]);
        let measured = self.results.records.iter().filter(|record| record.source != Source::Paper);
        measured
            .filter(|record| seen.insert(&record.algorithm))
            .map(|record| record.algorithm.clone())
            .collect()
    }

    pub fn value(&self, formula: &str, case: &str) -> Option<Estimate> {
        self.value_within(formula, case, 0.0)
    }

    /// With the interval of each noisy figure widened to at least `noise` either way.
    pub fn value_within(&self, formula: &str, case: &str, noise: f64) -> Option<Estimate> {
        Formula::parse(formula).ok()?.evaluate(&|reference: &Reference| {
            let case = reference.case.as_deref().unwrap_or(case);
            let record: &'a Record = self.records.get(&(
                case,
                &reference.algorithm[..],
                &reference.metric[..],
                reference.from_paper,
            ))?;
            let used = &mut *self.used.borrow_mut();
            used.stand_ins.extend(record.dataset.strip_suffix(STAND_IN));
            let Some(value) = record.value else {
                used.gaps.extend(record.low.is_none().then_some(&record.note[..]));
                return record.low.map(|low| Estimate { value: None, low, high: f64::INFINITY });
            };
            used.sources.insert(record.source);
            let slack = if matches!(record.source, Source::Clock | Source::Perf) {
                1.0 + noise
            } else {
                1.0
            };
            let (low, high) = (record.low.unwrap_or(value), record.high.unwrap_or(value));
            Some(Estimate {
                value: Some(value),
                low: low.min(value / slack),
                high: high.max(value * slack),
            })
        })
    }

    /// What was used since the last call.
    pub fn take_used(&self) -> Used<'a> {
        self.used.take()
    }

    /// What a reader must know of the records used since the last call.
    pub fn take_caveats(&self) -> Vec<String> {
        let (used, mut caveats) = (self.take_used(), Vec::new());
        if !used.stand_ins.is_empty() {
            caveats.push(format!(
                "Generated stand-in data: {}.",
                Vec::from_iter(used.stand_ins).join(", ")
            ));
        }
        if used.sources.contains(&Source::Sim) {
            let caches = self.results.manifest.counters.get("caches").map_or("", String::as_str);
            caveats.push(format!("Simulated by callgrind ({caches}): no prefetcher, and instructions stand for fetches."));
        }
        if used.sources.contains(&Source::Perf) {
            caveats.push("Hardware counters.".into());
        }
        caveats.extend(used.gaps.iter().take(3).map(|why| format!("Missing: {why}.")));
        caveats
    }
}
