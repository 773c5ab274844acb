//! The part of an experiment's config that says what to show. It is kept in the manifest.

use serde::{Deserialize, Serialize};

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
    /// The figures to draw.
    pub figures: Vec<Figure>,
    /// The tables to print.
    pub tables: Vec<Table>,
}

/// How a claim's cases are taken together.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Over {
    #[default]
    All,
    Any,
    Most,
    Geomean,
    Median,
}

/// A statement that a formula lies within limits.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Claim {
    pub(crate) text: String,
    /// What the paper reports.
    #[serde(default)]
    pub(crate) paper: String,
    pub(crate) value: String,
    #[serde(default)]
    pub(crate) cases: Vec<String>,
    /// Follows the measured figure. A quotient's is `times` unless it has another.
    pub(crate) unit: Option<String>,
    #[serde(default)]
    pub(crate) over: Over,
    pub(crate) at_least: Option<f64>,
    pub(crate) at_most: Option<f64>,
    /// Strict limits, which a tie does not meet.
    pub(crate) above: Option<f64>,
    pub(crate) below: Option<f64>,
    /// The generator was told to produce the figure.
    #[serde(default)]
    pub(crate) by_construction: bool,
    #[serde(default)]
    pub(crate) needs_real_data: bool,
    #[serde(default)]
    pub(crate) needs_paper_scale: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    #[default]
    Bars,
    Lines,
    /// A row for each series and a column for each case.
    Heat,
    /// The series with the least value, at each `x` and `y`.
    Winner,
}

/// A formula drawn for each series and case. In formulas, `$` stands for the series.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Figure {
    pub(crate) name: String,
    pub(crate) title: String,
    #[serde(default)]
    pub(crate) kind: Kind,
    /// Every algorithm, if none.
    #[serde(default)]
    pub(crate) series: Vec<String>,
    pub(crate) value: String,
    /// The paper's value.
    pub(crate) paper: Option<String>,
    #[serde(default)]
    pub(crate) cases: Vec<String>,
    /// Shows these metrics of one case, each standing for `#`, where the cases would be.
    #[serde(default)]
    pub(crate) metrics: Vec<String>,
    pub(crate) x: Option<String>,
    pub(crate) y: Option<String>,
    pub(crate) x_label: String,
    pub(crate) y_label: String,
    #[serde(default)]
    pub(crate) log: bool,
    #[serde(default)]
    pub(crate) log_x: bool,
    /// A value to mark with a line, such as a ratio of 1.
    pub(crate) baseline: Option<f64>,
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

impl Figure {
    /// Bars of each rival's time in each case, for a config that asks for no figure.
    pub fn of_times() -> Figure {
        Figure {
            name: "time".into(),
            title: "Time of each rival".into(),
            kind: Kind::Bars,
            series: Vec::new(),
            value: "$.time / 1e6".into(),
            paper: None,
            cases: Vec::new(),
            metrics: Vec::new(),
            x: None,
            y: None,
            x_label: "Case".into(),
            y_label: "Time (ms)".into(),
            log: true,
            log_x: false,
            baseline: None,
        }
    }
}
