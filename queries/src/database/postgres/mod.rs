//! A PostgreSQL server. All work is in a schema made for the run, and only that is dropped.

mod conninfo;
mod tls;

use super::schema::{Row, Table};
use super::{Backend, Method, Sql, Statement, redact};
use crate::error::decline;
use crate::{Error, Result};
use conninfo::Conninfo;
use postgres::Client;
use postgres::binary_copy::BinaryCopyInWriter;
use postgres::error::SqlState;
use postgres::fallible_iterator::FallibleIterator;
use postgres::types::{ToSql, Type};
use postgres_protocol::escape::escape_literal;
use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::hash::{BuildHasher, RandomState};
use std::{sync::Mutex, time::Duration};

/// One process and no compiler, like the rivals.
const SETTINGS: &str = "SET max_parallel_workers_per_gather = 0; SET jit = off;
    SET work_mem = '128MB'; SET maintenance_work_mem = '256MB';
    SET default_statistics_target = 1000;";

/// The settings that make the server join by `method`. Nested loops are as SQLite makes them.
fn settings_for(method: Method) -> String {
    let free = "RESET join_collapse_limit; RESET enable_hashjoin; RESET enable_mergejoin;
        RESET enable_nestloop; RESET enable_material;";
    let in_order = "SET join_collapse_limit = 1; SET enable_hashjoin = off;";
    match method {
        Method::Free => free.into(),
        Method::Loops => {
            format!("{free} {in_order} SET enable_mergejoin = off; SET enable_material = off")
        }
        Method::Merge => format!("{free} {in_order} SET enable_nestloop = off"),
    }
}

const NO_PARAMETERS: [&str; 0] = [];

/// The schemas in use, each with its server and the process that serves it.
static OPEN: Mutex<Vec<(String, Conninfo, i32)>> = Mutex::new(Vec::new());

pub(super) struct Postgres {
    client: RefCell<Client>,
    schema: String,
    version: String,
    timeout: Cell<Duration>,
    method: Cell<Method>,
}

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
    escape_literal(&indexable(text))
}

impl From<postgres::Error> for Error {
    fn from(error: postgres::Error) -> Error {
        Error::Database(format!("PostgreSQL: {}", conninfo::cause(&error)))
    }
}

pub(super) fn abandon() {
    let open = OPEN.lock().map(|mut open| std::mem::take(&mut *open)).unwrap_or_default();
    for (schema, conninfo, process) in open {
        let sql = format!("SELECT pg_terminate_backend({process}); DROP SCHEMA {schema} CASCADE");
        let _ = conninfo.connect().map(|mut client| client.batch_execute(&sql));
    }
}

impl Postgres {
    pub fn connect(url: &str) -> Result<Postgres> {
        let shown = redact(url);
        let conninfo = Conninfo::new(url, |name| std::env::var(name).ok()).map_err(|why| {
            let example = "postgres://user:password@host:5432/database";
            Error::Database(format!("`{shown}` is not a PostgreSQL URL such as {example}: {why}"))
        })?;
        let mut client = conninfo
            .connect()
            .map_err(|why| Error::Database(format!("cannot use the database at {shown}: {why}")))?;
        let row =
            client.query_one("SELECT current_setting('server_version'), pg_backend_pid()", &[])?;
        let schema = format!("joinlab_{:016x}", RandomState::new().hash_one(std::process::id()));
        client.batch_execute(&format!(
            "CREATE SCHEMA {schema}; SET search_path = {schema}; {SETTINGS}"
        ))?;
        if let Ok(mut open) = OPEN.lock() {
            open.push((schema.clone(), conninfo, row.try_get(1)?));
        }
        let version = row.try_get::<_, &str>(0)?.split(' ').next().unwrap_or_default().into();
        Ok(Postgres {
            client: RefCell::new(client),
            schema,
            version,
            timeout: Cell::default(),
            method: Cell::default(),
        })
    }

    /// On a busy server, the short timeout of a trial can cancel even this. It is then tried again.
    fn change_setting(&self, sql: &str) -> Result<()> {
        let client = &mut *self.client.borrow_mut();
        for _ in 0..10 {
            match client.batch_execute(sql) {
                Err(error) if error.code() == Some(&SqlState::QUERY_CANCELED) => {}
                done => return Ok(done?),
            }
        }
        Ok(client.batch_execute(sql)?)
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
        let _ =
            self.client.get_mut().batch_execute(&format!("DROP SCHEMA {} CASCADE", self.schema));
        if let Ok(mut open) = OPEN.lock() {
            open.retain(|(schema, ..)| *schema != self.schema);
        }
    }
}

impl Backend for Postgres {
    fn describe(&self) -> String {
        format!("PostgreSQL {}", self.version)
    }

    fn load(&self, table: &Table, rows: &mut dyn Iterator<Item = Row<'_>>) -> Result<()> {
        self.set_timeout(Duration::ZERO)?;
        let client = &mut *self.client.borrow_mut();
        let name = table.name;
        let columns = table.definition("TEXT COLLATE \"C\"");
        client.batch_execute(&format!(
            "DROP TABLE IF EXISTS {name};
            CREATE UNLOGGED TABLE {name} ({columns}) WITH (autovacuum_enabled = off)"
        ))?;
        let numbers = table.numbers.iter().map(|_| Type::INT4);
        let types: Vec<Type> = table.text.map(|_| Type::TEXT).into_iter().chain(numbers).collect();
        let sink = client.copy_in(&format!("COPY {name} FROM STDIN BINARY"))?;
        let mut writer = BinaryCopyInWriter::new(sink, &types);
        for row in rows {
            let [a, b, c, d] = &row.numbers.map(|number| number as i32);
            let text = indexable(row.text);
            let values: [&(dyn ToSql + Sync); 5] = [&text, a, b, c, d];
            writer.write(&values[usize::from(table.text.is_none())..][..types.len()])?;
        }
        writer.finish()?;
        let unique = if table.unique { "UNIQUE" } else { "" };
        let create = format!("CREATE {unique} INDEX {name}_index ON {name} ({})", table.key());
        match client.batch_execute(&create) {
            Err(error) if error.code() == Some(&SqlState::PROGRAM_LIMIT_EXCEEDED) => {
                return decline("on PostgreSQL where a path is too long for its index");
            }
            created => created?,
        }
        // Vacuuming allows scans of the index alone.
        Ok(client.batch_execute(&format!("VACUUM ANALYZE {name}"))?)
    }

    fn bytes(&self, table: &Table) -> Result<u64> {
        let sql = format!("SELECT pg_total_relation_size('{}')", table.name);
        Ok(self.client.borrow_mut().query_one(&sql, &[])?.try_get::<_, i64>(0)? as u64)
    }

    fn prepare(&self, sql: &Sql, budget: Duration) -> Result<Box<dyn Statement + '_>> {
        // With parameters, PostgreSQL plans either in every run or without knowing the terms. With
        // literals it plans once, in the first run, and keeps that plan as SQLite does.
        self.set_timeout(Duration::ZERO)?;
        let statement = self.client.borrow_mut().prepare(&sql.with_literals(literal))?;
        Ok(Box::new(Prepared { database: self, statement, method: sql.method, budget }))
    }

    fn plan(&self, sql: &Sql) -> Result<String> {
        self.set_timeout(Duration::ZERO)?;
        self.set_method(sql.method)?;
        let client = &mut *self.client.borrow_mut();
        let rows =
            client.query_raw(&format!("EXPLAIN {}", sql.with_literals(literal)), NO_PARAMETERS)?;
        Ok(rows.map(|row| Ok(row.try_get::<_, String>(0)? + "\n")).collect::<Vec<_>>()?.concat())
    }
}

struct Prepared<'a> {
    database: &'a Postgres,
    statement: postgres::Statement,
    method: Method,
    budget: Duration,
}

impl Statement for Prepared<'_> {
    fn run(&mut self, found: &mut dyn FnMut(&[u32])) -> Result<()> {
        // A warm-up run makes these changes, if another statement left other settings.
        self.database.set_method(self.method)?;
        self.database.set_timeout(self.budget)?;
        let client = &mut *self.database.client.borrow_mut();
        let mut values = vec![0; self.statement.columns().len()];
        let fetched = client.query_raw(&self.statement, NO_PARAMETERS).and_then(|rows| {
            rows.for_each(|row| {
                for (column, value) in values.iter_mut().enumerate() {
                    *value = row.try_get::<_, i32>(column)? as u32;
                }
                found(&values);
                Ok(())
            })
        });
        fetched.map_err(|error| match error.code() {
            Some(&SqlState::QUERY_CANCELED) => Error::OverBudget(self.budget),
            _ => error.into(),
        })
    }
}
