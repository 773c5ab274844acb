//! Several runs of a study side by side, such as those of several machines, caches or databases.

pub mod counts;
pub mod differences;
pub mod verdicts;

use crate::{Error, Judgement, Result, Results, experiment_folders};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// A run's label, with the name and the claims of each of its experiments.
pub type JudgedRun = (String, Vec<(String, Vec<Judgement>)>);

/// The results of one of the folders.
pub struct Run {
    pub label: String,
    /// By name.
    pub experiments: BTreeMap<String, Results>,
    /// Why each of its other experiments cannot be read.
    pub unreadable: Vec<Error>,
}

impl Run {
    fn load(folder: &Path) -> Result<Run> {
        let mut experiments = BTreeMap::new();
        let mut unreadable = Vec::new();
        for folder in experiment_folders(folder)? {
            let Ok(results) = Results::load(&folder).map_err(|error| unreadable.push(error)) else {
                continue;
            };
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
        if experiments.is_empty() {
            return Err(unreadable.remove(0));
        }
        let given = experiments
            .values()
            .find_map(|results| results.manifest.config.provenance.label.clone());
        let real = folder.canonicalize().map_err(|error| Error::new(folder, error))?;
        let name = folder.file_name().or(real.file_name()).unwrap_or_default();
        Ok(Run { label: given.unwrap_or(name.to_string_lossy().into()), experiments, unreadable })
    }
}

/// The runs in `folders`. Those that would share a label get their paths too.
pub fn load_runs(folders: &[PathBuf]) -> Result<Vec<Run>> {
    let mut runs: Vec<Run> = folders.iter().map(|own| Run::load(own)).collect::<Result<_>>()?;
    let labels: Vec<String> = runs.iter().map(|run| run.label.clone()).collect();
    for (run, folder) in runs.iter_mut().zip(folders) {
        if labels.iter().filter(|label| **label == run.label).count() > 1 {
            run.label = format!("{} ({})", run.label, folder.display());
        }
    }
    Ok(runs)
}

/// Each run that has the experiment `name`, by its label.
pub fn runs_of<'a>(runs: &'a [Run], name: &str) -> Vec<(&'a str, &'a Results)> {
    runs.iter().filter_map(|run| Some((&run.label[..], run.experiments.get(name)?))).collect()
}

pub fn experiment_names(runs: &[Run]) -> BTreeSet<&str> {
    runs.iter().flat_map(|run| run.experiments.keys()).map(String::as_str).collect()
}
