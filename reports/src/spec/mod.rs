//! The part of an experiment's config that says what to show. It is kept in the manifest.

mod claim;
mod figure;
pub mod metric;
pub mod palette;
pub mod rivals;
pub mod scale;

pub use claim::{CentralClaim, Claim};
pub(crate) use claim::{ClaimKind, OpenParameter, Over};
pub use figure::Figure;
pub(crate) use figure::{Added, Kind, rival_of};

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// An experiment's text, claims, figures and tables.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Presentation {
    /// A line that says what it is.
    pub title: String,
    /// The citation of the paper.
    pub paper: String,
    /// What is measured and why.
    pub about: String,
    /// Each way in which it differs from the paper.
    pub departures: Vec<String>,
    /// The claims to judge.
    pub claims: Vec<Claim>,
    /// The central claims that some of those test, by names such as `Z1`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub central: BTreeMap<String, CentralClaim>,
    /// The figures to draw.
    pub figures: Vec<Figure>,
    /// The tables to print.
    pub tables: Vec<Table>,
}

/// A row for each case, and a column for each heading and formula.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Table {
    pub(crate) name: String,
    pub(crate) title: String,
    #[serde(default)]
    pub(crate) cases: Vec<String>,
    /// A column with `$` in it is repeated for each of these, or if none, for every algorithm.
    #[serde(default)]
    pub(crate) series: Vec<String>,
    pub(crate) columns: Vec<[String; 2]>,
}

impl Presentation {
    /// Names become file names, so they must stay in their folder.
    pub(crate) fn check_names(&self, experiment: &str) -> Result<(), String> {
        let figures = self.figures.iter().map(|figure| &figure.name[..]);
        let names =
            figures.chain(self.tables.iter().map(|table| &table.name[..])).chain([experiment]);
        for name in names {
            if name.is_empty() || name.starts_with('.') || name.contains(['/', '\\', '\0']) {
                return Err(format!("`{name}` cannot be the name of a file"));
            }
        }
        Ok(())
    }
}

/// Whether `name` fits `pattern`, in which one `*` stands for any text.
pub(crate) fn fits(pattern: &str, name: &str) -> bool {
    match pattern.split_once('*') {
        Some((start, end)) => name.strip_prefix(start).is_some_and(|rest| rest.ends_with(end)),
        None => pattern == name,
    }
}
