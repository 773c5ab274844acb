//! The commands, and how their errors become exit codes.

mod arguments;
mod collection;
mod compare;
mod doctor;
mod excerpt;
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
mod real_data;
mod stats;
mod study;
mod trace;
mod verdicts;

use crate::console::tell;
use crate::scratch::wait_if_interrupted;
use crate::study::{repeats::Repeat, simulation};
use crate::workloads::Rivals;
use anyhow::Result;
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

fn dispatch(joins: &Rivals, arguments: Arguments, words: &[OsString]) -> Result<ExitCode> {
    let joins = &joins.with_foreign(arguments.foreign())?;
    match arguments.command {
        None => return study::run(joins, &arguments.study, words),
        Some(Command::Compare(compare)) => return compare::compare(&compare),
        Some(Command::List { printing }) => list::list(joins, printing.format),
        Some(Command::Data(data)) => real_data::data(&data),
        Some(Command::Stats { collection }) => stats::stats(&collection),
        Some(Command::Index(index)) => index::index(&index),
        Some(Command::Join(join)) if join.pairs => pairs::pairs(joins, &join),
        Some(Command::Join(join)) => join::join(joins, &join),
        Some(Command::Profile(profile)) => profile::profile(joins, profile),
        Some(Command::Trace(trace)) => trace::trace(joins, &trace),
        Some(Command::New { language, folder }) => new::new(language, &folder),
        Some(Command::Query(query)) => query::query(joins, &query),
        Some(Command::Generate(generate)) => generate::generate(&generate),
        Some(Command::Doctor(doctor)) => doctor::doctor(&doctor),
        Some(Command::Report { folders, out, drawing, printing }) => match (&folders[..], out) {
            (_, Some(out)) => joint::report(&folders, &out, drawing.frame(), printing.format),
            ([only], None) => folders::report(only, drawing.frame(), printing.format),
            _ => Err(Usage("a report on several runs needs --out DIR".into()).into()),
        },
        Some(Command::Merge { folders, out, drawing, printing }) => {
            folders::merge(&folders, &out, drawing.frame(), printing.format)
        }
        Some(Command::Completions { shell }) => list::completions(shell, Arguments::command()),
    }
    .map(|()| ExitCode::SUCCESS)
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

pub fn main(joins: &Rivals, words: Vec<OsString>) -> ExitCode {
    let words = Repeat::of_this_process().map_or(words, |repeat| repeat.words);
    let outcome = match crate::counters::serve_if_asked(|job| simulation::serve(job, joins)) {
        Some(served) => served.map(|()| ExitCode::SUCCESS),
        None => match Arguments::try_parse_from(std::iter::once(&"joinlab".into()).chain(&words)) {
            Ok(arguments) => dispatch(joins, arguments, &words),
            Err(error) => {
                let _ = error.print();
                return ExitCode::from(error.exit_code() as u8);
            }
        },
    };
    wait_if_interrupted();
    outcome.unwrap_or_else(|error| {
        if is_closed_pipe(&error) {
            return ExitCode::SUCCESS;
        }
        tell(&format!("error: {error:#}"));
        ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
    })
}
