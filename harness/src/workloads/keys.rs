//! The keys of one case. A workload takes those that it uses, and what is left has no effect.

use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Map, Value};

/// What is wrong with a case.
#[derive(Debug)]
pub struct CaseError {
    /// The key whose value could not be read. None if the fault is the whole case's.
    pub key: Option<String>,
    pub cause: String,
}

impl<T: Into<String>> From<T> for CaseError {
    fn from(cause: T) -> CaseError {
        CaseError { key: None, cause: cause.into() }
    }
}

/// Fails with `rule` unless it `holds`.
pub fn require(holds: bool, rule: &str) -> Result<(), CaseError> {
    if holds { Ok(()) } else { Err(rule.into()) }
}

pub struct Keys {
    left: Map<String, Value>,
    /// Each in the form in which it was understood.
    taken: Map<String, Value>,
}

impl Keys {
    /// The keys that are either true or false.
    pub const FLAGS: [&str; 6] =
        ["skip_simulation", "sizes", "cold", "direct", "untrained", "anti"];

    /// A key that is null, or a flag that is false, counts as left out.
    pub fn new(mut given: Map<String, Value>) -> Keys {
        given.retain(|key, value| {
            let is_lowered_flag = *value == false && Keys::FLAGS.contains(&key.as_str());
            !value.is_null() && !is_lowered_flag
        });
        Keys { left: given, taken: Map::new() }
    }

    /// Whether `key` is there to be taken.
    pub fn has(&self, key: &str) -> bool {
        self.left.contains_key(key)
    }

    /// The value of `key`, if it is set.
    pub fn take<T: DeserializeOwned + Serialize>(
        &mut self,
        key: &str,
    ) -> Result<Option<T>, CaseError> {
        let Some(value) = self.left.remove(key) else { return Ok(None) };
        let unreadable = |error: serde_json::Error| CaseError {
            key: Some(key.into()),
            cause: crate::toml_file::with_suggestion(&error.to_string()),
        };
        let value: T = serde_json::from_value(value).map_err(unreadable)?;
        self.taken.insert(key.into(), serde_json::to_value(&value).map_err(unreadable)?);
        Ok(Some(value))
    }

    /// As [`Keys::take`] if the key `has_effect`. Otherwise it is left, and so warned of.
    pub fn take_if<T: DeserializeOwned + Serialize>(
        &mut self,
        has_effect: bool,
        key: &str,
    ) -> Result<Option<T>, CaseError> {
        if has_effect { self.take(key) } else { Ok(None) }
    }

    /// The rivals that the case names, or else `all`, and then the `added` ones; each once.
    pub fn take_rivals<'a>(
        &mut self,
        all: impl IntoIterator<Item = &'a str>,
        added: &[String],
    ) -> Result<Vec<String>, CaseError> {
        let mut named: Vec<String> = self.take("rivals")?.unwrap_or_default();
        if named.is_empty() {
            named.extend(all.into_iter().map(String::from));
        }
        let mut rivals = Vec::new();
        for rival in named.iter().chain(added) {
            if !rivals.contains(rival) {
                rivals.push(rival.clone());
            }
        }
        self.taken.insert("rivals".into(), rivals.clone().into());
        Ok(rivals)
    }

    /// The keys that were taken, with their values, and the names of the others.
    pub fn finish(self) -> (Map<String, Value>, Vec<String>) {
        (self.taken, self.left.into_iter().map(|(key, _)| key).collect())
    }
}
