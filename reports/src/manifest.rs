//! `manifest.json`: all that is needed to understand, redraw, resume or repeat a run.

use crate::Presentation;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// The key in a manifest's `config` under which its provenance is kept.
pub(crate) const PROVENANCE_KEY: &str = "provenance";

/// Named facts, as text.
pub type Facts = BTreeMap<String, String>;

/// A data set that a run used.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Dataset {
    /// Whether it only imitates a real collection.
    pub stand_in: bool,
    /// The generator and its parameters, or the files' names. It is for people to read.
    pub origin: String,
    /// The checksum of its files.
    pub checksum: String,
    /// The malformed files that were left out, each with its fault.
    pub skipped: Vec<String>,
}

/// The description of one experiment's run.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    /// The version of the whole folder's format.
    pub format: u32,
    /// The experiment's name.
    pub experiment: String,
    /// The command line, without passwords.
    pub command: Vec<String>,
    /// When the run began, in UTC.
    pub started: String,
    /// `smoke`, `quick` or `paper`.
    pub scale: String,
    /// The seed of all generated data.
    pub seed: u64,
    /// The workload, resolved for the scale.
    pub config: serde_json::Value,
    /// The claims, figures and tables.
    pub presentation: Presentation,
    /// The data sets used so far, by name.
    pub datasets: BTreeMap<String, Dataset>,
    /// The commit, the compiler and the profile.
    pub build: Facts,
    /// The CPU, its caches and the kernel.
    pub machine: Facts,
    /// The source of counters, and its events or its simulated caches.
    pub counters: Facts,
    /// The database and the kind of I/O, as far as they were used.
    pub storage: Facts,
    /// Every case of the experiment, in order.
    pub cases: Vec<String>,
    /// Those whose records are complete.
    pub done: Vec<String>,
    /// K and N, if this is the Kth of N shards.
    pub shard: Option<[usize; 2]>,
    /// Why the run stopped early.
    pub failure: Option<String>,
}

/// The keys of `a` and `b` whose values differ, each with both values.
pub(crate) fn differing(group: &str, a: &Facts, b: &Facts) -> Vec<String> {
    let keys: std::collections::BTreeSet<&String> = a.keys().chain(b.keys()).collect();
    let show = |facts: &Facts, key: &String| facts.get(key).cloned().unwrap_or("none".into());
    let differing = keys.into_iter().filter(|key| a.get(*key) != b.get(*key));
    differing
        .map(|key| format!("the {group} ({key}: {} against {})", show(a, key), show(b, key)))
        .collect()
}

impl Manifest {
    /// The format that this release writes. It reads this one and all before.
    pub const FORMAT: u32 = 3;

    /// What makes `other` a different study, so that their records must not be mixed.
    pub fn conflicts(&self, other: &Manifest) -> Vec<String> {
        let mut conflicts = Vec::new();
        if self.scale != other.scale {
            conflicts.push(format!("the scale ({} against {})", self.scale, other.scale));
        }
        if self.seed != other.seed {
            conflicts.push(format!("the seed ({} against {})", self.seed, other.seed));
        }
        for (name, own) in &self.datasets {
            if other.datasets.get(name).is_some_and(|theirs| theirs.checksum != own.checksum) {
                conflicts.push(format!("the data `{name}`"));
            }
        }
        let configs = [&self.config, &other.config].into_iter().filter_map(|c| c.as_object());
        let keys: BTreeSet<&str> = configs.flatten().map(|(key, _)| key.as_str()).collect();
        // Each shard knows the provenance of only the data that it has loaded.
        let differs = |key: &&str| *key != PROVENANCE_KEY && self.config[key] != other.config[key];
        let parts: Vec<&str> = keys.into_iter().filter(differs).collect();
        if self.scale == other.scale && !parts.is_empty() {
            conflicts.push(format!("the config ({})", parts.join(", ")));
        }
        conflicts.extend(differing("build", &self.build, &other.build));
        // Each process calibrates afresh. What it withholds is missing from its records.
        let set_up = |manifest: &Manifest| {
            let mut facts = manifest.counters.clone();
            facts.retain(|key, _| !key.starts_with("calibration of "));
            facts
        };
        conflicts.extend(differing("counters", &set_up(self), &set_up(other)));
        conflicts
    }

    /// The number of runs that its figures are the medians of.
    pub(crate) fn repeats(&self) -> u64 {
        self.config["repeats"].as_u64().unwrap_or(1)
    }

    /// The data set whose files `dataset` reads in a way of its own, or else `dataset` itself.
    pub(crate) fn original_of<'a>(&'a self, dataset: &'a str) -> &'a str {
        self.config["data"][dataset]["from"].as_str().unwrap_or(dataset)
    }

    /// A data set's name as records and pages show it.
    pub fn label(&self, dataset: &str) -> String {
        let stand_in = self.datasets.get(dataset).is_some_and(|dataset| dataset.stand_in);
        format!("{dataset}{}", if stand_in { " (stand-in)" } else { "" })
    }
}
