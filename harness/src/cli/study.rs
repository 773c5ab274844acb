//! Running experiments by name.

use super::Usage;
use super::arguments::{Arguments, DataChoice, Format, Study};
use super::real_data::use_fetched;
use super::verdicts::{print_next_step, print_verdicts};
use crate::config::{Case, Experiment, PAPERS, built_in_names};
use crate::console::{tell, tell_some};
use crate::counters::Mode;
use crate::machine;
use crate::study::{self, repeats, repeats::Repeat};
use crate::workloads::{Foreign, Rivals};
use anyhow::Result;
use clap::CommandFactory;
use queries::sql::redact;
use reports::StudyPlan;
use std::collections::BTreeSet;
use std::{borrow::Cow, ffi::OsString, path::Path, time::UNIX_EPOCH};

/// An argument as it may be shown and stored.
fn without_password(word: &str) -> String {
    if word.contains("://") || word.replace(' ', "").contains("password=") {
        redact(word)
    } else {
        word.into()
    }
}

/// The arguments as they may be shown and stored.
pub fn without_secrets(words: &[OsString]) -> Vec<String> {
    let words: Vec<_> = words.iter().map(|word| word.to_string_lossy()).collect();
    let shown = |(nth, word): (usize, &Cow<'_, str>)| match word.strip_prefix("--runner=") {
        Some(value) => format!("--runner={}", Foreign::shown_runner(value)),
        None if nth > 0 && words[nth - 1] == "--runner" => Foreign::shown_runner(word),
        None => without_password(word),
    };
    words.iter().enumerate().map(shown).collect()
}

fn experiments_named(name: &str, joins: &Rivals, study: &Study) -> Result<Vec<Experiment>> {
    let in_group = |known: &&str| {
        name == "all" || *known == name || (PAPERS.contains(&name) && known.starts_with(name))
    };
    let names: Vec<&str> = built_in_names().into_iter().filter(in_group).collect();
    if !names.is_empty() {
        return names
            .into_iter()
            .map(|name| Experiment::built_in(name, study.scale, joins))
            .collect();
    }
    if name.to_lowercase().ends_with(".toml") {
        return Ok(vec![Experiment::read(Path::new(name), study.scale, joins)?]);
    }
    let command = Arguments::command();
    let known = built_in_names()
        .into_iter()
        .chain(PAPERS)
        .chain(["all"])
        .chain(command.get_subcommands().map(|c| c.get_name()));
    Err(Usage(corpus::unknown("experiment", &without_password(name), known)).into())
}

/// Puts the command line's data in place of the configs'.
fn apply_data(experiments: &mut [Experiment], joins: &Rivals, study: &Study) -> Result<()> {
    let built_in = experiments_named("all", joins, study)?;
    for choice in &study.data {
        let DataChoice::Named(name, path) = choice else { continue };
        let mut all = experiments.iter().flat_map(|experiment| &experiment.data);
        if !all.any(|(own_name, spec)| spec.answers_to(own_name, name)) {
            let mut known: Vec<&str> = built_in
                .iter()
                .chain(&*experiments)
                .flat_map(|e| e.data.keys())
                .map(String::as_str)
                .collect();
            known.sort_unstable();
            known.dedup();
            if !known.contains(&&name[..]) {
                return Err(Usage(corpus::unknown("data set", name, known)).into());
            }
            tell(&format!("note: nothing in this run uses the data set `{name}`"));
        }
        study.reading.files(std::slice::from_ref(path))?.sources()?;
        for (own_name, spec) in experiments.iter_mut().flat_map(|experiment| &mut experiment.data) {
            if spec.answers_to(own_name, name) {
                spec.replace_with(path.clone());
            }
        }
    }
    if study.data.contains(&DataChoice::Real) {
        // The parent of a repeat has told what is used.
        use_fetched(experiments, Repeat::of_this_process().is_some())?;
    }
    let specs = experiments.iter_mut().flat_map(|experiment| experiment.data.values_mut());
    specs.filter(|spec| spec.path.is_some()).try_for_each(|spec| study.reading.apply(spec))
}

/// Puts the command line's settings in place of the configs'.
fn apply_options(experiments: &mut [Experiment], joins: &Rivals, study: &Study) -> Result<()> {
    for experiment in &mut *experiments {
        experiment.budget = study.measuring.budget.unwrap_or(experiment.budget);
        let sets_its_own = experiment.cases.iter().any(|case| case.keys.contains_key("untrained"));
        if study.measuring.untrained && sets_its_own {
            tell(&format!(
                "note: {} says which of its cases are untrained, and keeps to that",
                experiment.name
            ));
        } else if study.measuring.untrained {
            for case in &mut experiment.cases {
                *case = case.with("untrained", true, joins).map_err(|error| Usage(error.cause))?;
            }
        }
        if let Some(parameter) = study.measuring.parameter {
            for case in
                experiment.cases.iter_mut().filter(|case| !case.keys.contains_key("parameter"))
            {
                *case =
                    case.with("parameter", parameter, joins).map_err(|error| Usage(error.cause))?;
            }
        }
        if let Some(threads) = study.measuring.threads {
            for case in &mut experiment.cases {
                *case = case.with("threads", threads, joins).map_err(|error| Usage(error.cause))?;
            }
        }
    }
    let mut cases = experiments.iter().flat_map(|experiment| &experiment.cases);
    if study.measuring.threads.is_some() && !cases.any(|case| case.keys.contains_key("threads")) {
        tell("warning: --threads has no effect: no rival in this run uses threads");
    }
    Ok(())
}

/// Keeps only the rivals that `--algorithm` names, and the cases and experiments that have any.
fn narrow(experiments: &mut Vec<Experiment>, joins: &Rivals, wanted: &[String]) -> Result<()> {
    if wanted.is_empty() || wanted == ["all"] {
        return Ok(());
    }
    let cases = experiments.iter().flat_map(|experiment| &experiment.cases);
    // A case without the key `rivals` has fixed ones.
    let cases = cases.filter(|case| case.keys.contains_key("rivals"));
    let known: BTreeSet<&str> = cases.flat_map(Case::rivals).map(String::as_str).collect();
    if let Some(name) = wanted.iter().find(|name| !known.contains(name.as_str())) {
        return Err(Usage(corpus::unknown("rival of this run", name, known)).into());
    }
    let only_named = joins.only_when_named();
    for experiment in &mut *experiments {
        for case in std::mem::take(&mut experiment.cases) {
            let is_kept =
                |rival: &String| wanted.contains(rival) && case.keys.contains_key("rivals");
            let (rivals, others): (Vec<_>, Vec<_>) =
                case.rivals().iter().cloned().partition(is_kept);
            if rivals.is_empty() || !others.is_empty() {
                experiment.left_out.insert(case.name.clone(), others);
            }
            if !rivals.is_empty() {
                let narrower = case.with("rivals", rivals, &only_named);
                experiment.cases.push(narrower.map_err(|error| Usage(error.cause))?);
            }
        }
    }
    experiments.retain(|experiment| !experiment.cases.is_empty());
    Ok(())
}

pub fn run(joins: &Rivals, study: &Study, words: &[OsString]) -> Result<u8> {
    let mut experiments = Vec::<Experiment>::new();
    for name in &study.experiments {
        for experiment in experiments_named(name, joins, study)? {
            if experiment.name == "earlier"
                || (study.repeats > 1 && experiment.name == repeats::FOLDER)
                || experiments.iter().any(|other| other.name == experiment.name)
            {
                return Err(
                    Usage(format!("the folder `{}` would be used twice", experiment.name)).into()
                );
            }
            experiments.push(experiment);
        }
    }
    apply_data(&mut experiments, joins, study)?;
    apply_options(&mut experiments, joins, study)?;
    narrow(&mut experiments, joins, &study.algorithm)?;
    let of_configs = experiments.iter().flat_map(|experiment| &experiment.warnings);
    let repeat = Repeat::of_this_process();
    // The parent of a repeat has told of these.
    if repeat.is_none() {
        tell_some(
            "warning",
            machine::unfit_build().into_iter().chain(of_configs.map(String::as_str)),
        );
    }

    let mut options = study::Options {
        command: ["joinlab".into()].into_iter().chain(without_secrets(words)).collect(),
        scale: study.scale,
        is_budget_given: study.measuring.budget.is_some(),
        seed: study.seed,
        counters: study.measuring.choice(Mode::Auto),
        database: study.measuring.db.clone(),
        out: study.out.clone(),
        resume: study.resume,
        shard: study.shard,
        frame: study.drawing.frame(),
        label: study.label.clone(),
        plan: StudyPlan {
            experiments: experiments.iter().map(|experiment| experiment.name.clone()).collect(),
            began: UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64,
        },
        is_later_repeat: false,
    };
    if let Some(repeat) = &repeat {
        repeat.apply(&mut options);
    }
    let outcomes = if study.repeats > 1 && repeat.is_none() {
        repeats::run(&experiments, &options, words, study.repeats)?
    } else {
        study::run(&experiments, joins, &options)?
    };
    let mut verdicts = Vec::new();
    let mut failed = Vec::new();
    for (experiment, outcome) in experiments.iter().zip(outcomes) {
        match outcome {
            Ok(claims) => verdicts.push((experiment.name.clone(), claims)),
            Err(_) => failed.push(&experiment.name[..]),
        }
    }
    let page =
        if let [only] = &experiments[..] { study.out.join(&only.name) } else { study.out.clone() };
    if !verdicts.is_empty() {
        // The exit code must not depend on whether anyone reads to the end.
        let _ = print_verdicts(&verdicts, &page, study.printing.format);
        // A shard's claims are open because it has only some of their cases.
        if study.printing.format == Format::Table && study.shard.is_none() {
            let _ = print_next_step(&verdicts, &options.command[1..]);
        }
    }
    if !failed.is_empty() && experiments.len() > 1 {
        tell(&format!("error: these experiments failed: {}", failed.join(", ")));
    }
    Ok(u8::from(!failed.is_empty()))
}
