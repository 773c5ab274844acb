//! The Data Manager and the Index Manager of a collection, behind one pool.

use super::data_manager::DataManager;
use crate::indexes::{paged::Paged, summary::Summary};
use crate::{Result, Workbench};
use corpus::Term;
use joins::{index_manager::IndexManager, storage::MemoryPages};
use std::rc::Rc;

pub(super) type Store = Paged<Managers>;

pub(super) struct Managers {
    /// The source of the optimiser's statistics.
    pub summary: Summary,
    pub data: DataManager,
    /// A list for each name by its number, and then that of `*`.
    pub postings: IndexManager,
    /// The number of the list of `*`.
    pub any_name: u32,
}

/// The workbench's store, with or without end numbers in its child lists.
pub(super) fn store(bench: &Workbench<'_>, stores_ends: bool) -> Result<Rc<Store>> {
    let index = bench.index();
    let build = |pages: &mut MemoryPages| {
        let summary = Summary::new(index);
        let data = DataManager::build(pages, index, bench.elements_per_page, stores_ends)?;
        let last_name = summary.paths.iter().filter_map(|path| path.name).max();
        let any_name = last_name.map_or(0, |last| last + 1);
        let terms = (0..any_name).map(|name| Term::Element(index.element_name(name).into()));
        let lists = terms.chain([Term::AnyElement]).map(|term| index.postings(&term));
        let postings = IndexManager::build_sparse(pages, lists, bench.postings_per_page)?;
        Ok(Managers { summary, data, postings, any_name })
    };
    bench.cache.try_get(&stores_ends, || Paged::new(&bench.options.pool, build))
}
