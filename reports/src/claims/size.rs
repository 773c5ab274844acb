//! Sets our figure against the one that the paper prints.

use crate::Claim;
use crate::lookup::Lookup;
use crate::statistics::geometric_mean;
use serde::Serialize;

/// Two figures match if neither is more than this many times the other.
pub(crate) const MATCHING_FACTOR: f64 = 2.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Size {
    Matches,
    Differs,
}

impl Size {
    pub(super) fn of(ratio: f64) -> Size {
        let matching = 1.0 / MATCHING_FACTOR..=MATCHING_FACTOR;
        if matching.contains(&ratio) { Size::Matches } else { Size::Differs }
    }
}

impl Claim {
    /// Ours over the paper's, in the geometric mean of the cases for which it prints a figure.
    /// None if there is no such case, or if in one ours is missing, a bound, or rests on a floor.
    pub(super) fn size_ratio(&self, lookup: &Lookup<'_>) -> Option<f64> {
        let printed = self.printed.as_ref()?;
        let ours = self.size.as_ref().unwrap_or(&self.value);
        let mut ratios = Vec::new();
        for case in lookup.cases(&self.cases) {
            let theirs = lookup.value(printed, case).and_then(|estimate| estimate.value);
            if let Some(theirs) = theirs.filter(|&theirs| theirs != 0.0) {
                let ours = lookup.value(ours, case).filter(|estimate| !estimate.is_floored)?;
                ratios.push(ours.value? / theirs);
            }
        }
        // A case with no effect, or one the other way, has no logarithm.
        if ratios.iter().any(|&ratio| ratio <= 0.0) {
            let mean = ratios.iter().sum::<f64>() / ratios.len() as f64;
            return Some(mean.max(0.0));
        }
        geometric_mean(&ratios)
    }
}
