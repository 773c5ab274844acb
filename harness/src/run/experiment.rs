//! Runs one experiment into its folder, saving each case as it finishes.

use super::out_folder::set_aside;
use super::study::Options;
use super::{Session, measure_cases, tell_warnings};
use crate::config::{Case, Experiment};
use crate::machine;
use anyhow::{Result, bail};
use reports::{Manifest, Results};
use std::{path::Path, time::SystemTime};

fn new_manifest(
    experiment: &Experiment,
    session: &Session<'_>,
    options: &Options,
) -> Result<Manifest> {
    let mut config = serde_json::to_value(experiment)?;
    if experiment.cases.iter().any(Case::needs_database) {
        config["database"] = session.database.map_or("SQLite", |_| "PostgreSQL").into();
    }
    Ok(Manifest {
        format: Manifest::FORMAT,
        experiment: experiment.name.clone(),
        command: options.command.clone(),
        started: humantime::format_rfc3339_seconds(SystemTime::now()).to_string(),
        scale: session.scale.name().into(),
        seed: session.seed,
        config,
        presentation: experiment.presentation.clone(),
        build: machine::build_facts(),
        machine: machine::machine_facts(),
        counters: session.counters.facts(),
        cases: experiment.cases.iter().map(|case| case.name.clone()).collect(),
        shard: options.shard,
        ..Manifest::default()
    })
}

/// What the run starts from: nothing, or with `--resume` what is in `folder`, if it is the same study.
pub fn start(
    experiment: &Experiment,
    session: &Session<'_>,
    options: &Options,
    folder: &Path,
) -> Result<Results> {
    let mut manifest = new_manifest(experiment, session, options)?;
    if !(options.resume && Results::exist(folder)) {
        set_aside(folder)?;
        return Ok(Results { manifest, ..Results::default() });
    }
    let mut earlier = Results::load(folder)?;
    for (name, spec) in
        experiment.data.iter().filter(|(name, _)| earlier.manifest.datasets.contains_key(*name))
    {
        let files = spec.files(session.seed)?;
        let (index, sources) = files.load(false)?;
        manifest.datasets.insert(name.clone(), files.describe(&index, &sources)?);
    }
    let mut conflicts = earlier.manifest.conflicts(&manifest);
    conflicts.extend((earlier.manifest.shard != manifest.shard).then(|| "the shard".into()));
    conflicts.extend((earlier.manifest.machine != manifest.machine).then(|| "the machine".into()));
    if !conflicts.is_empty() {
        bail!(
            "cannot resume {}: this run differs from it in {}",
            folder.display(),
            conflicts.join(" and ")
        );
    }
    (earlier.manifest.failure, earlier.manifest.presentation) = (None, manifest.presentation);
    Ok(earlier)
}

/// Measures the cases of this shard that `results` lacks.
pub fn run(
    experiment: &Experiment,
    session: &Session<'_>,
    results: &mut Results,
    folder: &Path,
) -> Result<()> {
    let ([nth, shards], done) =
        (results.manifest.shard.unwrap_or([1, 1]), results.manifest.done.clone());
    let own = experiment.cases.iter().skip(nth - 1).step_by(shards);
    let cases: Vec<&Case> = own.filter(|case| !done.contains(&case.name)).collect();
    session.progress.set_length(cases.len() as u64);
    results.save(folder)?;
    // A query's pool is shared by the cases that are measured together; a join has its own.
    let pool = |case: &Case| (case.frames, case.page_size, case.direct);
    for same_data in cases.chunk_by(|a, b| a.data == b.data) {
        let (mut loaded, mut label) = (None, String::from("generated lists"));
        if let Some(name) = &same_data[0].data {
            session.progress.set_message(format!("loading {name}"));
            let files = experiment.data[name].files(session.seed)?;
            let (index, sources) = files.load(false)?;
            session.progress.suspend(|| tell_warnings(&index));
            results.manifest.datasets.insert(name.clone(), files.describe(&index, &sources)?);
            (loaded, label) = (Some((index, files)), results.manifest.label(name));
        }
        for group in same_data
            .chunk_by(|a, b| pool(a) == pool(b) || (a.query.is_none() && b.query.is_none()))
        {
            measure_cases(
                session,
                loaded.as_ref().map(|(index, files)| (index, files)),
                group,
                |mut sheet| {
                    for record in &mut sheet.records {
                        record.experiment.clone_from(&experiment.name);
                        record.dataset.clone_from(&label);
                    }
                    results.manifest.storage.extend(sheet.storage);
                    results.manifest.done.push(sheet.case);
                    results.records.extend(sheet.records);
                    results.samples.extend(sheet.samples);
                    results.plans.extend(sheet.plans);
                    Ok(results.save(folder)?)
                },
            )?;
        }
    }
    Ok(())
}
