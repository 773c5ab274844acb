//! `report A B --out DIR`: one report on several runs.

use super::Usage;
use super::arguments::Format;
use super::output::{Cell, print, print_rows};
use super::verdicts::{COLUMNS, rows_of};
use crate::console::tell_some;
use anyhow::{Context, Result, bail};
use reports::{Frame, JointReport};
use std::fs;
use std::path::{Path, PathBuf};

/// It marks the folder as a joint report's from the start, so that a killed report can be run again.
const MARK: &str = ".joinlab-report";

/// Refuses an `out` in which a run, or anything else of the user's, would be overwritten.
fn claim_folder(out: &Path, runs: &[PathBuf]) -> Result<()> {
    let absolute = std::path::absolute(out)?;
    let existing = absolute.ancestors().find_map(|folder| folder.canonicalize().ok());
    let mut seen = Vec::new();
    for run in runs {
        reports::experiment_folders(run)?;
        let real = run.canonicalize()?;
        if existing.as_ref().is_some_and(|existing| existing.starts_with(&real)) {
            bail!(
                "{}: this is within the run {}; choose another --out",
                out.display(),
                run.display()
            );
        }
        if seen.contains(&real) {
            return Err(Usage(format!("{} is named twice", run.display())).into());
        }
        seen.push(real);
    }
    let has_files = fs::read_dir(out).is_ok_and(|mut entries| entries.next().is_some());
    if has_files && !out.join(MARK).exists() {
        bail!(
            "{}: it holds other files than a report on several runs; choose another --out",
            out.display()
        );
    }
    let marked = fs::create_dir_all(out).and_then(|()| fs::write(out.join(MARK), ""));
    marked.with_context(|| out.display().to_string())
}

fn print_claims(report: &JointReport, format: Format) -> Result<()> {
    let mut rows = Vec::new();
    for (label, experiments) in &report.runs {
        for mut row in rows_of(experiments) {
            row.push(Cell::text(label));
            rows.push(row);
        }
    }
    print_rows(format, &[&COLUMNS[..], &["run"]].concat(), &rows)
}

pub fn report(runs: &[PathBuf], out: &Path, frame: Frame, format: Format) -> Result<u8> {
    claim_folder(out, runs)?;
    let report = reports::render_joint(frame, runs, out)?;
    let in_words =
        |fault: &String| format!("a fault, since this count should be equal in all runs: {fault}");
    let errors: Vec<String> =
        report.failures.iter().cloned().chain(report.faults.iter().map(in_words)).collect();
    // The exit code must not depend on whether anyone reads to the end.
    let _ = if format == Format::Table {
        print_summary(&report, out)
    } else {
        print_claims(&report, format)
    };
    tell_some("error", &errors);
    Ok(u8::from(!errors.is_empty()))
}

fn print_summary(report: &JointReport, out: &Path) -> Result<()> {
    let disagreements: String =
        report.disagreements.iter().map(|line| format!("  {line}\n")).collect();
    print(&format!(
        "Claims on which the runs disagree: {}\n{disagreements}\
         Counts that should be equal: {} checked, {} differ\nOpen {}",
        report.disagreements.len(),
        report.checked,
        report.faults.len(),
        out.join("index.html").display()
    ))
}
