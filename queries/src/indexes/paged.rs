//! Indexes on pages.

use crate::Result;
use corpus::{Index, Posting, Term};
use joins::storage::{Fixed, MemoryPages, Pages, Pool, PoolSettings};
use joins::{IndexCost, btree::Tree};
use std::time::Instant;

/// Many inverted lists in one B+-tree on (list, document, position), with a value for each posting
/// (Seo et al., section 6.1). The dictionary of the lists' numbers is in memory, and is not counted.
pub(crate) struct PagedLists<V>(Tree<([u32; 3], V)>);

impl<V: Fixed> PagedLists<V> {
    /// `records` are each a list's number, a posting and its value, in the order of the tree.
    pub fn load(
        pages: &mut MemoryPages,
        records: impl Iterator<Item = (u32, Posting, V)>,
    ) -> Result<Self> {
        let records = records.map(|(list, at, value)| ([list, at.doc.0, at.begin.0], value));
        Ok(PagedLists(Tree::bulk_load(pages, records)?))
    }

    /// Hands `found` the document, position and value of each posting of one list.
    pub fn read(
        &self,
        pool: &Pool,
        list: Option<u32>,
        mut found: impl FnMut(u32, u32, V),
    ) -> Result<()> {
        let Some(list) = list else { return Ok(()) };
        joins::deadline::check();
        let mut cursor = self.0.cursor_at(pool, [list, 0, 0], &mut ())?;
        while let Some(([_, doc, position], value)) =
            cursor.record().filter(|(key, _)| key[0] == list)
        {
            found(doc, position, value);
            cursor.step()?;
        }
        Ok(())
    }
}

/// The terms of one kind with their numbers, which ascend.
pub(crate) fn numbered<'a>(
    index: &'a Index,
    texts: impl Iterator<Item = &'a str> + 'a,
    kind: fn(String) -> Term,
) -> impl Iterator<Item = (u32, Term)> + 'a {
    texts.map(move |text| kind(text.into())).filter_map(|term| Some((index.number(&term)?, term)))
}

/// Indexes on pages, with the pool that they are read through and their price.
pub(crate) struct Paged<T> {
    pub indexes: T,
    pub pool: Pool,
    pub cost: IndexCost,
}

impl<T> Paged<T> {
    /// Has `build` write its indexes to new pages, and puts those behind a pool.
    pub fn new(
        settings: &PoolSettings,
        build: impl FnOnce(&mut MemoryPages) -> Result<T>,
    ) -> Result<Self> {
        let start = Instant::now();
        let mut pages = MemoryPages::new(settings.page_size)?;
        let indexes = build(&mut pages)?;
        let pool = Pool::new(pages, settings)?;
        let bytes = u64::from(pool.page_count()) * pool.page_size() as u64;
        Ok(Paged { indexes, pool, cost: IndexCost::new(start.elapsed(), bytes) })
    }
}
