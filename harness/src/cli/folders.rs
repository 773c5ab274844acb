//! `report` and `merge`: the commands that draw stored results.

use super::arguments::Format;
use super::verdicts::{Verdicts, print_verdicts};
use crate::config::{Experiment, built_in_names};
use crate::console::{tell, tell_some};
use crate::study::out_folder::{load_and_tell, lock, set_aside};
use crate::workloads::Rivals;

use anyhow::{Result, bail};
use reports::{Frame, Manifest, Presentation, Results, experiment_folders};

use std::path::{Path, PathBuf};

/// Draws one experiment's folder, and returns its name and verdicts.
fn render(results: Results, folder: &Path, frame: Frame) -> Result<Verdicts> {
    let judgements = reports::render(frame, &results, folder)?;
    Ok((results.manifest.experiment, judgements))
}

pub fn report(rivals: &Rivals, folder: &Path, frame: Frame, format: Format) -> Result<u8> {
    let folders = experiment_folders(folder)?;
    let is_study = !Results::exist(folder);
    let _lock = is_study.then(|| lock(folder)).transpose()?;
    let mut unreadable = Vec::new();
    let mut verdicts = Vec::new();
    let mut has_old_claims = false;
    for folder in &folders {
        let Ok(results) = load_and_tell(folder).map_err(|error| unreadable.push(error)) else {
            continue;
        };
        let new = todays_presentation(&results.manifest, rivals)?;
        has_old_claims |= new.is_some_and(|new| new.claims != results.manifest.presentation.claims);
        verdicts.push(render(results, folder, frame)?);
    }
    tell_some("error", &unreadable);
    if verdicts.is_empty() {
        return Ok(1);
    }
    if has_old_claims {
        tell(
            "note: these are the claims that the run stored. For this release's, use `merge FOLDER --new-claims --out NEW`",
        );
    }
    if is_study {
        reports::render_front_page(frame, folder)?;
    }
    // The exit code must not depend on whether anyone reads to the end.
    let _ = print_verdicts(&verdicts, folder, format);
    Ok(u8::from(!unreadable.is_empty()))
}

/// What this release would show of the experiment, if that is a built-in one.
fn todays_presentation(manifest: &Manifest, rivals: &Rivals) -> Result<Option<Presentation>> {
    if !built_in_names().contains(&&manifest.experiment[..]) {
        return Ok(None);
    }
    Ok(Some(Experiment::built_in(&manifest.experiment, manifest.scale, rivals)?.presentation))
}

/// With `claims_of`, built-in experiments get the claims that this release has for them.
pub fn merge(
    folders: &[PathBuf],
    out: &Path,
    claims_of: Option<&Rivals>,
    frame: Frame,
    format: Format,
) -> Result<()> {
    let merged = reports::merge(folders)?;
    let _lock = lock(out)?;
    if folders.iter().any(|folder| folder.canonicalize().ok() == out.canonicalize().ok()) {
        bail!("{}: this is one of the shards; merge into another folder", out.display());
    }
    let mut verdicts = Vec::new();
    for mut results in merged {
        let manifest = &mut results.manifest;
        if let Some(rivals) = claims_of
            && let Some(new) = todays_presentation(manifest, rivals)?
        {
            manifest.presentation.claims = new.claims;
            manifest.presentation.central = new.central;
        }
        let folder = out.join(&manifest.experiment);
        set_aside(&folder)?;
        results.save(&folder)?;
        verdicts.push(render(results, &folder, frame)?);
    }
    reports::render_front_page(frame, out)?;
    print_verdicts(&verdicts, out, format)
}
