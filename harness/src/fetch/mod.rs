//! The public collections, and fetching them for `joinlab data get`. Nothing else uses the network.

#[cfg(feature = "fetch")]
mod brackets;
mod catalogue;
#[cfg(feature = "fetch")]
mod download;
#[cfg(feature = "fetch")]
mod get;

pub use catalogue::{Collection, collections};
#[cfg(feature = "fetch")]
pub use get::{get, mirror};

use anyhow::{Result, bail};
use catalogue::File;
use sha2::{Digest, Sha256};
use std::{fs, io, path::Path};

fn checksum(path: &Path) -> io::Result<String> {
    Ok(Sha256::digest(fs::read(path)?).iter().map(|byte| format!("{byte:02x}")).collect())
}

/// A mirror may hold a compressed file unpacked, under this name.
fn unpacked(name: &str) -> &str {
    name.trim_end_matches(".gz")
}

fn is_in(folder: &Path, file: &File) -> bool {
    [&file.name, unpacked(&file.name)].iter().any(|name| folder.join(name).is_file())
}

/// Fails if a file has gone or changed since it was fetched.
pub fn check_fetched(collection: &Collection) -> Result<()> {
    let folder = collection.folder();
    for file in &collection.files {
        let path = folder.join(&file.name);
        let expected = file.sha256.as_ref().filter(|_| collection.brackets.is_none());
        let has_changed = |expected: &String| checksum(&path).is_ok_and(|sum| sum != *expected);
        if !is_in(&folder, file) || expected.is_some_and(has_changed) {
            bail!(
                "{}: it has gone or changed since it was fetched; remove its folder, and run \
                 `joinlab data get {}`",
                path.display(),
                collection.name
            );
        }
    }
    Ok(())
}
