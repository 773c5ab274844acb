//! A join's entry in the registry: its name, what it can do, and how it is prepared.

use super::paged::OnTrees;
use super::{Indexer, Join, ListIndexes, PagedJoin, Prepared, Settings, Store};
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

    proximity: bool,
    uses_pool: bool,
    uses_page_size: bool,
    uses_threads: bool,
    prepare: Arc<Prepare>,
}

impl Algorithm {
    /// An algorithm for the containment axes, whose `prepare` sees both lists at once.
    pub fn new<J: Join + 'static>(
        name: &'static str,
        summary: &'static str,
        prepare: impl Fn(&Input<'_>, &Settings) -> Result<J> + Send + Sync + 'static,
    ) -> Algorithm {
        let prepare = move |indexer: &Indexer<'_>| indexer.of_pair(&prepare);
        Algorithm::built_in(name, summary, prepare)
    }

    /// An algorithm for the containment axes that gets each list in a B+-tree, behind the pool.
    pub fn on_pages(
        name: &'static str,
        summary: &'static str,
        join: impl PagedJoin + Send + Sync + 'static,
    ) -> Algorithm {
        let join = Arc::new(join);
        let prepare = move |indexer: &Indexer<'_>| OnTrees::new(join.clone(), indexer);
        Algorithm::built_in(name, summary, prepare).paged()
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

            proximity: false,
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
        if matches!(input.axis, Axis::Within(_)) && !self.proximity {
            let why = format!("{} joins by containment, not proximity", self.name);
            return Err(Error::Declined(why));
        }
        (self.prepare)(&Indexer::new(store, *input, indexes))
    }
}
