//! A `[[claim]]` of a config.

use serde::{Deserialize, Serialize};
use std::fmt;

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
    /// In place of `over`: it must hold in at least so many cases.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) holds_in: Option<usize>,
    /// The central claim that it tests, alone or with others.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) central: Option<String>,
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

/// What a paper's abstract or conclusion asserts. Claims name it to be a part of its test.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CentralClaim {
    pub(crate) text: String,
    /// The other experiments that have a part of its test.
    #[serde(default)]
    pub(crate) also_in: Vec<String>,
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

impl fmt::Display for ClaimKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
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
    /// What the sweep runs on, if that is not what the claim runs on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub on: Option<String>,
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
