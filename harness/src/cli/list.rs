//! `list` and `completions`: the names that the lab knows.

use super::arguments::Format;
use super::output::{Cell, print, print_rows, table};
use crate::config::{Experiment, PAPERS, built_in_names};
use crate::measure::Scale;
use crate::workloads::{ADDED, Rivals, joins_on_tables};
use anyhow::Result;
use clap::builder::PossibleValuesParser;
use reports::Metric;

pub fn list(joins: &Rivals, format: Format) -> Result<()> {
    let experiment = |name: &str| {
        let experiment = Experiment::built_in(name, Scale::Quick, joins)?;
        let real = experiment
            .data
            .iter()
            .filter(|(_, spec)| spec.generate.as_ref().is_some_and(|recipe| recipe.is_stand_in()));
        Ok(vec![
            name.into(),
            experiment.presentation.title,
            real.filter(|(_, spec)| spec.from.is_none())
                .map(|(name, _)| &name[..])
                .collect::<Vec<_>>()
                .join(" "),
        ])
    };
    let experiments: Result<Vec<_>> = built_in_names().into_iter().map(experiment).collect();
    let algorithms = |variants: bool| {
        let chosen = joins.algorithms.iter().filter(|algorithm| algorithm.is_variant == variants);
        chosen
            .map(|algorithm| vec![algorithm.name.into(), algorithm.summary.into()])
            .collect::<Vec<_>>()
    };
    let mut variants = algorithms(true);
    variants.extend(joins_on_tables().map(|(name, summary)| vec![name.into(), summary.into()]));
    let floor = joins::floor();
    variants.push(vec![floor.name.into(), floor.summary.into()]);
    let engine = |entry: &queries::EngineEntry| {
        [entry.name, entry.summary, entry.options].map(String::from).into()
    };
    let mut engines: Vec<Vec<String>> = queries::engines().iter().map(engine).collect();
    for (name, _) in &joins.own_engines {
        engines.retain(|row| row[0] != *name);
        engines.push([name, ADDED, ""].map(String::from).into());
    }
    let metric = |metric: &Metric| {
        [metric.name(), metric.unit().name(), metric.meaning()].map(String::from).into()
    };
    let metrics: Vec<_> = Metric::ALL.iter().map(metric).collect();
    let experiments = experiments?;
    if format != Format::Table {
        // The one table of a script has a metric's unit last, where the others have their details.
        let unit_last = |row: &Vec<String>| [0, 2, 1].map(|nth| row[nth].clone()).into();
        let kinds = [
            ("experiment", experiments),
            ("algorithm", algorithms(false)),
            ("variant", variants),
            ("engine", engines),
            ("metric", metrics.iter().map(unit_last).collect()),
        ];
        return print_as_one_table(format, &kinds);
    }
    let tables = [
        table(&["EXPERIMENT", "", "STAND-INS, FOR --data"], &experiments),
        format!("Groups: all, {}", PAPERS.join(", ")),
        table(&["ALGORITHM", ""], &algorithms(false)),
        table(&["VARIANT", "Runs only when named"], &variants),
        table(&["ENGINE", "", "OPTIONS, AFTER A COLON"], &engines),
        table(&["METRIC", "UNIT", ""], &metrics),
    ];
    print(&tables.join("\n\n"))
}

fn print_as_one_table(format: Format, kinds: &[(&str, Vec<Vec<String>>)]) -> Result<()> {
    let header = ["kind", "name", "summary", "details"];
    let mut rows = Vec::new();
    for (kind, entries) in kinds {
        for entry in entries {
            let mut row = vec![Cell::text(*kind)];
            row.extend(entry.iter().map(Cell::text));
            row.resize(header.len(), Cell::text(""));
            rows.push(row);
        }
    }
    print_rows(format, &header, &rows)
}

pub fn completions(shell: clap_complete::Shell, command: clap::Command) -> Result<()> {
    let names = built_in_names().into_iter().chain(PAPERS).chain(["all"]);
    let mut command = command
        .mut_arg("experiments", |argument| argument.value_parser(PossibleValuesParser::new(names)));
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "joinlab", &mut script);
    print(&String::from_utf8_lossy(&script))
}
