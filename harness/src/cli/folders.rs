//! `report` and `merge`: the commands that draw stored results.

use super::arguments::Format;
use super::verdicts::{Verdicts, print_verdicts};
use crate::study::out_folder::{load_and_tell, lock, set_aside};
use crate::workloads::Rivals;
use anyhow::{Result, bail};
use reports::{Frame, Results, experiment_folders};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Gives the rivals their colours, which folders of format 1 do not have.
pub fn add_colours(results: &mut Results, joins: &Rivals) {
    let rivals: BTreeSet<String> =
        results.records.iter().map(|record| record.algorithm.clone()).collect();
    results
        .manifest
        .presentation
        .add_colours(&Vec::from_iter(rivals), |rival| joins.colour_of(rival));
}

/// Draws one experiment's folder, and returns its name and verdicts.
fn render(mut results: Results, folder: &Path, joins: &Rivals, frame: Frame) -> Result<Verdicts> {
    add_colours(&mut results, joins);
    reports::render_in(frame, &results, folder)?;
    Ok((results.manifest.experiment.clone(), results.assessments()))
}

pub fn report(joins: &Rivals, folder: &Path, frame: Frame, format: Format) -> Result<()> {
    let folders = experiment_folders(folder)?;
    let is_study = !Results::exist(folder);
    let _lock = is_study.then(|| lock(folder)).transpose()?;
    let all = folders.iter().map(|folder| load_and_tell(folder)).collect::<Result<Vec<_>>>()?;
    let mut verdicts = Vec::new();
    for (results, folder) in all.into_iter().zip(&folders) {
        verdicts.push(render(results, folder, joins, frame)?);
    }
    if is_study {
        reports::render_front_page_in(frame, folder)?;
    }
    print_verdicts(&verdicts, folder, format)
}

pub fn merge(
    joins: &Rivals,
    folders: &[PathBuf],
    out: &Path,
    frame: Frame,
    format: Format,
) -> Result<()> {
    let merged = reports::merge(folders)?;
    let _lock = lock(out)?;
    if folders.iter().any(|folder| folder.canonicalize().ok() == out.canonicalize().ok()) {
        bail!("{}: this is one of the shards; merge into another folder", out.display());
    }
    let mut verdicts = Vec::new();
    for results in merged {
        let folder = out.join(&results.manifest.experiment);
        set_aside(&folder)?;
        results.save(&folder)?;
        verdicts.push(render(results, &folder, joins, frame)?);
    }
    reports::render_front_page_in(frame, out)?;
    print_verdicts(&verdicts, out, format)
}
