//! The inverted indexes as relations in a real database (Zhang et al., 2.3; Seo et al., 4.2).
//!
//! A [`Database`] loads a [`Layout`] once, a translation turns a query or a join into [`Sql`] with
//! every name and word bound as a parameter, and a [`Statement`] runs it within a time budget.
//! Statements are planned when they are prepared or first run, so no timed run pays for planning.

mod conninfo;
mod four_index;
mod join_order;
mod postgres;
mod schema;
mod sqlite;
mod text;
mod tls;
mod two_index;

pub use postgres::{abandon, redact};
pub use schema::Layout;
pub use text::Sql;
pub use two_index::{containment, containment_of_lists, joined_search, mixed_data};

use crate::indexes::summary::Summary;
use crate::{Plan, Query, Result};
use corpus::{DocId, Index, Key, Position};
use joins::IndexCost;
use schema::{Row, Table};
use std::time::{Duration, Instant};
use std::{cell::RefCell, collections::BTreeMap, path::Path};

/// What a database does in its own way.
trait Backend {
    fn describe(&self) -> String;
    /// Creates, fills, indexes and analyses a table, in place of any that a cancelled load left.
    /// `rows` come in key order.
    fn load(&self, table: &Table, rows: &mut dyn Iterator<Item = Row<'_>>) -> Result<()>;
    /// The bytes on disk of a table with its index.
    fn bytes(&self, table: &Table) -> Result<u64>;
    fn prepare(&self, sql: &Sql, budget: Duration) -> Result<Box<dyn Statement + '_>>;
    fn plan(&self, sql: &Sql) -> Result<String>;
}

/// How much help a database is given.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tuning {
    /// Every bound that a native join has, and the best join order found by trial.
    Full,
    /// The same bounds, in the order that the database's optimiser picks.
    OwnOrder,
    /// The predicates as the papers print them, in the best order found by trial.
    Unbounded,
    /// No help: the printed predicates, in the optimiser's order.
    AsPrinted,
}

impl Tuning {
    fn has_lower_bound(self) -> bool {
        matches!(self, Tuning::Full | Tuning::OwnOrder)
    }

    fn tries_orders(self) -> bool {
        matches!(self, Tuning::Full | Tuning::Unbounded)
    }
}

/// Which join order was chosen for each statement.
pub type ChosenOrders = BTreeMap<String, usize>;

/// A prepared query whose columns are all integers.
pub trait Statement {
    /// Runs it, and hands `row` each result.
    fn run(&mut self, row: &mut dyn FnMut(&[u32])) -> Result<()>;
}

/// A scratch database. What it stored is removed when it is dropped.
pub struct Database {
    backend: Box<dyn Backend>,
    loaded: RefCell<Vec<Layout>>,
    /// The price of each layout that this process loaded. Its size is found when first asked for.
    costs: RefCell<Vec<(Layout, Duration, Option<u64>)>>,
    chosen_orders: RefCell<ChosenOrders>,
    in_process: bool,
}

impl Database {
    /// A new SQLite file in `folder`, or with a `url`, a new schema in that PostgreSQL database.
    pub fn create(url: Option<&str>, folder: &Path) -> Result<Database> {
        let backend: Box<dyn Backend> = match url {
            Some(url) => Box::new(postgres::Postgres::connect(url)?),
            None => Box::new(sqlite::Sqlite::create(folder)?),
        };
        Ok(Database {
            backend,
            loaded: RefCell::default(),
            costs: RefCell::default(),
            chosen_orders: RefCell::default(),
            in_process: url.is_none(),
        })
    }

    /// The SQLite database in `file`, with whatever it holds. It is created if need be, and kept.
    pub fn at(file: &Path) -> Result<Database> {
        let backend = Box::new(sqlite::Sqlite::open(file, None)?);
        let is_there =
            |layout: &Layout| layout.tables().iter().all(|table| backend.bytes(table).is_ok());
        let loaded =
            [Layout::Cover, Layout::TwoColumn, Layout::Four].into_iter().filter(is_there).collect();
        Ok(Database {
            backend,
            loaded: RefCell::new(loaded),
            costs: RefCell::default(),
            chosen_orders: RefCell::default(),
            in_process: true,
        })
    }

    /// The product and its version.
    pub fn describe(&self) -> String {
        self.backend.describe()
    }

    /// Whether queries run on the calling thread, where counters see them.
    pub fn is_in_process(&self) -> bool {
        self.in_process
    }

    /// Loads `index` in `layout`, unless that is done.
    pub fn load(&self, index: &Index, layout: Layout) -> Result<()> {
        if self.loaded.borrow().contains(&layout) {
            return Ok(());
        }
        let start = Instant::now();
        let summary = (layout == Layout::Four).then(|| Summary::new(index));
        schema::load(&*self.backend, index, layout, summary.as_ref())?;
        self.loaded.borrow_mut().push(layout);
        self.costs.borrow_mut().push((layout, start.elapsed(), None));
        Ok(())
    }

    /// The time that loading `layout` took and its size, if it was loaded through this value.
    pub fn index_cost(&self, layout: Layout) -> Result<Option<IndexCost>> {
        let mut costs = self.costs.borrow_mut();
        let Some((_, time, known_bytes)) = costs.iter_mut().find(|cost| cost.0 == layout) else {
            return Ok(None);
        };
        let bytes = match *known_bytes {
            Some(bytes) => bytes,
            None => self.sizes(layout)?.iter().map(|(_, bytes)| bytes).sum(),
        };
        *known_bytes = Some(bytes);
        Ok(Some(IndexCost::new(*time, bytes)))
    }

    /// Loads the `graduates` table of [`mixed_data`]: each row's id and family name.
    pub fn load_graduates(&self, rows: &[(u32, &str)]) -> Result<()> {
        let mut rows = rows.iter().map(|&(id, name)| Row { text: name, numbers: [id, 0, 0, 0] });
        self.backend.load(&schema::GRADUATES, &mut rows)
    }

    /// The name and the bytes on disk of each table of a loaded layout, with its index.
    pub fn sizes(&self, layout: Layout) -> Result<Vec<(&'static str, u64)>> {
        layout.tables().iter().map(|table| Ok((table.name, self.backend.bytes(table)?))).collect()
    }

    /// Prepares `sql`, to be cancelled if a run passes `budget`.
    pub fn prepare(&self, sql: &Sql, budget: Duration) -> Result<Box<dyn Statement + '_>> {
        joins::deadline::check();
        self.backend.prepare(sql, budget)
    }

    /// `sql` in the join order that `tuning` asks for.
    pub fn tuned(&self, sql: Sql, tuning: Tuning, budget: Duration) -> Result<Sql> {
        if tuning.tries_orders() { self.in_best_order(&sql, budget) } else { Ok(sql) }
    }

    /// Exchanges the join orders that have been chosen for `others`. A process that must not
    /// depend on the clock can then take over those of another.
    pub fn replace_chosen_orders(&self, others: ChosenOrders) -> ChosenOrders {
        self.chosen_orders.replace(others)
    }

    /// The SQL, its parameters, and the database's plan for it.
    pub fn explain(&self, sql: &Sql) -> Result<String> {
        Ok(format!("{sql}\n-- plan of {}\n{}", self.describe(), self.backend.plan(sql)?))
    }
}

/// The SQL for `query` over `layout`, giving a document and a position for each result.
pub(crate) fn translate(
    query: &Query,
    index: &Index,
    layout: Layout,
    tuning: Tuning,
) -> Result<Sql> {
    match layout {
        Layout::Four => four_index::translate(query, index),
        two => two_index::translate(query, index, two, tuning),
    }
}

pub(crate) struct SqlPlan<'a> {
    pub database: &'a Database,
    pub layout: Layout,
    pub statement: Box<dyn Statement + 'a>,
    pub sql: Sql,
}

impl Plan for SqlPlan<'_> {
    fn run(&mut self) -> Result<Vec<Key>> {
        let mut keys = Vec::new();
        self.statement.run(&mut |row| keys.push(Key::new(DocId(row[0]), Position(row[1]))))?;
        Ok(keys)
    }

    fn explain(&mut self) -> Result<String> {
        self.database.explain(&self.sql)
    }

    fn index_cost(&self) -> Result<Option<IndexCost>> {
        self.database.index_cost(self.layout)
    }

    fn is_in_process(&self) -> bool {
        self.database.is_in_process()
    }
}
