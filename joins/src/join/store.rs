//! Builds each list's index once, keeps it, and notes what it cost.
//!
//! A join does not build anything itself. It hands an [`Indexer`] a function that indexes *one*
//! list, and gets back the index, which is new or was kept from an earlier join. So a query engine
//! pays for the index of a *stored* list once, before it is timed, and for that of an
//! *intermediate* result in every run.

use super::Settings;
use crate::storage::{MemoryPages, Pages, Pool};
use crate::{Error, Input, Result, Side};
use corpus::Posting;
use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::ops::Add;
use std::rc::Rc;
use std::time::{Duration, Instant};

/// The price of an index.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct IndexCost {
    /// The time that it took to build.
    pub time: Duration,
    /// Its size, if that is known.
    pub bytes: Option<u64>,
}

impl IndexCost {
    /// The price of having no index.
    pub const NOTHING: IndexCost = IndexCost { time: Duration::ZERO, bytes: Some(0) };

    /// An index of `bytes` that took `time` to build.
    pub fn new(time: Duration, bytes: u64) -> IndexCost {
        IndexCost { time, bytes: Some(bytes) }
    }
}

impl Add for IndexCost {
    type Output = IndexCost;

    fn add(self, other: IndexCost) -> IndexCost {
        let bytes = self.bytes.zip(other.bytes).map(|(own, others)| own + others);
        IndexCost { time: self.time + other.time, bytes }
    }
}

/// The indexes that have been built on one list. The default is for an intermediate result.
#[derive(Default)]
pub struct ListIndexes {
    is_stored: bool,
    /// At most one of each type.
    built: RefCell<Vec<Rc<dyn Any>>>,
}

impl ListIndexes {
    /// For a list that outlives the runs of a query.
    pub fn stored() -> ListIndexes {
        ListIndexes { is_stored: true, ..ListIndexes::default() }
    }

    fn find<T: 'static>(&self) -> Option<Rc<T>> {
        self.built.borrow().iter().find_map(|index| index.clone().downcast().ok())
    }

    fn keep<T: 'static>(&self, index: T) -> Rc<T> {
        let index = Rc::new(index);
        self.built.borrow_mut().push(index.clone());
        index
    }
}

/// Where the indexes of one algorithm live. Paged ones all share one buffer pool.
pub struct Store {
    settings: Settings,
    pool: OnceCell<Rc<Pool>>,
    /// The pages up to the last one of a stored list.
    stored_pages: Cell<u32>,
    cost: Cell<IndexCost>,
    /// What belongs to the algorithm and not to a list, such as its threads.
    shared: ListIndexes,
}

impl Store {
    /// An empty store.
    pub fn new(settings: Settings) -> Store {
        Store {
            settings,
            pool: OnceCell::new(),
            stored_pages: Cell::new(0),
            cost: Cell::new(IndexCost::NOTHING),
            shared: ListIndexes::default(),
        }
    }

    /// The buffer pool, once anything has been put on pages.
    pub fn pool(&self) -> Option<&Pool> {
        self.pool.get().map(Rc::as_ref)
    }

    /// The price of all the indexes on stored lists so far.
    pub fn cost(&self) -> IndexCost {
        self.cost.get()
    }

    /// The same, letting go of the pool.
    pub(crate) fn into_cost(self) -> IndexCost {
        self.cost()
    }

    /// Frees the pages of intermediate results. Their indexes must not be used again.
    pub fn free_intermediate_pages(&self) {
        if let Some(pool) = self.pool() {
            pool.truncate(self.stored_pages.get());
        }
    }

    fn charge(&self, cost: IndexCost) {
        self.cost.set(self.cost.get() + cost);
    }

    /// Empty pages that are numbered on from the pool's last.
    fn next_pages(&self) -> Result<MemoryPages> {
        let first = self.pool().map_or(0, Pool::page_count);
        let pool = &self.settings.pool;
        MemoryPages::starting_at(first, pool.page_size)?.with_records_of(pool.record_bytes)
    }

    /// Adds `pages` to the pool: to its file if they are to stay, and else to its frames.
    fn add_pages(&self, pages: MemoryPages, is_stored: bool) -> Result<()> {
        let end = pages.page_count();
        match self.pool() {
            None => drop(self.pool.set(Rc::new(Pool::new(pages, &self.settings.pool)?))),
            Some(pool) if is_stored => pool.append_to_file(&pages)?,
            Some(pool) => pool.append_to_frames(&pages)?,
        }
        if is_stored {
            self.stored_pages.set(end);
        }
        Ok(())
    }
}

/// What a join is prepared from: its input, and a way to get the index of each list.
pub(crate) struct Indexer<'a> {
    pub input: Input<'a>,
    store: &'a Store,
    /// By [`Side`].
    indexes: [&'a ListIndexes; 2],
}

impl<'a> Indexer<'a> {
    pub fn new(store: &'a Store, input: Input<'a>, indexes: [&'a ListIndexes; 2]) -> Indexer<'a> {
        Indexer { input, store, indexes }
    }

    pub fn settings(&self) -> &'a Settings {
        &self.store.settings
    }

    /// Whether the list on `side` outlives the runs of a query.
    pub fn is_stored(&self, side: Side) -> bool {
        self.indexes[side as usize].is_stored
    }

    /// The pool that [`Indexer::on_pages`] has put indexes in.
    pub fn pool(&self) -> Result<Rc<Pool>> {
        let pool = self.store.pool.get().cloned();
        pool.ok_or_else(|| Error::Setting("a paged join has put no list on pages".into()))
    }

    /// The index of type `T` that the list on `side` has, if any.
    pub fn kept<T: 'static>(&self, side: Side) -> Option<Rc<T>> {
        self.indexes[side as usize].find()
    }

    /// The list's index of type `T`. If it has none, `build` gives one and its size in bytes.
    pub fn in_memory<T: 'static>(
        &self,
        side: Side,
        build: impl FnOnce(&[Posting]) -> Result<(T, usize)>,
    ) -> Result<Rc<T>> {
        if let Some(index) = self.kept(side) {
            return Ok(index);
        }
        if !self.is_stored(side) {
            // This is inside a measured run, which must not pay for reading the clock.
            let (index, _) = build(self.input.list(side))?;
            return Ok(self.indexes[side as usize].keep(index));
        }
        let start = Instant::now();
        let (index, bytes) = build(self.input.list(side))?;
        self.store.charge(IndexCost::new(start.elapsed(), bytes as u64));
        Ok(self.indexes[side as usize].keep(index))
    }

    /// The list's paged index of type `T`. If it has none, `build` writes one to new pages.
    pub fn on_pages<T: Copy + 'static>(
        &self,
        side: Side,
        build: impl FnOnce(&mut MemoryPages, &[Posting]) -> Result<T>,
    ) -> Result<T> {
        if let Some(index) = self.kept::<T>(side) {
            return Ok(*index);
        }
        let mut pages = self.store.next_pages()?;
        let index = self.in_memory(side, |list| Ok((build(&mut pages, list)?, pages.size())))?;
        self.store.add_pages(pages, self.is_stored(side))?;
        Ok(*index)
    }

    /// Adds to the price of the index on `side` the time that an earlier run spent on it.
    pub fn charge_earlier_work(&self, side: Side, time: Duration) {
        if self.is_stored(side) {
            self.store.charge(IndexCost::new(time, 0));
        }
    }

    /// The algorithm's one value of type `T`, made on first use. It is no index, and has no price.
    pub fn shared<T: 'static>(&self, make: impl FnOnce() -> Result<T>) -> Result<Rc<T>> {
        match self.store.shared.find() {
            Some(value) => Ok(value),
            None => Ok(self.store.shared.keep(make()?)),
        }
    }
}
