//! The commands, and how their errors become exit codes.

mod arguments;
mod collection;
mod compare;
mod derived_file;
mod doctor;
mod excerpt;
mod export;
mod folders;
mod generate;
mod ids;
mod index;
mod join;
mod joint;
mod list;
mod matches;
mod measure;
mod new;
mod output;
mod pairs;
mod profile;
mod query;
mod reading;
mod real_data;
mod stats;
mod study;
mod trace;
mod verdicts;

use crate::apart::apart;
use crate::console::{self, tell};
use crate::scratch::wait_if_interrupted;
use crate::study::{repeats::Repeat, simulation};
use crate::workloads::{Foreign, Rivals};
use anyhow::{Result, anyhow};
use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use std::{ffi::OsString, fmt, io, process::ExitCode};

/// An error in how a command was written, and not in its input.
#[derive(Debug)]
struct Usage(String);

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

fn dispatch(joins: &Rivals, arguments: Arguments, words: &[OsString]) -> Result<u8> {
    let foreign = arguments.foreign();
    // A library may print as it is loaded.
    let _diverted = (!foreign.is_empty()).then(console::divert_output);
    foreign.iter().try_for_each(Foreign::survives_loading)?;
    let has_foreign = !foreign.is_empty();
    let joins = &joins.with_foreign(foreign)?;
    if has_foreign {
        console::divert_output_at_exit();
    }
    if !(joins.has_added() && arguments.runs_one_rival_unmeasured()) {
        return run(joins, arguments, words);
    }
    // Measured rivals each get a fork. These commands run a user's code directly, and so get one whole.
    let code = apart(|| exit_code(run(joins, arguments, words)));
    code.map_err(|death| anyhow!("the added join or engine failed: {death}"))
}

fn run(joins: &Rivals, arguments: Arguments, words: &[OsString]) -> Result<u8> {
    match arguments.command {
        None => return study::run(joins, &arguments.study, words),
        Some(Command::Compare(compare)) => return compare::compare(&compare),
        Some(Command::List { printing }) => list::list(joins, printing.format),
        Some(Command::Data(data)) => real_data::data(&data),
        Some(Command::Stats { collection }) => stats::stats(&collection),
        Some(Command::Index(index)) => index::index(&index),
        Some(Command::Export(export)) => export::export(&export),
        Some(Command::Join(join)) if join.pairs => pairs::pairs(joins, &join),
        Some(Command::Join(join)) => join::join(joins, &join),
        Some(Command::Profile(profile)) => profile::profile(joins, profile),
        Some(Command::Trace(trace)) => trace::trace(joins, &trace),
        Some(Command::New { language, folder }) => new::new(language, &folder),
        Some(Command::Query(query)) => query::query(joins, &query),
        Some(Command::Generate(generate)) => generate::generate(&generate),
        Some(Command::Doctor(doctor)) => doctor::doctor(&doctor),
        Some(Command::Report { folders, out, drawing, printing }) => {
            return match (&folders[..], out) {
                (_, Some(out)) => joint::report(&folders, &out, drawing.frame(), printing.format),
                ([only], None) => folders::report(joins, only, drawing.frame(), printing.format),
                _ => Err(Usage("a report on several runs needs --out DIR".into()).into()),
            };
        }
        Some(Command::Merge { folders, out, new_claims, drawing, printing }) => folders::merge(
            &folders,
            &out,
            new_claims.then_some(joins),
            drawing.frame(),
            printing.format,
        ),
        Some(Command::Completions { shell }) => list::completions(shell, Arguments::command()),
    }
    .map(|()| 0)
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

pub fn main(joins: &Rivals, words: Vec<OsString>) -> ExitCode {
    let words = Repeat::of_this_process().map_or(words, |repeat| repeat.words);
    let outcome = match crate::counters::serve_if_asked(|job| simulation::serve(job, joins)) {
        Some(served) => served.map(|()| 0),
        None => match Arguments::try_parse_from(std::iter::once(&"joinlab".into()).chain(&words)) {
            Ok(arguments) => dispatch(joins, arguments, &words),
            Err(error) => {
                print_usage_error(&error, &words);
                return ExitCode::from(error.exit_code() as u8);
            }
        },
    };
    wait_if_interrupted();
    ExitCode::from(exit_code(outcome))
}

/// Clap repeats a value that it cannot use, which may hold a secret.
fn print_usage_error(error: &clap::Error, words: &[OsString]) {
    let plain = error.render().to_string();
    let mut message = plain.clone();
    for (word, shown) in words.iter().zip(study::without_secrets(words)) {
        let word = word.to_string_lossy();
        let [word, shown] =
            [&word[..], &shown].map(|own| own.strip_prefix("--runner=").unwrap_or(own));
        message = message.replace(&format!("'{word}'"), &format!("'{shown}'"));
    }
    if message == plain {
        let _ = error.print();
    } else {
        tell(message.trim_end());
    }
}

/// Tells of an error, if there is one.
fn exit_code(outcome: Result<u8>) -> u8 {
    outcome.unwrap_or_else(|error| {
        if is_closed_pipe(&error) {
            return 0;
        }
        tell(&format!("error: {error:#}"));
        if error.is::<Usage>() { 2 } else { 1 }
    })
}
