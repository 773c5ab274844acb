//! `--repeats`: the whole study several times, each in a fresh process, on the same data and questions.
//!
//! The rounds of one run share their process, their memory and their minute, so their interval says
//! little about the next run. Each repeat is an ordinary run in `<out>/repeats/K`, and so resumes and
//! shards as one. [`reports::combine_repeats`] then takes intervals across them.

use super::Options;
use super::out_folder::{lock, move_to_earlier, set_aside};
use crate::config::Experiment;
use crate::console::tell;
use crate::scratch::end_with_parent;
use anyhow::{Context, Result, anyhow, bail};
use reports::{Judgement, Results};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{env, ffi::OsString, fs, process::Command, process::Stdio};

/// The folder in `--out` that holds the repeats.
pub const FOLDER: &str = "repeats";

/// Holds a [`Repeat`] in a process that runs one. A program that embeds the lab may make up its own
/// arguments, so they cannot be passed as arguments.
const VARIABLE: &str = "JOINLAB_REPEAT";

/// What a child process is to run.
#[derive(Serialize, Deserialize)]
pub struct Repeat {
    /// The parent's command line.
    pub words: Vec<OsString>,
    /// From 1.
    pub nth: u16,
}

impl Repeat {
    /// The repeat that this process was started for, if any.
    pub fn of_this_process() -> Option<Repeat> {
        serde_json::from_str(&env::var(VARIABLE).ok()?).ok()
    }

    /// Makes the options of the whole study into those of this repeat, which is to end with its parent.
    pub fn apply(&self, options: &mut Options) {
        end_with_parent();
        options.is_later_repeat = self.nth > 1;

        options.out = folder_of(&options.out, self.nth);
    }
}

fn folder_of(out: &Path, nth: u16) -> PathBuf {
    out.join(FOLDER).join(nth.to_string())
}

/// Moves the repeats that an earlier run made of `experiments` out of the way, but for the first few that are `kept`.
pub fn set_aside_repeats(experiments: &[Experiment], options: &Options, kept: u16) -> Result<()> {
    let entries = fs::read_dir(options.out.join(FOLDER)).into_iter().flatten().flatten();
    let numbers: BTreeSet<u16> =
        entries.filter_map(|own| own.file_name().to_str()?.parse().ok()).collect();
    for folder in
        numbers.into_iter().filter(|&nth| nth > kept).map(|nth| folder_of(&options.out, nth))
    {
        let Ok(held) = reports::experiment_folders(&folder) else { continue };
        // A repeat of a killed run may still be writing there.
        let _lock = lock(&folder)?;
        let is_rerun =
            |own: &&PathBuf| experiments.iter().any(|experiment| own.ends_with(&experiment.name));
        let old: Vec<&PathBuf> = held.iter().filter(is_rerun).collect();
        if old.len() == held.len() {
            move_to_earlier(&folder, &options.out)?;
        } else {
            old.into_iter().try_for_each(|own| move_to_earlier(own, &options.out))?;
            reports::render_front_page(options.frame, &folder)?;
        }
    }
    Ok(())
}

/// Runs the command `words` `count` times. Gives each experiment's verdicts, or why it failed.
pub fn run(
    experiments: &[Experiment],
    options: &Options,
    words: &[OsString],
    count: u16,
) -> Result<Vec<Result<Vec<Judgement>>>> {
    let _lock = lock(&options.out)?;
    if Results::exist(&options.out.join(FOLDER)) {
        bail!(
            "{}: it holds an experiment called `{FOLDER}`; choose another --out",
            options.out.display()
        );
    }
    // Earlier repeats go first. If a child then fails to start, they cannot be taken for its own.
    set_aside_repeats(experiments, options, if options.resume { count } else { 0 })?;
    for nth in 1..=count {
        tell(&format!("Repeat {nth} of {count}"));
        let repeat = serde_json::to_string(&Repeat { words: words.into(), nth })?;
        let mut command = Command::new(env::current_exe()?);
        command.args(env::args_os().skip(1)).env(VARIABLE, repeat).stdout(Stdio::null());
        let status = command.status().context("cannot start a repeat")?;
        // A rival at fault ends no study: the others are measured, and its rows have the cause.
        let has_its_results = |experiment: &Experiment| {
            let results = Results::load(&folder_of(&options.out, nth).join(&experiment.name));
            results.is_ok_and(|own| {
                own.manifest.done.len() == own.manifest.cases.len()
                    || !own.manifest.faulty.is_empty()
            })
        };
        let goes_on = status.success()
            || (status.code() == Some(1) && experiments.iter().all(has_its_results));
        if !goes_on {
            bail!("repeat {nth} failed ({status}); --resume goes on from there");
        }
    }

    let mut outcomes = Vec::new();
    for experiment in experiments {
        let outcome = combine(&experiment.name, options, count);
        if let Err(error) = &outcome {
            tell(&format!("error: {}: {error:#}", experiment.name));
        }
        outcomes.push(outcome);
    }
    reports::render_front_page(options.frame, &options.out)?;
    Ok(outcomes)
}

fn combine(name: &str, options: &Options, count: u16) -> Result<Vec<Judgement>> {
    let folders: Vec<PathBuf> =
        (1..=count).map(|nth| folder_of(&options.out, nth).join(name)).collect();
    let mut results = reports::combine_repeats(&folders)?;
    results.manifest.command.clone_from(&options.command);
    options.describe_in(&mut results.manifest);

    let folder = options.out.join(name);
    let is_there_already =
        Results::load(&folder).is_ok_and(|earlier| earlier.records == results.records);
    if !is_there_already {
        set_aside(&folder)?;
    }
    results.save(&folder)?;
    let judgements = reports::render(options.frame, &results, &folder)?;
    results.manifest.failure.map_or(Ok(judgements), |failure| Err(anyhow!(failure)))
}
