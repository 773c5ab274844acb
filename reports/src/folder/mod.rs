//! One experiment's folder.

pub mod drawn;
pub mod facts;
pub mod files;
pub mod manifest;
pub mod merge;
mod migrate;
pub mod old_query;
pub mod provenance;
pub mod record;
pub mod repeats;
pub mod statistics;
mod wholeness;

use crate::folder::files::{read_csv, write, write_csv};
use crate::number::list;
use crate::{Error, Explanation, Manifest, Record, Result, Sample};
use migrate::{FORMAT, migrate};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use wholeness::{FILES, RowCounts};

const MANIFEST: &str = "manifest.json";

/// `manifest.json`: a manifest, and what it takes to read the folder.
#[derive(Serialize, Deserialize)]
struct Stored<M> {
    format: u32,
    #[serde(flatten)]
    manifest: M,
    #[serde(default)]
    rows: RowCounts,
}

/// The one key that every format has, later ones too.
#[derive(Deserialize)]
struct Version {
    format: u32,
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
    /// Which file was cut short when the folder was read, and which cases it lacks.
    pub damage: Option<String>,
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
        let path = folder.join(MANIFEST);
        let text = fs::read_to_string(&path).map_err(|error| Error::new(&path, error))?;
        let text = text.trim_start_matches('\u{feff}');
        let unreadable = |error: serde_json::Error| Error::new(&path, error);
        let Version { format } = serde_json::from_str(text).map_err(unreadable)?;
        if format > FORMAT {
            let cause =
                format!("format {format} is from a later joinlab; this one reads up to {FORMAT}");
            return Err(Error::new(&path, cause));
        }
        let Stored::<Manifest> { manifest, mut rows, .. } =
            serde_json::from_str(text).map_err(unreadable)?;
        manifest
            .presentation
            .check_names(&manifest.experiment)
            .map_err(|cause| Error::new(&path, cause))?;
        let [of_records, of_samples, of_plans] = FILES.map(|name| folder.join(name));
        let (records, records_are_torn) = read_csv(&of_records)?;
        let (samples, samples_are_torn) = read_csv(&of_samples)?;
        let (plans, plans_are_torn) = read_csv(&of_plans)?;
        let mut results = Results { manifest, records, samples, plans, damage: None };
        migrate(
            format,
            &mut results,
            &mut rows,
            [records_are_torn, samples_are_torn, plans_are_torn],
        );
        let cut = results.cut_cases(&rows);
        results.damage = cut.values().next().map(|file| {
            let file = folder.join(file);
            format!("{} is cut short, and lacks rows of {}", file.display(), list(cut.keys()))
        });
        results.manifest.failure = results.damage.clone().or(results.manifest.failure);
        results.keep_cases(|case| !cut.contains_key(case));
        Ok(results)
    }

    /// Drops the cases in which a rival was at fault, so that a resumed run tries them again.
    pub fn forget_faulty_cases(&mut self) {
        let faulty = std::mem::take(&mut self.manifest.faulty);
        self.keep_cases(|case| !faulty.contains(case));
    }

    /// Keeps only the rows of cases that are done and `wanted`.
    fn keep_cases(&mut self, wanted: impl Fn(&String) -> bool) {
        self.manifest.done.retain(wanted);
        let done: BTreeSet<&String> = self.manifest.done.iter().collect();
        self.records.retain(|row| done.contains(&row.case));
        self.samples.retain(|row| done.contains(&row.case));
        self.plans.retain(|row| done.contains(&row.case));
    }

    /// Writes the folder, the manifest last: it is what makes the new rows count.
    pub fn save(&self, folder: &Path) -> Result<()> {
        fs::create_dir_all(folder).map_err(|error| Error::new(folder, error))?;
        write_csv(&folder.join("results.csv"), Record::HEADER, &self.records)?;
        write_csv(&folder.join("samples.csv"), Sample::HEADER, &self.samples)?;
        write_csv(&folder.join("plans.csv"), Explanation::HEADER, &self.plans)?;
        let path = folder.join(MANIFEST);
        let saved = Stored { format: FORMAT, manifest: &self.manifest, rows: self.row_counts() };
        let json =
            serde_json::to_string_pretty(&saved).map_err(|error| Error::new(&path, error))?;
        write(&path, json + "\n")
    }
}
