//! The merge joins as operators inside SQLite. Each is a table-valued function:
//!
//! ```sql
//! SELECT * FROM mpmgjn('child', 'SELECT … WHERE term = ?', 'LINE', 'SELECT … WHERE term = ?', 'king')
//! ```
//!
//! Its two inputs are statements, so it reads the same tables through the same indexes as any other plan.
#![allow(unsafe_code, reason = "SQLite's interface for virtual tables")]

mod merge;
mod scan;

pub use merge::MergeJoin;

use corpus::Posting;
use joins::deadline;
use merge::{Merge, Step};
use rusqlite::vtab::{Context, Filters, IndexInfo, Module, VTab, VTabConnection, VTabCursor};
use rusqlite::{Connection, Error, Result, ffi};
use scan::Scan;
use std::borrow::Cow;
use std::cell::RefCell;
use std::ffi::{CStr, c_int};
use std::rc::Rc;

/// The columns of the paper's `select *`, less the terms. The hidden ones are the function's arguments.
const SCHEMA: &CStr =
    c"CREATE TABLE x(a_docno, a_begin, d_begin, a_end, a_level, d_docno, d_level, \
    axis HIDDEN, a_rows HIDDEN, a_term HIDDEN, d_rows HIDDEN, d_term HIDDEN)";
const FIRST_ARGUMENT: c_int = 7;

/// The pairs tested between two looks at the clock.
const PAIRS_PER_CHECK: u64 = 1 << 16;

impl MergeJoin {
    /// Its name in SQL.
    pub(super) fn function(self) -> &'static str {
        match self {
            MergeJoin::Standard => "merge_join",
            MergeJoin::Mpmgjn => "mpmgjn",
        }
    }
}

pub(super) fn add_to(connection: &Connection) -> Result<()> {
    const MODULE: Module<Operator> = Module::eponymous_only_module();
    [MergeJoin::Standard, MergeJoin::Mpmgjn]
        .into_iter()
        .try_for_each(|join| connection.create_module(join.function(), &MODULE, Some(join)))
}

#[repr(C)]
struct Operator {
    base: ffi::sqlite3_vtab,
    join: MergeJoin,
    connection: *mut ffi::sqlite3,
    /// Every input so far, so that no timed run pays for planning one.
    scans: RefCell<Vec<Rc<Scan>>>,
}

// SAFETY: it moves only with its connection, and SQLite calls it from one thread at a time.
unsafe impl Send for Operator {}

impl Operator {
    /// A scan of `text` that no cursor is using, from its start.
    fn scan(&self, text: &str, term: &str) -> Result<Rc<Scan>> {
        let mut scans = self.scans.borrow_mut();
        let scan =
            match scans.iter().find(|scan| scan.is_of(text, term) && Rc::strong_count(scan) == 1) {
                Some(idle) => idle.clone(),
                None => {
                    // SAFETY: SQLite drops the operator, and its scans with it, before it closes the connection.
                    let new = Rc::new(unsafe { Scan::new(self.connection, text, term) }?);
                    scans.push(new.clone());
                    new
                }
            };
        scan.rewind();
        Ok(scan)
    }
}

// SAFETY: the struct is `repr(C)`, and begins with SQLite's own.
unsafe impl VTab for Operator {
    type Aux = MergeJoin;
    type Cursor<'a> = Running<'a>;

    fn connect(
        database: &mut VTabConnection,
        join: Option<&MergeJoin>,
        _: &str,
        _: &str,
        _: &str,
        _: &[&str],
    ) -> Result<(Cow<'static, CStr>, Operator)> {
        let join = *join.expect("each module is made with its join");
        // SAFETY: the handle is used only to prepare statements, while the connection is open.
        let connection = unsafe { database.handle() };
        Ok((
            SCHEMA.into(),
            Operator {
                base: ffi::sqlite3_vtab::default(),
                join,
                connection,
                scans: RefCell::default(),
            },
        ))
    }

    /// There is one plan, which gets the arguments in their order.
    fn best_index(&self, info: &mut IndexInfo) -> Result<bool> {
        for (constraint, mut usage) in info.constraints_and_usages() {
            if constraint.column() >= FIRST_ARGUMENT {
                usage.set_argv_index(constraint.column() - FIRST_ARGUMENT + 1);
                usage.set_omit(true);
            }
        }
        Ok(true)
    }

    fn open(&self) -> Result<Running<'_>> {
        Ok(Running {
            base: ffi::sqlite3_vtab_cursor::default(),
            operator: self,
            merge: None,
            pair: None,
            next_check: 0,
        })
    }
}

#[repr(C)]
struct Running<'a> {
    base: ffi::sqlite3_vtab_cursor,
    operator: &'a Operator,
    merge: Option<Merge<Rc<Scan>>>,
    /// The row that the statement is on.
    pair: Option<[Posting; 2]>,
    next_check: u64,
}

// SAFETY: the struct is `repr(C)`, and begins with SQLite's own.
unsafe impl VTabCursor for Running<'_> {
    fn filter(&mut self, _: c_int, _: Option<&CStr>, arguments: &Filters<'_>) -> Result<()> {
        let text = |nth: usize| arguments.get::<String>(nth);
        let axis = text(0)?.parse().map_err(Error::ModuleError)?;
        let outer = self.operator.scan(&text(1)?, &text(2)?)?;
        let inner = self.operator.scan(&text(3)?, &text(4)?)?;
        self.merge = Some(Merge::new(self.operator.join, axis, [outer, inner]));
        self.next_check = PAIRS_PER_CHECK;
        self.next()
    }

    fn next(&mut self) -> Result<()> {
        self.pair = None;
        let Some(merge) = &mut self.merge else { return Ok(()) };
        loop {
            match merge.step()? {
                Step::Pair(pair) => {
                    self.pair = Some(pair);
                    return Ok(());
                }
                Step::End => return Ok(()),
                // Testing pairs takes no step of SQLite's machine, so that cannot interrupt it.
                Step::Scanned if merge.pairs_compared >= self.next_check => {
                    self.next_check = merge.pairs_compared + PAIRS_PER_CHECK;
                    if deadline::has_passed() {
                        return Err(Error::SqliteFailure(
                            ffi::Error::new(ffi::SQLITE_INTERRUPT),
                            None,
                        ));
                    }
                }
                Step::Scanned => {}
            }
        }
    }

    fn eof(&self) -> bool {
        self.pair.is_none()
    }

    fn column(&self, context: &mut Context, column: c_int) -> Result<()> {
        let [a, d] = self.pair.unwrap_or_default();
        let values = [a.doc.0, a.begin.0, d.begin.0, a.end.0, a.level, d.doc.0, d.level];
        context.set_result(values.get(column as usize).copied())
    }

    fn rowid(&self) -> Result<i64> {
        Ok(self.merge.as_ref().map_or(0, |merge| merge.pairs_compared as i64))
    }
}

impl Drop for Running<'_> {
    /// A merge may end before one of its inputs does, and a table that is being read cannot be replaced.
    fn drop(&mut self) {
        self.merge = None;
        self.operator
            .scans
            .borrow()
            .iter()
            .filter(|scan| Rc::strong_count(scan) == 1)
            .for_each(|scan| scan.rewind());
    }
}
