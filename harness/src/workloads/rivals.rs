//! The joins and engines that a lab knows, and the colour of any rival.

use super::Foreign;
use super::join::joins_on_tables;
use joins::Algorithm;
use queries::{Engine, topk::Method};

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

    pub fn own_engine(&self, name: &str) -> Option<&Engine> {
        self.own_engines.iter().find(|(own, _)| *own == name).map(|(_, engine)| engine)
    }

    pub fn engine(&self, name: &str) -> Result<Engine, String> {
        if name.split(':').skip(1).any(|option| self.runner(option).is_some()) {
            return Err("a runner cannot be an engine's join, since its pipe would be timed".into());
        }
        self.own_engine(name).cloned().map_or_else(|| Engine::named(name, &self.algorithms), Ok)
    }

    /// The `0xRRGGBB` of a rival of any workload, if it has one.
    pub fn colour_of(&self, rival: &str) -> Option<u32> {
        let of_join = || joins::find(&self.algorithms, rival).ok()?.colour();
        let of_other_join =
            || joins_on_tables().find(|(name, ..)| *name == rival).map(|(.., colour)| colour);
        let of_engine = || Some(Engine::named(rival, &self.algorithms).ok()?.colour());
        let of_method = || rival.parse().ok().map(Method::colour);
        let of_input = || (rival == crate::measure::INPUT).then_some(joins::Colour::GREY);
        let colour = of_join().or_else(of_other_join).or_else(of_engine).or_else(of_method);
        colour.or_else(of_input).map(|colour| colour.0)
    }
}
