//! What a study prints at its end: the verdicts, their summary, and the command that would settle the rest.

use super::arguments::Format;
use super::output::{Cell, print, print_rows, table_within};
use crate::fetch::{Collection, collections};
use anyhow::Result;
use reports::{Judgement, Summary};
use std::path::Path;

/// An experiment's name and its claims.
pub type Verdicts = (String, Vec<Judgement>);

fn summary_of(experiments: &[Verdicts]) -> Summary {
    Summary::of(experiments.iter().flat_map(|(_, claims)| claims))
}

/// The columns for scripts.
pub const COLUMNS: [&str; 9] = [
    "experiment",
    "claim",
    "paper",
    "measured",
    "verdict",
    "standing",
    "today",
    "central",
    "footing",
];

/// The verdicts fit in this many columns of a terminal. The page has the rest.
const WIDTH: u16 = 100;

const LEGEND: &str = "The footing is what of the set-up is ours, and not the paper's.\n\
    \"Today\" is the verdict with the best rivals that we can build.";

/// A row of [`COLUMNS`] for each claim.
pub fn rows_of(experiments: &[Verdicts]) -> Vec<Vec<Cell>> {
    let mut rows = Vec::new();
    for (name, claims) in experiments {
        for judgement in claims {
            let Judgement { verdict, claim, paper, measured, .. } = judgement;
            let row =
                [name, claim, paper, measured, &verdict.to_string(), &judgement.standing().into()];
            let mut row: Vec<Cell> = row.map(Cell::text).into();
            row.push(
                judgement.today().map_or(Cell::Missing, |today| Cell::text(today.to_string())),
            );
            row.push(judgement.central().map_or(Cell::Missing, Cell::text));
            row.push(Cell::text(judgement.footing()));
            rows.push(row);
        }
    }
    rows
}

/// The paper's claims, or all of them if the experiment is no paper's.
fn claims_to_print(claims: &[Judgement]) -> Vec<&Judgement> {
    let has_a_paper = claims.iter().any(Judgement::is_the_papers);
    claims.iter().filter(|claim| claim.is_the_papers() || !has_a_paper).collect()
}

/// The claims, and for people also their summary and the `page` to open.
pub fn print_verdicts(experiments: &[Verdicts], page: &Path, format: Format) -> Result<()> {
    if format != Format::Table {
        return print_rows(format, &COLUMNS, &rows_of(experiments));
    }
    let row = |claim: &&Judgement| {
        let today = claim.today().map(|today| format!(" (today: {today})")).unwrap_or_default();
        let central = claim.central().map(|name| format!("{name}: ")).unwrap_or_default();
        vec![
            central + &claim.claim,
            claim.in_brief().into(),
            format!("{}{today}", claim.verdict),
            claim.footing(),
        ]
    };
    let mut left_out = 0;
    for (name, claims) in experiments.iter().filter(|(_, claims)| !claims.is_empty()) {
        let rows: Vec<_> = claims_to_print(claims).iter().map(row).collect();
        left_out += claims.len() - rows.len();
        let [title, about] = &claims[0].about;
        let heading = format!("{name}: {title}");
        let about = Vec::from_iter(
            (experiments.len() == 1 && !about.is_empty()).then(|| vec![about.clone()]),
        );
        print(&format!("\n{}", table_within(WIDTH, &[&heading], &about)))?;
        print(&format!(
            "\n{}",
            table_within(WIDTH, &["claim", "measured", "verdict", "footing"], &rows)
        ))?;
    }
    let mut summary = summary_of(experiments).to_string();
    if left_out > 0 {
        summary += &format!(
            "Further claims on the page, which are ours or check our set-up: {left_out}.\n"
        );
    }
    if experiments.iter().flat_map(|(_, claims)| claims).any(Judgement::is_the_papers) {
        summary = format!("{LEGEND}\n\n{summary}");
    }
    print(&format!("\n{summary}Open {}", page.join("index.html").display()))
}

/// Prints the one command that would bring the run of `words` nearer to the paper's set-up, if there is one.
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
    let aim =
        if can_settle { "To run it on the paper's data" } else { "To come closer to the paper" };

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
