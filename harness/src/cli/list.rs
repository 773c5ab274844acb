//! `list` and `completions`: the names that the lab knows.

use super::output::{print, table};
use crate::Lab;
use crate::config::{Experiment, PAPERS, Scale, built_in_names};
use anyhow::Result;
use clap::builder::PossibleValuesParser;
use queries::ENGINES;

pub fn list(lab: &Lab) -> Result<()> {
    let experiment = |name: &str| {
        let experiment = Experiment::built_in(name, Scale::Quick, lab)?;
        let real = experiment
            .data
            .iter()
            .filter(|(_, spec)| spec.generate.as_ref().is_some_and(|recipe| recipe.is_stand_in()));
        Ok(vec![
            name.into(),
            experiment.presentation.title,
            real.map(|(name, _)| &name[..]).collect::<Vec<_>>().join(" "),
        ])
    };
    let experiments: Result<Vec<_>> = built_in_names().into_iter().map(experiment).collect();
    let algorithms = |variants: bool| {
        let chosen = lab.algorithms.iter().filter(|algorithm| algorithm.is_variant == variants);
        chosen
            .map(|algorithm| vec![algorithm.name.into(), algorithm.summary.into()])
            .collect::<Vec<_>>()
    };
    let mut variants = algorithms(true);
    for (name, index) in [("sql-cover", "the cover index"), ("sql-2col", "the two-column index")] {
        variants.push(vec![name.into(), format!("The database, with {index} (Zhang 3.1)")]);
    }
    let engines = ENGINES.map(|engine| <[&str; 3]>::from(engine).map(String::from).into());
    let tables = [
        table(&["EXPERIMENT", "", "STAND-INS, FOR --data"], &experiments?),
        format!("Groups: all, {}", PAPERS.join(", ")),
        table(&["ALGORITHM", ""], &algorithms(false)),
        table(&["VARIANT", "Runs only when named"], &variants),
        table(&["ENGINE", "", "OPTIONS, AFTER A COLON"], &engines),
    ];
    print(&tables.join("\n\n"))
}

pub fn completions(shell: clap_complete::Shell, command: clap::Command) -> Result<()> {
    let names = built_in_names().into_iter().chain(PAPERS).chain(["all"]);
    let mut command = command
        .mut_arg("experiments", |argument| argument.value_parser(PossibleValuesParser::new(names)));
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "joinlab", &mut script);
    print(&String::from_utf8_lossy(&script))
}
