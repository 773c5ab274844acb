//! The runner: config → data set → index → cases × rivals → verify → measure → records.

mod cases;
mod experiment;
pub mod metrics;
pub mod out_folder;
mod race;
pub mod scratch;
pub mod sheet;
pub mod study;
pub mod timing;

pub use cases::measure_cases;

use crate::Lab;
use crate::config::Scale;
use crate::counters::Counters;
use indicatif::ProgressBar;
use std::{io::Write, path::Path, time::Duration};

/// What all the cases of an experiment, or of one command, are measured with.
pub struct Session<'a> {
    pub lab: &'a Lab,
    pub scale: Scale,
    pub seed: u64,
    /// The longest that one run of one rival may take.
    pub budget: Duration,
    pub counters: Counters,
    /// PostgreSQL's URL, if SQLite is not to be used.
    pub database: Option<&'a str>,
    pub scratch: &'a Path,
    pub progress: ProgressBar,
}

/// Writes a line to standard error, even if nobody reads it any more.
pub fn tell(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

/// Tells of what was odd in a collection, and of the files left out.
pub fn tell_warnings(index: &corpus::Index) {
    const SHOWN: usize = 5;
    index.warnings().iter().take(SHOWN).for_each(|warning| tell(&format!("warning: {warning}")));
    if index.warnings().len() > SHOWN {
        tell(&format!("warning: and {} more", index.warnings().len() - SHOWN));
    }
    index.skipped().iter().for_each(|fault| tell(&format!("warning: skipped {fault}")));
}
