//! `index`: saves the index of a collection.

use super::Usage;
use super::arguments;
use crate::console::tell;
use crate::scratch::Scratch;
use anyhow::{Context, Result, bail};
use reports::show_number;
use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

pub fn index(arguments: &arguments::Index) -> Result<()> {
    // Renaming onto a link would replace the link, and leave its file as it was.
    let is_link = arguments.out.is_symlink();
    let out =
        &arguments.out.canonicalize().ok().filter(|_| is_link).unwrap_or(arguments.out.clone());
    if out.is_dir() || out.file_name().is_none() || out.as_os_str() == "-" {
        return Err(Usage("--out is the name of a file, such as plays.jlx".into()).into());
    }
    if !may_replace(out)? {
        bail!("{}: it exists and is no saved index; name another file", out.display());
    }
    // Made first, so that a folder that cannot be written to shows before the long part.
    let folder = out.parent().filter(|folder| !folder.as_os_str().is_empty());
    let scratch = Scratch::within(folder.unwrap_or(Path::new(".")))?;

    let (index, sources, files) = arguments.reading.load(&arguments.paths, None)?;
    let bytes = index.to_bytes(&sources, &files.options(), out)?;
    write_atomically(&bytes, &scratch.path().join("index"), out)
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

/// Whatever happens, `path` has either its old contents or all of `bytes`.
fn write_atomically(bytes: &[u8], temporary: &Path, path: &Path) -> std::io::Result<()> {
    let mut file = File::create(temporary)?;
    if let Ok(old) = path.metadata() {
        file.set_permissions(old.permissions())?;
    }
    file.write_all(bytes)?;
    file.sync_all()?;
    fs::rename(temporary, path)
}
