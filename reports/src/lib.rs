//! What a run measured, and all that is drawn from it.
//!
//! A [`Results`] folder holds a [`Manifest`] and [`Record`]s. Everything else is a pure function of
//! those. To follow a claim through: its config becomes a [`Claim`]; its formula is evaluated on the
//! records; [`Results::judgements`] holds that against its limits; and [`render()`] writes the verdict
//! into `claims.csv` and onto the page.
//!
//! Each module uses only those below it:
//!
//! | Module | Holds |
//! |---|---|
//! | `render` | Figures, pages, LaTeX and Markdown |
//! | `compare` | Two runs side by side, and several |
//! | `claims` | A claim's verdict, size and footing |
//! | `formula` | The language of claims, figures and tables, and looking their figures up |
//! | `folder` | Records, the manifest, merging, repeats, and older formats |
//! | `spec` | What a config says to claim and to draw; the catalogues of metrics and rivals; the palette |
//! | `number` | Numbers and lists for people |

mod claims;
mod compare;
mod folder;
mod formula;
mod number;
mod render;
mod spec;

pub use claims::{Judgement, Summary, Verdict};
pub use compare::{Change, Comparison, Thresholds, compare, omissions::Omissions};
pub use folder::facts::{Build, CounterFacts, Facts, Machine, Storage, as_facts};
pub use folder::files::{Error, Result, as_text};
pub use folder::manifest::{Config, Dataset, Manifest};
pub use folder::provenance::{DataFacts, Provenance, Shortfall, StudyPlan};
pub use folder::record::{Explanation, INPUT, Record, Sample, Source};
pub use folder::{Results, experiment_folders, merge::merge, repeats::combine_repeats, statistics};
pub use formula::caveats::{MOST_BUSY_SHARE, kernel_caveat, misses_share, simulation_caveat};
pub use number::{show_duration, show_number};
pub use render::diagnosis::Diagnosis;
pub use render::figure::Frame;
pub use render::page::{
    JointReport, file_in_way_of_scoreboard, render, render_front_page, render_joint,
    render_profile, render_trace,
};
pub use render::profile::{Part, Place, Profile, Timed};
pub use render::trace::{Trace, TraceNode, TracedJoin, TracedStep};
pub use spec::metric::{Metric, Unit};
pub use spec::rivals::{Rival, name_parts};
pub use spec::{CentralClaim, Claim, Figure, Presentation, Table, scale::Scale};

pub use folder::old_query::upgraded_query;
