//! The joins and engines that a lab knows.

use super::Foreign;

use joins::Algorithm;
use queries::Engine;
use reports::{Rival, name_parts};
use std::collections::BTreeMap;

/// The summary of a rival that a program has added.
pub const ADDED: &str = "Added through the library";

/// The built-in joins and engines, and those that a program has added.
#[derive(Clone)]
pub struct Rivals {
    pub algorithms: Vec<Algorithm>,
    /// The names of the joins that are not built in.
    own_joins: Vec<&'static str>,
    /// The engines that are not built in.
    pub own_engines: Vec<(&'static str, Engine)>,
    /// The names of the added joins, which run in every join case.
    pub added_joins: Vec<String>,
    /// The names of the added engines, which run in every query case.
    pub added_engines: Vec<String>,
    /// The added joins that the command line has named, each with its checksum.
    pub(super) foreign: Vec<(Foreign, String)>,
}

impl Rivals {
    pub fn built_in() -> Rivals {
        Rivals {
            algorithms: joins::registry(),
            own_joins: Vec::new(),
            own_engines: Vec::new(),
            added_joins: Vec::new(),
            added_engines: Vec::new(),
            foreign: Vec::new(),
        }
    }

    /// Adds a join, or replaces the one of that name.
    pub fn add_join(&mut self, algorithm: Algorithm) {
        self.algorithms.retain(|known| known.name != algorithm.name);
        self.added_joins.push(algorithm.name.into());
        self.own_joins.push(algorithm.name);
        self.algorithms.push(algorithm);
    }

    /// Adds an engine, or replaces the one of that name.
    pub fn add_engine(&mut self, name: &'static str, engine: Engine) {
        self.own_engines.retain(|(known, _)| *known != name);
        self.added_engines.push(name.into());
        self.own_engines.push((name, engine));
    }

    /// The same rivals, of which none runs unless it is named.
    pub fn only_when_named(&self) -> Rivals {
        Rivals { added_joins: Vec::new(), added_engines: Vec::new(), ..self.clone() }
    }

    /// The engines that run in a case which names none.
    pub fn usual_engines(&self) -> impl Iterator<Item = &'static str> {
        let built_in = queries::engines().iter().filter(|engine| !engine.is_variant);
        built_in.map(|engine| engine.name).chain(self.own_engines.iter().map(|(name, _)| *name))
    }

    pub fn is_own_join(&self, name: &str) -> bool {
        self.own_joins.contains(&name)
    }

    /// Whether a user's code runs in this engine: it was added, or its join was.
    pub fn is_added(&self, engine: &str) -> bool {
        self.own_engine(engine).is_some()
            || name_parts(engine).skip(1).any(|option| self.is_own_join(option))
    }

    /// Whether any join or engine is a user's.
    pub fn has_added(&self) -> bool {
        !(self.own_joins.is_empty() && self.own_engines.is_empty())
    }

    pub fn own_engine(&self, name: &str) -> Option<&Engine> {
        self.own_engines.iter().find(|(own, _)| *own == name).map(|(_, engine)| engine)
    }

    pub fn engine(&self, name: &str) -> Result<Engine, String> {
        if name_parts(name).skip(1).any(|option| self.runner(option).is_some()) {
            return Err("a runner cannot be an engine's join, since its pipe would be timed".into());
        }
        self.own_engine(name).cloned().map_or_else(|| Engine::named(name, &self.algorithms), Ok)
    }

    /// What a manifest stores of the rivals of these `names`.
    pub fn describe(&self, names: &[String]) -> BTreeMap<String, Rival> {
        let checksum = |name: &str| {
            self.foreign.iter().find(|(join, _)| join.name == name).map(|(_, own)| own.clone())
        };
        let own = self.own_joins.iter().chain(self.own_engines.iter().map(|(name, _)| name));
        let added: Vec<_> = own.map(|name| (name.to_string(), checksum(name))).collect();
        Rival::all(names.iter().map(String::as_str), &added)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_catalogue_has_every_built_in_rival() {
        let joins = joins::registry().into_iter().map(|algorithm| algorithm.name);
        let on_tables = super::super::joins_on_tables().map(|(name, _)| name);
        let engines = queries::engines().iter().map(|engine| engine.name);
        let methods = queries::topk::Method::NAMES.map(|(name, _)| name);
        let all = joins.chain(on_tables).chain(engines).chain(methods);
        assert_eq!(Vec::from_iter(all.filter(|name| !Rival::is_catalogued(name))), [""; 0]);
    }
}
