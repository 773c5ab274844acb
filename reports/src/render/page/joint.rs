//! One report on several runs: its tables, figures and page.

use super::{export, figure_names, shortfall, write_page};
use crate::claims::ClaimRow;
use crate::compare::several::{
    JudgedRun, Run, counts, differences, experiment_names, load_runs, runs_of, verdicts,
};
use crate::folder::drawn::redraw;
use crate::folder::files::{write, write_csv};
use crate::formula::lookup::Lookup;
use crate::render::figure;
use crate::render::latex::{self, Panel};
use crate::{Error, Frame, Record, Result, Results};
use serde_json::{Value, json};
use std::fs;
use std::path::{Path, PathBuf};

/// What a joint report found.
pub struct JointReport {
    /// The claims of each run.
    pub runs: Vec<JudgedRun>,
    /// A line for each claim on which the runs disagree.
    pub disagreements: Vec<String>,
    /// A line for each count that should be equal in all runs, and is not.
    pub faults: Vec<String>,
    /// How many such counts were checked.
    pub checked: usize,
    /// A line for each experiment that failed, or whose folder cannot be read.
    pub failures: Vec<String>,
}

/// Draws each figure of an experiment once for each run that has it. Returns them for the page.
fn draw_figures(frame: Frame, runs: &[Run], experiment: &str, out: &Path) -> Result<Vec<Value>> {
    let folder = out.join(experiment);
    fs::create_dir_all(&folder).map_err(|error| Error::new(&folder, error))?;
    let with_it = runs.iter().zip(1..).filter_map(|(run, number): (&Run, u32)| {
        Some((&run.label, number, Lookup::new(run.experiments.get(experiment)?)))
    });
    let with_it: Vec<_> = with_it.collect();
    let mut names: Vec<String> = Vec::new();
    for name in with_it.iter().flat_map(|(.., lookup)| figure_names(&lookup.results.manifest)) {
        names.extend((!names.contains(&name)).then_some(name));
    }

    let mut figures = Vec::new();
    for name in names {
        let mut owners = Vec::new();
        let mut wanted = Vec::new();
        for (label, number, lookup) in &with_it {
            let manifest = &lookup.results.manifest;
            if let Some(nth) = figure_names(manifest).iter().position(|own| *own == name) {
                owners.push((*label, *number));
                wanted.push((&manifest.presentation.figures[nth], lookup));
            }
        }
        let mut panels = Vec::new();
        let mut views = Vec::new();
        let title = &wanted[0].0.title;
        let drawings = figure::draw_alike(&wanted).into_iter().zip(&wanted);
        for ((drawing, (own, _)), (label, number)) in drawings.zip(owners) {
            // A later release may show something else under the same name.
            let label = if own.title == *title {
                label.clone()
            } else {
                format!("{label} ({})", own.title)
            };
            let drawing = drawing.with_title(label.clone());
            let file = format!("{name}.run{number}");
            drawing.export_pictures(&folder, &file, frame)?;
            views.push(drawing.view(&folder, &file)?);
            panels.push(Panel { name: file, run: label, footnote: drawing.footnote() });
        }
        let floats = latex::side_by_side(experiment, &name, title, &panels);
        write(&folder.join(format!("{name}.figure.tex")), floats)?;
        figures.push(json!({ "name": name, "title": title, "panels": views }));
    }
    Ok(figures)
}

fn write_records(runs: &[Run], out: &Path) -> Result<()> {
    let mut rows: Vec<(&Record, &str)> = Vec::new();
    for run in runs {
        let records = run.experiments.values().flat_map(|results| &results.records);
        rows.extend(records.map(|record| (record, &run.label[..])));
    }
    write_csv(&out.join("results.csv"), &format!("{},run", Record::HEADER), &rows)
}

/// Writes a report on the runs in `folders` into `out`, and changes nothing in them.
pub fn render_joint(frame: Frame, folders: &[PathBuf], out: &Path) -> Result<JointReport> {
    let runs = load_runs(folders)?;
    redraw(out, |out| draw(frame, &runs, out))
}

fn draw(frame: Frame, runs: &[Run], out: &Path) -> Result<JointReport> {
    let judge = |(name, results): (&String, &Results)| (name.clone(), results.judgements());
    let judged: Vec<JudgedRun> = runs
        .iter()
        .map(|run| (run.label.clone(), run.experiments.iter().map(judge).collect()))
        .collect();
    let claims = verdicts::side_by_side(&judged);
    let counts = counts::check(runs);
    let differences = differences::table(runs);
    let mut problems = Vec::new();
    let mut failures = Vec::new();
    for run in runs {
        let unreadable = run.unreadable.iter().map(Error::to_string);
        problems.extend(unreadable.clone());
        failures.extend(unreadable);
        for (name, Results { manifest, .. }) in &run.experiments {
            let problem =
                shortfall(manifest).map(|problem| format!("{}, {name}: {problem}", run.label));
            failures.extend(problem.clone().filter(|_| manifest.failure.is_some()));
            problems.extend(problem);
        }
    }

    write_records(runs, out)?;
    write_rows(&judged, out)?;
    for grid in [&verdicts::table(&claims, runs), &differences, &counts.faults, &counts.changes] {
        export(out, "", grid)?;
    }
    let mut experiments = Vec::new();
    for name in experiment_names(runs) {
        let title = &runs_of(runs, name)[0].1.manifest.presentation.title;
        let figures = draw_figures(frame, runs, name, out)?;
        experiments.push(json!({ "name": name, "title": title, "figures": figures }));
    }
    let disagreeing = claims.iter().filter(|claim| claim.is_disputed);
    let disagreements: Vec<String> = disagreeing.map(verdicts::Compared::in_a_line).collect();
    let context = json!({
        "labels": runs.iter().map(|run| &run.label).collect::<Vec<_>>(),
        "claims": claims, "disagreements": disagreements.len(),
        "shared": claims.iter().filter(|claim| claim.is_shared()).count(), "counts": counts,
        "differences": differences, "experiments": experiments, "problems": problems,
    });
    write_page(out, "joint.html", context)?;
    Ok(JointReport {
        runs: judged,
        disagreements,
        faults: counts.lines(runs),
        checked: counts.checked,
        failures,
    })
}

/// Writes `claims.csv`, with the columns of a single run's and two more.
fn write_rows(runs: &[JudgedRun], out: &Path) -> Result<()> {
    let mut rows = Vec::new();
    for (label, experiments) in runs {
        for (experiment, claims) in experiments {
            rows.extend(claims.iter().map(|claim| (claim.row(), experiment, label)));
        }
    }
    write_csv(&out.join("claims.csv"), &format!("{},experiment,run", ClaimRow::HEADER), &rows)
}
