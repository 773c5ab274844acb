//! Checks the exact counts that no machine should change.
//!
//! Two runs are held against each other only in a case that has the same keys, seed and data in
//! both. Its answer must then be the same. So must a rival's work, unless the builds are of different
//! commits: a later one may have made the rival better.

use super::{Run, experiment_names};
use crate::Metric;
use crate::folder::record::{INPUT, Key};
use crate::formula::table::{Grid, MISSING};
use crate::spec::rivals::Trait;
use crate::{Record, Results, Source, show_number};
use serde::Serialize;
use serde_json::{Value, json};
use std::collections::{BTreeMap, HashMap};

/// The columns before those of the runs.
const NAMES: [&str; 4] = ["Experiment", "Case", "Rival", "Metric"];

#[derive(Serialize)]
pub(crate) struct Counts {
    /// How many counts at least two runs must agree on.
    pub checked: usize,
    /// How many are in several runs, but of other data, seeds, repeats, commits or settings.
    pub unchecked: usize,
    pub faults: Grid,
    /// The work that differs between commits.
    pub changes: Grid,
}

/// One run's value of a count.
struct Counted<'a> {
    run: usize,
    value: f64,
    /// What decides the case's answer.
    question: &'a Value,
    /// What else decides this count on a given commit.
    setting: Vec<&'a String>,
    threads: Option<&'a Value>,
    commit: &'a str,
}

/// For each case, all that decides its answer, and its threads.
fn questions(results: &Results) -> HashMap<&str, (Value, Option<&Value>)> {
    let manifest = &results.manifest;
    let mut questions = HashMap::new();
    for (name, keys) in manifest.cases.iter().zip(&manifest.config.cases) {
        let data = keys.data.as_ref().and_then(|name| manifest.datasets.get(name));
        let checksum = data.map(|dataset| &dataset.checksum);
        questions.insert(
            &name[..],
            (json!([keys.question(), checksum, manifest.seed, manifest.repeats()]), keys.threads()),
        );
    }
    questions
}

fn is_of_the_answer(rival: &str, metric: &str) -> bool {
    rival == INPUT || metric == Metric::Results.name()
}

/// The facts of a run that may rightly change this count.
fn setting<'a>(record: &Record, results: &'a Results) -> Vec<&'a String> {
    let manifest = &results.manifest;
    let mut facts = Vec::new();
    if record.is(Metric::Bytes) || record.is(Metric::IndexBytes) {
        facts.extend(&manifest.storage.database);
    }
    if let Some(rival) = manifest.rivals.get(&record.algorithm) {
        facts.extend(&rival.checksums);
        facts.extend(rival.traits.iter().filter_map(|own| match own {
            Trait::AdaptsToCpu => Some(&manifest.machine.vector_kernels),
            Trait::IsCalibrated => Some(&manifest.started),
            Trait::IsOnRedb | Trait::IsNoJoin => None,
        }));
    }
    facts
}

fn grid(name: &str, title: &str, runs: &[Run]) -> Grid {
    let labels = runs.iter().map(|run| run.label.clone());
    Grid {
        name: name.into(),
        title: title.into(),
        header: NAMES.map(String::from).into_iter().chain(labels).collect(),
        text_columns: NAMES.len(),
        rows: Vec::new(),
        caveats: Vec::new(),
    }
}

pub(crate) fn check(runs: &[Run]) -> Counts {
    let mut counts = Counts {
        checked: 0,
        unchecked: 0,
        faults: grid("faults", "Counts that should be equal, and are not", runs),
        changes: grid("changes", "Work that differs between the commits", runs),
    };
    for name in experiment_names(runs) {
        let with_it = runs
            .iter()
            .enumerate()
            .filter_map(|(nth, run)| Some((nth, run.experiments.get(name)?)));
        let with_it: Vec<_> =
            with_it.map(|(nth, results)| (nth, results, questions(results))).collect();
        let mut by_key = BTreeMap::<Key<'_>, Vec<Counted<'_>>>::new();
        for (run, results, questions) in &with_it {
            for record in results.records.iter().filter(|record| record.source == Source::Count) {
                let Some((value, (question, threads))) =
                    record.value.zip(questions.get(&record.case[..]))
                else {
                    continue;
                };
                let setting = setting(record, results);
                let commit = results.manifest.build.code();
                by_key.entry(record.key()).or_default().push(Counted {
                    run: *run,
                    value,
                    question,
                    setting,
                    threads: *threads,
                    commit,
                });
            }
        }
        for ((case, rival, metric, _), all) in by_key {
            counts.add([name, case, rival, metric], &all, runs.len());
        }
    }
    counts
}

impl Counts {
    fn add(&mut self, names: [&str; 4], all: &[Counted<'_>], runs: usize) {
        let is_answer = is_of_the_answer(names[2], names[3]);
        let mut is_checked = false;
        let mut is_fault = false;
        let mut has_changed = false;
        for (nth, one) in all.iter().enumerate() {
            for other in all[..nth].iter().filter(|other| other.question == one.question) {
                let is_alike = one.setting == other.setting && one.threads == other.threads;
                let must_agree = is_answer || (is_alike && one.commit == other.commit);
                is_checked |= must_agree;
                is_fault |= must_agree && one.value != other.value;
                has_changed |= is_alike && one.value != other.value;
            }
        }
        self.checked += usize::from(is_checked);
        self.unchecked += usize::from(!is_checked && all.len() > 1);
        if is_fault || has_changed {
            let cell = |run: usize| {
                let own = all.iter().find(|own| own.run == run);
                own.map_or(MISSING.into(), |own| show_number(own.value))
            };
            let table = if is_fault { &mut self.faults } else { &mut self.changes };
            table
                .rows
                .push(names.map(String::from).into_iter().chain((0..runs).map(cell)).collect());
        }
    }

    /// Each fault in a line.
    pub fn lines(&self, runs: &[Run]) -> Vec<String> {
        let line = |row: &Vec<String>| {
            let (names, values) = row.split_at(NAMES.len());
            let values = values.iter().zip(runs).filter(|(value, _)| *value != MISSING);
            let values: Vec<String> =
                values.map(|(value, run)| format!("{value} in {}", run.label)).collect();
            format!("{}: {}", names.join(", "), values.join("; "))
        };
        self.faults.rows.iter().map(line).collect()
    }
}
