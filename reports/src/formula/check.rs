//! Finds the mistakes in a config's claims, figures and tables before anything is measured.

use crate::formula::Formula;
use crate::spec::Over;
use crate::spec::fits;
use crate::spec::{Added, Kind, Presentation};

/// How to say that a name is unknown.
type Unknown<'a> = &'a dyn Fn(&str, &str, &[String]) -> String;

/// The bytes that a file's name may have.
const LONGEST_FILE_NAME: usize = 255;

impl Presentation {
    /// The longest of a name's files is the one that is written first, and then renamed.
    fn check_lengths(&self) -> Result<(), (String, String)> {
        let figures = self.figures.iter().map(|figure| (&figure.name, ".figure.partial"));
        for (name, ending) in figures.chain(self.tables.iter().map(|own| (&own.name, ".partial"))) {
            let most = LONGEST_FILE_NAME - ending.len();
            if name.len() > most {
                let cause = format!(
                    "this name is too long for a file: it may have {most} bytes, and has {}",
                    name.len()
                );
                return Err((name.clone(), cause));
            }
        }
        Ok(())
    }

    /// Checks that every formula parses and names known cases, algorithms and metrics. An error
    /// comes with the text at fault.
    pub fn check(
        &self,
        experiment: &str,
        [cases, algorithms, metrics]: [&[String]; 3],
        unknown: Unknown<'_>,
    ) -> Result<(), (String, String)> {
        self.check_names(experiment).map_err(|cause| (String::new(), cause))?;
        self.check_lengths()?;
        let check = |patterns: &[String], formula: &str, series: &[String], hashes: &[String]| {
            if let Some(pattern) =
                patterns.iter().find(|pattern| !cases.iter().any(|case| fits(pattern, case)))
            {
                return Err((pattern.clone(), unknown("case", pattern, cases)));
            }
            let series = if series.is_empty() { &algorithms[..1] } else { series };
            let hashes = if hashes.is_empty() { &metrics[..1] } else { hashes };
            for text in series
                .iter()
                .flat_map(|s| hashes.iter().map(move |m| formula.replace('#', m).replace('$', s)))
            {
                for reference in Formula::parse_among(&text, algorithms)
                    .map_err(|cause| (formula.into(), cause))?
                    .references()
                {
                    let names = [
                        ("rival of this config", Some(&reference.algorithm), algorithms),
                        ("metric", Some(&reference.metric), metrics),
                        ("case", reference.case.as_ref(), cases),
                    ];
                    for (kind, name, known) in names {
                        if let Some(name) = name.filter(|name| !known.contains(name)) {
                            return Err((formula.into(), unknown(kind, name, known)));
                        }
                    }
                }
            }
            Ok(())
        };
        let is_tested =
            |name: &&String| self.claims.iter().any(|own| own.central.as_ref() == Some(name));
        if let Some(name) = self.central.keys().find(|name| !is_tested(name)) {
            return Err((name.clone(), format!("no claim has `central = \"{name}\"`")));
        }
        for claim in &self.claims {
            if let Some(name) =
                claim.central.as_ref().filter(|name| !self.central.contains_key(*name))
            {
                return Err((name.clone(), format!("there is no table `[central.{name}]`")));
            }
            if claim.holds_in.is_some_and(|needed| needed == 0 || claim.over != Over::All) {
                let rule = "`holds_in` must be 1 or more, and cannot be used with `over`";
                return Err((claim.text.clone(), rule.into()));
            }
            for formula in [&claim.value].into_iter().chain(&claim.printed).chain(&claim.size) {
                check(&claim.cases, formula, &[], &[])?;
            }
            if let (Some(size), None) = (&claim.size, &claim.printed) {
                return Err((size.clone(), "a claim with `size` needs `printed`".into()));
            }
            for open in &claim.open {
                let swept: Vec<_> = open.settings.iter().map(|at| claim.at(open, at)).collect();
                if swept.iter().all(|at| *at == swept[0]) {
                    let rule = "an open parameter needs two `settings` or more, and `{setting}` \
                        in its `cases` or `value`";
                    return Err((open.parameter.clone(), rule.into()));
                }
                swept.iter().try_for_each(|at| check(&at.cases, &at.value, &[], &[]))?;
            }
            for variant in claim.today.iter().chain(&claim.cause) {
                let other = claim.under(variant);
                if other == *claim {
                    let rule = "`today` and `cause` need a `value` or `cases` of their own";
                    return Err((variant.with.clone(), rule.into()));
                }
                check(&other.cases, &other.value, &[], &[])?;
                let parsed = Formula::parse_among(&other.value, algorithms);
                if parsed.iter().flat_map(Formula::references).all(|figure| figure.from_paper) {
                    let rule = "`today` and `cause` must use something that was measured";
                    return Err((other.value, rule.into()));
                }
            }
            if claim.at_least.or(claim.at_most).or(claim.above).or(claim.below).is_none() {
                return Err((
                    claim.value.clone(),
                    "a claim needs `at_least`, `at_most`, `above` or `below`".into(),
                ));
            }
        }
        for figure in &self.figures {
            for formula in [&figure.paper, &figure.x, &figure.y].into_iter().flatten() {
                check(&figure.cases, formula, &figure.series, &figure.metrics)?;
            }
            if figure.series.is_empty() {
                check(&figure.cases, &figure.value, &[], &figure.metrics)?;
            }
            for series in &figure.series {
                let one = std::slice::from_ref(series);
                check(&figure.cases, figure.formula_of(series), one, &figure.metrics)?;
            }
            if let Some(Added::Own { value, .. }) = &figure.added {
                check(&figure.cases, value, &[], &figure.metrics)?;
            }
            if figure.kind == Kind::Winner && (figure.x.is_none() || figure.y.is_none()) {
                return Err((figure.title.clone(), "a winner figure needs `x` and `y`".into()));
            }
        }
        let columns = self
            .tables
            .iter()
            .flat_map(|table| table.columns.iter().map(move |column| (table, &column[1])));
        columns
            .into_iter()
            .try_for_each(|(table, formula)| check(&table.cases, formula, &table.series, &[]))
    }
}
