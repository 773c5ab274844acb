//! The cases that decide a claim, as tables.

use super::{Verdict, open};
use crate::formula::lookup::Lookup;
use crate::formula::table::{Grid, MISSING};
use crate::formula::{Formula, Reference, show};
use crate::number::list;
use crate::spec::OpenParameter;
use crate::{Claim, show_duration};
use crate::{Metric, Unit};

/// A formula with more parts than this, such as the best of all rivals, does not show them.
const MOST_PARTS: usize = 4;

/// A figure that a formula is made of.
struct Part {
    formula: String,
    is_time: bool,
}

impl Part {
    fn of(reference: &Reference) -> Part {
        let Reference { from_paper, algorithm, metric, case } = reference;
        let paper = if *from_paper { "paper:" } else { "" };
        let case = case.as_ref().map(|case| format!("@{case}")).unwrap_or_default();
        Part {
            formula: format!("{paper}{algorithm}.{metric}{case}"),
            is_time: metric.parse::<Metric>().is_ok_and(|known| known.unit() == Unit::Nanoseconds),
        }
    }

    fn show(&self, lookup: &Lookup<'_>, case: &str) -> Option<String> {
        let estimate = lookup.value(&self.formula, case);
        if !self.is_time {
            return show(estimate);
        }
        let (value, bound) = estimate?.shown()?;
        Some(format!("{bound}{}", show_duration(value)))
    }
}

fn in_words(verdict: Verdict) -> String {
    match verdict {
        Verdict::Reproduced => "yes",
        Verdict::NotReproduced => "no",
        Verdict::Inconclusive => "too close to call",
    }
    .into()
}

impl Claim {
    /// A table of its cases, one for each parameter that its paper leaves open, and one each for
    /// today's rival and for the cause of a failure.
    pub(crate) fn evidence(&self, lookup: &Lookup<'_>) -> Vec<Grid> {
        let sweeps = self.open.iter().map(|open| self.by_setting(open, lookup));
        let variants = [("Today", &self.today), ("The cause is tested", &self.cause)];
        let variants = variants.into_iter().filter_map(|(heading, variant)| {
            let variant = variant.as_ref()?;
            let other = Claim { size: None, printed: None, ..self.under(variant) };
            Some(Grid {
                title: format!("{heading}, with {}:", variant.with),
                ..other.by_case(lookup)
            })
        });
        [self.by_case(lookup)].into_iter().chain(sweeps).chain(variants).collect()
    }

    fn parts(&self, lookup: &Lookup<'_>) -> Vec<Part> {
        let mut parts: Vec<Part> = Vec::new();
        for reference in lookup.parse(&self.value).iter().flat_map(Formula::references) {
            let part = Part::of(reference);
            if part.formula != self.value && parts.iter().all(|own| own.formula != part.formula) {
                parts.push(part);
            }
        }
        if parts.len() > MOST_PARTS { Vec::new() } else { parts }
    }

    fn by_case(&self, lookup: &Lookup<'_>) -> Grid {
        let mut parts = self.parts(lookup);
        let mut header: Vec<String> =
            ["Case", "Data", "Within the limits", "Value", "Interval"].map(String::from).into();
        header.extend(parts.iter().map(|part| part.formula.clone()));
        for (heading, formula) in [("Our size", &self.size), ("The paper's", &self.printed)] {
            if let Some(formula) = formula {
                header.push(heading.into());
                parts.push(Part { formula: formula.clone(), is_time: false });
            }
        }
        let mut rows = Vec::new();
        for case in lookup.cases_to_judge(&self.cases) {
            lookup.take_used();
            let estimate = lookup.value_to_judge(&self.value, case);
            let mut row = vec![
                Some(case.into()),
                Some(list(lookup.take_used().datasets)),
                estimate.map(|estimate| in_words(self.verdict(Some(estimate)))),
                show(estimate),
                estimate.and_then(|estimate| estimate.interval()),
            ];
            row.extend(parts.iter().map(|part| part.show(lookup, case)));
            rows.push(row.into_iter().map(|cell| cell.unwrap_or(MISSING.into())).collect());
        }
        let title = "Its cases".into();
        Grid { name: String::new(), title, header, text_columns: 3, rows, caveats: Vec::new() }
    }

    fn by_setting(&self, open: &OpenParameter, lookup: &Lookup<'_>) -> Grid {
        let row = |setting: &String| {
            let claim = self.at(open, setting);
            let outcome = claim.test(lookup);
            vec![
                open::label(setting).into(),
                outcome.verdict.to_string(),
                outcome.measured.unwrap_or(MISSING.into()),
                claim.describe_test(),
            ]
        };
        Grid {
            name: String::new(),
            title: format!("By {}, which the paper leaves open:", open.parameter),
            header: ["Setting", "Verdict", "Measured", "Test"].map(String::from).into(),
            text_columns: 4,
            rows: open.settings.iter().map(row).collect(),
            caveats: Vec::new(),
        }
    }
}
