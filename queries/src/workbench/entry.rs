//! How an engine is named and given its options, as in `joins:mpmgjn:up`.

use super::{Engine, Planner};
use joins::Algorithm;
use joins::storage::{embedded::Product, inverted::Home};
use std::sync::Arc;

/// Makes an engine from the options after its name.
type Read = fn(&mut GivenOptions<'_>) -> Result<Arc<dyn Planner>, String>;

/// An engine's entry in the registry.
#[derive(Clone, Copy)]
pub struct EngineEntry {
    /// The name on the command line and in results.
    pub name: &'static str,
    /// What it is, in a line.
    pub summary: &'static str,
    /// The options that may follow the name, each after a colon.
    pub options: &'static str,
    /// Whether it runs only when asked for by name.
    pub is_variant: bool,

    read: Read,
}

impl EngineEntry {
    pub(crate) const fn new(name: &'static str, read: Read) -> Self {
        Self { name, summary: "", options: "", is_variant: false, read }
    }

    pub(crate) const fn about(self, summary: &'static str) -> EngineEntry {
        EngineEntry { summary, ..self }
    }

    pub(crate) const fn with_options(self, options: &'static str) -> EngineEntry {
        EngineEntry { options, ..self }
    }

    pub(crate) const fn variant(self) -> EngineEntry {
        EngineEntry { is_variant: true, ..self }
    }

    /// The engine with the `given` options. One that it does not take is an error.
    pub(crate) fn engine(&self, mut given: GivenOptions<'_>) -> Result<Engine, String> {
        let planner = (self.read)(&mut given)?;
        if let Some(option) = given.options.first() {
            let own = self.options.split(", ").filter(|own| !["", "ALGORITHM"].contains(own));
            let of_joins = given.algorithms.iter().filter(|_| self.options.contains("ALGORITHM"));
            let known = own.chain(of_joins.map(|algorithm| algorithm.name));
            return Err(corpus::unknown(&format!("option of {}", self.name), option, known));
        }
        Ok(Engine { planner, name: Some(self.name) })
    }
}

/// The options after an engine's name that it has not yet taken.
pub(crate) struct GivenOptions<'a> {
    pub options: Vec<&'a str>,
    /// The joins that an option may name.
    pub algorithms: &'a [Algorithm],
}

impl GivenOptions<'_> {
    /// Whether `option` was given.
    pub fn take(&mut self, option: &str) -> bool {
        let at = self.options.iter().position(|given| *given == option);
        at.map(|at| self.options.remove(at)).is_some()
    }

    /// The value of the first of `choices` that was given.
    pub fn take_one_of<T: Copy>(&mut self, choices: &[(&str, T)]) -> Option<T> {
        choices.iter().find(|(option, _)| self.take(option)).map(|(_, value)| *value)
    }

    /// The join that an option names, or else Stack-Tree. An engine takes its own options first.
    pub fn take_algorithm(&mut self) -> Result<Algorithm, String> {
        let named = self.algorithms.iter().find(|algorithm| self.take(algorithm.name));
        named.map_or_else(|| self.algorithm("stack-tree"), |named| Ok(named.clone()))
    }

    /// The home that an option gives to inverted lists, or else the lab's own pages.
    pub fn take_home(&mut self) -> Home {
        let home = self.take_one_of(&[
            ("redb", Home::Records(Product::Redb)),
            ("bdb", Home::Records(Product::BerkeleyDb)),
            ("redb-rows", Home::Rows(Product::Redb)),
            ("bdb-rows", Home::Rows(Product::BerkeleyDb)),
        ]);
        home.unwrap_or(Home::Pages)
    }

    pub fn algorithm(&self, name: &str) -> Result<Algorithm, String> {
        joins::find(self.algorithms, name).cloned()
    }
}
