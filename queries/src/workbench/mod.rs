//! A collection, ready for any engine. The workbench knows none of them by name: each is a
//! [`Planner`], and takes what it needs from here.

mod engine;
mod entry;

pub use engine::Engine;
pub(crate) use engine::{Needs, Planner};
pub use entry::EngineEntry;
pub(crate) use entry::GivenOptions;

use crate::database::Database;
use crate::indexes::cache::Cache;
use crate::indexes::structure::{Partition, StructureIndex};
use crate::nodes::{Joiner, MemoryLists};
use crate::{Error, Plan, Query, Result};
use corpus::Index;
use joins::storage::PoolSettings;
use joins::{Algorithm, Settings};
use std::{rc::Rc, time::Duration};

/// How engines store a collection, and how long they may take.
#[derive(Debug, Clone)]
pub struct Options {
    /// The pool of the paged engines, and the folder for all scratch files.
    pub pool: PoolSettings,
    /// When a SQL query, or one that takes other axes node by node, is cancelled.
    pub budget: Duration,
}

impl Default for Options {
    /// Halverson et al.'s pool of 64 MB.
    fn default() -> Options {
        Options {
            pool: PoolSettings { frames: 8192, ..PoolSettings::default() },
            budget: Duration::from_secs(60),
        }
    }
}

/// A collection, with all that engines have built on it.
pub struct Workbench<'a> {
    index: &'a Index,
    pub(crate) database: Option<&'a Database>,
    pub(crate) options: Options,
    pub(crate) postings_per_page: usize,
    pub(crate) elements_per_page: usize,
    /// Whether each query runs only once, so that building an index is a part of its cost.
    pub(crate) runs_once: bool,
    /// Plans share it, since they may outlive the workbench.
    pub(crate) cache: Rc<Cache>,
}

impl<'a> Workbench<'a> {
    /// Builds nothing yet. Without a `database`, the SQL engines decline.
    pub fn new(index: &'a Index, database: Option<&'a Database>, options: Options) -> Self {
        Workbench {
            index,
            database,
            options,
            postings_per_page: usize::MAX,
            elements_per_page: usize::MAX,
            runs_once: false,
            cache: Rc::default(),
        }
    }

    /// Has the mixed-mode engines put at most this many `postings` on a page of the Index Manager,
    /// and `elements` on a leaf of the Data Manager: Halverson et al.'s PBP and EBP. By default,
    /// pages are full.
    pub fn with_page_fill(mut self, postings: Option<usize>, elements: Option<usize>) -> Self {
        self.postings_per_page = postings.unwrap_or(usize::MAX);
        self.elements_per_page = elements.unwrap_or(usize::MAX);
        self
    }

    /// Says whether each query runs only once. If so, `auto` builds no index for it.
    pub fn running_once(self, runs_once: bool) -> Self {
        Workbench { runs_once, ..self }
    }

    /// The collection.
    pub fn index(&self) -> &'a Index {
        self.index
    }

    /// Prepares `query` for `engine`, or declines it, naming the form that the engine lacks.
    pub fn plan(&self, engine: &Engine, query: &Query) -> Result<Box<dyn Plan + 'a>> {
        engine.planner.accepts(query)?;
        if query.compares_strings() {
            // The exact texts are read here, so that no measured run pays for that.
            self.index.string_values().map_err(|error| Error::Declined(error.to_string()))?;
        }
        engine.planner.plan(self, query)
    }

    /// Every plan that `optimiser` weighs for `query`. Their number grows by about 2.6 times a step.
    pub fn plans_weighed_by(
        &self,
        optimiser: &Engine,
        query: &Query,
    ) -> Result<Vec<Box<dyn Plan + 'a>>> {
        optimiser.planner.plans_weighed(self, query)
    }

    /// The bytes on disk of each part of what `engine` stores.
    pub fn sizes(&self, engine: &Engine) -> Result<Vec<(&'static str, u64)>> {
        engine.planner.sizes(self)
    }

    pub(crate) fn structure_index(&self, partition: Partition) -> Rc<StructureIndex> {
        self.cache.get(&partition, || StructureIndex::of(self.index, partition))
    }

    /// The inverted lists in memory. With a `partition`, each posting has its index id.
    pub(crate) fn lists(&self, partition: Option<Partition>) -> MemoryLists<'a> {
        MemoryLists {
            index: self.index,
            structure: partition.map(|partition| self.structure_index(partition)),
            by_term: self.cache.get(&partition, Cache::default),
        }
    }

    pub(crate) fn joiner(&self, algorithm: &Algorithm) -> Joiner {
        let settings = Settings { pool: self.options.pool.clone(), ..Settings::default() };
        Joiner::new(algorithm.clone(), settings, self.index.document_starts())
    }
}
