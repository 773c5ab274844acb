//! What a run measured, and all that is drawn from it.
//!
//! A [`Results`] folder holds a [`Manifest`] and [`Record`]s. Everything else is a pure function of
//! those: [`render`] judges the claims and draws the figures, tables and pages, [`compare`] sets two
//! runs side by side, and [`merge`] joins shards. Claims, figures and tables all say what they show
//! in one small language of formulas.

mod added;
mod check;
mod claims;
mod compare;
mod figure;
mod files;
mod formula;
mod latex;
mod lookup;
mod manifest;
mod merge;
mod number;
mod page;
mod presentation;
mod profile;
mod record;
mod repeats;
mod results;
pub mod statistics;
mod table;

pub use claims::{Assessment, Judgement, Summary, Verdict};
pub use compare::{Change, Comparison, Thresholds, compare};
pub use figure::Frame;
pub use files::{Error, Result, as_text};
pub use manifest::{Dataset, Facts, Manifest};
pub use merge::merge;
pub use number::{show_duration, show_number};
pub use page::{
    render, render_front_page, render_front_page_in, render_in, render_profile, render_profile_in,
};
pub use presentation::{Claim, Figure, Presentation, Table};
pub use profile::{Part, Place, Profile};
pub use record::{Explanation, Record, Sample, Source};
pub use repeats::combine_repeats;
pub use results::{Results, experiment_folders};
