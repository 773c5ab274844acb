//! DuckDB, a column store of today, in this process and on one thread.
//!
//! It gets no index. Its rows are stored in key order, so the least and the greatest term of each
//! block let a scan skip the other terms' blocks. Its joins never use an index.

mod library;
mod watchdog;

use super::schema::{Row, Table};
use super::{Backend, Method, Sql, Statement};
use crate::error::decline;
use crate::{Error, Result};
use library::{Connection, Plan};
use std::{path::Path, sync::Arc, time::Duration};
use tempfile::TempDir;
use watchdog::Watchdog;

/// One thread, like the rivals. Left to itself, DuckDB would also download extensions.
const SETTINGS: &str = "SET threads = 1; SET autoinstall_known_extensions = false;
    SET autoload_known_extensions = false";

pub(super) struct DuckDb {
    watchdog: Watchdog,
    connection: Arc<Connection>,
    _scratch: TempDir,
}

fn literal(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

impl DuckDb {
    pub fn create(folder: &Path) -> Result<DuckDb> {
        let scratch = TempDir::new_in(folder).map_err(|error| super::unusable(folder, &error))?;
        let connection = Arc::new(Connection::open(&scratch.path().join("tables.duckdb"))?);
        connection.execute(SETTINGS)?;
        Ok(DuckDb { watchdog: Watchdog::of(connection.clone()), connection, _scratch: scratch })
    }
}

impl Backend for DuckDb {
    fn describe(&self) -> String {
        format!("DuckDB {}", self.connection.version().trim_start_matches('v'))
    }

    fn load(&self, table: &Table, rows: &mut dyn Iterator<Item = Row<'_>>) -> Result<()> {
        let name = table.name;
        self.connection
            .execute(&format!("CREATE OR REPLACE TABLE {name} ({})", table.definition("TEXT")))?;
        self.connection.append(name, table.text.is_some(), table.numbers.len(), rows)?;
        self.connection.execute(&format!("ANALYZE {name}; CHECKPOINT")).map(drop)
    }

    fn bytes(&self, table: &Table) -> Result<u64> {
        let sql = format!(
            "SELECT CAST(count(DISTINCT block) * (SELECT max(block_size) FROM pragma_database_size()) AS TEXT)
             FROM (SELECT unnest([block_id] || additional_block_ids) AS block FROM pragma_storage_info('{}'))
             WHERE block >= 0",
            table.name
        );
        let size = self.connection.execute(&sql)?.text();
        size.parse().map_err(|_| Error::Database(format!("DuckDB gave `{size}` for a size")))
    }

    fn prepare(&self, sql: &Sql, budget: Duration) -> Result<Box<dyn Statement + '_>> {
        if !matches!(sql.method, Method::Free | Method::Sorting) {
            return decline("on DuckDB, which cannot be held to this plan");
        }
        // With parameters, DuckDB would plan in every run.
        let text = sql.with_literals(literal);
        let plan = self.connection.plan(&text)?;
        // DuckDB 1.5 fails when it runs a plan with a range join or an ASOF join for the second time.
        // Only a lone hash join is sure to have neither, so all else is planned on the clock.
        let is_hash_join = sql.method == Method::Free && sql.is_one_join();
        Ok(Box::new(Prepared { database: self, plan: is_hash_join.then_some(plan), text, budget }))
    }

    fn plan(&self, sql: &Sql) -> Result<String> {
        Ok(self.connection.execute(&format!("EXPLAIN {}", sql.with_literals(literal)))?.text())
    }
}

struct Prepared<'a> {
    database: &'a DuckDb,
    /// If it may be run more than once.
    plan: Option<Plan<'a>>,
    text: String,
    budget: Duration,
}

impl Statement for Prepared<'_> {
    fn run(&mut self, row: &mut dyn FnMut(&[u32])) -> Result<()> {
        let reply = self.database.watchdog.within(self.budget, || match &self.plan {
            Some(plan) => plan.run(),
            None => self.database.connection.execute(&self.text),
        });
        reply.ok_or(Error::OverBudget(self.budget))??.each_row(row);
        Ok(())
    }
}
