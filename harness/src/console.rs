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

/// A bar of cases.
pub fn progress_bar(name: &str) -> ProgressBar {
    bar(name, "{pos}/{len} {elapsed}")
}

/// A bar of bytes.
#[cfg(feature = "fetch")]
pub fn download_bar(name: &str) -> ProgressBar {
    bar(name, "{decimal_bytes}/{decimal_total_bytes} {eta}")
        .with_finish(indicatif::ProgressFinish::AndClear)
}

fn bar(name: &str, counts: &str) -> ProgressBar {
    let template = format!("{{prefix:.bold}} {{bar:24}} {counts} {{wide_msg}}");
    let style = ProgressStyle::with_template(&template).unwrap_or(ProgressStyle::default_bar());
    BARS.add(ProgressBar::new(0).with_style(style).with_prefix(name.to_string()))
}
