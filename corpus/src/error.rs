//! The one error of this crate: a file, a place in it, and a cause.

use std::{fmt, io};

/// A result whose error names file, place and cause.
pub type Result<T> = std::result::Result<T, Error>;

/// A line and a column, both from 1. Columns count characters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Place {
    /// The line.
    pub line: u64,
    /// The column.
    pub column: u64,
}

impl Place {
    /// The start of a file.
    pub const START: Place = Place { line: 1, column: 1 };

    /// The place reached from this one by reading `utf8`.
    pub fn after(mut self, utf8: &[u8]) -> Place {
        for &byte in utf8 {
            if byte == b'\n' {
                self = Place { line: self.line + 1, column: 1 };
            } else if byte & 0xC0 != 0x80 {
                self.column += 1;
            }
        }
        self
    }
}

/// Input that cannot be read.
#[derive(Debug, Clone, thiserror::Error)]
pub struct Error {
    /// The file or folder at fault.
    pub file: String,
    /// Where in the file, if the fault has a place.
    pub place: Option<Place>,
    /// What is wrong.
    pub cause: String,
    /// Whether the file expands past its limit. That is no flaw of one document, and is never skipped.
    pub is_too_large: bool,
}

/// Why compressed data cannot be read. It travels inside an [`io::Error`].
#[derive(Debug, thiserror::Error)]
pub(crate) enum StreamFault {
    #[error("the {format} data is truncated or damaged ({cause})")]
    Damaged { format: &'static str, cause: String },
    #[error(
        "it expands past the limit of {mebibytes} MiB plus {ratio} times its size; --max-expansion allows more"
    )]
    TooLarge { mebibytes: u64, ratio: u64 },
}

impl StreamFault {
    pub fn within(error: &io::Error) -> Option<&StreamFault> {
        error.get_ref()?.downcast_ref()
    }
}

impl Error {
    /// An error about a whole `file`.
    pub fn new(file: impl fmt::Display, cause: impl fmt::Display) -> Error {
        Error { file: file.to_string(), place: None, cause: cause.to_string(), is_too_large: false }
    }

    pub(crate) fn of_reading(file: impl fmt::Display, error: &io::Error) -> Error {
        let is_too_large = matches!(StreamFault::within(error), Some(StreamFault::TooLarge { .. }));
        Error { is_too_large, ..Error::new(file, error) }
    }

    pub(crate) fn at(self, place: Place) -> Error {
        Error { place: Some(place), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            Some(Place { line, column }) => {
                write!(f, "{}:{line}:{column}: {}", self.file, self.cause)
            }
            None => write!(f, "{}: {}", self.file, self.cause),
        }
    }
}
