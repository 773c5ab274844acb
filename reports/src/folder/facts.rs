//! What a manifest says of its build, machine, counters and storage.
//!
//! Each is stored as one object of texts. What a report decides by is a field here, and what is only
//! shown to people is among the `other` facts.

use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// Named facts, as text.
pub type Facts = BTreeMap<String, String>;

/// The program that ran.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Build {
    /// Its commit, or `unknown` outside git.
    pub commit: String,
    /// Set if it was built from a tree that differed from that commit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uncommitted: Option<String>,
    /// The checksum of its file.
    pub executable: String,
    /// Why its times are unfit to cite, if they are.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub warning: Option<String>,
    /// Its version, compiler and profile, and the checksums of plugins and runners.
    #[serde(flatten)]
    pub other: Facts,
}

impl Build {
    /// What tells its code from that of another build.
    pub(crate) fn code(&self) -> &str {
        if self.commit == "unknown" || self.uncommitted.is_some() {
            &self.executable
        } else {
            &self.commit
        }
    }
}

/// The machine that it ran on.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Machine {
    /// The widest kernels of `tuned` that its CPU has.
    #[serde(rename = "vector kernels")]
    pub vector_kernels: String,
    /// The CPU, its caches and the system.
    #[serde(flatten)]
    pub other: Facts,
}

impl Machine {
    /// Merged shards have the kernels of each of their machines.
    pub(crate) fn has_avx512(&self) -> bool {
        self.vector_kernels.split(" | ").any(|own| own == "Avx512")
    }

    /// Adds the facts of another shard's machine, where they differ.
    pub(crate) fn merge(&mut self, other: Machine) {
        let add = |own: &mut String, theirs: String| {
            if !own.split(" | ").any(|known| known == theirs) {
                *own = format!("{own} | {theirs}");
            }
        };
        add(&mut self.vector_kernels, other.vector_kernels);
        for (key, theirs) in other.other {
            add(self.other.entry(key).or_default(), theirs);
        }
    }
}

/// What cache events were counted with.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Facts", into = "Facts")]
pub struct CounterFacts {
    /// The hardware, the simulator, or why there is neither.
    pub source: String,
    /// The simulated caches.
    pub caches: Option<String>,
    /// How each metric's calibration came out. Each process calibrates afresh, so no two runs agree.
    pub calibrations: Facts,
    /// The events, and the like.
    pub other: Facts,
}

const CALIBRATION: &str = "calibration of ";

impl From<Facts> for CounterFacts {
    fn from(mut other: Facts) -> CounterFacts {
        let calibration = |(key, value): (&String, &String)| {
            Some((key.strip_prefix(CALIBRATION)?.into(), value.clone()))
        };
        let calibrations = other.iter().filter_map(calibration).collect();
        other.retain(|key, _| !key.starts_with(CALIBRATION));
        let source = other.remove("source").unwrap_or_default();
        CounterFacts { source, caches: other.remove("caches"), calibrations, other }
    }
}

impl From<CounterFacts> for Facts {
    fn from(counters: CounterFacts) -> Facts {
        let mut facts = counters.set_up();
        let calibrations = counters.calibrations.into_iter();
        facts.extend(calibrations.map(|(metric, how)| (format!("{CALIBRATION}{metric}"), how)));
        facts
    }
}

impl CounterFacts {
    /// All that two like runs share.
    pub(crate) fn set_up(&self) -> Facts {
        let mut facts = self.other.clone();
        facts.insert("source".into(), self.source.clone());
        facts.extend(self.caches.clone().map(|caches| ("caches".into(), caches)));
        facts
    }
}

/// Where the rivals kept their data, as far as any did.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Storage {
    /// The relational database and its version.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub database: Option<String>,
    /// How the buffer pool read its pages.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pages: Option<String>,
}

impl Storage {
    /// Takes over what `other` knows.
    pub fn merge(&mut self, other: Storage) {
        self.database = other.database.or(self.database.take());
        self.pages = other.pages.or(self.pages.take());
    }
}

/// One of these groups, as it is stored and shown.
pub fn as_facts(group: &impl Serialize) -> Facts {
    serde_json::to_value(group).and_then(serde_json::from_value).unwrap_or_default()
}

/// The keys of `a` and `b` whose values differ, each with both values.
pub(crate) fn differing<T: Serialize>(group: &str, a: &T, b: &T) -> Vec<String> {
    let [a, b] = [a, b].map(as_facts);
    let keys: BTreeSet<&String> = a.keys().chain(b.keys()).collect();
    let show = |facts: &Facts, key: &String| facts.get(key).cloned().unwrap_or("none".into());
    let differing = keys.into_iter().filter(|key| a.get(*key) != b.get(*key));
    differing
        .map(|key| format!("the {group} ({key}: {} against {})", show(&a, key), show(&b, key)))
        .collect()
}
