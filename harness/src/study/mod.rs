//! The runner: it takes experiments one by one into a folder, and their cases through
//! [`measure_cases`]. One experiment that fails does not stop the others.

mod cases;
mod counting;
mod experiment;
pub mod out_folder;
pub mod repeats;
pub mod simulation;

pub use cases::{Loaded, fail_if_any, measure_cases};

use crate::config::Experiment;
use crate::console::{progress_bar, tell};
use crate::counters::{self, Counters};
use crate::measure::{Limits, Scale};
use crate::scratch::{Scratch, wait_if_interrupted};
use crate::workloads::Rivals;
use anyhow::Result;
use indicatif::ProgressBar;
use reports::{Frame, Judgement, Manifest, StudyPlan};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// What the command line asks of a study.
pub struct Options {
    /// The command line, without passwords.
    pub command: Vec<String>,
    pub scale: Scale,
    /// Whether the budget is the command line's, and so holds for building indexes too.
    pub is_budget_given: bool,
    pub seed: u64,
    pub counters: counters::Choice,
    pub database: Option<String>,
    pub out: PathBuf,
    pub resume: bool,
    pub shard: Option<[usize; 2]>,
    pub frame: Frame,
    pub label: Option<String>,
    pub plan: StudyPlan,
    /// Whether a repeat has run before this one.
    pub is_later_repeat: bool,
}

impl Options {
    /// Puts into an experiment's manifest what it records of the whole study.
    fn describe_in(&self, manifest: &mut Manifest) {
        let provenance = &mut manifest.config.provenance;
        provenance.label = self.label.clone().or(provenance.label.take());
        provenance.study = Some(self.plan.clone());
    }
}

/// What all the cases of one experiment, or of one `join` or `query`, are measured with.
pub struct Run<'a> {
    pub joins: &'a Rivals,
    pub limits: Limits,
    pub seed: u64,
    /// Whether an earlier repeat has simulated the same cases.
    pub is_later_repeat: bool,
    pub counters: Counters,
    /// The value of `--db`, if SQLite is not to be used.
    pub database: Option<&'a str>,
    pub scratch: &'a Path,
    pub progress: ProgressBar,
}

/// Each experiment's verdicts, or why it failed.
pub fn run(
    experiments: &[Experiment],
    joins: &Rivals,
    options: &Options,
) -> Result<Vec<Result<Vec<Judgement>>>> {
    let _lock = out_folder::lock(&options.out)?;
    let scratch = Scratch::at(options.out.join(".joinlab-scratch"))?;
    // A server that cannot be reached should stop the study now, and not an hour in.
    if let Some(url) = &options.database {
        queries::sql::Database::create(Some(url), scratch.path())?;
    }
    let offer = options.counters.offer()?;
    if let Some(note) = offer.note() {
        tell(&note);
    }

    // A run that cannot be resumed must leave all as it was.
    if !options.resume {
        repeats::set_aside_repeats(experiments, options, 0)?;
    }
    let mut outcomes = Vec::new();
    for experiment in experiments {
        let has_own_caches = experiment.cases.iter().any(|case| case.caches.is_some());
        if options.counters.prefetches && has_own_caches {
            let name = &experiment.name;
            tell(&format!(
                "note: --prefetch leaves out the cases of {name} that name their caches"
            ));
        }
        let run = Run {
            joins,
            limits: if options.is_budget_given {
                Limits::held_to(options.scale, experiment.budget)
            } else {
                Limits::new(options.scale, experiment.budget)
            },
            seed: options.seed,
            is_later_repeat: options.is_later_repeat,
            counters: offer.for_experiment(experiment.simulate, &experiment.caches),
            database: options.database.as_deref(),
            scratch: scratch.path(),
            progress: progress_bar(&experiment.name),
        };
        let start = Instant::now();
        let outcome = run_one(experiment, &run, options);
        let took = Duration::from_secs(start.elapsed().as_secs().max(1));
        match &outcome {
            Ok(_) => {
                tell(&format!("{}: done in {}", experiment.name, humantime::format_duration(took)))
            }
            Err(error) => tell(&format!("error: {}: {error:#}", experiment.name)),
        }
        outcomes.push(outcome);
    }
    Ok(outcomes)
}

fn run_one(experiment: &Experiment, run: &Run<'_>, options: &Options) -> Result<Vec<Judgement>> {
    let folder = options.out.join(&experiment.name);
    let mut results = experiment::start(experiment, run, options, &folder)?;
    let measured = experiment::measure(experiment, run, &mut results, &folder);
    run.progress.finish_and_clear();
    wait_if_interrupted();

    // What was measured before a failure is saved and drawn too.
    results.manifest.failure = measured.as_ref().err().map(|error| format!("{error:#}"));
    let drawn =
        results.save(&folder).and_then(|()| reports::render(options.frame, &results, &folder));
    let front_page = reports::render_front_page(options.frame, &options.out);
    measured?;
    let judgements = drawn?;
    front_page?;
    Ok(judgements)
}
