//! Why a query could not be planned or run.

use std::time::Duration;

/// The result of planning or running a query.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a query could not be planned or run.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The engine does not answer this form. A run goes on without it.
    #[error("{0}")]
    Declined(String),
    /// The query was cancelled after this long.
    #[error("cancelled after {0:?}")]
    OverBudget(Duration),
    /// The database failed or could not be reached.
    #[error("{0}")]
    Database(String),
    /// A join or its pages failed.
    #[error(transparent)]
    Join(joins::Error),
}

impl From<joins::Error> for Error {
    fn from(error: joins::Error) -> Error {
        match error {
            joins::Error::Declined(why) => Error::Declined(why),
            other => Error::Join(other),
        }
    }
}

/// Runs `work` under the lab's one deadline, which cancels it after `budget`.
pub(crate) fn within<T>(budget: Duration, work: impl FnOnce() -> Result<T>) -> Result<T> {
    joins::deadline::within(budget, work).unwrap_or(Err(Error::OverBudget(budget)))
}

/// Refuses a form of query, by its name.
pub(crate) fn decline<T>(form: &str) -> Result<T> {
    Err(Error::Declined(format!("does not answer {form}")))
}
