//! Runs a list of experiments into one folder. One that fails does not stop the others.

use super::out_folder::lock;
use super::scratch::{Scratch, wait_if_interrupted};
use super::{Session, experiment, tell};
use crate::Lab;
use crate::config::{Experiment, Scale};
use crate::counters::{self, Counters};
use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};
use reports::Judgement;
use std::path::PathBuf;
use std::time::{Duration, Instant};

pub struct Options {
    pub command: Vec<String>,
    pub scale: Scale,
    pub seed: u64,
    pub counters: counters::Choice,
    pub database: Option<String>,
    pub out: PathBuf,
    pub resume: bool,
    pub shard: Option<[usize; 2]>,
}

fn progress_bar(name: &str) -> Result<ProgressBar> {
    let style =
        ProgressStyle::with_template("{prefix:.bold} {bar:24} {pos}/{len} {elapsed} {wide_msg}")?;
    Ok(ProgressBar::new(0).with_style(style).with_prefix(name.to_string()))
}

fn run_one(
    experiment: &Experiment,
    session: &Session<'_>,
    options: &Options,
) -> Result<Vec<Judgement>> {
    let folder = options.out.join(&experiment.name);
    let mut results = experiment::start(experiment, session, options, &folder)?;
    let outcome = experiment::run(experiment, session, &mut results, &folder);
    session.progress.finish_and_clear();
    wait_if_interrupted();
    results.manifest.failure = outcome.as_ref().err().map(|error| format!("{error:#}"));
    let drawn = results.save(&folder).and_then(|()| reports::render(&results, &folder));
    let front = reports::render_front_page(&options.out);
    outcome.and(drawn.and_then(|verdicts| front.map(|()| verdicts)).map_err(Into::into))
}

/// Each experiment's verdicts, or why it failed.
pub fn run(
    experiments: &[Experiment],
    lab: &Lab,
    options: &Options,
) -> Result<Vec<Result<Vec<Judgement>>>> {
    let _lock = lock(&options.out)?;
    let scratch = Scratch::at(options.out.join(".joinlab-scratch"))?;
    if let Some(url) = &options.database {
        queries::sql::Database::create(Some(url), scratch.path())?;
    }
    let offer = options.counters.offer()?;
    if let Some(note) = offer.note() {
        tell(&note);
    }
    let run_timed = |experiment: &Experiment| {
        let counters: Counters = offer.for_experiment(experiment.simulate, &experiment.caches);
        let session = Session {
            lab,
            scale: options.scale,
            seed: options.seed,
            budget: experiment.budget,
            counters,
            database: options.database.as_deref(),
            scratch: scratch.path(),
            progress: progress_bar(&experiment.name)?,
        };
        let start = Instant::now();
        let outcome = run_one(experiment, &session, options);
        match &outcome {
            Ok(_) => tell(&format!(
                "{}: done in {}",
                experiment.name,
                humantime::format_duration(Duration::from_secs(start.elapsed().as_secs().max(1)))
            )),
            Err(error) => tell(&format!("error: {}: {error:#}", experiment.name)),
        }
        outcome
    };
    Ok(experiments.iter().map(run_timed).collect())
}
