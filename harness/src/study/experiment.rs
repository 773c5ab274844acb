//! Runs one experiment into its folder, saving each case as it finishes.

use super::out_folder::{load_and_tell, set_aside};
use super::{Loaded, Options, Run, fail_if_any, measure_cases};
use crate::config::{Case, Experiment};
use crate::console::tell_warnings;
use crate::counters::{Caches, Counters};
use crate::machine;
use crate::measure::CaseRecords;
use anyhow::{Result, bail};
use reports::{CounterFacts, Manifest, Results};

use std::path::Path;
use std::time::{Instant, SystemTime};

/// Each save writes all cases so far. With many quick ones, saves are spaced to take this small a share of the time.
const SAVING_IS_ONE_PART_IN: u32 = 20;

/// What the cases are really counted with. Those that name their caches are always simulated.
fn counter_facts(experiment: &Experiment, counters: &Counters) -> CounterFacts {
    let own: Vec<&Caches> = experiment.cases.iter().flat_map(|case| &case.caches).collect();
    let Some(caches) = own.first() else { return counters.facts() };
    let source = counters.with_caches(caches).facts().source;
    if own.len() == experiment.cases.len() {
        let caches = Some("each case's own".into());
        return CounterFacts { source, caches, ..CounterFacts::default() };
    }
    let mut facts = counters.facts();
    facts.other.insert("cases with their own caches".into(), source);
    facts
}

fn new_manifest(experiment: &Experiment, run: &Run<'_>, options: &Options) -> Result<Manifest> {
    let mut config = experiment.to_config()?;
    let product = queries::sql::Product::of(run.database).name();
    config.database = experiment.needs_database().then(|| product.into());
    config.provenance.left_out.clone_from(&experiment.left_out);
    let mut build = machine::build();
    build.other.extend(run.joins.checksums());
    let mut manifest = Manifest {
        experiment: experiment.name.clone(),
        command: options.command.clone(),
        started: humantime::format_rfc3339_seconds(SystemTime::now()).to_string(),
        scale: run.limits.scale,
        seed: run.seed,
        config,
        presentation: experiment.presentation.clone(),
        rivals: run.joins.describe(&experiment.rivals()),
        build,
        machine: machine::describe(),
        counters: counter_facts(experiment, &run.counters),
        cases: experiment.cases.iter().map(|case| case.name.clone()).collect(),
        shard: options.shard,
        ..Manifest::default()
    };
    let generated = experiment.data.values().filter(|spec| spec.generate.is_some());
    for departure in generated.filter_map(|spec| spec.departure.clone()) {
        if !manifest.presentation.departures.contains(&departure) {
            manifest.presentation.departures.push(departure);
        }
    }
    for case in &experiment.cases {
        let caches = case.caches.as_ref().map(|own| (case.name.clone(), own.to_string()));
        manifest.config.provenance.caches.extend(caches);
    }
    options.describe_in(&mut manifest);
    Ok(manifest)
}

/// What the run starts from: nothing, or with `--resume` what is in `folder`, if it is the same study.
pub fn start(
    experiment: &Experiment,
    run: &Run<'_>,
    options: &Options,
    folder: &Path,
) -> Result<Results> {
    let mut manifest = new_manifest(experiment, run, options)?;
    if !(options.resume && Results::exist(folder)) {
        set_aside(folder)?;
        return Ok(Results { manifest, ..Results::default() });
    }
    let mut earlier = load_and_tell(folder)?;
    for (name, spec) in &experiment.data {
        if earlier.manifest.datasets.contains_key(name) {
            let files = spec.files(run.seed)?;
            let (index, sources) = files.load(false)?;
            manifest.datasets.insert(name.clone(), files.describe(&index, &sources)?.0);
        }
    }
    let mut conflicts = earlier.manifest.conflicts(&manifest);
    if earlier.manifest.shard != manifest.shard {
        conflicts.push("the shard".into());
    }
    if earlier.manifest.machine != manifest.machine {
        conflicts.push("the machine".into());
    }
    if !conflicts.is_empty() {
        let conflicts = conflicts.join(" and ");
        bail!("cannot resume {}: this run differs from it in {conflicts}", folder.display());
    }
    earlier.manifest.failure = None;
    earlier.forget_faulty_cases();
    options.describe_in(&mut earlier.manifest);
    earlier.manifest.presentation = manifest.presentation;
    Ok(earlier)
}

/// Measures the cases of this shard that `results` lacks.
pub fn measure(
    experiment: &Experiment,
    run: &Run<'_>,
    results: &mut Results,
    folder: &Path,
) -> Result<()> {
    let [nth, shards] = results.manifest.shard.unwrap_or([1, 1]);
    let own = experiment.cases.iter().skip(nth - 1).step_by(shards);
    let cases: Vec<&Case> =
        own.filter(|case| !results.manifest.done.contains(&case.name)).collect();
    run.progress.set_length(cases.len() as u64);
    results.save(folder)?;

    let mut faults = Vec::new();
    let mut next_save = Instant::now();
    let mut keep = |records: CaseRecords, dataset: &str, results: &mut Results| {
        faults.extend_from_slice(&records.faults);
        add(records, dataset, results);
        let start = Instant::now();
        if start >= next_save {
            results.save(folder)?;
            next_save = start + start.elapsed() * SAVING_IS_ONE_PART_IN;
        }
        Ok(())
    };
    for cases in cases.chunk_by(|a, b| a.data == b.data) {
        let Some(name) = &cases[0].data else {
            measure_cases(run, None, cases, &mut |records| {
                keep(records, "generated lists", results)
            })?;
            continue;
        };
        run.progress.set_message(format!("loading {name}"));
        let files = experiment.data[name].files(run.seed)?;
        let (index, sources) = files.load(false)?;
        tell_warnings(&index);
        let (dataset, facts) = files.describe(&index, &sources)?;
        results.manifest.datasets.insert(name.clone(), dataset);
        results.manifest.config.provenance.data.insert(name.clone(), facts);
        let label = results.manifest.label(name);
        let data = Loaded { index: &index, files: &files };
        measure_cases(run, Some(&data), cases, &mut |records| keep(records, &label, results))?;
    }
    // The other rivals, and the other cases, have been measured.
    fail_if_any(&faults)
}

fn add(mut case: CaseRecords, dataset: &str, results: &mut Results) {
    for record in &mut case.records {
        record.experiment.clone_from(&results.manifest.experiment);
        record.dataset = dataset.into();
    }
    if case.is_left_to_first_repeat {
        results.manifest.config.provenance.simulated_once.insert(case.case.clone());
    }
    results.manifest.storage.merge(case.storage);
    results.manifest.faulty.extend((!case.faults.is_empty()).then(|| case.case.clone()));
    results.manifest.done.push(case.case);
    results.records.extend(case.records);
    results.samples.extend(case.samples);
    results.plans.extend(case.plans);
}
