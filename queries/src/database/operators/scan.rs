//! An operator's input: a statement of the same connection, which is stepped a row at a time.
//!
//! rusqlite's rows borrow their statement, and so cannot be kept from one call of SQLite's to the next.
#![allow(unsafe_code, reason = "SQLite's C interface")]

use super::merge::Rows;
use corpus::Posting;
use rusqlite::{Error, Result, ffi};
use std::ffi::c_int;
use std::ptr;

/// A statement whose rows are a document, a begin, an end and a level.
pub(super) struct Scan {
    statement: *mut ffi::sqlite3_stmt,
    text: String,
    term: String,
}

fn checked(code: c_int) -> Result<()> {
    if code == ffi::SQLITE_OK {
        Ok(())
    } else {
        Err(Error::SqliteFailure(ffi::Error::new(code), None))
    }
}

impl Scan {
    /// The statement `text`, with `term` as its parameter if it has one. Binding again would make SQLite plan again.
    ///
    /// # Safety
    ///
    /// `connection` must stay open for as long as the scan lives.
    pub unsafe fn new(connection: *mut ffi::sqlite3, text: &str, term: &str) -> Result<Scan> {
        let mut statement = ptr::null_mut();
        // SAFETY: the connection is open, and the text has the length that is given.
        checked(unsafe {
            ffi::sqlite3_prepare_v2(
                connection,
                text.as_ptr().cast(),
                text.len() as c_int,
                &mut statement,
                ptr::null_mut(),
            )
        })?;
        let scan = Scan { statement, text: text.into(), term: term.into() };
        // SAFETY: the statement is alive, and SQLite copies the term.
        unsafe {
            if ffi::sqlite3_bind_parameter_count(statement) > 0 {
                checked(ffi::sqlite3_bind_text(
                    statement,
                    1,
                    term.as_ptr().cast(),
                    term.len() as c_int,
                    ffi::SQLITE_TRANSIENT(),
                ))?;
            }
        }
        Ok(scan)
    }

    pub fn is_of(&self, text: &str, term: &str) -> bool {
        self.text == text && self.term == term
    }

    /// Goes back to the start, and lets go of the table.
    pub fn rewind(&self) {
        // SAFETY: the statement is alive.
        unsafe { ffi::sqlite3_reset(self.statement) };
    }
}

impl Rows for std::rc::Rc<Scan> {
    type Error = Error;

    #[inline]
    fn next(&mut self) -> Result<Option<Posting>> {
        // SAFETY: the statement is alive, and its columns are read only while it is on a row.
        unsafe {
            match ffi::sqlite3_step(self.statement) {
                ffi::SQLITE_ROW => {
                    let [doc, begin, end, level] = [0, 1, 2, 3]
                        .map(|column| ffi::sqlite3_column_int64(self.statement, column) as u32);
                    Ok(Some(Posting::new(doc, begin, end, level)))
                }
                ffi::SQLITE_DONE => Ok(None),
                code => checked(code).map(|()| None),
            }
        }
    }
}

impl Drop for Scan {
    fn drop(&mut self) {
        // SAFETY: the statement is alive, and is not used again.
        unsafe { ffi::sqlite3_finalize(self.statement) };
    }
}
