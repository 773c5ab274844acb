//! Indexes on pages.

use crate::Result;
use corpus::{Index, Term};
use joins::IndexCost;
use joins::storage::inverted::{Home, ListWriter};
use joins::storage::{MemoryPages, Pages, Pool, PoolSettings};
use std::time::Instant;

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

    /// The same for inverted lists, which may have their `home` in a store instead.
    pub fn of_lists(
        settings: &PoolSettings,
        home: Home,
        build: impl FnOnce(&mut ListWriter<'_>) -> Result<T>,
    ) -> Result<Self> {
        let mut bytes_in_stores = 0;
        let mut paged = Paged::new(settings, |pages| {
            let mut writer = ListWriter { home, pages, folder: &settings.folder, bytes_in_stores };
            build(&mut writer).inspect(|_| bytes_in_stores = writer.bytes_in_stores)
        })?;
        paged.cost.bytes = paged.cost.bytes.map(|on_pages| on_pages + bytes_in_stores);
        Ok(paged)
    }

    /// Its pool, unless all its lists are in a store.
    pub fn used_pool(&self) -> Option<&Pool> {
        (self.pool.page_count() > 0).then_some(&self.pool)
    }
}
