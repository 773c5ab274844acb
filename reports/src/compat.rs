//! Released paths that are no part of the design. They keep working, and the lab does not use them.
#![allow(deprecated, reason = "this is where they are defined")]

use crate::{Comparison, Frame, Judgement, Profile, Result, Results, Thresholds};
use crate::{render_front_page_in, render_in, render_profile_in};
use std::path::Path;

/// Writes all that follows from `results` into `folder`, and returns the verdicts.
#[deprecated(note = "use `render_in`")]
pub fn render(results: &Results, folder: &Path) -> Result<Vec<Judgement>> {
    render_in(Frame::Titled, results, folder)
}

/// Writes the scoreboard of every experiment in `out`. One that cannot be read is named on the page.
#[deprecated(note = "use `render_front_page_in`")]
pub fn render_front_page(out: &Path) -> Result<()> {
    render_front_page_in(Frame::Titled, out)
}

/// Writes `profile.csv`, `files.csv`, `parts.csv`, the figures and `index.html` into `folder`.
#[deprecated(note = "use `render_profile_in`")]
pub fn render_profile(profile: &Profile, folder: &Path) -> Result<()> {
    render_profile_in(Frame::Titled, profile, folder)
}

/// Compares the run in `after` with the one in `before`.
#[deprecated(note = "use `compare_with_omissions`")]
pub fn compare(before: &Path, after: &Path, thresholds: Thresholds) -> Result<Comparison> {
    crate::compare_with_omissions(before, after, thresholds).map(|(comparison, _)| comparison)
}
