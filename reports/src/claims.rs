//! Verdicts on claims.

use crate::formula::Estimate;
use crate::lookup::Lookup;
use crate::presentation::Over;
use crate::statistics::{geometric_mean, median};
use crate::{Claim, Results, Source, show_number};
use serde::Serialize;
use std::fmt;

/// Times differ more between runs than within one, so a verdict allows each this much either way.
const NOISE: f64 = 0.08;

/// Whether a claim holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub enum Verdict {
    /// The whole interval is within the claim's limits.
    #[serde(rename = "reproduced")]
    Reproduced,
    /// The whole interval is outside them.
    #[serde(rename = "not reproduced")]
    NotReproduced,
    /// The interval spans a limit, or a figure is missing.
    #[serde(rename = "inconclusive")]
    Inconclusive,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// A row of `claims.csv`.
#[derive(Debug, Clone, Serialize)]
pub struct Judgement {
    /// The claim.
    pub claim: String,
    /// What the paper reports.
    pub paper: String,
    /// What this run found.
    pub measured: String,
    /// Whether it holds.
    pub verdict: Verdict,
    /// The formula and its limits.
    pub test: String,
}

impl Judgement {
    pub(crate) const HEADER: &str = "claim,paper,measured,verdict,test";
}

pub(crate) fn show(estimate: Option<Estimate>) -> Option<String> {
    let (value, bound) = estimate?.shown()?;
    Some(format!("{bound}{}", show_number(value)))
}

impl Claim {
    fn with_unit(&self, figure: String) -> String {
        let unit = self.unit.as_deref().or(self.value.contains(" / ").then_some("times"));
        unit.map(|unit| format!("{figure} {unit}")).unwrap_or(figure)
    }

    fn verdict(&self, estimate: Option<Estimate>) -> Verdict {
        let least = [self.at_least, self.above.map(f64::next_up)]
            .into_iter()
            .flatten()
            .fold(f64::NEG_INFINITY, f64::max);
        let most = [self.at_most, self.below.map(f64::next_down)]
            .into_iter()
            .flatten()
            .fold(f64::INFINITY, f64::min);
        match estimate {
            Some(Estimate { low, high, .. }) if high < least || low > most => {
                Verdict::NotReproduced
            }
            Some(Estimate { low, high, .. }) if low >= least && high <= most => Verdict::Reproduced,
            _ => Verdict::Inconclusive,
        }
    }

    fn averaged(
        &self,
        estimates: &[Option<Estimate>],
        average: fn(&[f64]) -> Option<f64>,
    ) -> (Verdict, Option<String>) {
        let of = |part: fn(&Estimate) -> Option<f64>| {
            let parts: Option<Vec<f64>> =
                estimates.iter().map(|estimate| part(estimate.as_ref()?)).collect();
            average(&parts?).filter(|average| !average.is_nan())
        };
        let ends = of(|e| Some(e.low)).zip(of(|e| Some(e.high)));
        let whole = ends.map(|(low, high)| Estimate { value: of(|e| e.value), low, high });
        let name = if self.over == Over::Median { "median" } else { "geometric mean" };
        (
            self.verdict(whole),
            show(whole)
                .map(|text| format!("{} ({name} of {})", self.with_unit(text), estimates.len())),
        )
    }

    fn counted(&self, estimates: &[Option<Estimate>], cases: &[&str]) -> (Verdict, Option<String>) {
        let with = |verdict: Verdict| -> Vec<&str> {
            cases
                .iter()
                .zip(estimates)
                .filter(|(_, e)| self.verdict(**e) == verdict)
                .map(|(case, _)| *case)
                .collect()
        };
        let (holding, failing, all) =
            (with(Verdict::Reproduced).len(), with(Verdict::NotReproduced), cases.len());
        let needed = match self.over {
            Over::Any => 1,
            Over::Most => all / 2 + 1,
            _ => all,
        };
        let verdict = match () {
            () if holding >= needed => Verdict::Reproduced,
            () if all - failing.len() < needed => Verdict::NotReproduced,
            () => Verdict::Inconclusive,
        };
        let mut known: Vec<(f64, Option<String>)> =
            estimates.iter().filter_map(|e| Some(((*e)?.shown()?.0, show(*e)))).collect();
        known.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut ends: Vec<String> = [known.first(), known.last()]
            .into_iter()
            .flatten()
            .filter_map(|end| end.1.clone())
            .collect();
        ends.dedup();
        let mut text = self.with_unit(ends.join(" to "));
        if all > 1 {
            text += &format!("; holds in {holding} of {all}");
            if self.over != Over::Any && (1..=4).contains(&failing.len()) && failing.len() < all {
                text += &format!(", not in {}", failing.join(", "));
            }
            if known.len() < all {
                text += &format!("; {} not measured", all - known.len());
            }
        }
        (verdict, (!ends.is_empty()).then_some(text))
    }

    fn test(&self) -> String {
        let limits =
            [("≥", self.at_least), (">", self.above), ("≤", self.at_most), ("<", self.below)];
        let limits: Vec<String> = limits
            .iter()
            .filter_map(|(sign, limit)| Some(format!("{sign} {}", (*limit)?)))
            .collect();
        let over = match self.over {
            Over::All => "in each",
            Over::Any => "in any",
            Over::Most => "in most",
            Over::Geomean => "in the geometric mean",
            Over::Median => "in the median",
        };
        let cases = if self.cases.is_empty() { "the cases".into() } else { self.cases.join(", ") };
        format!("{} {} {over} of {cases}", self.value, limits.join(" and "))
    }

    fn judge(&self, lookup: &Lookup<'_>, at_paper_scale: bool) -> Judgement {
        let cases = lookup.cases(&self.cases);
        let estimates: Vec<_> =
            cases.iter().map(|case| lookup.value_within(&self.value, case, NOISE)).collect();
        let (mut verdict, measured) = match self.over {
            Over::Geomean => self.averaged(&estimates, geometric_mean),
            Over::Median => self.averaged(&estimates, median),
            _ => self.counted(&estimates, &cases),
        };
        let used = lookup.take_used();
        let is_empty =
            |case: &&str| lookup.value("input.results", case).is_some_and(|e| e.high == 0.0);
        let (lacks_data, lacks_scale) = (
            self.needs_real_data && !used.stand_ins.is_empty(),
            self.needs_paper_scale && !at_paper_scale,
        );
        if lacks_data || lacks_scale {
            verdict = Verdict::Inconclusive;
        }
        let remarks = [
            (used.sources.contains(&Source::Sim), "simulated"),
            (!used.stand_ins.is_empty(), "stand-in data"),
            (cases.iter().any(is_empty), "includes an empty answer"),
            (self.by_construction, "by construction"),
            (lacks_data, "needs the real data"),
            (lacks_scale, "needs --scale paper"),
        ];
        let remarks: Vec<&str> =
            remarks.iter().filter(|remark| remark.0).map(|remark| remark.1).collect();
        lookup.take_used();
        let measured = match measured {
            Some(text) if remarks.is_empty() => text,
            Some(text) => format!("{text} [{}]", remarks.join(", ")),
            None => format!(
                "not measured: {}",
                used.gaps
                    .first()
                    .unwrap_or(&"a figure is absent, a divisor is 0, or both sides are bounds")
            ),
        };
        Judgement {
            claim: self.text.clone(),
            paper: self.paper.clone(),
            measured,
            verdict,
            test: self.test(),
        }
    }
}

impl Results {
    /// The verdict on each of the experiment's claims.
    pub fn judgements(&self) -> Vec<Judgement> {
        let (lookup, manifest) = (Lookup::new(self), &self.manifest);
        manifest
            .presentation
            .claims
            .iter()
            .map(|claim| claim.judge(&lookup, manifest.scale == "paper"))
            .collect()
    }
}
