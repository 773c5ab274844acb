//! One experiment's folder.

use crate::files::{read_csv, write, write_csv};
use crate::{Error, Explanation, Manifest, Record, Result, Sample};
use std::fs;
use std::path::{Path, PathBuf};

const MANIFEST: &str = "manifest.json";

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
    /// was killed while saving, and are left out.
    pub fn load(folder: &Path) -> Result<Results> {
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
        let mut results = Results {
            records: read_csv(&folder.join("results.csv"))?,
            samples: read_csv(&folder.join("samples.csv"))?,
            plans: read_csv(&folder.join("plans.csv"))?,
            manifest,
        };
        let done = &results.manifest.done;
        results.records.retain(|row| done.contains(&row.case));
        results.samples.retain(|row| done.contains(&row.case));
        results.plans.retain(|row| done.contains(&row.case));
        Ok(results)
    }

    /// Writes the folder, the manifest last: it is what makes the new rows count.
    pub fn save(&self, folder: &Path) -> Result<()> {
        fs::create_dir_all(folder).map_err(|error| Error::new(folder, error))?;
        write_csv(&folder.join("results.csv"), Record::HEADER, &self.records)?;
        write_csv(&folder.join("samples.csv"), Sample::HEADER, &self.samples)?;
        write_csv(&folder.join("plans.csv"), Explanation::HEADER, &self.plans)?;
        let path = folder.join(MANIFEST);
        let json = serde_json::to_string_pretty(&self.manifest)
            .map_err(|error| Error::new(&path, error))?;
        write(&path, json + "\n")
    }
}
