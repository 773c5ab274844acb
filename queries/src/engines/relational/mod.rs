//! The inverted indexes as relations, and a query as SQL over them. It is one engine with two
//! translations: Zhang et al.'s [`two_index`] and Seo et al.'s [`four_index`].

mod four_index;
mod predicates;
pub(crate) mod two_index;

use crate::database::{Database, Layout, Sql, Statement, Tuning};
use crate::workbench::{EngineEntry, Needs, Planner, Workbench};
use crate::{Plan, Query, Result};
use corpus::{DocId, Key, Position};
use joins::IndexCost;
use std::sync::Arc;

pub(super) const TWO_RELATION: EngineEntry = EngineEntry::new("2-relation", |given| {
    let layout = if given.take("2col") { Layout::TwoColumn } else { Layout::Cover };
    let tuning = given.take_one_of(&[
        ("as-printed", Tuning::AsPrinted),
        ("unbounded", Tuning::Unbounded),
        ("own-order", Tuning::OwnOrder),
        ("top-down", Tuning::TopDown),
    ]);
    Ok(Arc::new(Relational { layout, tuning: tuning.unwrap_or(Tuning::Full) }))
})
.about("SQL over ELEMENTS and TEXTS (Zhang 2.3)")
.with_options("2col, own-order, unbounded, as-printed, top-down");

pub(super) const FOUR_RELATION: EngineEntry = EngineEntry::new("4-relation", |given| {
    let tuning = if given.take("own-order") { Tuning::OwnOrder } else { Tuning::Full };
    Ok(Arc::new(Relational { layout: Layout::Four, tuning }))
})
.about("SQL over Seo's four relations (Seo 4.2)")
.with_options("own-order");

struct Relational {
    layout: Layout,
    tuning: Tuning,
}

impl Relational {
    fn loaded<'a>(&self, bench: &Workbench<'a>) -> Result<&'a Database> {
        let Some(database) = bench.database else {
            return crate::error::decline("queries without a database");
        };
        database.load(bench.index(), self.layout).map(|()| database)
    }
}

impl Planner for Relational {
    /// A translation declines more, as it meets what it has no SQL for.
    fn accepts(&self, query: &Query) -> Result<()> {
        query.require_only_lists()
    }

    fn needs(&self) -> Needs {
        Needs::Database(self.layout)
    }

    fn plan<'a>(&self, bench: &Workbench<'a>, query: &Query) -> Result<Box<dyn Plan + 'a>> {
        let write = |tuning: Tuning| match self.layout {
            Layout::Four => four_index::translate(query, bench.index()),
            two => two_index::translate(query, bench.index(), two, tuning),
        };
        // A query that has no SQL is declined before any table is loaded.
        write(self.tuning)?;
        let database = self.loaded(bench)?;
        let sql = database.tuned(&write, self.tuning, bench.options.budget)?;
        let statement = database.prepare(&sql, bench.options.budget)?;
        Ok(Box::new(SqlPlan { database, layout: self.layout, statement, sql }))
    }

    fn sizes(&self, bench: &Workbench<'_>) -> Result<Vec<(&'static str, u64)>> {
        self.loaded(bench)?.sizes(self.layout)
    }
}

/// Its statement gives a document and a position for each result.
struct SqlPlan<'a> {
    database: &'a Database,
    layout: Layout,
    statement: Box<dyn Statement + 'a>,
    sql: Sql,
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
