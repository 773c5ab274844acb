//! What a study prints at its end: the verdicts, their summary, and the command that would settle the rest.

use super::arguments::Format;
use super::output::{Cell, print, print_rows, table};
use crate::fetch::{Collection, collections};
use anyhow::Result;
use reports::{Assessment, Judgement, Summary};
use std::path::Path;

/// An experiment's name and its claims.
pub type Verdicts = (String, Vec<Assessment>);

fn summary_of(experiments: &[Verdicts]) -> Summary {
    Summary::of(experiments.iter().flat_map(|(_, claims)| claims))
}

/// The claims, and for people also their summary and the `page` to open.
pub fn print_verdicts(experiments: &[Verdicts], page: &Path, format: Format) -> Result<()> {
    if format != Format::Table {
        let mut rows = Vec::new();
        for (name, claims) in experiments {
            for assessment in claims {
                let Judgement { verdict, claim, paper, measured, .. } = &assessment.judgement;
                let row =
                    [name, claim, paper, measured, &verdict.to_string(), &assessment.standing()];
                let mut row: Vec<Cell> = row.map(Cell::text).into();
                row.push(assessment.today().map_or(Cell::Missing, Cell::text));
                rows.push(row);
            }
        }
        let header = ["experiment", "claim", "paper", "measured", "verdict", "standing", "today"];
        return print_rows(format, &header, &rows);
    }
    let row = |claim: &Assessment| {
        let Judgement { verdict, claim: text, measured, .. } = &claim.judgement;
        let today = claim.today().unwrap_or_default().into();
        vec![verdict.to_string(), text.clone(), measured.clone(), claim.standing(), today]
    };
    for (name, claims) in experiments.iter().filter(|(_, claims)| !claims.is_empty()) {
        let rows: Vec<_> = claims.iter().map(row).collect();
        print(&format!("\n{}", table(&[name, "claim", "measured", "standing", "today"], &rows)))?;
    }
    print(&format!("\n{}Open {}", summary_of(experiments), page.join("index.html").display()))
}

/// Prints the one command that would judge what the run of `words` could not, if there is one.
pub fn print_next_step(experiments: &[Verdicts], words: &[String]) -> Result<()> {
    let summary = summary_of(experiments);
    let collection_for = |name: &str| collections().iter().find(|own| own.data_set() == name);
    let (mut public, mut private, mut too_small) = (Vec::new(), Vec::new(), Vec::new());
    too_small.extend(summary.too_small());
    for name in summary.stand_ins() {
        match collection_for(name) {
            Some(collection) if collection.is_small => too_small.push(name),
            Some(collection) => public.push(collection),
            None => private.push(name),
        }
    }
    if !private.is_empty() {
        print(&format!("No real data is public for: {}.", private.join(", ")))?;
    }
    for name in &too_small {
        print(&format!("For {name}, name real files of the paper's size: --data {name}=PATH."))?;
    }
    let can_settle = private.is_empty() && too_small.is_empty();
    let aim = if can_settle { "To settle it" } else { "To come closer to the paper" };

    // A run with other data or another scale cannot be resumed into this one.
    let mut words: Vec<String> = words.iter().filter(|word| *word != "--resume").cloned().collect();
    if summary.wants_paper_scale() {
        set_option(&mut words, "--scale", "paper");
    }
    let has_real = words.windows(2).any(|pair| pair == ["--data", "real"])
        || words.iter().any(|word| word == "--data=real");
    if !public.is_empty() && !has_real {
        words.extend(["--data", "real"].map(String::from));
    }
    if public.is_empty() && !summary.wants_paper_scale() {
        if !summary.has_undecided() || words.iter().any(|word| word.starts_with("--repeats")) {
            return Ok(());
        }
        words.extend(["--repeats", "5"].map(String::from));
        return print(&format!("\nTo see how much of that is noise:\n  {}", command_line(&words)?));
    }

    let missing: Vec<&Collection> = public.into_iter().filter(|own| !own.is_fetched()).collect();
    if missing.is_empty() {
        return print(&format!("\n{aim}:\n  {}", command_line(&words)?));
    }
    let mut get = vec!["data".to_string(), "get".to_string()];
    get.extend(missing.iter().map(|own| own.name.clone()));
    let sizes: Vec<String> =
        missing.iter().map(|own| format!("{}: {}", own.name, own.size)).collect();
    print(&format!(
        "\n{aim}, with the real data ({}):\n  {} && {}",
        sizes.join(", "),
        command_line(&get)?,
        command_line(&words)?
    ))
}

/// Gives `option` this value, however it was written before.
fn set_option(words: &mut Vec<String>, option: &str, value: &str) {
    if let Some(at) = words.iter().position(|word| word == option) {
        words.drain(at..words.len().min(at + 2));
    }
    words.retain(|word| !word.starts_with(&format!("{option}=")));
    words.extend([option, value].map(String::from));
}

/// This program with these arguments, for a shell. Its name is as the user, or cargo, gave it.
fn command_line(words: &[String]) -> Result<String> {
    let program = std::env::args_os().next().unwrap_or("joinlab".into());
    let program = program.to_string_lossy();
    Ok(shlex::try_join([&*program].into_iter().chain(words.iter().map(String::as_str)))?)
}
