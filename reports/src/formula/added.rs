//! Puts a rival that a program has added into figures and tables that were written without it.

use crate::folder::record::INPUT;
use crate::formula::{Formula, Reference};
use crate::spec::fits;
use crate::spec::{Added, Presentation, Table, rival_of};
use crate::{Metric, Unit};

impl Presentation {
    /// Shows `rival` in every figure and table that compares rivals on any of the `cases` that it
    /// runs in.
    pub fn add_rival(&mut self, rival: &str, cases: &[&str]) {
        let shows_a_case = |patterns: &[String]| {
            let is_shown = |case: &&str| patterns.iter().any(|pattern| fits(pattern, case));
            cases.iter().any(|case| patterns.is_empty() || is_shown(case))
        };
        for figure in self.figures.iter_mut().filter(|figure| shows_a_case(&figure.cases)) {
            match &figure.added {
                Some(Added::Own { value, label }) => {
                    add_series(&mut figure.series, rival);
                    figure.formulas.insert(rival.into(), value.clone());
                    figure.labels.insert(rival.into(), label.replace('$', rival));
                }
                Some(Added::Shown(false)) => {}
                _ if figure.value.contains('$') => add_series(&mut figure.series, rival),
                _ => {}
            }
        }
        for table in self.tables.iter_mut().filter(|table| shows_a_case(&table.cases)) {
            if table.columns.iter().any(|[_, formula]| formula.contains('$')) {
                add_series(&mut table.series, rival);
            } else {
                add_columns(table, rival);
            }
        }
    }
}

/// Adds the like of each series, which is a rival or `rival.metric`. No series at all means every
/// rival, and stays so.
fn add_series(series: &mut Vec<String>, rival: &str) {
    for model in series.clone().iter().filter(|model| rival_of(model) != INPUT) {
        let added = format!("{rival}{}", &model[rival_of(model).len()..]);
        if !series.contains(&added) {
            series.push(added);
        }
    }
}

/// For a table that names its rivals in its formulas: the like of each column, in the same unit.
fn add_columns(table: &mut Table, rival: &str) {
    let parsed = |[_, formula]: &[String; 2]| Formula::parse(formula).ok();
    let formulas: Vec<Formula> = table.columns.iter().filter_map(parsed).collect();
    if formulas.iter().flat_map(Formula::references).any(|own| own.algorithm == rival) {
        return;
    }
    for column in formulas.iter().filter_map(|model| column_like(model, rival)) {
        if !table.columns.contains(&column) {
            table.columns.push(column);
        }
    }
}

/// The heading and the formula that show `rival` as `model` shows another.
fn column_like(model: &Formula, rival: &str) -> Option<[String; 2]> {
    let is_of_a_rival = |own: &&Reference| !own.from_paper && own.algorithm != INPUT;
    let metric: Metric = model.references().into_iter().find(is_of_a_rival)?.metric.parse().ok()?;
    // Its neighbours may be the indexes of whole collections.
    let extent = if metric == Metric::IndexBytes { ", on two lists only" } else { "" };
    let heading = format!("{rival} {}{extent}", metric.label());
    let figure = format!("{rival}.{metric}");
    let divisor = match model {
        Formula::Operation(("/", _), sides) => &sides[1],
        _ => &Formula::Number(1.0),
    };
    Some(match divisor {
        Formula::Reference(own @ Reference { algorithm, metric, case: None, .. })
            if is_of_a_rival(&own) =>
        {
            [format!("{heading} ÷ {algorithm}'s"), format!("{figure} / {algorithm}.{metric}")]
        }
        &Formula::Number(divisor) => {
            [heading + &unit_of(metric, divisor), format!("{figure} / {divisor}")]
        }
        _ => [heading + &unit_of(metric, 1.0), figure],
    })
}

/// What a heading says of a metric that is divided by `divisor`.
fn unit_of(metric: Metric, divisor: f64) -> String {
    let units = match metric.unit() {
        Unit::Nanoseconds => [" (ns)", " (µs)", " (ms)", " (s)"],
        Unit::Bytes => ["", " (kB)", " (MB)", " (GB)"],
        _ => ["", " (thousands)", " (millions)", " (billions)"],
    };
    let known = [1.0, 1e3, 1e6, 1e9].iter().position(|own| *own == divisor);
    known.map_or(format!("{} ÷ {divisor}", units[0]), |nth| units[nth].into())
}
