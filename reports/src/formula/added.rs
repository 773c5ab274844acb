//! Puts a rival that a program has added into figures and tables that were written without it.

use crate::folder::record::INPUT;
use crate::formula::Formula;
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

/// For a table that names its rivals in its formulas: a column for each metric that it takes of them.
fn add_columns(table: &mut Table, rival: &str) {
    let formulas = table.columns.iter().filter_map(|[_, formula]| Formula::parse(formula).ok());
    let mut metrics: Vec<Metric> = Vec::new();
    for formula in formulas {
        for reference in formula.references() {
            if reference.algorithm == rival {
                return;
            }
            let is_of_a_rival = !reference.from_paper && reference.algorithm != INPUT;
            let metric = reference.metric.parse().ok();
            if let Some(metric) = metric.filter(|metric| is_of_a_rival && !metrics.contains(metric))
            {
                metrics.push(metric);
            }
        }
    }
    for metric in metrics {
        let unit = if metric.unit() == Unit::Nanoseconds { " (ns)" } else { "" };
        table
            .columns
            .push([format!("{rival} {}{unit}", metric.label()), format!("{rival}.{metric}")]);
    }
}
