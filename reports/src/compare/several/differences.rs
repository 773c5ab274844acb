//! What differs between the runs: their machines, builds, counters, data and settings.

use super::{Run, experiment_names, runs_of};
use crate::folder::facts::as_facts;
use crate::formula::table::{Grid, MISSING};
use crate::number::list;
use crate::{Facts, Manifest, Results, show_duration};
use serde_json::{Map, Value};
use std::collections::{BTreeMap, BTreeSet};

fn facts_of(manifest: &Manifest) -> Facts {
    let mut facts = Facts::from([
        ("Scale".into(), manifest.scale.to_string()),
        ("Seed".into(), manifest.seed.to_string()),
        ("Repeats".into(), manifest.repeats().to_string()),
        ("Budget".into(), show_duration(manifest.config.budget.as_nanos() as f64)),
    ]);
    let groups = [
        ("Machine", as_facts(&manifest.machine)),
        ("Build", as_facts(&manifest.build)),
        ("Counters", manifest.counters.set_up()),
        ("Storage", as_facts(&manifest.storage)),
    ];
    for (group, own) in groups {
        facts.extend(own.into_iter().map(|(key, value)| (format!("{group}: {key}"), value)));
    }
    for (name, dataset) in &manifest.datasets {
        let kind = if dataset.stand_in { "a stand-in, " } else { "" };
        facts.insert(format!("Data: {name}"), format!("{kind}{}", dataset.checksum));
    }

    facts
}

/// The facts that differ between runs of one experiment. If the runs share none, all are compared.
fn differing_facts(runs: &[Run]) -> BTreeSet<String> {
    let of_experiment = |name: &str| -> Vec<Facts> {
        runs_of(runs, name).iter().map(|(_, results)| facts_of(&results.manifest)).collect()
    };
    let mut groups: Vec<Vec<Facts>> =
        experiment_names(runs).into_iter().map(of_experiment).collect();
    if groups.iter().all(|group| group.len() == 1) {
        groups = vec![groups.concat()];
    }
    let mut differing = BTreeSet::new();
    for group in &groups {
        let differs =
            |fact: &&String| group.iter().any(|own| own.get(*fact) != group[0].get(*fact));
        differing.extend(group.iter().flat_map(Facts::keys).filter(differs).cloned());
    }
    differing
}

/// A row for each key that the runs set differently in the cases that they share.
fn differing_keys(runs: &[Run], experiment: &str) -> Vec<Vec<String>> {
    let mut by_case = BTreeMap::<&str, Vec<(usize, Map<String, Value>)>>::new();
    for (nth, run) in runs.iter().enumerate() {
        let Some(Results { manifest, .. }) = run.experiments.get(experiment) else { continue };
        for (case, keys) in manifest.cases.iter().zip(&manifest.config.cases) {
            by_case.entry(case).or_default().push((nth, keys.settings()));
        }
    }
    // For each key, what each run has.
    let mut values = BTreeMap::<&String, Vec<BTreeSet<String>>>::new();
    for settings in by_case.values() {
        let keys: BTreeSet<&String> = settings.iter().flat_map(|(_, own)| own.keys()).collect();
        let differs = |key: &&String| {
            settings.iter().any(|(_, own)| own.get(*key) != settings[0].1.get(*key))
        };
        for key in keys.into_iter().filter(differs) {
            let cells = values.entry(key).or_insert_with(|| vec![BTreeSet::new(); runs.len()]);
            for (nth, own) in settings {
                cells[*nth].insert(own.get(key).map_or("not set".into(), in_words));
            }
        }
    }
    let row = |(key, cells): (&String, Vec<BTreeSet<String>>)| {
        let cells = cells.into_iter().map(cell_of);
        [format!("Cases of {experiment}: {key}")].into_iter().chain(cells).collect()
    };
    values.into_iter().map(row).collect()
}

fn in_words(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(in_words).collect::<Vec<_>>().join(" "),
        other => other.to_string(),
    }
}

fn cell_of(values: BTreeSet<String>) -> String {
    if values.is_empty() { MISSING.into() } else { list(values) }
}

/// A row for each fact that is not the same in all runs, and for each experiment that some have less of.
pub(crate) fn table(runs: &[Run]) -> Grid {
    let mut rows: Vec<Vec<String>> = Vec::new();
    for fact in differing_facts(runs) {
        let cell = |run: &Run| {
            let values =
                run.experiments.values().filter_map(|own| facts_of(&own.manifest).remove(&fact));
            cell_of(values.collect())
        };
        rows.push([fact.clone()].into_iter().chain(runs.iter().map(cell)).collect());
    }
    for name in experiment_names(runs) {
        rows.extend(differing_keys(runs, name));
        let done = |run: &Run| run.experiments.get(name).map(|own| own.manifest.done.len());
        if runs.iter().any(|run| done(run) != done(&runs[0])) {
            let cells =
                runs.iter().map(|run| done(run).map_or(MISSING.into(), |own| own.to_string()));
            rows.push([format!("Cases of {name}")].into_iter().chain(cells).collect());
        }
    }
    Grid {
        name: "differences".into(),
        title: "What differs between the runs".into(),
        header: ["What".into()]
            .into_iter()
            .chain(runs.iter().map(|run| run.label.clone()))
            .collect(),
        text_columns: 1 + runs.len(),
        rows,
        caveats: Vec::new(),
    }
}
