//! `manifest.json`: all that is needed to understand, redraw, resume or repeat a run.

use super::facts::{Build, CounterFacts, Machine, Storage, differing};
use crate::{Presentation, Provenance, Rival, Scale};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use std::{collections::BTreeMap, time::Duration};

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

/// What was measured, and how.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Config {
    /// The most that one run of a rival may take.
    pub budget: Duration,
    /// The keys of each data set, by name.
    pub data: BTreeMap<String, DataKeys>,
    /// The keys of each of [`Manifest::cases`].
    pub cases: Vec<CaseKeys>,
    /// The product that the relational rivals ran in, if there are any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub database: Option<String>,
    /// The number of runs that the figures are the medians of, if there were several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repeats: Option<u64>,
    /// What the run found out on its way.
    pub provenance: Provenance,
}

/// A `[data.NAME]` of the config.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct DataKeys {
    /// The data set whose files it reads.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) from: Option<String>,
    /// The bytes after which its files are not read.
    pub(crate) cut: Option<u64>,
    /// Reports only ask whether these are the same in two runs.
    #[serde(flatten)]
    other: Map<String, Value>,
}

/// A `[[case]]` of the config.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct CaseKeys {
    pub(crate) data: Option<String>,
    pub(crate) query: Option<String>,
    // These say how it is measured and shown, and cannot change its answer.
    rivals: Option<Vec<String>>,
    printed: BTreeMap<String, BTreeMap<String, f64>>,
    cache: Option<String>,
    skip_simulation: bool,
    untrained: bool,
    #[serde(flatten)]
    question: Map<String, Value>,
}

impl CaseKeys {
    /// The keys that are set, but for the paper's figures. A later release may know more keys.
    pub(crate) fn settings(&self) -> Map<String, Value> {
        let Ok(Value::Object(mut keys)) = serde_json::to_value(self) else { return Map::new() };
        keys.retain(|key, value| !value.is_null() && *value != false && key != "printed");
        keys
    }

    /// The threads that it allows, if it says. They may change a rival's work, and never the answer.
    pub(crate) fn threads(&self) -> Option<&Value> {
        self.question.get("threads")
    }

    /// Those of its keys that may decide its answer.
    pub(crate) fn question(&self) -> Map<String, Value> {
        let CaseKeys { data, query, mut question, .. } = self.clone();
        question.remove("threads");
        CaseKeys { data, query, question, ..CaseKeys::default() }.settings()
    }
}

impl Config {
    /// The keys that differ in `other`. Each shard knows the provenance of only its own data.
    fn differences(&self, other: &Config) -> Vec<&'static str> {
        let keys_of = |case: &CaseKeys| (case.settings(), case.printed.clone());
        let keys = [
            ("budget", self.budget != other.budget),
            ("cases", !self.cases.iter().map(keys_of).eq(other.cases.iter().map(keys_of))),
            ("data", self.data != other.data),
            ("database", self.database != other.database),
            ("repeats", self.repeats != other.repeats),
        ];
        keys.into_iter().filter(|(_, differs)| *differs).map(|(key, _)| key).collect()
    }
}

/// The description of one experiment's run.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    /// The experiment's name.
    pub experiment: String,
    /// The command line, without passwords.
    pub command: Vec<String>,
    /// When the run began, in UTC.
    pub started: String,
    /// How large it was.
    pub scale: Scale,
    /// The seed of all generated data.
    pub seed: u64,
    /// The workload, resolved for the scale.
    pub config: Config,
    /// The claims, figures and tables.
    pub presentation: Presentation,
    /// The label, colour and traits of each rival, by name.
    #[serde(default)]
    pub rivals: BTreeMap<String, Rival>,
    /// The data sets used so far, by name.
    pub datasets: BTreeMap<String, Dataset>,
    /// The commit, the compiler and the profile.
    pub build: Build,
    /// The CPU, its caches and the kernel.
    pub machine: Machine,
    /// The source of counters, and its events or its simulated caches.
    pub counters: CounterFacts,
    /// The database and the kind of I/O, as far as they were used.
    pub storage: Storage,
    /// Every case of the experiment, in order.
    pub cases: Vec<String>,
    /// Those whose records are complete.
    pub done: Vec<String>,
    /// Those of them in which a rival was wrong, panicked or crashed.
    #[serde(default)]
    pub faulty: Vec<String>,
    /// K and N, if this is the Kth of N shards.
    pub shard: Option<[usize; 2]>,
    /// Why the run stopped early.
    pub failure: Option<String>,
}

impl Manifest {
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
        let parts = self.config.differences(&other.config);
        if self.scale == other.scale && !parts.is_empty() {
            conflicts.push(format!("the config ({})", parts.join(", ")));
        }
        conflicts.extend(differing("build", &self.build, &other.build));
        // What a calibration withholds is missing from the records.
        conflicts.extend(differing("counters", &self.counters.set_up(), &other.counters.set_up()));
        conflicts
    }

    /// The number of runs that its figures are the medians of.
    pub(crate) fn repeats(&self) -> u64 {
        self.config.repeats.unwrap_or(1)
    }

    /// The data set whose files `dataset` reads in a way of its own, or else `dataset` itself.
    pub(crate) fn original_of<'a>(&'a self, dataset: &'a str) -> &'a str {
        self.config.data.get(dataset).and_then(|keys| keys.from.as_deref()).unwrap_or(dataset)
    }

    /// A data set's name as records and pages show it.
    pub fn label(&self, dataset: &str) -> String {
        let stand_in = self.datasets.get(dataset).is_some_and(|dataset| dataset.stand_in);
        format!("{dataset}{}", if stand_in { " (stand-in)" } else { "" })
    }
}
