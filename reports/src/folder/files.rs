//! Reading and writing files so that a crash leaves the old contents or the new, never a part.

use serde::{Serialize, de::DeserializeOwned};
use std::path::{Path, PathBuf};
use std::{borrow::Cow, fmt, fs, io::Write};

/// A result whose error names a file.
pub type Result<T> = std::result::Result<T, Error>;

/// A file or folder that cannot be read, written or used.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct Error {
    path: PathBuf,
    cause: String,
}

impl Error {
    pub(crate) fn new(path: &Path, cause: impl fmt::Display) -> Error {
        Error { path: path.into(), cause: cause.to_string() }
    }
}

pub(crate) fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let partial = path.with_extension("partial");
    let written = fs::File::create(&partial).and_then(|mut file| file.write_all(bytes.as_ref()));
    written.and_then(|()| fs::rename(&partial, path)).map_err(|error| Error::new(path, error))
}

fn is_formula(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
        && text.parse::<f64>().is_err()
}

/// `text` as a CSV field that a spreadsheet will not take for a formula.
pub fn as_text(text: &str) -> Cow<'_, str> {
    if is_formula(text) { format!("'{text}").into() } else { text.into() }
}

pub(crate) fn write_csv<T: Serialize>(path: &Path, header: &str, rows: &[T]) -> Result<()> {
    let build = || -> csv::Result<Vec<u8>> {
        let (mut plain, mut guarded) = (Vec::new(), format!("{header}\n").into_bytes());
        let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(&mut plain);
        rows.iter().try_for_each(|row| writer.serialize(row))?;
        drop(writer);
        let mut writer = csv::Writer::from_writer(&mut guarded);
        for row in csv::ReaderBuilder::new().has_headers(false).from_reader(&plain[..]).records() {
            writer.write_record(row?.iter().map(|field| as_text(field).into_owned()))?;
        }
        drop(writer);
        Ok(guarded)
    };
    write(path, build().map_err(|error| Error::new(path, error))?)
}

/// The rows of a file, and whether it ends within one more.
pub(crate) fn read_csv<T: DeserializeOwned>(path: &Path) -> Result<(Vec<T>, bool)> {
    let bytes = fs::read(path).map_err(|error| Error::new(path, error))?;
    let mut reader = csv::Reader::from_reader(&bytes[..]);
    let header = reader.headers().map_err(|error| Error::new(path, error))?.clone();
    let parse = |row: csv::StringRecord| {
        let fields = row
            .iter()
            .map(|field| field.strip_prefix('\'').filter(|f| is_formula(f)).unwrap_or(field));
        let mut plain: csv::StringRecord = fields.collect();
        plain.set_position(row.position().cloned());
        plain.deserialize(Some(&header))
    };
    let mut rows: Vec<csv::Result<T>> = reader.records().map(|row| parse(row?)).collect();
    let is_torn = !bytes.ends_with(b"\n") && rows.pop_if(|last| last.is_err()).is_some();
    let rows = rows.into_iter().collect::<csv::Result<_>>();
    Ok((rows.map_err(|error| Error::new(path, error))?, is_torn))
}
