//! Reads a config's `[[case]]` tables, so that each error and warning names its place.

use super::case::{Case, known_keys};
use crate::data::DataSpec;
use crate::toml_file::TomlFile;
use crate::workloads::Rivals;
use anyhow::Result;
use serde_json::{Map, Value};
use std::collections::{BTreeMap, BTreeSet};
use toml::Spanned;

/// A case's keys and values, each with its place in the file.
pub(super) type CaseTable = Spanned<BTreeMap<Spanned<String>, Spanned<Value>>>;

/// What the cases of one file are read against.
pub(super) struct CaseReader<'a> {
    pub file: &'a TomlFile,
    pub joins: &'a Rivals,
    pub data: &'a BTreeMap<String, DataSpec>,
    /// The data set of a case that names none.
    pub default_data: Option<String>,
}

impl CaseReader<'_> {
    /// The cases, and a warning for each key that has no effect.
    pub fn read_all(&self, tables: &[CaseTable]) -> Result<(Vec<Case>, Vec<String>)> {
        let mut cases = Vec::new();
        let mut names = BTreeSet::new();
        // A default or a swept key stands once in the file and in many cases. It is idle only if
        // it has no effect on any of them.
        let mut idle = BTreeMap::new();
        let mut in_use = BTreeSet::new();
        for table in tables {
            let case = self.read(table, &names)?;
            names.insert(case.name.clone());
            for key in table.get_ref().keys() {
                if case.idle_keys.contains(key.get_ref()) {
                    let cause =
                        format!("`{}` has no effect on case `{}`", key.get_ref(), case.name);
                    idle.entry(key.span().start).or_insert(cause);
                } else {
                    in_use.insert(key.span().start);
                }
            }
            cases.push(case);
        }
        if cases.is_empty() {
            return Err(self.file.error_at(None, "there is no [[case]]"));
        }
        idle.retain(|place, _| !in_use.contains(place));
        let warnings =
            idle.iter().map(|(&at, cause)| self.file.error_at(Some(at), cause).to_string());
        Ok((cases, warnings.collect()))
    }

    fn read(&self, table: &CaseTable, earlier: &BTreeSet<String>) -> Result<Case> {
        let mut keys = Map::new();
        for (key, value) in table.get_ref() {
            if !known_keys().any(|known| known == key.get_ref()) {
                let cause =
                    corpus::unknown("key", key.get_ref(), known_keys().collect::<BTreeSet<_>>());
                return Err(self.file.error_at(Some(key.span().start), &cause));
            }
            keys.insert(key.get_ref().clone(), value.get_ref().clone());
        }
        keys.entry("data").or_insert(self.default_data.clone().into());

        let name = keys.get("name").and_then(Value::as_str).unwrap_or_default().to_string();
        let fault = |cause: &str| {
            self.file.error_at(Some(table.span().start), &format!("case `{name}`: {cause}"))
        };
        let case = Case::read(keys, self.joins).map_err(|error| {
            match error.key.and_then(|key| table.get_ref().get(key.as_str())) {
                Some(value) => self.file.error_at(Some(value.span().start), &error.cause),
                None => fault(&error.cause),
            }
        })?;
        if earlier.contains(&case.name) {
            return Err(fault("another case has this name"));
        }
        match &case.data {
            None if case.workload.needs_data() => Err(fault("it needs `data`")),
            Some(data) if !self.data.contains_key(data) => {
                Err(fault(&corpus::unknown("data set", data, self.data.keys().map(String::as_str))))
            }
            _ => Ok(case),
        }
    }
}
