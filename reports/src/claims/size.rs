//! Sets our figure against the one that the paper prints.
//!
//! If ours is a lower bound, or has a floored divisor, the ratio is a lower bound too. It can then
//! show that the size differs, but never that it matches.

use crate::folder::statistics::geometric_mean;
use crate::formula::lookup::Lookup;
use crate::{Claim, show_number};
use serde::Serialize;

/// Two figures match if neither is more than this many times the other.
pub(crate) const MATCHING_FACTOR: f64 = 2.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Size {
    Matches,
    Differs,
    /// The ratio is only a lower bound, and may yet match.
    Bound,
}

/// Our figure over the paper's.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SizeRatio {
    pub value: f64,
    /// Whether ours is a bound or has a floored divisor, so that the true ratio is larger.
    pub is_lower_bound: bool,
}

impl SizeRatio {
    pub fn size(self) -> Size {
        match self.value {
            ratio if ratio > MATCHING_FACTOR => Size::Differs,
            _ if self.is_lower_bound => Size::Bound,
            ratio if ratio < 1.0 / MATCHING_FACTOR => Size::Differs,
            _ => Size::Matches,
        }
    }

    pub fn show(self) -> String {
        format!("{}{}", if self.is_lower_bound { ">" } else { "" }, show_number(self.value))
    }
}

impl Claim {
    /// Ours over the paper's, in the geometric mean of the cases for which it prints a figure.
    /// None if there is no such case, or if in one ours is missing or an upper bound.
    pub(super) fn size_ratio(&self, lookup: &Lookup<'_>) -> Option<SizeRatio> {
        let printed = self.printed.as_ref()?;
        let ours = self.size.as_ref().unwrap_or(&self.value);
        let mut ratios = Vec::new();
        let mut is_lower_bound = false;
        for case in lookup.cases(&self.cases) {
            let theirs = lookup.value(printed, case).and_then(|estimate| estimate.value);
            if let Some(theirs) = theirs.filter(|&theirs| theirs != 0.0) {
                let ours = lookup.value(ours, case)?;
                let (value, bound) = ours.shown().filter(|(_, bound)| *bound != "<")?;
                is_lower_bound |= ours.is_floored || bound == ">";
                ratios.push(value / theirs);
            }
        }
        // A case with no effect, or one the other way, has no logarithm.
        if ratios.iter().any(|&ratio| ratio <= 0.0) {
            let mean = ratios.iter().sum::<f64>() / ratios.len() as f64;
            return Some(SizeRatio { value: mean.max(0.0), is_lower_bound });
        }
        Some(SizeRatio { value: geometric_mean(&ratios)?, is_lower_bound })
    }
}
