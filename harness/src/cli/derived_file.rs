//! Puts in place a file that shows the words of a collection, such as a saved index.

use super::Usage;
use crate::scratch::Scratch;
use anyhow::Result;
use corpus::{Index, Source};
use std::fs::{self, File};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

const OWNER: u32 = 0o700;
const GROUP: u32 = 0o070;
const OTHERS: u32 = 0o007;

/// The permissions that a file of this `group` at this `place` may have, so that it shows the
/// words of `input` to nobody who cannot read that.
fn allowed_by(input: &Path, group: u32, place: &Path) -> Option<u32> {
    const READ: u32 = 0o4;
    const ENTER: u32 = 0o1;
    let real = input.canonicalize().ok()?;
    let mut allowed = OWNER | GROUP | OTHERS;
    // A folder that holds both guards the new file as well.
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

/// Refuses an `--out` that is no file's name. The message gives this `example` of one.
pub fn require_a_name(out: &Path, example: &str) -> Result<(), Usage> {
    if out.is_dir() || out.file_name().is_none() || out.as_os_str() == "-" {
        return Err(Usage(format!("--out is the name of a file, such as {example}")));
    }
    Ok(())
}

/// A scratch folder beside `path`, from which a file can be renamed to it.
pub fn scratch_beside(path: &Path) -> Result<Scratch> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    Scratch::within(folder.unwrap_or(Path::new(".")))
}

/// Makes the file at `path` by `write`, which gets an empty one in `scratch`. It is no more readable
/// than what `index` was read from. Whatever happens, `path` has its old contents or all the new.
pub fn write(
    path: &Path,
    scratch: &Scratch,
    (index, sources): (&Index, &[Source]),
    write: impl FnOnce(&Path) -> Result<()>,
) -> Result<()> {
    let temporary = scratch.path().join("new");
    let file = File::create(&temporary)?;
    let new = file.metadata()?;
    let usual = path.metadata().map_or(new.mode(), |old| old.mode());
    let place = temporary.canonicalize()?;
    let inputs = sources.iter().map(Source::path).chain(index.declaration_files().map(Some));
    // A pipe has no path, and does not say who may read it.
    let allowed = |input: Option<&Path>| {
        input.and_then(|path| allowed_by(path, new.gid(), &place)).unwrap_or(OWNER)
    };
    let mode = inputs.fold(usual, |mode, input| mode & allowed(input));
    // Until it is whole, it is its owner's alone.
    file.set_permissions(fs::Permissions::from_mode(0o600))?;
    write(&temporary)?;
    file.set_permissions(fs::Permissions::from_mode(mode))?;
    file.sync_all()?;
    Ok(fs::rename(temporary, path)?)
}
