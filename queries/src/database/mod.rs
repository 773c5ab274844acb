//! The inverted indexes as relations in a real database (Zhang et al., 2.3; Seo et al., 4.2).
//!
//! A [`Database`] loads a [`Layout`] once, an engine turns a query or a join into [`Sql`] with
//! every name and word bound as a parameter, and a [`Statement`] runs it within a time budget.
//! Statements are planned when they are prepared or first run, so no timed run pays for planning.

mod duckdb;
mod join_order;
mod loaded;
mod operators;
mod postgres;
mod redact;
mod schema;
mod sqlite;
mod text;

pub use operators::MergeJoin;
pub use redact::redact;
pub use schema::Layout;
pub(crate) use schema::{Row, Table};
pub use text::Sql;
pub(crate) use text::{Block, Method};

use crate::{Error, Result};
use corpus::Index;
use joins::IndexCost;
use std::time::{Duration, Instant};
use std::{cell::RefCell, collections::BTreeMap, path::Path};

/// What a database does in its own way.
pub(crate) trait Backend {
    fn describe(&self) -> String;
    /// Creates, fills, indexes and analyses a table, in place of any that a cancelled load left.
    /// `rows` come in key order.
    fn load(&self, table: &Table, rows: &mut dyn Iterator<Item = Row<'_>>) -> Result<()>;
    /// The bytes on disk of a table with its index.
    fn bytes(&self, table: &Table) -> Result<u64>;
    fn prepare(&self, sql: &Sql, budget: Duration) -> Result<Box<dyn Statement + '_>>;
    fn plan(&self, sql: &Sql) -> Result<String>;
}

/// The databases that the lab can use.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Product {
    /// The bundled one.
    Sqlite,
    /// A server.
    Postgres,
    /// A library that is loaded at run time.
    DuckDb,
}

impl Product {
    /// The one that the value of `--db` stands for.
    pub fn of(choice: Option<&str>) -> Product {
        match choice {
            None => Product::Sqlite,
            Some(name) if name.eq_ignore_ascii_case("duckdb") => Product::DuckDb,
            Some(_) => Product::Postgres,
        }
    }

    /// What its makers call it.
    pub fn name(self) -> &'static str {
        match self {
            Product::Sqlite => "SQLite",
            Product::Postgres => "PostgreSQL",
            Product::DuckDb => "DuckDB",
        }
    }
}

/// Other ways to write a containment. DuckDB joins by what is written, and would join the printed
/// predicates by the document alone.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Wording {
    /// Positions are cut into buckets as wide as the longest ancestor. An ancestor then begins in its
    /// descendant's bucket or in the one before, which a hash join can test.
    Buckets,
    /// Two inequalities on positions in the whole collection, and no equality: a range join.
    Range,
    /// An `ASOF` join, which finds the last ancestor to begin before each descendant. It serves one
    /// join in which no other could be a partner.
    Nearest,
}

impl Wording {
    /// Each of them.
    pub const ALL: [Wording; 3] = [Wording::Buckets, Wording::Range, Wording::Nearest];
}

/// How much help a database is given.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tuning {
    /// Every bound that a native join has, and the best join order found by trial.
    Full,
    /// The same bounds, in words that only DuckDB takes. `Full` tries these there.
    Reworded(Wording),
    /// The same bounds, in the order that the database's optimiser picks.
    OwnOrder,
    /// The predicates as the papers print them, in the best order found by trial.
    Unbounded,
    /// No help: the printed predicates, in the optimiser's order.
    AsPrinted,
    /// DB2's index nested-loop join (Zhang et al., 3.3): the printed predicates, and the shorter
    /// list as the outer.
    IndexJoin,
    /// The same with the longer list as the outer.
    ReversedIndexJoin,
    /// DB2's merge join, which tests every pair of a document (3.5.1). SQLite has none, and tests
    /// the same pairs in nested loops.
    MergeJoin,
    /// A merge join that we have added to SQLite. PostgreSQL has a standard one of its own.
    Operator(MergeJoin),
    /// The printed predicates, in nested loops from the first step of a path to its last.
    TopDown,
}

impl Tuning {
    pub(crate) fn has_lower_bound(self) -> bool {
        matches!(self, Tuning::Full | Tuning::Reworded(_) | Tuning::OwnOrder)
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
    pub(crate) backend: Box<dyn Backend>,
    /// The layouts that it holds, each with its price if it was loaded through this value.
    loaded: RefCell<Vec<(Layout, Option<IndexCost>)>>,
    chosen_orders: RefCell<ChosenOrders>,
    product: Product,
}

fn unusable(folder: &Path, error: &std::io::Error) -> Error {
    Error::Database(format!("the scratch database in {}: {error}", folder.display()))
}

/// Stops the queries and drops the schemas of every open database, for a process about to exit.
pub fn abandon() {
    postgres::abandon();
}

impl Database {
    fn on(backend: impl Backend + 'static, product: Product) -> Database {
        let backend = Box::new(backend);
        Database { backend, loaded: RefCell::default(), chosen_orders: RefCell::default(), product }
    }

    /// A new file in `folder`. If the [`Product`] that is chosen is a server, `choice` is its URL, and
    /// the database a new schema there.
    pub fn create(choice: Option<&str>, folder: &Path) -> Result<Database> {
        let product = Product::of(choice);
        Ok(match product {
            Product::Sqlite => Database::on(sqlite::Sqlite::create(folder)?, product),
            Product::DuckDb => Database::on(duckdb::DuckDb::create(folder)?, product),
            Product::Postgres => {
                Database::on(postgres::Postgres::connect(choice.unwrap_or_default())?, product)
            }
        })
    }

    /// The SQLite database in `file`, with whatever it holds. It is created if need be, and kept.
    pub fn at(file: &Path) -> Result<Database> {
        let database = Database::on(sqlite::Sqlite::open(file, None)?, Product::Sqlite);
        for layout in [Layout::Cover, Layout::TwoColumn, Layout::Four] {
            if database.sizes(layout).is_ok() {
                database.loaded.borrow_mut().push((layout, None));
            }
        }
        Ok(database)
    }

    /// Writes `index` to a new SQLite `file`: ELEMENTS and TEXTS, and each document's name.
    pub fn export(index: &Index, file: &Path) -> Result<()> {
        let database = Database::at(file)?;
        database.load(index, Layout::Cover)?;
        database.backend.load(&schema::DOCUMENTS, &mut schema::documents(index))
    }

    /// The product and its version.
    pub fn describe(&self) -> String {
        self.backend.describe()
    }

    /// Whether queries run on the calling thread, where counters see them.
    pub fn is_in_process(&self) -> bool {
        self.product != Product::Postgres
    }

    /// Loads `index` in `layout`, unless that is done.
    pub fn load(&self, index: &Index, layout: Layout) -> Result<()> {
        if self.loaded.borrow().iter().any(|(loaded, _)| *loaded == layout) {
            return Ok(());
        }
        let start = Instant::now();
        schema::load(index, layout, |table, rows| {
            let mut watched = rows.inspect(|_| joins::deadline::check_now_and_then());
            self.backend.load(table, &mut watched)
        })?;
        let time = start.elapsed();
        let bytes = self.sizes(layout)?.iter().map(|(_, bytes)| bytes).sum();
        self.loaded.borrow_mut().push((layout, Some(IndexCost::new(time, bytes))));
        Ok(())
    }

    /// The time that loading `layout` took and its size, if it was loaded through this value.
    pub fn index_cost(&self, layout: Layout) -> Result<Option<IndexCost>> {
        Ok(self.loaded.borrow().iter().find(|(loaded, _)| *loaded == layout).and_then(|own| own.1))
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

    /// The statement that this database is to run under `tuning`. `write` words it for any tuning.
    pub fn tuned(
        &self,
        write: &dyn Fn(Tuning) -> Result<Sql>,
        tuning: Tuning,
        budget: Duration,
    ) -> Result<Sql> {
        let sql = write(tuning)?;
        match (self.product, tuning) {
            (Product::DuckDb, Tuning::Full) => {
                let reworded = Wording::ALL.map(|wording| write(Tuning::Reworded(wording)).ok());
                let candidates = reworded.into_iter().flatten().chain([sql.clone()]);
                self.best_of(&sql, candidates.collect(), budget)
            }
            (Product::DuckDb, Tuning::Unbounded) => Ok(sql),
            (_, Tuning::Full | Tuning::Unbounded) => self.in_best_order(&sql, budget),
            (Product::Postgres, Tuning::Operator(MergeJoin::Standard)) => write(Tuning::MergeJoin),
            (_, Tuning::TopDown) => {
                Ok(sql.in_order(&Vec::from_iter(0..sql.block.tables.len()), Method::Loops))
            }
            _ => Ok(sql),
        }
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
