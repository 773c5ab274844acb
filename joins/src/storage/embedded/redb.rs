//! redb, an embedded B+-tree in Rust.

use super::{CACHE_BYTES, Fill, KeyValues, failure_in};
use redb::{Builder, Error, ReadOnlyDatabase, ReadOnlyTable, ReadableDatabase, TableDefinition};
use std::io;
use std::path::{Path, PathBuf};

const TABLE: TableDefinition<&[u8], &[u8]> = TableDefinition::new("all");

/// One read transaction stays open, since no rival pays for locking.
struct Redb {
    table: ReadOnlyTable<&'static [u8], &'static [u8]>,
    _database: ReadOnlyDatabase,
    file: PathBuf,
}

pub fn create(file: &Path, fill: Fill<'_>) -> Result<(), Error> {
    let database = Builder::new().set_cache_size(CACHE_BYTES).create(file)?;
    let transaction = database.begin_write()?;
    let mut table = transaction.open_table(TABLE)?;
    fill(&mut |key, value| table.insert(key, value).map(drop).map_err(io::Error::other))?;
    drop(table);
    Ok(transaction.commit()?)
}

pub fn open(file: &Path) -> Result<Box<dyn KeyValues>, Error> {
    let database = Builder::new().set_cache_size(CACHE_BYTES).open_read_only(file)?;
    let table = database.begin_read()?.open_table(TABLE)?;
    Ok(Box::new(Redb { table, _database: database, file: file.into() }))
}

impl Redb {
    fn failure(&self, cause: redb::StorageError) -> crate::Error {
        failure_in(&self.file)(io::Error::other(cause))
    }
}

impl KeyValues for Redb {
    fn get(&self, key: &[u8], found: &mut dyn FnMut(&[u8])) -> crate::Result<()> {
        if let Some(value) = self.table.get(key).map_err(|cause| self.failure(cause))? {
            found(value.value());
        }
        Ok(())
    }

    fn scan(&self, start: &[u8], visit: &mut dyn FnMut(&[u8], &[u8]) -> bool) -> crate::Result<()> {
        for entry in self.table.range(start..).map_err(|cause| self.failure(cause))? {
            let (key, value) = entry.map_err(|cause| self.failure(cause))?;
            if !visit(key.value(), value.value()) {
                break;
            }
        }
        Ok(())
    }
}
