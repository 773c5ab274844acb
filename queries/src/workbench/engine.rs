//! What every engine is, whether it is built in or added by a program.

use super::Workbench;
use crate::database::Layout;
use crate::{Plan, Query, Result, error::decline};
use corpus::Index;
use joins::Algorithm;
use std::sync::Arc;

/// An engine's own account of itself: what it accepts, what it needs, and how it plans.
pub(crate) trait Planner: Send + Sync {
    /// Declines, by name, each form of query that the engine cannot answer by its own method.
    fn accepts(&self, _query: &Query) -> Result<()> {
        Ok(())
    }

    /// Where its indexes are, and so which of a case's settings matter to it.
    fn needs(&self) -> Needs {
        Needs::Memory
    }

    /// Prepares a query that it accepts, with indexes from the cache of `bench`. It is not timed.
    fn plan<'a>(&self, bench: &Workbench<'a>, query: &Query) -> Result<Box<dyn Plan + 'a>>;

    /// The engine that it leaves `query` to, if it is one that asks others.
    fn delegate(&self, _query: &Query) -> Option<&Engine> {
        None
    }

    /// For an optimiser, every plan that it weighs.
    fn plans_weighed<'a>(&self, _: &Workbench<'a>, _: &Query) -> Result<Vec<Box<dyn Plan + 'a>>> {
        decline("for the plans that it weighs")
    }

    /// The name and the bytes on disk of each part of what it stores.
    fn sizes(&self, _bench: &Workbench<'_>) -> Result<Vec<(&'static str, u64)>> {
        decline("for its size on disk")
    }
}

/// Where an engine keeps its indexes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Needs {
    Memory,
    /// Pages in memory, without a pool.
    Pages,
    Pool,
    /// Halverson et al.'s two managers, behind a pool.
    Managers,
    Database(Layout),
}

impl Needs {
    /// Those of an engine that has its lists in memory, and joins them with `algorithm`.
    pub fn of(algorithm: &Algorithm) -> Needs {
        match algorithm {
            _ if algorithm.uses_pool() => Needs::Pool,
            _ if algorithm.uses_page_size() => Needs::Pages,
            _ => Needs::Memory,
        }
    }
}

/// A program's engine is a function. It declines by returning an error.
impl<F> Planner for F
where
    F: for<'a> Fn(&'a Index, &Query) -> Result<Box<dyn Plan + 'a>> + Send + Sync,
{
    fn plan<'a>(&self, bench: &Workbench<'a>, query: &Query) -> Result<Box<dyn Plan + 'a>> {
        self(bench.index(), query)
    }
}

/// An engine with its options, as in `joins:mpmgjn:up`.
#[derive(Clone)]
pub struct Engine {
    pub(crate) planner: Arc<dyn Planner>,
    /// Its name in the registry, without options. An added engine has none.
    pub(crate) name: Option<&'static str>,
}

impl Engine {
    /// An engine of your own. `prepare` is not measured, and the [`Plan`] that it gives is. For a
    /// form that it does not answer, it returns [`Error::Declined`](crate::Error::Declined).
    pub fn new(
        prepare: impl for<'a> Fn(&'a Index, &Query) -> Result<Box<dyn Plan + 'a>>
        + Send
        + Sync
        + 'static,
    ) -> Engine {
        Engine { planner: Arc::new(prepare), name: None }
    }

    /// The name of the built-in engine whose code answers `query`: for `auto`, the one that it asks.
    pub fn answers_by(&self, query: &Query) -> Option<&'static str> {
        self.planner.delegate(query).unwrap_or(self).name
    }

    /// Whether it runs in a relational database.
    pub fn uses_database(&self) -> bool {
        self.layout().is_some()
    }

    /// The tables that it reads, if it runs in a relational database.
    pub fn layout(&self) -> Option<Layout> {
        match self.planner.needs() {
            Needs::Database(layout) => Some(layout),
            _ => None,
        }
    }

    /// Whether it is one of Halverson et al.'s, which share their two managers.
    pub fn is_mixed_mode(&self) -> bool {
        self.planner.needs() == Needs::Managers
    }

    /// Whether it reads through a buffer pool.
    pub fn uses_pool(&self) -> bool {
        matches!(self.planner.needs(), Needs::Pool | Needs::Managers)
    }

    /// Whether the size of a page matters to it.
    pub fn uses_page_size(&self) -> bool {
        self.uses_pool() || self.planner.needs() == Needs::Pages
    }
}
