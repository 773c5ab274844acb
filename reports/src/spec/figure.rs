//! A `[[figure]]` of a config.

use super::palette::Rgb;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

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
    /// By rival, in place of its own.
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

/// The rival of a series, which may be `rival.metric`.
pub(crate) fn rival_of(series: &str) -> &str {
    series.split('.').next().unwrap_or(series)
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
