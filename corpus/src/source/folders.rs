//! From the paths that a user names to sources.

use super::rules::{Chooser, Rules};
use super::twins::each_once;
use super::{Source, folder_of};
use crate::{Error, Result};

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The files that `paths` name, by the default [`Rules`].
pub fn collect(paths: &[PathBuf]) -> Result<Vec<Source>> {
    Rules::default().collect(paths)
}

impl Rules {
    /// The files that `paths` name. A folder gives its `.xml` files, compressed or not, and those
    /// that are included, recursively and in sorted path order; `-` is standard input. A file that
    /// is reached twice is taken once.
    pub fn collect(&self, paths: &[PathBuf]) -> Result<Vec<Source>> {
        // A bad pattern is an error even where no folder needs it.
        Chooser::new(self)?;
        let mut sources = Vec::new();
        for path in paths {
            if path.as_os_str() == "-" {
                let mut bytes = Vec::new();
                let read = io::stdin().read_to_end(&mut bytes);
                read.map_err(|error| Error::new("standard input", error))?;
                sources.push(Source::memory("standard input", bytes));
            } else if path.is_dir() {
                sources.extend(self.sources_in(path)?);
            } else {
                sources.push(Source::file(path, &folder_of(path))?);
            }
        }

        let rules = Arc::new(self.clone());
        sources.iter_mut().for_each(|source| source.rules = rules.clone());
        Ok(each_once(sources))
    }

    fn sources_in(&self, folder: &Path) -> Result<Vec<Source>> {
        let mut chooser = Chooser::new(self)?;
        let mut sources = Vec::new();
        for (path, within) in files_in(folder)? {
            if !path.is_file() {
                // Only a link that might have led to XML is worth a word.
                if chooser.takes(&within) || path.is_dir() {
                    chooser.leave_out(&within, "a link to nothing, or back to a folder above it");
                }
            } else if chooser.takes(&within) {
                sources.push(Source { is_from_folder: true, ..Source::file(&path, folder)? });
            } else {
                chooser.pass_over(&within, || Source::file(&path, folder).ok());
            }
        }
        let Some(first) = sources.first_mut() else {
            let others = chooser.notes().iter().map(|note| format!("; {note}")).collect::<String>();
            return Err(Error::new(
                folder.display(),
                format!("the folder holds no .xml file{others}"),
            ));
        };
        first.notes =
            chooser.notes().iter().map(|note| format!("{}: {note}", folder.display())).collect();
        Ok(sources)
    }
}

/// Every file, and every link that cannot be followed. They are sorted, each with its path from `folder`.
fn files_in(folder: &Path) -> Result<Vec<(PathBuf, String)>> {
    let mut files = Vec::new();
    for entry in walkdir::WalkDir::new(folder).follow_links(true) {
        let path = match entry {
            Ok(entry) if entry.file_type().is_file() => entry.into_path(),
            Ok(_) => continue,
            Err(error) => {
                let leads_nowhere = |path: &&Path| path.is_symlink() && !path.exists();
                let is_loop = error.loop_ancestor().is_some();
                let link = error.path().filter(|path| is_loop || leads_nowhere(path));
                link.ok_or_else(|| Error::new(folder.display(), &error))?.into()
            }
        };
        let within = path.strip_prefix(folder).unwrap_or(&path).to_string_lossy().into_owned();
        files.push((path, within));
    }
    files.sort();
    Ok(files)
}
