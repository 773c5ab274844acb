//! Evaluates formulas on a run's records, and remembers what kind of records they used.

use crate::MOST_BUSY_SHARE;
use crate::Metric;
use crate::folder::record::INPUT;
use crate::formula::pairing::{Reading, paired_estimate};
use crate::formula::{Estimate, Formula, Reference, has_signs};
use crate::spec::fits;
use crate::{Provenance, Record, Results, Shortfall, Source};
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// The most that a rival has differed from itself in one run, as a factor. docs/method.md has the study.
const WIDEST_GAP: f64 = 1.3;

type Key<'a> = (&'a str, &'a str, &'a str, bool);

pub(crate) struct Lookup<'a> {
    pub results: &'a Results,
    /// By case, algorithm, metric, and whether it is the paper's. A cache metric may have a record
    /// from hardware and one from simulation.
    records: HashMap<Key<'a>, Vec<&'a Record>>,
    /// Whether any count is from hardware.
    has_hardware: bool,
    /// Whether a formula of the claim, figure or table at hand lacked a hardware count.
    needs_simulation: Cell<bool>,
    pub provenance: &'a Provenance,
    /// The name of each data set, by the label that records have for it.
    data_names: HashMap<String, &'a str>,
    /// The rivals whose names look like a part of a formula.
    names_with_signs: Vec<&'a str>,
    used: RefCell<Used<'a>>,
}

/// Some of our records, by case, algorithm and metric.
pub(crate) type Cells<'a> = BTreeSet<[&'a str; 3]>;

/// What went into a claim, a figure or a table.
#[derive(Default)]
pub(crate) struct Used<'a> {
    pub cells: Cells<'a>,
    pub sources: BTreeSet<Source>,
    pub datasets: BTreeSet<&'a str>,
    pub stand_ins: BTreeSet<&'a str>,
    /// The data sets whose files are far smaller than the paper's, each with both sizes.
    pub too_small: BTreeMap<&'a str, Shortfall>,
    /// The simulated caches.
    pub caches: BTreeSet<String>,
    /// Why figures were missing.
    pub gaps: BTreeSet<&'a str>,
    /// The rivals that were needed, and that `--algorithm` had left out.
    pub left_out: BTreeSet<&'a str>,
    pub cases: BTreeSet<&'a str>,
    /// The cases that were timed on a busy machine.
    pub busy: BTreeSet<&'a str>,
    /// The rivals whose counts are simulated.
    pub simulated: BTreeSet<&'a str>,
    /// Rivals with the notes of their times, and hardware's metrics with theirs.
    pub remarks: BTreeSet<(&'a str, &'a str)>,
    /// Whether a figure was only a bound.
    pub has_bound: bool,
    pub has_interval: bool,
    /// The cases whose answer is empty.
    pub empty: BTreeSet<&'a str>,
    /// The cases in which a figure was raised to its floor.
    pub floored: BTreeSet<String>,
}

/// Hardware or simulation, if the record has a value from one of them.
fn counter_of(record: &Record) -> Option<Source> {
    let is_counter = matches!(record.source, Source::Perf | Source::Sim);
    (is_counter && record.value.is_some()).then_some(record.source)
}

impl<'a> Lookup<'a> {
    pub fn new(results: &'a Results) -> Lookup<'a> {
        let mut records = HashMap::<Key<'a>, Vec<&Record>>::new();
        for r in &results.records {
            let key = (&r.case[..], &r.algorithm[..], &r.metric[..], r.source == Source::Paper);
            records.entry(key).or_default().push(r);
        }
        let names = results.manifest.datasets.keys();
        let rivals: BTreeSet<&str> = results.records.iter().map(|r| &r.algorithm[..]).collect();
        Lookup {
            results,
            names_with_signs: rivals.into_iter().filter(|name| has_signs(name)).collect(),
            provenance: &results.manifest.config.provenance,
            data_names: names.map(|name| (results.manifest.label(name), &name[..])).collect(),
            records,
            has_hardware: results
                .records
                .iter()
                .any(|record| counter_of(record) == Some(Source::Perf)),
            needs_simulation: Cell::default(),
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

    /// As [`Lookup::cases`], and then those that fit and were left out of the run.
    pub fn cases_to_judge<'p>(&self, patterns: &'p [String]) -> Vec<&'p str>
    where
        'a: 'p,
    {
        let mut cases: Vec<&str> = self.cases(patterns);
        let is_wanted = |case: &&String| {
            patterns.is_empty() || patterns.iter().any(|pattern| fits(pattern, case))
        };
        let named = patterns.iter().filter(|pattern| !pattern.contains('*'));
        for case in self.provenance.left_out.keys().filter(is_wanted).chain(named) {
            if !cases.contains(&case.as_str()) {
                cases.push(case);
            }
        }
        cases
    }

    fn left_out(&self, reference: &Reference, case: &str) -> Option<&'a String> {
        let case = reference.case.as_deref().unwrap_or(case);
        let rivals = self.provenance.left_out.get(case).filter(|_| !reference.from_paper);
        rivals?.iter().find(|rival| **rival == reference.algorithm)
    }

    /// Every rival that has a record, in order of appearance.
    pub fn algorithms(&self) -> Vec<String> {
        let mut seen = BTreeSet::from([INPUT]);
        let measured = self.results.records.iter().filter(|record| record.source != Source::Paper);
        measured
            .filter(|record| seen.insert(&record.algorithm))
            .map(|record| record.algorithm.clone())
            .collect()
    }

    /// A figure about `case` itself. It does not count as used.
    pub fn of_input(&self, case: &str, metric: Metric) -> Option<f64> {
        self.records.get(&(case, INPUT, metric.name(), false))?[0].value
    }

    pub fn was_busy(&self, case: &str) -> bool {
        self.of_input(case, Metric::BusyShare).is_some_and(|share| share > MOST_BUSY_SHARE)
    }

    pub fn parse(&self, formula: &str) -> Option<Formula> {
        Formula::parse_among(formula, &self.names_with_signs).ok()
    }

    pub fn value(&self, formula: &str, case: &str) -> Option<Estimate> {
        self.estimate(formula, case, 1.0)
    }

    /// As [`Lookup::value`], but a time of too few rounds to have an interval is not taken as exact.
    pub fn value_to_judge(&self, formula: &str, case: &str) -> Option<Estimate> {
        self.estimate(formula, case, WIDEST_GAP)
    }

    fn estimate(&self, formula: &str, case: &str, slack: f64) -> Option<Estimate> {
        let formula = self.parse(formula)?;
        let counter = self.counter_for(&formula, case);
        // Otherwise `first` would pass over a rival that was left out, and take another for it.
        let lacks_a_rival = Cell::new(false);
        let find = |reference: &Reference, reading: Reading| {
            if let Some(rival) = self.left_out(reference, case) {
                lacks_a_rival.set(true);
                self.used.borrow_mut().left_out.insert(rival);
            }
            let record = self.find(reference, case, counter)?;
            self.estimate_of(record, reading, slack)
        };
        let repeats = self.results.manifest.repeats() as usize;
        let estimate = formula
            .evaluate(&|reference| find(reference, Reading::WithInterval), &|ratio| {
                (repeats > 1).then(|| paired_estimate(ratio, repeats, &find))?
            })
            .filter(|_| !lacks_a_rival.get())?;
        if estimate.is_floored {
            self.used.borrow_mut().floored.insert(case.into());
        }
        Some(estimate)
    }

    /// Runs `work`, which evaluates the formulas of one claim, figure or table. If any of them needs
    /// simulation, all take their counts from there, so that they can be set side by side.
    pub fn on_one_counter<T>(&self, work: impl Fn() -> T) -> T {
        self.needs_simulation.set(false);
        let mut result = work();
        if self.has_hardware && self.needs_simulation.get() {
            // Its first formulas may have taken hardware counts.
            result = work();
        }
        self.needs_simulation.set(false);
        result
    }

    fn records_of(&self, reference: &Reference, case: &str) -> Vec<&'a Record> {
        let case = reference.case.as_deref().unwrap_or(case);
        let key = (case, &reference.algorithm[..], &reference.metric[..], reference.from_paper);
        self.records.get(&key).cloned().unwrap_or_default()
    }

    /// Hardware or simulation: the one from which `formula` takes all its counts.
    fn counter_for(&self, formula: &Formula, case: &str) -> Source {
        let has_all = |counter: Source| {
            formula.references().into_iter().all(|reference| {
                let records = self.records_of(reference, case);
                let counters: Vec<Source> = records.into_iter().filter_map(counter_of).collect();
                counters.is_empty() || counters.contains(&counter)
            })
        };
        let needs_simulation = !has_all(Source::Perf) && has_all(Source::Sim);
        self.needs_simulation.set(self.needs_simulation.get() || needs_simulation);
        if self.needs_simulation.get() { Source::Sim } else { Source::Perf }
    }

    /// The record that `reference` names, which then counts as used.
    fn find(&self, reference: &Reference, case: &str, counter: Source) -> Option<&'a Record> {
        let from_paper = reference.from_paper;
        let records = self.records_of(reference, case);
        let case = reference.case.as_deref().unwrap_or(case);
        let used = &mut *self.used.borrow_mut();
        let may_be_used = |record: &&Record| counter_of(record).is_none_or(|own| own == counter);
        let usable = records.iter().copied().filter(may_be_used);
        let Some(record) = usable.min_by_key(|record| record.value.is_none()) else {
            let why = "it would mix hardware counts with simulated ones";
            used.gaps.extend((!records.is_empty()).then_some(why));
            return None;
        };
        if !from_paper {
            used.cells.insert([&record.case, &record.algorithm, &record.metric]);
        }
        let dataset = self.data_names.get(&record.dataset).copied().unwrap_or(&record.dataset);
        used.datasets.insert(dataset);
        if self.results.manifest.datasets.get(dataset).is_some_and(|dataset| dataset.stand_in) {
            used.stand_ins.insert(dataset);
        }
        let shortfall = self.provenance.data.get(dataset).and_then(|facts| facts.shortfall);
        used.too_small.extend(shortfall.map(|sizes| (dataset, sizes)));
        used.cases.insert(&record.case);
        if self.of_input(case, Metric::Results) == Some(0.0) {
            used.empty.insert(&record.case);
        }
        if record.value.is_none() {
            used.gaps.extend(record.low.is_none().then_some(&record.note[..]));
            used.has_bound |= record.low.is_some();
            return Some(record);
        }
        used.sources.insert(record.source);
        used.has_interval |= record.low != record.high;
        if record.source == Source::Clock && self.was_busy(case) {
            used.busy.insert(&record.case);
        }
        if record.is(Metric::Time) && !record.note.is_empty() {
            used.remarks.insert((&record.algorithm, &record.note));
        }
        if record.source == Source::Perf && !record.note.is_empty() {
            used.remarks.insert((&record.metric, &record.note));
        }
        if record.source == Source::Sim {
            used.simulated.insert(&record.algorithm);
            let of_run = self.results.manifest.counters.caches.as_ref();
            used.caches
                .insert(self.provenance.caches.get(case).or(of_run).cloned().unwrap_or_default());
        }
        Some(record)
    }

    fn estimate_of(&self, record: &Record, reading: Reading, slack: f64) -> Option<Estimate> {
        let Some(value) = record.value else {
            return record.low.map(|low| Estimate::new(None, low, f64::INFINITY));
        };
        let is_noisy = matches!(record.source, Source::Clock | Source::Perf);
        Some(match (self.provenance.values_of(record), reading, record.low.or(record.high)) {
            (Some(values), Reading::OfRepeat(nth), _) => Estimate::exact(*values.get(nth)?),
            (Some(_), Reading::MedianAlone, _) => Estimate::exact(value),
            (.., None) if is_noisy => {
                let [less, more] = [value / slack, value * slack];
                Estimate::new(Some(value), less.min(more), less.max(more))
            }
            _ => Estimate::new(
                Some(value),
                record.low.unwrap_or(value),
                record.high.unwrap_or(value),
            ),
        })
    }

    /// What was used since the last call.
    pub fn take_used(&self) -> Used<'a> {
        self.used.take()
    }
}
