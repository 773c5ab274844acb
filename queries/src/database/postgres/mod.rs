//! A PostgreSQL server. All work is in a schema made for the run, and only that is dropped.

mod connect;
mod libpq;

use super::schema::{Row, Table};
use super::{Backend, Method, Sql, Statement, redact};
use crate::error::decline;
use crate::{Error, Result};
use connect::connect;
use libpq::{Connection, Failure};
use std::borrow::Cow;
use std::cell::Cell;
use std::ffi::CString;
use std::hash::{BuildHasher, RandomState};
use std::{sync::Mutex, time::Duration};

/// One process and no compiler, like the rivals.
const SETTINGS: &str = "SET max_parallel_workers_per_gather = 0; SET jit = off;
    SET work_mem = '128MB'; SET maintenance_work_mem = '256MB';
    SET default_statistics_target = 1000; SET client_min_messages = error;";

/// The settings that make the server join by `method`. Nested loops are as SQLite makes them.
fn settings_for(method: Method) -> String {
    let free = "RESET join_collapse_limit; RESET enable_hashjoin; RESET enable_mergejoin;
        RESET enable_nestloop; RESET enable_material;";
    let in_order = "SET join_collapse_limit = 1; SET enable_hashjoin = off;";
    match method {
        Method::Free | Method::Sorting | Method::Operator => free.into(),
        Method::Loops => {
            format!("{free} {in_order} SET enable_mergejoin = off; SET enable_material = off")
        }
        Method::Merge => format!("{free} {in_order} SET enable_nestloop = off"),
    }
}

/// The schemas in use, each with its URL and the server process that serves it.
static OPEN: Mutex<Vec<[String; 3]>> = Mutex::new(Vec::new());

pub(super) struct Postgres {
    connection: Connection,
    schema: String,
    version: String,
    timeout: Cell<Duration>,
    method: Cell<Method>,
    /// The statements that have been prepared so far.
    statements: Cell<u64>,
}

/// A mark, no flags and no extension.
const COPY_HEADER: &[u8] = b"PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0";
const COPY_TRAILER: [u8; 2] = [0xff; 2];

/// A row of an index may take 2,704 bytes.
const LONGEST_TERM: usize = 1000;

/// `text` as it is stored. A long word or name, as in protein data, is cut and given its hash.
fn indexable(text: &str) -> Cow<'_, str> {
    // A path is matched by patterns, and so must stay whole.
    if text.len() <= LONGEST_TERM || text.starts_with('/') {
        return text.into();
    }
    let start: String = text.chars().take(100).collect();
    format!("{start}#{:032x}", xxhash_rust::xxh3::xxh3_128(text.as_bytes())).into()
}

fn literal(text: &str) -> String {
    format!("E'{}'", indexable(text).replace('\\', "\\\\").replace('\'', "''"))
}

/// Adds `row` to the data of a binary `COPY`: its number of cells, and each after its length.
fn encode(row: &Row<'_>, table: &Table, bytes: &mut Vec<u8>) {
    let cells = usize::from(table.text.is_some()) + table.numbers.len();
    bytes.extend((cells as u16).to_be_bytes());
    let mut add = |cell: &[u8]| {
        bytes.extend((cell.len() as u32).to_be_bytes());
        bytes.extend(cell);
    };
    if table.text.is_some() {
        add(indexable(row.text).as_bytes());
    }
    row.numbers[..table.numbers.len()].iter().for_each(|number| add(&number.to_be_bytes()));
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Error {
        Error::Database(format!("PostgreSQL: {failure}"))
    }
}

pub(super) fn abandon() {
    let open = OPEN.lock().map(|mut open| std::mem::take(&mut *open)).unwrap_or_default();
    for [schema, url, process] in open {
        let sql = format!(
            "{SETTINGS} SELECT pg_terminate_backend({process}); DROP SCHEMA {schema} CASCADE"
        );
        let _ = connect(&url).map(|connection| connection.execute(&sql));
    }
}

impl Postgres {
    pub fn connect(url: &str) -> Result<Postgres> {
        let unusable = |why: String| {
            Error::Database(format!("cannot use the database at {}: {why}", redact(url)))
        };
        let connection = connect(url).map_err(unusable)?;
        let version = connection
            .execute("SELECT split_part(current_setting('server_version'), ' ', 1)")?
            .text();
        let process = connection.execute("SELECT pg_backend_pid()")?.text();
        let schema = format!("joinlab_{:016x}", RandomState::new().hash_one(std::process::id()));
        connection
            .execute(&format!("CREATE SCHEMA {schema}; SET search_path = {schema}; {SETTINGS}"))?;
        if let Ok(mut open) = OPEN.lock() {
            open.push([schema.clone(), url.into(), process]);
        }

        Ok(Postgres {
            connection,
            statements: Cell::default(),
            schema,
            version,
            timeout: Cell::default(),
            method: Cell::default(),
        })
    }

    /// On a busy server, the short timeout of a trial can cancel even this. It is then tried again.
    fn change_setting(&self, sql: &str) -> Result<()> {
        for _ in 0..10 {
            match self.connection.execute(sql) {
                Err(Failure::Cancelled(_)) => {}
                done => return Ok(done.map(drop)?),
            }
        }
        Ok(self.connection.execute(sql).map(drop)?)
    }

    fn set_method(&self, method: Method) -> Result<()> {
        if self.method.replace(method) != method {
            self.change_setting(&settings_for(method))?;
        }
        Ok(())
    }

    /// Zero means none.
    fn set_timeout(&self, timeout: Duration) -> Result<()> {
        if self.timeout.replace(timeout) != timeout {
            let milliseconds = timeout.as_micros().div_ceil(1000).min(i32::MAX as u128);
            self.change_setting(&format!("SET statement_timeout = {milliseconds}"))?;
        }
        Ok(())
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        let _ = self.set_timeout(Duration::ZERO);
        let _ = self.connection.execute(&format!("DROP SCHEMA {} CASCADE", self.schema));
        if let Ok(mut open) = OPEN.lock() {
            open.retain(|[schema, ..]| *schema != self.schema);
        }
    }
}

impl Backend for Postgres {
    fn describe(&self) -> String {
        format!("PostgreSQL {}", self.version)
    }

    fn load(&self, table: &Table, rows: &mut dyn Iterator<Item = Row<'_>>) -> Result<()> {
        self.set_timeout(Duration::ZERO)?;
        let name = table.name;
        let columns = table.definition("TEXT COLLATE \"C\"");
        self.connection.execute(&format!(
            "DROP TABLE IF EXISTS {name};
            CREATE UNLOGGED TABLE {name} ({columns}) WITH (autovacuum_enabled = off)"
        ))?;
        self.connection.execute(&format!("COPY {name} FROM STDIN BINARY"))?;
        let mut bytes = COPY_HEADER.to_vec();
        for row in rows {
            encode(&row, table, &mut bytes);
            if bytes.len() >= 1 << 16 {
                self.connection.copy(&bytes)?;
                bytes.clear();
            }
        }
        bytes.extend(COPY_TRAILER);
        self.connection.copy(&bytes)?;
        self.connection.end_copy()?;
        let unique = if table.unique { "UNIQUE" } else { "" };
        let create = format!("CREATE {unique} INDEX {name}_index ON {name} ({})", table.key());
        match self.connection.execute(&create) {
            Err(Failure::PastALimit(_)) => {
                return decline("on PostgreSQL where a path is too long for its index");
            }
            created => created?,
        };
        // Vacuuming allows scans of the index alone.
        self.connection.execute(&format!("VACUUM ANALYZE {name}"))?;
        Ok(())
    }

    fn bytes(&self, table: &Table) -> Result<u64> {
        let sql = format!("SELECT pg_total_relation_size('{}')", table.name);
        let size = self.connection.execute(&sql)?.text();
        size.parse().map_err(|_| Error::Database(format!("PostgreSQL gave `{size}` for a size")))
    }

    fn prepare(&self, sql: &Sql, budget: Duration) -> Result<Box<dyn Statement + '_>> {
        if sql.method == Method::Operator {
            return decline("on PostgreSQL, since its join is an operator inside SQLite");
        }
        // With parameters, PostgreSQL plans either in every run or without knowing the terms. With
        // literals it plans once, in the first run, and keeps that plan as SQLite does.
        self.set_timeout(Duration::ZERO)?;
        self.statements.update(|count| count + 1);
        let name = format!("s{}", self.statements.get());
        self.connection.execute(&format!("PREPARE {name} AS {}", sql.with_literals(literal)))?;
        let name = CString::new(name).unwrap_or_default();
        Ok(Box::new(Prepared { database: self, name, method: sql.method, budget }))
    }

    fn plan(&self, sql: &Sql) -> Result<String> {
        self.set_timeout(Duration::ZERO)?;
        self.set_method(sql.method)?;
        Ok(self.connection.execute(&format!("EXPLAIN {}", sql.with_literals(literal)))?.text()
            + "\n")
    }
}

struct Prepared<'a> {
    database: &'a Postgres,
    name: CString,
    method: Method,
    budget: Duration,
}

impl Statement for Prepared<'_> {
    fn run(&mut self, found: &mut dyn FnMut(&[u32])) -> Result<()> {
        // A warm-up run makes these changes, if another statement left other settings.
        self.database.set_method(self.method)?;
        self.database.set_timeout(self.budget)?;
        let mut values = Vec::new();
        let number = |cell: &[u8]| u32::from_be_bytes(cell.try_into().unwrap_or_default());
        let fetched = self.database.connection.stream(&self.name, |reply| {
            for row in reply.rows() {
                values.clear();
                values.extend(row.map(number));
                found(&values);
            }
        });
        fetched.map_err(|failure| match failure {
            Failure::Cancelled(_) => Error::OverBudget(self.budget),
            other => other.into(),
        })
    }
}

impl Drop for Prepared<'_> {
    fn drop(&mut self) {
        let _ = self
            .database
            .connection
            .execute(&format!("DEALLOCATE {}", self.name.to_string_lossy()));
    }
}
