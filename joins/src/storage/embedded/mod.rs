//! Real embedded B+-trees of keys and values. Zhang et al. and Seo et al. kept their inverted lists
//! in one, and a row there costs far more than in a bare tree of our own.

mod berkeley;
mod redb;

use crate::{Error, Result};
use std::{io, path::Path};

/// The pool that Zhang et al. gave DB2. What any one query reads fits in it.
const CACHE_BYTES: usize = 128 << 20;

/// Whose store it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Product {
    /// It is built in, so every machine has it.
    Redb,
    /// The papers' own. It is used where it is installed.
    BerkeleyDb,
}

/// A store that is open for reading.
pub trait KeyValues {
    /// Hands `found` the value under `key`, if there is one.
    fn get(&self, key: &[u8], found: &mut dyn FnMut(&[u8])) -> Result<()>;

    /// Hands `visit` each key from `start` on with its value, for as long as it returns true.
    fn scan(&self, start: &[u8], visit: &mut dyn FnMut(&[u8], &[u8]) -> bool) -> Result<()>;
}

/// Takes a key and its value.
pub type Put<'a> = &'a mut dyn FnMut(&[u8], &[u8]) -> io::Result<()>;

/// Puts all that a new store is to hold. Keys in ascending order fill its pages best.
pub type Fill<'a> = &'a mut dyn FnMut(Put<'_>) -> io::Result<()>;

impl Product {
    /// Writes a store to `file`, which must not exist. Declines if the product is not installed.
    pub fn create(self, file: &Path, fill: Fill<'_>) -> Result<()> {
        let mut watched = |put: Put<'_>| {
            fill(&mut |key, value| {
                crate::deadline::check_now_and_then();
                put(key, value)
            })
        };
        match self {
            Product::Redb => redb::create(file, &mut watched).map_err(io::Error::other),
            Product::BerkeleyDb => berkeley::create(berkeley::library()?, file, &mut watched),
        }
        .map_err(failure_in(file))
    }

    /// Opens what [`Product::create`] wrote.
    pub fn open(self, file: &Path) -> Result<Box<dyn KeyValues>> {
        match self {
            Product::Redb => redb::open(file).map_err(io::Error::other),
            Product::BerkeleyDb => berkeley::open(berkeley::library()?, file),
        }
        .map_err(failure_in(file))
    }
}

fn failure_in(file: &Path) -> impl FnOnce(io::Error) -> Error {
    move |cause| Error::Storage { folder: file.parent().unwrap_or(file).into(), cause }
}
