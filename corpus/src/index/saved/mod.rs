//! The saved index: one file, of which a query reads only the pages that it needs.
//!
//! | Module | Holds |
//! |---|---|
//! | `file` | The header, the version and the checksums |
//! | `column` | A sequence of numbers, packed, of which any one can be read alone |
//! | `catalogue` | Which columns there are, and where |
//! | `sources`, `changes` | What the index was made from, and whether that has changed |
//! | `write`, `whole` | From an index to the file, and back |
//! | `gather`, `excerpt` | From the file to the part that one query needs |
//!
//! Checksums catch damage. The readers also check every number that they use, so that even a file
//! with forged checksums gives an error or a well-formed index, and never a panic.

mod catalogue;
mod changes;
mod column;
mod excerpt;
mod file;
mod gather;
mod sources;
mod whole;
mod write;

pub use sources::SavedFrom;

use super::load::{self, Job, LoadOptions, Loaded, drop_stop_words};
use super::strings::Origin;
use crate::xml::Remarks;
use crate::{Error, Result, Source};
use catalogue::Catalogue;
use changes::renewal;
use file::{Checked, SavedFile};

/// A file that is being copied over looks damaged, and will not be once the copy is done.
fn failure(source: &Source, cause: impl std::fmt::Display) -> Error {
    source.check_unchanged().err().unwrap_or(Error::new(source.name(), cause))
}

fn open(source: &Source) -> Result<(SavedFile, Catalogue)> {
    let file = SavedFile::open(source).map_err(|cause| failure(source, cause))?;
    let catalogue = Catalogue::read(&file).map_err(|damage| failure(source, damage))?;
    Ok((file, catalogue))
}

/// The files that the saved index `source` would be made from today, and the options that it was
/// made with, except where others are `asked` for.
pub fn sources_to_renew(
    source: &Source,
    asked: &LoadOptions,
) -> Result<(Vec<Source>, LoadOptions)> {
    open(source)?.1.made_from.to_renew(source, asked)
}

/// Reads the saved index `source`.
pub(super) fn load(source: &Source, job: Job<'_>) -> Result<Loaded> {
    let (file, catalogue) = open(source)?;
    let made_from = &catalogue.made_from;
    // Reading the XML to compare it would take longer than counting from an excerpt does.
    let trusts_times =
        job.selection.is_some_and(|selection| !selection.is_for_listing && !selection.needs_text);
    let (mut saved_from, changes) = made_from.find(source, &job.options.xml, trusts_times);
    let mut remarks = Remarks::default();
    changes.check(source, job.options.allows_stale)?.into_iter().for_each(|own| remarks.warn(own));
    if let Some(pattern) = made_from.pattern_not_included(&source.rules) {
        let cause =
            format!("it was not made with `--include {pattern}`; index its XML again with that");
        return Err(Error::new(source.name(), cause));
    }

    if let Some(option) = made_from.differing_option(job.options, &source.rules) {
        return load_sources_instead(source, job.options, &catalogue, saved_from, &option);
    }

    if catalogue.has_table && !made_from.has_table_rules() {
        saved_from.sources.clear();
        let name = source.name();
        remarks.warn(format!(
            "{name}: an earlier release read its table by other rules, so only the indexed words are known; {}",
            renewal(source)
        ));
    }

    // Without its source, a match is shown by the words around it, which an excerpt lacks. Nor can
    // the text of an excerpt be read again from a table, or from XML that was regrouped or cut.
    let can_quote =
        saved_from.is_complete() && made_from.has_its_files_whole() && !catalogue.has_table;
    let selection = job.selection.filter(|selection| {
        job.options.stop_words.is_empty()
            && (can_quote || !(selection.is_for_listing || selection.needs_text))
    });
    let trees: Checked<_> = match selection {
        Some(selection) => excerpt::read(&file, &catalogue, selection),
        None => whole::read(&file, &catalogue),
    };
    let mut trees = trees.map_err(|damage| failure(source, damage))?;
    drop_stop_words(&mut trees, &job.options.stop_words);
    let options = made_from.options_with(job.options, saved_from.xml.clone());
    catalogue.warnings.into_iter().for_each(|warning| remarks.warn(warning));
    remarks.notes = catalogue.notes;
    remarks.namespaces = catalogue.namespaces;
    remarks.has_table = catalogue.has_table;
    remarks.skipped = catalogue.skipped.into_iter().map(Error::from).collect();
    let has_text = saved_from.is_complete() && (selection.is_none() || can_quote);
    let origin =
        has_text.then(|| Origin::new(&saved_from.sources, Job { options: &options, selection }));
    Ok(Loaded { trees, remarks, origin, saved_from: Some(saved_from) })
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
