//! A join's entry in the registry: its name, what it can do, and how it is prepared.

use super::paged::OnTrees;
use super::{
    Indexer, Join, ListIndexes, ListJoin, PagedJoin, PerList, Prepared, Rebuilt, Settings, Store,
};
use crate::{Axis, Error, Input, Result};
use std::sync::Arc;

type Prepare = dyn Fn(&Indexer<'_>) -> Result<Box<dyn Prepared>> + Send + Sync;

/// A named way to prepare a join.
#[derive(Clone)]
pub struct Algorithm {
    /// The name on the command line and in results.
    pub name: &'static str,
    /// What it is, in a line.
    pub summary: &'static str,
    /// Whether it is a variation on another, and so runs only when asked for by name.
    pub is_variant: bool,
    /// Whether it tests every pair of a document, so that one large document can take it hours.
    pub is_quadratic: bool,
    /// Whether it tells its probe of each pair that it tests.
    pub counts_pairs: bool,
    /// Whether each timed run first builds something from both lists.
    pub builds_in_each_run: bool,

    proximity: bool,
    /// Whether it takes the descendant and the child axis only.
    has_two_axes: bool,
    uses_pool: bool,
    uses_page_size: bool,
    uses_threads: bool,
    prepare: Arc<Prepare>,
}

impl Algorithm {
    /// A user's join that `build` makes from both lists, on the clock.
    pub fn of_both_lists<J: Join + 'static>(
        name: &'static str,
        summary: &'static str,
        build: impl Fn(&Input<'_>) -> J + Send + Sync + 'static,
    ) -> Algorithm {
        let build = Arc::new(build);
        let prepare = move |indexer: &Indexer<'_>| {
            let build = build.clone();
            Rebuilt::new(indexer.settings(), move |input| build(input))
        };
        Algorithm::built_in(name, summary, prepare).threaded().building_in_each_run(true)
    }

    /// A user's join with an index on each list.
    pub fn of_each_list(
        name: &'static str,
        summary: &'static str,
        join: impl ListJoin + Send + Sync + 'static,
    ) -> Algorithm {
        let join = Arc::new(join);
        Algorithm::built_in(name, summary, move |indexer| PerList::new(join.clone(), indexer))
            .threaded()
    }

    /// A join in another process, which `start` sets going. The caller answers for what is timed.
    pub fn of_process<J: Join + 'static>(
        name: &'static str,
        summary: &'static str,
        start: impl Fn(&Input<'_>, &Settings) -> Result<J> + Send + Sync + 'static,
    ) -> Algorithm {
        Algorithm::built_in(name, summary, move |indexer| start(&indexer.input, indexer.settings()))
            .threaded()
    }

    /// An algorithm for the containment axes that gets each list in a B+-tree, behind the pool.
    pub fn on_pages(
        name: &'static str,
        summary: &'static str,
        join: impl PagedJoin + Send + Sync + 'static,
    ) -> Algorithm {
        let join = Arc::new(join);
        let prepare = move |indexer: &Indexer<'_>| {
            super::added::allow_threads(indexer.settings(), 1)?;
            OnTrees::new(join.clone(), indexer)
        };
        Algorithm::built_in(name, summary, prepare).paged().threaded()
    }

    /// An algorithm for the containment axes, whose `prepare` asks for each list's index apart.
    pub(crate) fn built_in<J: Join + 'static>(
        name: &'static str,

        summary: &'static str,
        prepare: impl Fn(&Indexer<'_>) -> Result<J> + Send + Sync + 'static,
    ) -> Algorithm {
        Algorithm {
            name,
            summary,
            is_variant: false,
            is_quadratic: false,
            counts_pairs: true,
            builds_in_each_run: false,

            proximity: false,
            has_two_axes: false,
            uses_pool: false,
            uses_page_size: false,
            uses_threads: false,
            prepare: Arc::new(move |indexer| Ok(Box::new(prepare(indexer)?))),
        }
    }

    /// Marks the algorithm as handling [`Axis::Within`] too.
    pub(crate) fn with_proximity(self) -> Algorithm {
        Algorithm { proximity: true, ..self }
    }

    /// Marks the algorithm as having no count of pairs to give.
    pub fn uncounted(self) -> Algorithm {
        Algorithm { counts_pairs: false, ..self }
    }

    /// Says whether its rows are to tell that building is timed.
    pub fn building_in_each_run(self, builds_in_each_run: bool) -> Algorithm {
        Algorithm { builds_in_each_run, ..self }
    }

    /// Marks the algorithm as taking the descendant and the child axis only.
    pub fn on_two_axes(self) -> Algorithm {
        Algorithm { has_two_axes: true, ..self }
    }

    pub(crate) fn quadratic(self) -> Algorithm {
        Algorithm { is_quadratic: true, ..self }
    }

    pub(crate) fn variant(self) -> Algorithm {
        Algorithm { is_variant: true, ..self }
    }

    /// Marks the algorithm as reading its lists through a buffer pool.
    pub(crate) fn paged(self) -> Algorithm {
        Algorithm { uses_pool: true, uses_page_size: true, ..self }
    }

    /// Marks the algorithm as having pages, but no pool.
    pub(crate) fn paged_in_memory(self) -> Algorithm {
        Algorithm { uses_page_size: true, ..self }
    }

    pub(crate) fn threaded(self) -> Algorithm {
        Algorithm { uses_threads: true, ..self }
    }

    /// Whether it reads its lists through a buffer pool.
    pub fn uses_pool(&self) -> bool {
        self.uses_pool
    }

    /// Whether the size of a page matters to it.
    pub fn uses_page_size(&self) -> bool {
        self.uses_page_size
    }

    /// Whether [`Settings::threads`] matters to it.
    pub fn uses_threads(&self) -> bool {
        self.uses_threads
    }

    /// Builds what the join needs for `input`, or declines it.
    pub fn prepare(&self, input: &Input<'_>, settings: &Settings) -> Result<Box<dyn Prepared>> {
        let store = Store::new(settings.clone());
        self.prepare_in(&store, input, [&ListIndexes::stored(), &ListIndexes::stored()])
    }

    /// As [`Algorithm::prepare`], but builds only what is not yet among the `indexes` of the
    /// ancestors and of the descendants. Each of those must always come with the same list, the
    /// same store and the same algorithm.
    pub fn prepare_in(
        &self,
        store: &Store,
        input: &Input<'_>,
        indexes: [&ListIndexes; 2],
    ) -> Result<Box<dyn Prepared>> {
        if self.has_two_axes && !matches!(input.axis, Axis::Descendant | Axis::Child) {
            return Err(Error::Declined(format!(
                "{} is not given the {} axis",
                self.name, input.axis
            )));
        }
        if matches!(input.axis, Axis::Within(_)) && !self.proximity {
            let why = format!("{} joins by containment, not proximity", self.name);
            return Err(Error::Declined(why));
        }
        (self.prepare)(&Indexer::new(store, *input, indexes))
    }
}
