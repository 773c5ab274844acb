//! One report on several runs of a study, such as those of several machines, caches or databases.

mod counts;
mod differences;
mod verdicts;

use crate::files::{write, write_csv};
use crate::latex::{self, Panel};
use crate::lookup::Lookup;
use crate::page::{export, figure_names, shortfall, write_page};
use crate::{Assessment, Error, Frame, Record, Result, Results, experiment_folders, figure};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// A run's label, with the name and the claims of each of its experiments.
type AssessedRun = (String, Vec<(String, Vec<Assessment>)>);

/// What a joint report found.
#[non_exhaustive]
pub struct JointReport {
    /// The claims of each run.
    pub runs: Vec<AssessedRun>,
    /// A line for each claim on which the runs disagree.
    pub disagreements: Vec<String>,
    /// A line for each count that should be equal in all runs, and is not.
    pub faults: Vec<String>,
    /// How many such counts were checked.
    pub checked: usize,
}

/// The results of one of the folders.
struct Run {
    label: String,
    /// By name.
    experiments: BTreeMap<String, Results>,
}

impl Run {
    fn load(folder: &Path, prepare: &dyn Fn(&mut Results)) -> Result<Run> {
        let mut experiments = BTreeMap::new();
        for folder in experiment_folders(folder)? {
            let mut results = Results::load(&folder)?;
            prepare(&mut results);
            if let Some(other) = experiments.insert(results.manifest.experiment.clone(), results) {
                let name = other.manifest.experiment;
                return Err(Error::new(
                    &folder,
                    format!(
                        "this run has a second folder of `{name}`; name it as a run of its own"
                    ),
                ));
            }
        }
        let given = experiments.values().find_map(|results| results.provenance().label);
        let real = folder.canonicalize().map_err(|error| Error::new(folder, error))?;
        let name = folder.file_name().or(real.file_name()).unwrap_or_default();
        Ok(Run { label: given.unwrap_or(name.to_string_lossy().into()), experiments })
    }
}

/// The runs in `folders`. Those that would share a label get their paths too.
fn load_runs(folders: &[PathBuf], prepare: &dyn Fn(&mut Results)) -> Result<Vec<Run>> {
    let mut runs: Vec<Run> =
        folders.iter().map(|own| Run::load(own, prepare)).collect::<Result<_>>()?;
    let labels: Vec<String> = runs.iter().map(|run| run.label.clone()).collect();
    for (run, folder) in runs.iter_mut().zip(folders) {
        if labels.iter().filter(|label| **label == run.label).count() > 1 {
            run.label = format!("{} ({})", run.label, folder.display());
        }
    }
    Ok(runs)
}

/// Each run that has the experiment `name`, by its label.
fn runs_of<'a>(runs: &'a [Run], name: &str) -> Vec<(&'a str, &'a Results)> {
    runs.iter().filter_map(|run| Some((&run.label[..], run.experiments.get(name)?))).collect()
}

fn experiment_names(runs: &[Run]) -> BTreeSet<&str> {
    runs.iter().flat_map(|run| run.experiments.keys()).map(String::as_str).collect()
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

/// Writes a report on the runs in `folders` into `out`, and changes nothing in them. `prepare` may
/// complete each experiment's results once they are read.
pub fn render_joint_in(
    frame: Frame,
    folders: &[PathBuf],
    out: &Path,
    prepare: &dyn Fn(&mut Results),
) -> Result<JointReport> {
    let runs = load_runs(folders, prepare)?;
    fs::create_dir_all(out).map_err(|error| Error::new(out, error))?;
    let assess = |(name, results): (&String, &Results)| (name.clone(), results.assessments());
    let assessed: Vec<AssessedRun> = runs
        .iter()
        .map(|run| (run.label.clone(), run.experiments.iter().map(assess).collect()))
        .collect();
    let claims = verdicts::side_by_side(&assessed);
    let counts = counts::check(&runs);
    let differences = differences::table(&runs);
    let mut problems = Vec::new();
    for run in &runs {
        for (name, results) in &run.experiments {
            let problem = shortfall(&results.manifest);
            problems.extend(problem.map(|problem| format!("{}, {name}: {problem}", run.label)));
        }
    }

    write_records(&runs, out)?;
    verdicts::write_rows(&assessed, out)?;
    for grid in [&verdicts::table(&claims, &runs), &differences, &counts.faults, &counts.changes] {
        export(out, "", grid)?;
    }
    let mut experiments = Vec::new();
    for name in experiment_names(&runs) {
        let title = &runs_of(&runs, name)[0].1.manifest.presentation.title;
        let figures = draw_figures(frame, &runs, name, out)?;
        experiments.push(json!({ "name": name, "title": title, "figures": figures }));
    }
    let disagreeing = claims.iter().filter(|claim| claim.is_disputed);
    let disagreements: Vec<String> = disagreeing.map(verdicts::Compared::in_a_line).collect();
    let context = json!({
        "labels": runs.iter().map(|run| &run.label).collect::<Vec<_>>(),
        "claims": claims, "disagreements": disagreements.len(), "counts": counts,
        "differences": differences, "experiments": experiments, "problems": problems,
    });
    write_page(out, "joint.html", context)?;
    Ok(JointReport {
        runs: assessed,
        disagreements,
        faults: counts.lines(&runs),
        checked: counts.checked,
    })
}
