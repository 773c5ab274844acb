//! What a run found out about its data and its caches, as fields that verdicts can rest on.
//!
//! A released [`Manifest`] cannot gain a field, so they are kept under one key of its `config`.

use crate::manifest::PROVENANCE_KEY;
use crate::{Manifest, Record, Results, Source};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

/// What qualifies a run's figures.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Provenance {
    /// By the name of the data set.
    pub data: BTreeMap<String, DataFacts>,
    /// The simulated caches of each case that has its own.
    pub caches: BTreeMap<String, String>,
    /// The run's name in a report on several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// The study that the experiment was last run in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub study: Option<StudyPlan>,
    /// The cases that this repeat did not simulate, since the first repeat's counts hold for it too.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub simulated_once: BTreeSet<String>,
    /// What each repeat gave where the repeats differ, by case, rival and metric.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) repeats: BTreeMap<String, BTreeMap<String, ValuesByMetric>>,
}

type ValuesByMetric = BTreeMap<String, Vec<f64>>;

impl Provenance {
    /// The value of `record` in each repeat, if they were kept.
    pub(crate) fn values_of(&self, record: &Record) -> Option<&[f64]> {
        let values = self.repeats.get(&record.case)?.get(&record.algorithm)?.get(&record.metric)?;
        is_paired(record).then_some(values)
    }

    /// Keeps the `values` that the repeats gave for `record`.
    pub(crate) fn keep_values(&mut self, record: &Record, values: Vec<f64>) {
        if is_paired(record) && record.value.is_some() && record.low != record.high {
            let of_case = self.repeats.entry(record.case.clone()).or_default();
            let of_rival = of_case.entry(record.algorithm.clone()).or_default();
            of_rival.insert(record.metric.clone(), values);
        }
    }
}

/// A simulated count is not, since its interval spans layouts that no repeat has tried.
fn is_paired(record: &Record) -> bool {
    matches!(record.source, Source::Clock | Source::Count | Source::Perf)
}

/// What one command set out to run. It shows that a study was killed between two experiments.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct StudyPlan {
    /// By their names.
    pub experiments: Vec<String>,
    /// When the command began, in milliseconds since 1970.
    pub began: u64,
}

/// What kind of data a data set turned out to be.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct DataFacts {
    /// Whether it was made from a recipe and the run's seed.
    pub is_generated: bool,
    /// Whether it is files that took the place of the config's data, and are not known to be the paper's.
    pub is_other_data: bool,
    /// Set if its files are far smaller than the paper's.
    pub shortfall: Option<Shortfall>,
}

/// The size of some files, beside that of the paper's data.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Shortfall {
    /// What they hold.
    pub bytes: u64,
    /// What the paper had.
    pub full_bytes: u64,
}

/// Shows as "3.51 of 100 MB".
impl fmt::Display for Shortfall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.2} of {} MB", self.bytes as f64 / 1e6, self.full_bytes as f64 / 1e6)
    }
}

impl Manifest {
    /// What has been recorded of the run's data and caches.
    #[doc(hidden)]
    pub fn provenance(&self) -> Provenance {
        let mut provenance =
            Provenance::deserialize(&self.config[PROVENANCE_KEY]).unwrap_or_default();
        for (name, dataset) in &self.datasets {
            provenance.data.entry(name.clone()).or_insert_with(|| of_format_2(&dataset.origin));
        }
        provenance
    }

    /// Records more of the run's data and caches.
    #[doc(hidden)]
    pub fn add_provenance(&mut self, more: Provenance) {
        let mut provenance = self.provenance();
        provenance.data.extend(more.data);
        provenance.caches.extend(more.caches);
        provenance.label = more.label.or(provenance.label);
        provenance.study = more.study.or(provenance.study);
        provenance.simulated_once.extend(more.simulated_once);
        provenance.repeats.extend(more.repeats);
        if self.config.is_object() {
            self.config[PROVENANCE_KEY] = serde_json::json!(provenance);
        }
    }
}

impl Results {
    /// The manifest's provenance. Up to format 2, only the notes of its counts named a case's caches.
    pub(crate) fn provenance(&self) -> Provenance {
        let mut provenance = self.manifest.provenance();
        let is_old = self.manifest.format <= 2;
        for record in self.records.iter().filter(|record| is_old && record.source == Source::Sim) {
            if let Some(caches) = record.note.strip_prefix("simulated: ") {
                provenance.caches.insert(record.case.clone(), caches.into());
            }
        }
        provenance
    }
}

/// Up to format 2, only the sentence of a data set's `origin` held its facts.
fn of_format_2(origin: &str) -> DataFacts {
    let bytes = |megabytes: &str| Some((megabytes.parse::<f64>().ok()? * 1e6).round() as u64);
    let shortfall = || {
        let (_, sizes) = origin.strip_suffix(" MB")?.rsplit_once("; only ")?;
        let (held, full) = sizes.split_once(" of ")?;
        Some(Shortfall { bytes: bytes(held)?, full_bytes: bytes(full)? })
    };
    DataFacts {
        is_generated: origin.starts_with("generated"),
        shortfall: shortfall(),
        is_other_data: false,
    }
}
