//! `index`: saves the index of a collection.

use super::{arguments, derived_file};
use crate::console::{tell, tell_warnings};
use anyhow::{Context, Result, bail};
use corpus::Index;
use reports::show_number;
use std::path::Path;

pub fn index(arguments: &arguments::Index) -> Result<()> {
    // Renaming onto a link would replace the link, and leave its file as it was.
    let is_link = arguments.out.is_symlink();
    let out =
        &arguments.out.canonicalize().ok().filter(|_| is_link).unwrap_or(arguments.out.clone());
    derived_file::require_a_name(out, "plays.jlx")?;
    if !may_replace(out)? {
        bail!("{}: it exists and is no saved index; name another file", out.display());
    }
    // Made first, so that a folder that cannot be written to shows before the long part.
    let scratch = derived_file::scratch_beside(out)?;

    let files = arguments.reading.files(&arguments.paths)?;
    let (sources, options) = match &files.sources()?[..] {
        [saved] if saved.is_saved_index() => corpus::sources_to_renew(saved, &files.options())?,
        sources => (sources.to_vec(), files.options()),
    };
    let index = Index::load(&sources, &options)?;
    tell_warnings(&index);
    let bytes = index.to_bytes(&sources, &options, out)?;
    derived_file::write(out, &scratch, (&index, &sources), |file| {
        Ok(std::fs::write(file, &bytes)?)
    })
    .with_context(|| out.display().to_string())?;

    let stats = index.stats();
    tell(&format!(
        "Wrote the index of {} document{} to {}: {} bytes, for {} of XML",
        show_number(stats.documents as f64),
        if stats.documents == 1 { "" } else { "s" },
        out.display(),
        show_number(bytes.len() as f64),
        show_number(stats.bytes as f64),
    ));
    Ok(())
}

/// Only nothing, an empty file or another saved index is replaced.
fn may_replace(path: &Path) -> Result<bool> {
    let Ok(metadata) = path.metadata() else { return Ok(true) };
    Ok(metadata.is_file()
        && (metadata.len() == 0 || corpus::collect(&[path.into()])?[0].is_saved_index()))
}
