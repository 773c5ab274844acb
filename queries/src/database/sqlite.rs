//! The bundled SQLite, in this process. A table whose index is its key is stored in that index.

use super::schema::{Row, Table};
use super::{Backend, Sql, Statement};
use crate::{Error, Result, error::within};
use joins::deadline;
use rusqlite::{Connection, ErrorCode};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;
use tempfile::TempPath;

/// Zhang et al. gave DB2 a pool of 128 MB. The file is scratch, so nothing is journalled.
const SETTINGS: &str = "PRAGMA page_size = 8192; PRAGMA cache_size = -131072;
    PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA temp_store = MEMORY;
    PRAGMA case_sensitive_like = ON;";

/// The steps of SQLite's machine between two looks at the clock.
const STEPS_PER_CHECK: i32 = 20_000;

pub(super) struct Sqlite {
    connection: Connection,
    /// Only a query may be interrupted: without a journal, a load could not be rolled back.
    is_querying: Arc<AtomicBool>,
    _scratch: Option<TempPath>,
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Error {
        Error::Database(format!("SQLite: {error}"))
    }
}

impl Sqlite {
    pub fn create(folder: &Path) -> Result<Sqlite> {
        let file = tempfile::Builder::new()
            .suffix(".sqlite")
            .tempfile_in(folder)
            .map_err(|error| super::unusable(folder, &error))?;
        let scratch = file.into_temp_path();
        let file = scratch.to_path_buf();
        Sqlite::open(&file, Some(scratch))
    }

    pub fn open(file: &Path, scratch: Option<TempPath>) -> Result<Sqlite> {
        let mut connection = Connection::open(file)?;
        connection.execute_batch(SETTINGS)?;
        super::operators::add_to(&connection)?;
        let is_querying = Arc::new(AtomicBool::new(false));
        let watched = is_querying.clone();
        let is_overdue = move || watched.load(Relaxed) && deadline::has_passed();
        connection.progress_handler(STEPS_PER_CHECK, Some(is_overdue))?;
        Ok(Sqlite { connection, is_querying, _scratch: scratch })
    }

    fn bound(&self, text: &str, sql: &Sql) -> Result<rusqlite::Statement<'_>> {
        let mut statement = self.connection.prepare(&text.replace('$', "?"))?;
        for (parameter, number) in sql.parameters.iter().zip(1..) {
            statement.raw_bind_parameter::<usize, _>(number, parameter)?;
        }
        Ok(statement)
    }
}

impl Backend for Sqlite {
    fn describe(&self) -> String {
        format!("SQLite {}", rusqlite::version())
    }

    fn load(&self, table: &Table, rows: &mut dyn Iterator<Item = Row<'_>>) -> Result<()> {
        self.is_querying.store(false, Relaxed);
        if !self.connection.is_autocommit() {
            self.connection.execute_batch("COMMIT")?;
        }
        let name = table.name;
        let columns = table.definition("TEXT");
        let key = table.key();
        let (create, index) = match table.unique {
            true => (format!("({columns}, PRIMARY KEY ({key})) WITHOUT ROWID"), String::new()),
            false => {
                (format!("({columns})"), format!("CREATE INDEX {name}_index ON {name} ({key});"))
            }
        };
        self.connection.execute_batch(&format!(
            "BEGIN; DROP TABLE IF EXISTS {name}; CREATE TABLE {name} {create}; {index}"
        ))?;
        let marks = vec!["?"; table.columns().len()].join(", ");
        let mut insert =
            self.connection.prepare(&format!("INSERT INTO {name} VALUES ({marks})"))?;
        let first_number = 1 + usize::from(table.text.is_some());
        for row in rows {
            if table.text.is_some() {
                insert.raw_bind_parameter(1, row.text)?;
            }
            for (number, column) in row.numbers[..table.numbers.len()].iter().zip(first_number..) {
                insert.raw_bind_parameter(column, number)?;
            }
            insert.raw_execute()?;
        }
        Ok(self.connection.execute_batch(&format!("ANALYZE {name}; COMMIT;"))?)
    }

    fn bytes(&self, table: &Table) -> Result<u64> {
        let sql = "SELECT sum(pgsize) FROM dbstat WHERE name IN (?1, ?1 || '_index')";
        Ok(self.connection.query_row(sql, [table.name], |row| row.get::<_, i64>(0))? as u64)
    }

    fn prepare(&self, sql: &Sql, budget: Duration) -> Result<Box<dyn Statement + '_>> {
        // Outside a transaction, every run would lock and unlock the file. No native rival does.
        if self.connection.is_autocommit() {
            self.connection.execute_batch("BEGIN")?;
        }
        Ok(Box::new(Prepared { statement: self.bound(&sql.text, sql)?, database: self, budget }))
    }

    fn plan(&self, sql: &Sql) -> Result<String> {
        let mut statement = self.bound(&format!("EXPLAIN QUERY PLAN {}", sql.text), sql)?;
        let lines = statement.raw_query().mapped(|row| Ok(row.get::<_, String>(3)? + "\n"));
        Ok(lines.collect::<rusqlite::Result<String>>()?)
    }
}

struct Prepared<'a> {
    statement: rusqlite::Statement<'a>,
    database: &'a Sqlite,
    budget: Duration,
}

impl Prepared<'_> {
    fn fetch(&mut self, found: &mut dyn FnMut(&[u32])) -> rusqlite::Result<()> {
        let mut values = vec![0; self.statement.column_count()];
        let mut rows = self.statement.raw_query();
        while let Some(row) = rows.next()? {
            for (column, value) in values.iter_mut().enumerate() {
                *value = row.get(column)?;
            }
            found(&values);
        }
        Ok(())
    }
}

impl Statement for Prepared<'_> {
    fn run(&mut self, row: &mut dyn FnMut(&[u32])) -> Result<()> {
        let fetched = within(self.budget, || {
            self.database.is_querying.store(true, Relaxed);
            let fetched = self.fetch(row);
            if fetched.is_err() {
                // SQLite cannot be unwound through, so it is interrupted, and we unwind from here.
                deadline::check();
            }
            Ok(fetched)
        });
        self.database.is_querying.store(false, Relaxed);
        fetched?.map_err(|error| match error.sqlite_error_code() {
            Some(ErrorCode::OperationInterrupted) => Error::OverBudget(self.budget),
            _ => error.into(),
        })
    }
}
