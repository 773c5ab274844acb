//! Sets our figure against the one that the paper prints, case by case.
//!
//! If ours is a lower bound, or has a floored divisor, the ratio is a lower bound too. It can then
//! show that the size differs, but never that it matches.

use crate::folder::statistics::geometric_mean;
use crate::formula::lookup::Lookup;
use crate::{Claim, show_number};
use serde::Serialize;

/// Two figures match if neither is more than this many times the other.
pub(crate) const MATCHING_FACTOR: f64 = 2.0;

/// From best to worst. Several cases have the size of the worst, so that their errors cannot cancel.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Size {
    Matches,
    /// The ratio is only a lower bound, and may yet match.
    Bound,
    Differs,
}

impl Size {
    fn of((ratio, is_lower_bound): (f64, bool)) -> Size {
        match ratio {
            _ if ratio > MATCHING_FACTOR => Size::Differs,
            _ if is_lower_bound => Size::Bound,
            _ if ratio < 1.0 / MATCHING_FACTOR => Size::Differs,
            _ => Size::Matches,
        }
    }
}

/// Our figures over the paper's.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SizeRatio {
    /// Their geometric mean.
    pub value: f64,
    /// Whether one of ours is a bound or has a floored divisor, so that the true ratio is larger.
    pub is_lower_bound: bool,
    pub size: Size,
    matching: usize,
    compared: usize,
}

impl SizeRatio {
    pub fn show(self) -> String {
        format!("{}{}", if self.is_lower_bound { ">" } else { "" }, show_number(self.value))
    }

    pub fn describe(self) -> String {
        let SizeRatio { matching, compared, .. } = self;
        let ratio = format!("{} times the paper's figure", self.show());
        match compared {
            1 => ratio,
            _ => format!(
                "{matching} of {compared} cases within a factor of {MATCHING_FACTOR}; in the mean {ratio}"
            ),
        }
    }
}

impl Claim {
    /// Over the cases for which the paper prints a figure. None if there is no such case, or if in
    /// one ours is missing or an upper bound.
    pub(super) fn size_ratio(&self, lookup: &Lookup<'_>) -> Option<SizeRatio> {
        let printed = self.printed.as_ref()?;
        let ours = self.size.as_ref().unwrap_or(&self.value);
        let mut cases = Vec::new();
        for case in lookup.cases_to_judge(&self.cases) {
            let theirs = lookup.value(printed, case).and_then(|estimate| estimate.value);
            if let Some(theirs) = theirs.filter(|&theirs| theirs != 0.0) {
                let ours = lookup.value(ours, case)?;
                let (value, bound) = ours.shown().filter(|(_, bound)| *bound != "<")?;
                cases.push((value / theirs, ours.is_floored || bound == ">"));
            }
        }
        // A formula that names its own cases gives one figure, however many the claim has.
        if cases.iter().all(|case| *case == cases[0]) {
            cases.truncate(1);
        }
        let ratios: Vec<f64> = cases.iter().map(|(ratio, _)| *ratio).collect();
        // A case with no effect, or one the other way, has no logarithm.
        let value = match ratios.iter().any(|&ratio| ratio <= 0.0) {
            true => (ratios.iter().sum::<f64>() / ratios.len() as f64).max(0.0),
            false => geometric_mean(&ratios)?,
        };
        let sizes = || cases.iter().copied().map(Size::of);
        Some(SizeRatio {
            value,
            is_lower_bound: cases.iter().any(|(_, is_bound)| *is_bound),
            size: sizes().max()?,
            matching: sizes().filter(|size| *size == Size::Matches).count(),
            compared: cases.len(),
        })
    }
}
