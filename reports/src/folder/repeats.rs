//! Makes one result of several runs of an experiment, with intervals taken across the runs.

use crate::folder::record::Key;
use crate::folder::statistics::{confidence_interval, median};
use crate::{Error, Manifest, Record, Result, Results, Sample, Source};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

/// The runs in `folders` as one. They must be alike, in their data and their seed too.
///
/// Each figure is the median of the runs', with a confidence interval. Plans are those of the first run, and rounds are numbered on through all.
pub fn combine_repeats(folders: &[PathBuf]) -> Result<Results> {
    let runs = folders.iter().map(|folder| Results::load(folder)).collect::<Result<Vec<_>>>()?;
    let Some(first) = runs.first() else {
        return Err(Error::new(Path::new(""), "there are no repeats to combine"));
    };
    for (run, folder) in runs.iter().zip(folders) {
        let conflicts = conflicts(&first.manifest, &run.manifest);
        if !conflicts.is_empty() {
            let cause = format!("differs from the first repeat in {}", conflicts.join(" and "));
            return Err(Error::new(folder, cause));
        }
    }

    let mut whole = Results {
        manifest: first.manifest.clone(),
        plans: first.plans.clone(),
        ..Results::default()
    };
    whole.manifest.config.repeats = Some(runs.len() as u64);
    whole.manifest.failure = runs.iter().find_map(|run| run.manifest.failure.clone());
    let faulty = BTreeSet::from_iter(runs.iter().flat_map(|run| run.manifest.faulty.clone()));
    whole.manifest.faulty = faulty.into_iter().collect();

    let mut by_key = HashMap::<Key<'_>, Vec<&Record>>::new();
    for record in runs.iter().flat_map(|run| &run.records) {
        by_key.entry(record.key()).or_default().push(record);
    }
    let simulated_once: BTreeSet<String> =
        runs.iter().flat_map(|run| run.manifest.config.provenance.simulated_once.clone()).collect();
    let combined = |record: &Record| match &by_key[&record.key()][..] {
        [only] if only.source == Source::Sim && simulated_once.contains(&only.case) => {
            record.clone()
        }
        all => combine(all, runs.len()),
    };
    whole.records = first.records.iter().map(combined).collect();

    // The intervals of ratios are made from these.
    for record in &whole.records {
        let values = by_key[&record.key()].iter().filter_map(|own| own.value).collect();
        whole.manifest.config.provenance.keep_values(record, values);
    }

    let mut rounds = BTreeMap::<(&str, &str), usize>::new();
    let of_run = |(run, nth): (&Results, usize)| {
        Vec::from_iter(
            run.samples.iter().map(|sample| Sample { repeat: Some(nth), ..sample.clone() }),
        )
    };
    let samples: Vec<Sample> = runs.iter().zip(1..).flat_map(of_run).collect();
    for sample in &samples {
        let round = rounds.entry((&sample.case, &sample.algorithm)).or_default();
        *round += 1;
        whole.samples.push(Sample { round: *round, ..sample.clone() });
    }
    Ok(whole)
}

fn conflicts(first: &Manifest, other: &Manifest) -> Vec<String> {
    let mut conflicts = first.conflicts(other);
    if other.done != first.done {
        conflicts.push("the cases that are done".into());
    }
    conflicts
}

/// One figure from its `records`, of which each of the `runs` should have one.
fn combine(records: &[&Record], runs: usize) -> Record {
    let values: Vec<f64> = records.iter().filter_map(|record| record.value).collect();
    let mut combined = Record { value: None, low: None, high: None, ..records[0].clone() };
    if values.len() == runs {
        combined.value = median(&values);
        if let Some([low, high]) = confidence_interval(&values) {
            combined.low = Some(low);
            combined.high = Some(high);
        }
        // Repeats share one build, so they cannot show how far its layout may move a simulated count.
        for record in records.iter().filter(|record| record.source == Source::Sim) {
            combined.low = combined.low.into_iter().chain(record.low).reduce(f64::min);
            combined.high = combined.high.into_iter().chain(record.high).reduce(f64::max);
        }
        return combined;
    }
    // The runs that gave a figure were the lucky ones, so theirs alone would mislead.
    let lower_bounds: Vec<f64> =
        records.iter().filter_map(|record| record.value.or(record.low)).collect();
    if lower_bounds.len() == runs {
        combined.low = lower_bounds.into_iter().reduce(f64::min);
    }
    let without = records.iter().find(|record| record.value.is_none());
    combined.note = without.map_or("not recorded", |record| &record.note).into();
    if !values.is_empty() {
        combined.note += &format!(", in {} of {runs} repeats", runs - values.len());
    }
    combined
}
