//! Notes, warnings and progress, on standard error.

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};
use std::{io::Write, sync::LazyLock};

/// The progress bars on screen, which make way for each line.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Writes a line to standard error, even if nobody reads it any more.
pub fn tell(line: &str) {
    let _ = BARS.suspend(|| writeln!(std::io::stderr(), "{line}"));
}

/// Tells of what was odd in a collection, and of the files left out.
pub fn tell_warnings(index: &corpus::Index) {
    const SHOWN: usize = 5;
    for warning in index.warnings().iter().take(SHOWN) {
        tell(&format!("warning: {warning}"));
    }
    if index.warnings().len() > SHOWN {
        tell(&format!("warning: and {} more", index.warnings().len() - SHOWN));
    }
    for note in index.notes().iter().take(SHOWN) {
        tell(&format!("note: {note}"));
    }
    if index.notes().len() > SHOWN {
        tell(&format!("note: and {} more", index.notes().len() - SHOWN));
    }
    for fault in index.skipped() {
        tell(&format!("warning: skipped {fault}"));
    }
}

pub fn progress_bar(name: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{prefix:.bold} {bar:24} {pos}/{len} {elapsed} {wide_msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
    BARS.add(ProgressBar::new(0).with_style(style).with_prefix(name.to_string()))
}
