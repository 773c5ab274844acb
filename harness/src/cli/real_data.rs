//! `data list`, `data get` and `--data real`.

use super::arguments::{Data, Format};
use super::output::{Cell, print_rows};
use crate::config::Experiment;
use crate::console::tell;
use crate::fetch::{self, Collection, collections};
use anyhow::{Result, bail};
use std::collections::BTreeSet;

pub fn data(command: &Data) -> Result<()> {
    match command {
        Data::List { printing } => list(printing.format),
        Data::Get { names } => get(names),
    }
}

fn state_of(collection: &Collection) -> &'static str {
    if collection.is_fetched() {
        "fetched"
    } else if collection.unfinished_folder().is_dir() {
        "interrupted"
    } else {
        "not fetched"
    }
}

fn list(format: Format) -> Result<()> {
    let header = ["name", "state", "size", "about", "licence", "credit", "source", "path"];
    // The other columns are too long for a terminal. `get` prints them.
    let shown = if format == Format::Table { 5 } else { header.len() };
    let row = |collection: &Collection| {
        let Collection { name, size, about, licence, credit, source, .. } = collection;
        let texts = [name, state_of(collection), size, about, licence, credit, source];
        let mut row: Vec<Cell> = texts.map(Cell::text).into();
        let path = collection.is_fetched().then(|| collection.folder().display().to_string());
        row.push(path.map_or(Cell::Missing, Cell::Text));
        row.truncate(shown);
        row
    };
    print_rows(format, &header[..shown], &collections().iter().map(row).collect::<Vec<_>>())
}

#[cfg(not(feature = "fetch"))]
fn get(_: &[String]) -> Result<()> {
    bail!("this build lacks the feature `fetch`")
}

/// Prints the folder of each, so that a script can pass it on.
#[cfg(feature = "fetch")]
fn get(names: &[String]) -> Result<()> {
    use super::{Usage, output::print};

    let mut wanted = Vec::new();
    for name in names {
        let known = collections().iter().map(|collection| collection.name.as_str());
        let found = collections().iter().find(|collection| collection.name == *name);
        wanted.push(found.ok_or_else(|| Usage(corpus::unknown("collection", name, known)))?);
    }
    let mirror = fetch::mirror()?;
    for collection in wanted {
        let action = if collection.is_fetched() { "Checking" } else { "Fetching" };
        tell(&format!("{action} {}, about {}", collection.name, collection.size));
        tell(&format!("  {}", collection.credit_text()));
        fetch::get(collection, mirror.as_deref())?;
        print(&collection.folder().display().to_string())?;
    }
    Ok(())
}

/// Puts each fetched collection in the place of its stand-in. Files that were named stay.
pub fn use_fetched(experiments: &mut [Experiment], is_quiet: bool) -> Result<()> {
    if !collections().iter().any(Collection::is_fetched) {
        bail!("--data real: nothing has been fetched; try `joinlab data get shakespeare`");
    }
    let mut used = BTreeSet::new();
    let mut not_fetched = BTreeSet::new();
    for (name, spec) in experiments.iter_mut().flat_map(|experiment| &mut experiment.data) {
        let fits = |collection: &&Collection| {
            spec.path.is_none() && spec.answers_to(name, collection.data_set())
        };
        let fitting: Vec<&Collection> = collections().iter().filter(fits).collect();
        let Some(collection) = fitting.iter().rfind(|collection| collection.is_fetched()) else {
            not_fetched.extend(fitting.first().map(|collection| collection.name.as_str()));
            continue;
        };
        if used.insert(collection.name.as_str()) {
            fetch::check_fetched(collection)?;
        }
        spec.replace_with(collection.folder());
    }
    for (names, what) in [(used, "real data"), (not_fetched, "not fetched, and so stand-ins")] {
        if !names.is_empty() && !is_quiet {
            tell(&format!("note: {what}: {}", Vec::from_iter(names).join(", ")));
        }
    }
    Ok(())
}
