//! Zhang et al.'s joins as they ran them for Figure 10 (section 3.5.3): all on one embedded store,
//! with its cache warm, and all paying to parse what they read.
//!
//! The merge joins fetch each list whole from one record ([`Fetching`]). The index join searches a
//! tree of rows ([`IndexJoin`]).

mod contents;
mod records;
mod rows;

pub use contents::{Contents, create};
pub use records::{Fetching, Format};
pub use rows::{IndexJoin, Rows};
