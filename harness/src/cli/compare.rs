//! `compare`.

use super::arguments::{Compare, Format};
use super::output::{Cell, print, print_rows, table};
use crate::console::tell;
use anyhow::Result;
use reports::{Change, Comparison, Omissions, Thresholds};

/// The changes shown to people that are no regression.
const MOST_CHANGES: usize = 200;

fn table_of(changes: &[Change]) -> String {
    let (regressions, others): (Vec<&Change>, Vec<&Change>) =
        changes.iter().partition(|change| change.is_regression);
    let row = |change: &&Change| {
        let [ratio, low, high] = change.ratio;
        let interval = if low == high { String::new() } else { format!("{low:.2} to {high:.2}") };
        let mark = if change.is_regression { "REGRESSION" } else { "" };
        change.names.iter().cloned().chain([format!("{ratio:.3}"), interval, mark.into()]).collect()
    };
    let rows: Vec<_> = others.iter().take(MOST_CHANGES).chain(&regressions).map(row).collect();
    let mut text =
        table(&["experiment", "case", "rival", "metric", "after/before", "interval", ""], &rows);
    if others.len() > MOST_CHANGES {
        text += &format!("\n{} more changes are no regression.", others.len() - MOST_CHANGES);
    }
    text
}

fn print_every_change(format: Format, changes: &[Change]) -> Result<()> {
    let row = |change: &Change| {
        let kind = if change.is_regression { "regression" } else { "change" };
        let names = change.names.iter().map(Cell::text);
        names.chain(change.ratio.map(Cell::Number)).chain([Cell::text(kind)]).collect()
    };
    let header = ["experiment", "case", "rival", "metric", "ratio", "low", "high", "kind"];
    print_rows(format, &header, &changes.iter().map(row).collect::<Vec<_>>())
}

/// All but the changed figures.
fn remarks(comparison: &Comparison, failures: usize) -> String {
    let mut text = String::new();
    let Omissions { lacking, figures, lines: omitted, .. } = &comparison.omissions;
    let left_out = format!("The second run leaves out {lacking} of the first's {figures} figures");
    for (heading, lines) in [
        ("Changed verdicts", &comparison.verdicts),
        ("The runs differ in", &comparison.differences),
        (&left_out, omitted),
        ("Faults, which count as regressions", &comparison.faults),
    ] {
        if !lines.is_empty() {
            text += &format!("{heading}:\n  {}\n\n", lines.join("\n  "));
        }
    }
    format!("{text}{} counts are unchanged. Regressions: {failures}.", comparison.unchanged)
}

pub fn compare(arguments: &Compare) -> Result<u8> {
    let Compare { before, after, threshold, time_threshold, complete, printing } = arguments;
    let format = printing.format;
    let thresholds = Thresholds { counts: threshold / 100.0, times: time_threshold / 100.0 };
    let mut comparison = reports::compare(before, after, thresholds)?;
    if *complete && !comparison.omissions.lines.is_empty() {
        comparison.faults.push("--complete asks for all that the second run leaves out".into());
    }
    let regressions = comparison.changes.iter().filter(|change| change.is_regression).count();
    let failures = regressions + comparison.faults.len();
    let remarks = remarks(&comparison, failures);
    // The exit code must not depend on whether anyone reads to the end.
    if format == Format::Table {
        let _ = print(&format!("{}\n\n{remarks}", table_of(&comparison.changes)));
    } else {
        let _ = print_every_change(format, &comparison.changes);
        remarks.lines().for_each(tell);
    }
    Ok(if failures == 0 { 0 } else { 3 })
}
