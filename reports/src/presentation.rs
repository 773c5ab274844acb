//! The part of an experiment's config that says what to show. It is kept in the manifest.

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
    pub(crate) kind: Option<ClaimKind>,
    /// A formula for the paper's figure, which ours is set against.
    pub(crate) printed: Option<String>,
    /// A formula for our figure, if that is not `value`.
    pub(crate) size: Option<String>,
    #[serde(default)]
    pub(crate) open: Vec<OpenParameter>,
    /// The parts of its test that we chose and the paper did not, such as its `limit`.
    #[serde(default)]
    pub(crate) ours: Vec<String>,
    /// The claim against the best rival that we can build, if that is not the paper's.
    pub(crate) today: Option<Variant>,
    /// The change that makes the claim hold, if it fails.
    pub(crate) cause: Option<Variant>,
}

/// A claim's limits, applied to another set-up.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Variant {
    /// What is different, in words that can follow "with".
    pub with: String,
    /// The claim's own, if none.
    pub cases: Option<Vec<String>>,
    pub value: Option<String>,
}

/// Whose a claim is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ClaimKind {
    /// The paper makes it, and it could fail here.
    Paper,
    /// It was fitted, is true by construction, or can hardly fail.
    Calibration,
    Own,
}

/// Something that a paper leaves open. The claim is judged again at each of its settings, which
/// stands for `{setting}` in `cases` and `value`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct OpenParameter {
    pub parameter: String,
    pub settings: Vec<String>,
    /// The claim's own, if none.
    pub cases: Option<Vec<String>>,
    pub value: Option<String>,
    /// The sweep's data is not the claim's, so the claim's own verdict is no part of the sweep.
    #[serde(default)]
    pub other_data: bool,
}

impl Claim {
    /// The claim as it reads in another set-up.
    pub(crate) fn under(&self, variant: &Variant) -> Claim {
        Claim {
            cases: variant.cases.clone().unwrap_or(self.cases.clone()),
            value: variant.value.clone().unwrap_or(self.value.clone()),
            ..self.clone()
        }
    }

    /// The claim as it reads at one `setting` of an open parameter.
    pub(crate) fn at(&self, open: &OpenParameter, setting: &str) -> Claim {
        let fill = |text: &String| text.replace("{setting}", setting);
        Claim {
            cases: open.cases.as_ref().unwrap_or(&self.cases).iter().map(fill).collect(),
            value: fill(open.value.as_ref().unwrap_or(&self.value)),
            open: Vec::new(),
            ..self.clone()
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    #[default]
    Bars,
    Lines,
    /// A row for each series and a column for each case.
    Heat,
    /// The same with each series' rank, and how well each column agrees with the first.
    Ranks,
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
    /// By rival. They are stored, so that a folder can be redrawn without knowing its rivals.
    #[serde(default)]
    pub(crate) colours: BTreeMap<String, Rgb>,
    /// The series that have a formula of their own, in place of `value`.
    #[serde(default)]
    pub(crate) formulas: BTreeMap<String, String>,
    /// What is shown in place of the name of a series, a case or a metric.
    #[serde(default)]
    pub(crate) labels: BTreeMap<String, String>,
    /// The paper's values for the first series, by case or metric, where no record holds them.
    #[serde(default)]
    pub(crate) printed: BTreeMap<String, f64>,
    pub(crate) added: Option<Added>,
}

/// How a figure shows a rival that a program has added. By default it is one more series.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "write `added = false`, or give it a `value` and a `label`")]
pub(crate) enum Added {
    Shown(bool),
    /// Against a baseline that pays what it pays. In both texts, `$` stands for its name.
    Own {
        value: String,
        label: String,
    },
}

/// A colour, written as `#0072b2`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Rgb(pub u32);

impl TryFrom<String> for Rgb {
    type Error = String;

    fn try_from(text: String) -> Result<Rgb, String> {
        let digits = text.strip_prefix('#').filter(|digits| digits.len() == 6);
        let hex = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
        hex.map(Rgb).ok_or(format!("`{text}` is no colour; write it as #0072b2"))
    }
}

impl From<Rgb> for String {
    fn from(colour: Rgb) -> String {
        format!("#{:06x}", colour.0)
    }
}

/// The rival of a series, which may be `rival.metric`.
pub(crate) fn rival_of(series: &str) -> &str {
    series.split('.').next().unwrap_or(series)
}

impl Presentation {
    /// Gives each series that has no colour yet the `0xRRGGBB` that `colour_of` has for its rival.
    /// A figure that names no series shows all of `rivals`.
    pub fn add_colours(&mut self, rivals: &[String], colour_of: impl Fn(&str) -> Option<u32>) {
        for figure in &mut self.figures {
            let series = if figure.series.is_empty() { rivals } else { &figure.series };
            for rival in series.iter().map(|series| rival_of(series)) {
                if let Some(colour) = colour_of(rival) {
                    figure.colours.entry(rival.into()).or_insert(Rgb(colour));
                }
            }
        }
    }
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
            colours: BTreeMap::new(),
            formulas: BTreeMap::new(),
            labels: BTreeMap::new(),
            printed: BTreeMap::new(),
            added: None,
        }
    }

    pub(crate) fn formula_of(&self, series: &str) -> &str {
        self.formulas.get(series).unwrap_or(&self.value)
    }

    pub(crate) fn value_axis_name(&self) -> String {
        format!("{}{}", self.y_label, if self.log { ", log scale" } else { "" })
    }

    /// The keys that are set, although a figure of this kind has no use for them.
    pub fn keys_without_effect(&self) -> Vec<&'static str> {
        let is_chart = matches!(self.kind, Kind::Bars | Kind::Lines);
        let has_numeric_x = self.kind == Kind::Lines && self.x.is_some();
        let keys = [
            ("paper", self.paper.is_some() && !is_chart),
            ("printed", !self.printed.is_empty() && !is_chart),
            ("log", self.log && !is_chart),
            ("baseline", self.baseline.is_some() && !is_chart),
            ("x", self.x.is_some() && !has_numeric_x && self.kind != Kind::Winner),
            ("y", self.y.is_some() && self.kind != Kind::Winner),
            ("log_x", self.log_x && !has_numeric_x),
            ("colours", !self.colours.is_empty() && matches!(self.kind, Kind::Heat | Kind::Ranks)),
        ];
        keys.into_iter().filter(|(_, is_idle)| *is_idle).map(|(key, _)| key).collect()
    }
}
