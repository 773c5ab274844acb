//! Draws a folder anew, so that no figure or table of an earlier drawing is left to be read.
//!
//! Users keep files of their own there too. So a hidden file lists what was drawn, and only that goes.

use super::files::{Error, Result, write};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

const LIST: &str = ".joinlab-drawn";

/// Moves the files in `from` to `to`, and adds each to `moved` by its path from `to`'s top.
fn move_all(
    from: &Path,
    to: &Path,
    within: &Path,
    moved: &mut BTreeSet<PathBuf>,
) -> io::Result<()> {
    fs::create_dir_all(to.join(within))?;
    for entry in fs::read_dir(from.join(within))?.collect::<io::Result<Vec<_>>>()? {
        let name = within.join(entry.file_name());
        if entry.file_type()?.is_dir() {
            move_all(from, to, &name, moved)?;
        } else {
            fs::rename(entry.path(), to.join(&name))?;
            moved.insert(name);
        }
    }
    Ok(())
}

/// Puts into `folder` what `draw` writes into an empty one, in place of the last drawing.
pub(crate) fn redraw<T>(folder: &Path, draw: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
    let failed = |error: io::Error| Error::new(folder, error);
    let empty = folder.join(".joinlab-drawing");
    let _ = fs::remove_dir_all(&empty);
    fs::create_dir_all(&empty).map_err(failed)?;
    let outcome = draw(&empty)?;
    let mut drawn = BTreeSet::new();
    move_all(&empty, folder, Path::new(""), &mut drawn).map_err(failed)?;
    fs::remove_dir_all(&empty).map_err(failed)?;

    let list = folder.join(LIST);
    let earlier = fs::read(&list).ok().and_then(|json| serde_json::from_slice(&json).ok());
    let earlier: BTreeSet<PathBuf> = earlier.unwrap_or_default();
    let top = folder.canonicalize().map_err(failed)?;
    for name in earlier.difference(&drawn) {
        // The folder may come from anyone, so its list must not lead out of it.
        if let Some(file) = top.join(name).canonicalize().ok().filter(|file| file.starts_with(&top))
        {
            fs::remove_file(file).map_err(failed)?;
        }
    }
    write(&list, serde_json::to_vec(&drawn).map_err(|error| Error::new(&list, error))?)?;
    Ok(outcome)
}
