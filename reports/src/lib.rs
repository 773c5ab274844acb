//! What a run measured, and all that is drawn from it.
//!
//! A [`Results`] folder holds a [`Manifest`] and [`Record`]s. Everything else is a pure function of
//! those: [`render_in`] judges the claims and draws the figures, tables and pages, `compare` sets two
//! runs side by side, and `merge` joins shards. Claims, figures and tables all say what they show
//! in one small language of formulas.

mod added;
mod check;
mod claims;
mod compare;
mod compat;
mod figure;
mod files;
mod formula;
mod joint;
mod latex;
mod lookup;
mod manifest;
mod merge;
mod number;
mod omissions;
mod page;
mod pairing;
mod parts;
mod presentation;
mod profile;
mod provenance;
mod record;
mod repeats;
mod results;
#[doc(hidden)]
pub mod statistics;
mod table;
mod trace;

pub use claims::{Judgement, Verdict};
pub use files::{Error, Result};
pub use manifest::{Dataset, Facts, Manifest};
pub use record::{Explanation, Record, Sample, Source};
pub use results::Results;

// The rest is for the lab's other crates.
#[doc(hidden)]
pub use {
    claims::{Assessment, Summary},
    compare::{Change, Comparison, Thresholds, compare_with_omissions},
    figure::Frame,
    files::as_text,
    joint::{JointReport, render_joint_in},
    lookup::simulation_caveat,
    merge::merge,
    number::{show_duration, show_number},
    omissions::Omissions,
    page::{
        file_in_way_of_scoreboard, render_front_page_in, render_in, render_profile_in,
        render_trace_in,
    },
    presentation::{Claim, Figure, Presentation, Table},
    profile::{Part, Place, Profile},
    provenance::{DataFacts, Provenance, Shortfall, StudyPlan},
    repeats::combine_repeats,
    results::experiment_folders,
    trace::{Trace, TraceNode, TracedJoin},
};

#[doc(hidden)]
pub use compat::*;
