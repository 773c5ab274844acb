//! One case of an experiment: the keys that every case has, and the workload that takes the rest.

use crate::counters::Caches;
use crate::workloads::{self, CaseError, Keys, Rivals, Workload};
use reports::Metric;
use serde_json::{Map, Value};
use std::collections::BTreeMap;

const OWN_KEYS: [&str; 7] = ["name", "data", "x", "y", "printed", "skip_simulation", "cache"];

pub struct Case {
    pub name: String,
    pub data: Option<String>,
    pub workload: Box<dyn Workload>,
    pub x: Option<f64>,
    pub y: Option<f64>,
    /// The paper's figures: a rival, a metric and a value.
    pub printed: Vec<(String, Metric, f64)>,
    /// Whether its caches are never simulated, to save the time.
    pub skips_simulation: bool,
    /// The caches to simulate for it, whatever the rest of the run is counted with.
    pub caches: Option<Caches>,
    /// The keys that have an effect. [`Case::read`] makes the same case of them again.
    pub keys: Map<String, Value>,
    /// The keys that were given and have none.
    pub idle_keys: Vec<String>,
}

/// Every key that a case may have.
pub fn known_keys() -> impl Iterator<Item = &'static str> {
    OWN_KEYS.into_iter().chain(workloads::known_keys())
}

impl Case {
    pub fn read(given: Map<String, Value>, joins: &Rivals) -> Result<Case, CaseError> {
        let mut keys = Keys::new(given);
        let name: String = keys.take("name")?.unwrap_or_default();
        if name.is_empty() {
            return Err("a case needs a `name`".into());
        }
        let workload = workloads::read(&mut keys, joins)?;
        let data = keys.take_if(workload.needs_data(), "data")?;
        let x = keys.take("x")?;
        let y = keys.take("y")?;
        let printed = read_printed(&mut keys)?;
        let skips_simulation = keys.take("skip_simulation")?.unwrap_or(false);
        let caches = keys.take_if::<String>(!skips_simulation, "cache")?;
        let caches = caches
            .as_deref()
            .map(Caches::of_config)
            .transpose()
            .map_err(|cause| CaseError { key: Some("cache".into()), cause })?;
        let (keys, idle_keys) = keys.finish();
        Ok(Case { name, data, workload, x, y, printed, skips_simulation, caches, keys, idle_keys })
    }

    /// The same case with another value for `key`, if that has an effect on it.
    pub fn with(
        &self,
        key: &str,
        value: impl Into<Value>,
        joins: &Rivals,
    ) -> Result<Case, CaseError> {
        let mut keys = self.keys.clone();
        keys.insert(key.into(), value.into());
        Case::read(keys, joins)
    }

    pub fn rivals(&self) -> &[String] {
        self.workload.rivals()
    }

    /// The case as a manifest has it, with every key, so that a script finds each in every case.
    pub fn to_json(&self) -> Value {
        let unset = |key: &str| match key {
            "printed" => Map::new().into(),
            _ if Keys::FLAGS.contains(&key) => false.into(),
            _ => Value::Null,
        };
        let mut all: Map<String, Value> =
            known_keys().map(|key| (key.into(), unset(key))).collect();
        all.extend(self.keys.clone());
        all.into()
    }
}

fn read_printed(keys: &mut Keys) -> Result<Vec<(String, Metric, f64)>, CaseError> {
    let by_rival: BTreeMap<String, BTreeMap<String, f64>> =
        keys.take("printed")?.unwrap_or_default();
    let mut printed = Vec::new();
    for (rival, figures) in by_rival {
        for (name, value) in figures {
            let metric =
                name.parse().map_err(|cause| CaseError { key: Some("printed".into()), cause })?;
            printed.push((rival.clone(), metric, value));
        }
    }
    Ok(printed)
}
