//! The saved index: one file, of which a query reads only the pages that it needs.
//!
//! | Module | Holds |
//! |---|---|
//! | `file` | The header, the version and the checksums |
//! | `column` | A sequence of numbers, packed, of which any one can be read alone |
//! | `catalogue` | Which columns there are, and where |
//! | `sources` | What the index was made from, and whether that has changed |
//! | `write`, `whole` | From an index to the file, and back |
//! | `gather`, `excerpt` | From the file to the part that one query needs |
//!
//! Checksums catch damage. The readers also check every number that they use, so that even a file
//! with forged checksums gives an error or a well-formed index, and never a panic.

mod catalogue;
mod column;
mod excerpt;
mod file;
mod gather;
mod sources;
mod whole;
mod write;

pub use sources::SavedFrom;

use super::load::{self, Job, LoadOptions, Loaded, drop_stop_words};
use crate::xml::Remarks;
use crate::{Error, Result, Source};
use catalogue::Catalogue;
use file::{Checked, SavedFile};

/// Reads the saved index `source`.
pub(super) fn load(source: &Source, job: Job<'_>) -> Result<Loaded> {
    // A file that is being copied over looks damaged, and will not be once the copy is done.
    let fail = |cause| source.check_unchanged().err().unwrap_or(Error::new(source.name(), cause));
    let file = SavedFile::open(source).map_err(fail)?;
    let damaged = |damage: file::Damage| fail(damage.to_string());
    let catalogue = Catalogue::read(&file).map_err(damaged)?;
    // Reading the XML to compare it would take longer than counting from an excerpt does.
    let trusts_times = job.selection.is_some_and(|selection| !selection.is_for_listing);
    let (saved_from, changes) = catalogue.made_from.find(source, &job.options.xml, trusts_times);
    if let Some(pattern) = catalogue.made_from.pattern_not_included(&source.rules) {
        let cause =
            format!("it was not made with `--include {pattern}`; index its XML again with that");
        return Err(Error::new(source.name(), cause));
    }

    if let Some(option) = catalogue.made_from.differing_option(job.options, &source.rules) {
        return load_sources_instead(source, job.options, &catalogue, saved_from, &option);
    }

    // Without its source, a match is shown by the words around it, which an excerpt lacks. It
    // lacks a table's ids too.
    let can_quote =
        saved_from.is_complete() && !catalogue.made_from.is_regrouped() && !catalogue.has_table;
    let selection = job.selection.filter(|selection| {
        job.options.stop_words.is_empty() && (can_quote || !selection.is_for_listing)
    });
    let trees: Checked<_> = match selection {
        Some(selection) => excerpt::read(&file, &catalogue, selection),
        None => whole::read(&file, &catalogue),
    };
    let mut trees = trees.map_err(damaged)?;
    drop_stop_words(&mut trees, &job.options.stop_words);
    let mut remarks = Remarks::default();
    changes.into_iter().chain(catalogue.warnings).for_each(|warning| remarks.warn(warning));
    remarks.notes = catalogue.notes;
    remarks.namespaces = catalogue.namespaces;
    remarks.has_table = catalogue.has_table;
    let options = catalogue.made_from.options_with(job.options, saved_from.xml.clone());
    let is_whole_and_quotable = selection.is_none() && saved_from.is_complete();
    Ok(Loaded {
        trees,
        remarks,
        origin: is_whole_and_quotable.then(|| (saved_from.sources.clone(), options)),
        skipped: catalogue.skipped.into_iter().map(Error::from).collect(),
        saved_from: Some(saved_from),
    })
}

/// For options that the index was not made with, such as the regrouping that an experiment asks for.
fn load_sources_instead(
    source: &Source,
    options: &LoadOptions,
    catalogue: &Catalogue,
    saved_from: SavedFrom,
    option: &str,
) -> Result<Loaded> {
    let why = format!("it was not made with `{option}`");
    if !saved_from.is_complete() {
        let cause = format!("{why}, and its XML is not at hand as it was; index that again");
        return Err(Error::new(source.name(), cause));
    }
    let options = catalogue.made_from.options_with(options, saved_from.xml.clone());
    let mut loaded = load::load(&saved_from.sources, Job { options: &options, selection: None })?;
    loaded.remarks.notes.insert(0, format!("{}: {why}, so its XML is read instead", source.name()));
    Ok(Loaded { saved_from: Some(saved_from), ..loaded })
}
