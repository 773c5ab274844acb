//! `index`: saves the index of a collection.

use super::Usage;
use super::arguments;
use crate::console::{tell, tell_warnings};
use crate::scratch::Scratch;
use anyhow::{Context, Result, bail};
use corpus::{Index, Source};
use reports::show_number;
use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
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

    let files = arguments.reading.files(&arguments.paths)?;
    let (sources, options) = match &files.sources()?[..] {
        [saved] if saved.is_saved_index() => corpus::sources_to_renew(saved, &files.options())?,
        sources => (sources.to_vec(), files.options()),
    };
    let index = Index::load(&sources, &options)?;
    tell_warnings(&index);
    let bytes = index.to_bytes(&sources, &options, out)?;
    let inputs: Vec<Option<&Path>> =
        sources.iter().map(Source::path).chain(index.declaration_files().map(Some)).collect();
    write_atomically(&bytes, &inputs, &scratch.path().join("index"), out)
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

const OWNER: u32 = 0o700;
const GROUP: u32 = 0o070;
const OTHERS: u32 = 0o007;

/// The permissions that an index of this `group` at this `place` may have, so that it shows the
/// words of `input` to nobody who cannot read that.
fn allowed_by(input: &Path, group: u32, place: &Path) -> Option<u32> {
    const READ: u32 = 0o4;
    const ENTER: u32 = 0o1;
    let real = input.canonicalize().ok()?;
    let mut allowed = OWNER | GROUP | OTHERS;
    // A folder that holds both guards the index as well.
    for step in real.ancestors().take_while(|step| !place.starts_with(step)) {
        let own = step.metadata().ok()?;
        let right = if own.is_dir() { ENTER } else { READ };
        let [has_group, has_others] = [own.mode() >> 3, own.mode()].map(|mode| mode & right != 0);
        if !(has_group && has_others) {
            allowed &= if has_group && own.gid() == group { OWNER | GROUP } else { OWNER };
        }
    }
    Some(allowed)
}

/// Whatever happens, `path` has either its old contents or all of `bytes`.
fn write_atomically(
    bytes: &[u8],
    inputs: &[Option<&Path>],
    temporary: &Path,
    path: &Path,
) -> std::io::Result<()> {
    let mut file = File::create(temporary)?;
    let new = file.metadata()?;
    let usual = path.metadata().map_or(new.mode(), |old| old.mode());
    let place = temporary.canonicalize()?;
    // A pipe has no path, and does not say who may read it.
    let narrowed = |mode: u32, input: &Option<&Path>| {
        mode & input.and_then(|path| allowed_by(path, new.gid(), &place)).unwrap_or(OWNER)
    };
    file.set_permissions(fs::Permissions::from_mode(inputs.iter().fold(usual, narrowed)))?;
    file.write_all(bytes)?;
    file.sync_all()?;
    fs::rename(temporary, path)
}
