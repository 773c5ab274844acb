//! Why a join could not be prepared or run.

use std::{io, path::PathBuf};

/// The result of preparing or running a join.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a join could not be prepared or run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The algorithm does not handle this input, for the reason given. A run goes on without it.
    #[error("{0}")]
    Declined(String),
    /// A setting is out of range.
    #[error("{0}")]
    Setting(String),
    /// The page file could not be written or read.
    #[error("the scratch file in {}: {cause}", folder.display())]
    Storage {
        /// Where the file is.
        folder: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
}
