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
use std::{fs, io, io::BufRead, path::Path};

/// The hash `H` of a file, in hexadecimal. A file may be larger than memory.
fn checksum<H: Digest>(path: &Path) -> io::Result<String> {
    let mut file = io::BufReader::with_capacity(1 << 16, fs::File::open(path)?);
    let mut hasher = H::new();
    while let chunk @ [_, ..] = file.fill_buf()? {
        hasher.update(chunk);
        let length = chunk.len();
        file.consume(length);
    }
    Ok(hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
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
        let has_changed = |name: &str, expected: &Option<String>| {
            let differs = |expected: &String| {
                checksum::<Sha256>(&folder.join(name)).is_ok_and(|sum| sum != *expected)
            };
            expected.as_ref().is_some_and(differs)
        };
        if !is_in(&folder, file)
            || has_changed(&file.name, &file.sha256)
            || has_changed(unpacked(&file.name), &file.unpacked_sha256)
        {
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
