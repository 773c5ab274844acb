//! One experiment's folder.

mod wholeness;

use crate::files::{read_csv, write, write_csv};
use crate::number::list;
use crate::{Error, Explanation, Manifest, Record, Result, Sample};
use serde::{Deserialize, Serialize};
use std::fs;
use std::path::{Path, PathBuf};
use wholeness::{FILES, RowCounts};

const MANIFEST: &str = "manifest.json";

/// `manifest.json`. A released [`Manifest`] cannot gain a field.
#[derive(Serialize)]
struct SavedManifest<'a> {
    #[serde(flatten)]
    manifest: &'a Manifest,
    rows: RowCounts,
}

/// All that one experiment's run has measured.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Results {
    /// What was run.
    pub manifest: Manifest,
    /// The figures.
    pub records: Vec<Record>,
    /// The raw timings.
    pub samples: Vec<Sample>,
    /// The plans.
    pub plans: Vec<Explanation>,
}

/// `folder` if it is one experiment's, or else the experiments' folders in it, by name.
pub fn experiment_folders(folder: &Path) -> Result<Vec<PathBuf>> {
    if Results::exist(folder) {
        return Ok(vec![folder.into()]);
    }
    let entries = fs::read_dir(folder).map_err(|error| Error::new(folder, error))?;
    let mut folders: Vec<PathBuf> =
        entries.flatten().map(|entry| entry.path()).filter(|path| Results::exist(path)).collect();
    folders.sort();
    if folders.is_empty() {
        return Err(Error::new(folder, format!("no results here: found no {MANIFEST}")));
    }
    Ok(folders)
}

impl Results {
    /// Whether `folder` holds a run.
    pub fn exist(folder: &Path) -> bool {
        folder.join(MANIFEST).is_file()
    }

    /// Reads a folder. Rows of cases that the manifest does not list as done are from a run that
    /// was killed while saving, and are left out. If a file is cut short, the cases that it lacks count
    /// as not done, and the manifest's `failure` says so.
    pub fn load(folder: &Path) -> Result<Results> {
        Results::load_with_damage(folder).map(|(results, _)| results)
    }

    /// As [`Results::load`], with a sentence if a file is cut short.
    #[doc(hidden)]
    pub fn load_with_damage(folder: &Path) -> Result<(Results, Option<String>)> {
        let path = folder.join(MANIFEST);
        let text = fs::read_to_string(&path).map_err(|error| Error::new(&path, error))?;
        let text = text.trim_start_matches('\u{feff}');
        let json: serde_json::Value =
            serde_json::from_str(text).map_err(|error| Error::new(&path, error))?;
        if let Some(format) =
            json["format"].as_u64().filter(|&format| format > Manifest::FORMAT.into())
        {
            return Err(Error::new(
                &path,
                format!(
                    "format {format} is from a later joinlab; this one reads up to {}",
                    Manifest::FORMAT
                ),
            ));
        }
        let manifest: Manifest =
            serde_json::from_str(text).map_err(|error| Error::new(&path, error))?;
        manifest
            .presentation
            .check_names(&manifest.experiment)
            .map_err(|cause| Error::new(&path, cause))?;
        let [of_records, of_samples, of_plans] = FILES.map(|name| folder.join(name));
        let (records, records_are_torn) = read_csv(&of_records)?;
        let (samples, samples_are_torn) = read_csv(&of_samples)?;
        let (plans, plans_are_torn) = read_csv(&of_plans)?;
        let mut results = Results { manifest, records, samples, plans };

        let saved = RowCounts::deserialize(&json["rows"]).ok();
        let cut = results.cut_cases(saved, [records_are_torn, samples_are_torn, plans_are_torn]);
        let damage = cut.values().next().map(|file| {
            let file = folder.join(file);
            format!("{} is cut short, and lacks rows of {}", file.display(), list(cut.keys()))
        });
        results.manifest.failure = damage.clone().or(results.manifest.failure);
        results.manifest.done.retain(|case| !cut.contains_key(case));
        let done = &results.manifest.done;
        results.records.retain(|row| done.contains(&row.case));
        results.samples.retain(|row| done.contains(&row.case));
        results.plans.retain(|row| done.contains(&row.case));
        Ok((results, damage))
    }

    /// Writes the folder, the manifest last: it is what makes the new rows count.
    pub fn save(&self, folder: &Path) -> Result<()> {
        fs::create_dir_all(folder).map_err(|error| Error::new(folder, error))?;
        write_csv(&folder.join("results.csv"), Record::HEADER, &self.records)?;
        write_csv(&folder.join("samples.csv"), Sample::HEADER, &self.samples)?;
        write_csv(&folder.join("plans.csv"), Explanation::HEADER, &self.plans)?;
        let path = folder.join(MANIFEST);
        let saved = SavedManifest { manifest: &self.manifest, rows: self.row_counts() };
        let json =
            serde_json::to_string_pretty(&saved).map_err(|error| Error::new(&path, error))?;
        write(&path, json + "\n")
    }
}
