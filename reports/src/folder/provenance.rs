//! What a run found out about its data and its caches, as fields that verdicts can rest on.

use crate::{Record, Source};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

/// What qualifies a run's figures.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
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
    /// The rivals that `--algorithm` took out of each case. A case that lost all is not in the run.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub left_out: BTreeMap<String, Vec<String>>,
    /// Whether `--algorithm` took something out, and the run did not record what.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_narrowed_untold: bool,
    /// What each repeat gave where the repeats differ, by case, rival and metric.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub repeats: BTreeMap<String, BTreeMap<String, ValuesByMetric>>,
}

type ValuesByMetric = BTreeMap<String, Vec<f64>>;

impl Provenance {
    /// Adds what another shard has found out. Each began at a time of its own, and ours stands for all.
    pub(crate) fn merge(&mut self, other: Provenance) {
        self.data.extend(other.data);
        self.caches.extend(other.caches);
        self.label = other.label.or(self.label.take());
        self.simulated_once.extend(other.simulated_once);
        self.repeats.extend(other.repeats);
    }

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
