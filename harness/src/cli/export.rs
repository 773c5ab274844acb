//! `export`: writes a collection as Zhang et al.'s tables, for SQL of one's own.

use super::{arguments, derived_file};
use crate::console::{tell, tell_warnings};
use anyhow::{Context, Result, bail};
use corpus::Index;
use queries::sql::Database;

pub fn export(arguments: &arguments::Export) -> Result<()> {
    let out = &arguments.out;
    derived_file::require_a_name(out, "plays.sqlite")?;
    // An earlier export may have gained tables of the user's own.
    if out.symlink_metadata().is_ok() {
        bail!(
            "{}: it exists, and is never replaced; remove it, or name another file",
            out.display()
        );
    }
    let scratch = derived_file::scratch_beside(out)?;
    let files = arguments.reading.files(&arguments.paths)?;
    let sources = files.sources()?;
    let index = Index::load(&sources, &files.options())?;
    tell_warnings(&index);
    derived_file::write(out, &scratch, (&index, &sources), |file| {
        Ok(Database::export(&index, file)?)
    })
    .with_context(|| out.display().to_string())?;
    if index.attribute_names().next().is_some() {
        tell("note: the paper's tables have no place for attributes, so those are left out");
    }
    tell(&format!("Wrote the tables ELEMENTS, TEXTS and DOCUMENTS to {}", out.display()));
    Ok(())
}
