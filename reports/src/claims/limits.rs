//! Tests a claim's formula against its limits, over its cases.

use super::Verdict;
use crate::Claim;
use crate::folder::statistics::{geometric_mean, median};
use crate::formula::lookup::Lookup;
use crate::formula::{Estimate, show};
use crate::number::list;
use crate::spec::Over;

/// How a test came out.
pub(super) struct Outcome {
    pub verdict: Verdict,
    /// None if nothing was measured.
    pub measured: Option<String>,
    /// The same, naming only the cases that are missing.
    pub figures: Option<String>,
}

impl Claim {
    pub(super) fn test(&self, lookup: &Lookup<'_>) -> Outcome {
        let cases = lookup.cases_to_judge(&self.cases);
        let estimates: Vec<_> =
            cases.iter().map(|case| lookup.value_to_judge(&self.value, case)).collect();
        match self.over {
            Over::Geomean => self.averaged(&estimates, geometric_mean, "geometric mean"),
            Over::Median => self.averaged(&estimates, median, "median"),
            Over::All | Over::Any | Over::Most => self.counted(&estimates, &cases),
        }
    }

    /// The formula and its limits, in words.
    pub(super) fn describe_test(&self) -> String {
        let limits =
            [("≥", self.at_least), (">", self.above), ("≤", self.at_most), ("<", self.below)];
        let limits: Vec<String> = limits
            .iter()
            .filter_map(|(sign, limit)| Some(format!("{sign} {}", (*limit)?)))
            .collect();
        let over = match (self.holds_in, self.over) {
            (Some(needed), _) => &format!("in at least {needed}"),
            (_, Over::All) => "in each",
            (_, Over::Any) => "in any",
            (_, Over::Most) => "in most",
            (_, Over::Geomean) => "in the geometric mean",
            (_, Over::Median) => "in the median",
        };
        let cases = if self.cases.is_empty() { "the cases".into() } else { self.cases.join(", ") };
        format!("{} {} {over} of {cases}", self.value, limits.join(" and "))
    }

    fn with_unit(&self, figure: String) -> String {
        let unit = self.unit.as_deref().or(self.value.contains(" / ").then_some("times"));
        unit.map(|unit| format!("{figure} {unit}")).unwrap_or(figure)
    }

    pub(super) fn verdict(&self, estimate: Option<Estimate>) -> Verdict {
        let Some(Estimate { low, high, is_floored, .. }) = estimate else {
            return Verdict::Inconclusive;
        };
        let lower_limits = self.at_least.into_iter().chain(self.above.map(f64::next_up));
        let upper_limits = self.at_most.into_iter().chain(self.below.map(f64::next_down));
        let least = lower_limits.fold(f64::NEG_INFINITY, f64::max);
        let most = upper_limits.fold(f64::INFINITY, f64::min);
        // Without the floor under its divisor, a figure that is too low might be high enough.
        if (high < least && !is_floored) || low > most {
            Verdict::NotReproduced
        } else if low >= least && high <= most {
            Verdict::Reproduced
        } else {
            Verdict::Inconclusive
        }
    }

    fn averaged(
        &self,
        estimates: &[Option<Estimate>],
        average: fn(&[f64]) -> Option<f64>,
        name: &str,
    ) -> Outcome {
        let average_of = |part: fn(&Estimate) -> Option<f64>| {
            let parts: Option<Vec<f64>> =
                estimates.iter().map(|estimate| part(estimate.as_ref()?)).collect();
            average(&parts?).filter(|average| !average.is_nan())
        };
        let ends = average_of(|part| Some(part.low)).zip(average_of(|part| Some(part.high)));
        let whole = ends.map(|(low, high)| Estimate::new(average_of(|part| part.value), low, high));
        let describe =
            |figure| format!("{} ({name} of {})", self.with_unit(figure), estimates.len());
        let figures = show(whole).map(|figure| self.with_unit(figure));
        Outcome { verdict: self.verdict(whole), measured: show(whole).map(describe), figures }
    }

    fn counted(&self, estimates: &[Option<Estimate>], cases: &[&str]) -> Outcome {
        let mut holding = 0;
        let mut failing = Vec::new();
        let mut undecided = Vec::new();
        let mut missing = Vec::new();
        for (case, &estimate) in cases.iter().zip(estimates) {
            match self.verdict(estimate) {
                Verdict::Reproduced => holding += 1,
                Verdict::NotReproduced => failing.push(case),
                Verdict::Inconclusive if estimate.is_some() => undecided.push(case),
                Verdict::Inconclusive => missing.push(case),
            }
        }
        let all = cases.len();
        let needed = match self.over {
            Over::Any => 1,
            Over::Most => all / 2 + 1,
            _ => self.holds_in.unwrap_or(all),
        };
        let verdict = if all == 0 {
            Verdict::Inconclusive
        } else if holding >= needed {
            Verdict::Reproduced
        } else if all - failing.len() < needed {
            Verdict::NotReproduced
        } else {
            Verdict::Inconclusive
        };

        let Some(range) = range_of(estimates) else {
            return Outcome { verdict, measured: None, figures: None };
        };
        let mut text = self.with_unit(range);
        if all > 1 {
            text += &format!("; holds in {holding} of {all}");
        }
        let lacking = if missing.is_empty() {
            String::new()
        } else {
            format!("; not measured in {}", list(&missing))
        };
        let close = match undecided.len() {
            0 => String::new(),
            _ if all == 1 => "; too close to call".into(),
            count => format!("; too close to call in {count}"),
        };
        let figures = Some(format!("{text}{close}{lacking}"));
        if all > 1 {
            if self.over != Over::Any && !failing.is_empty() && failing.len() < all {
                text += &format!(", not in {}", list(failing));
            }
            if !undecided.is_empty() {
                text += &format!("; too close to call in {}", list(undecided));
            }
            text += &lacking;
        }
        Outcome { verdict, measured: Some(text), figures }
    }
}

/// The least and the greatest figure, as "2 to >300".
fn range_of(estimates: &[Option<Estimate>]) -> Option<String> {
    let mut known: Vec<(f64, Estimate)> =
        estimates.iter().flatten().filter_map(|known| Some((known.shown()?.0, *known))).collect();
    known.sort_by(|a, b| a.0.total_cmp(&b.0));
    let least = show(Some(known.first()?.1))?;
    let greatest = show(Some(known.last()?.1))?;
    Some(if least == greatest { least } else { format!("{least} to {greatest}") })
}
