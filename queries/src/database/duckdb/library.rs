//! DuckDB's C interface. Its library is loaded when first wanted.
#![allow(unsafe_code, reason = "it is a C interface")]

use crate::database::loaded::functions;
use crate::database::schema::Row;
use crate::{Error, Result};
use std::env::{self, consts};
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::{ptr, slice, sync::LazyLock};

const HOW_TO_INSTALL: &str = "Install version 1.1 or later, as by \
    `micromamba create -p DIR -c conda-forge libduckdb`, and set JOINLAB_DUCKDB=DIR/lib/libduckdb.so";

/// One of DuckDB's opaque pointers.
type Handle = *mut c_void;
type Text = *const c_char;
/// `duckdb_state`. Anything else is a failure.
const SUCCESS: c_int = 0;

/// `duckdb_result`, whose fields are only for DuckDB.
#[repr(C)]
#[derive(Clone, Copy, Default)]
struct RawReply([usize; 6]);

/// `duckdb_string_t`.
#[repr(C)]
struct RawString {
    length: u32,
    start_or_pointer: [u32; 3],
}

functions! {
    duckdb_library_version() -> Text;
    duckdb_open(Text, *mut Handle) -> c_int;
    duckdb_connect(Handle, *mut Handle) -> c_int;
    duckdb_interrupt(Handle);
    duckdb_disconnect(*mut Handle);
    duckdb_close(*mut Handle);
    duckdb_query(Handle, Text, *mut RawReply) -> c_int;
    duckdb_result_error(*mut RawReply) -> Text;
    duckdb_destroy_result(*mut RawReply);
    duckdb_fetch_chunk(RawReply) -> Handle;
    duckdb_data_chunk_get_size(Handle) -> u64;
    duckdb_data_chunk_get_column_count(Handle) -> u64;
    duckdb_data_chunk_get_vector(Handle, u64) -> Handle;
    duckdb_vector_get_data(Handle) -> *const c_void;
    duckdb_string_t_data(*const RawString) -> *const u8;
    duckdb_destroy_data_chunk(*mut Handle);
    duckdb_prepare(Handle, Text, *mut Handle) -> c_int;
    duckdb_prepare_error(Handle) -> Text;
    duckdb_execute_prepared(Handle, *mut RawReply) -> c_int;
    duckdb_destroy_prepare(*mut Handle);
    duckdb_appender_create(Handle, Text, Text, *mut Handle) -> c_int;
    duckdb_append_varchar_length(Handle, *const u8, u64) -> c_int;
    duckdb_append_uint32(Handle, u32) -> c_int;
    duckdb_appender_end_row(Handle) -> c_int;
    duckdb_appender_flush(Handle) -> c_int;
    duckdb_appender_error(Handle) -> Text;
    duckdb_appender_destroy(*mut Handle) -> c_int;
}

fn failure(why: &str) -> Error {
    Error::Database(format!("DuckDB: {why}"))
}

fn functions() -> Result<&'static Functions> {
    static LOADED: LazyLock<Result<Functions, String>> = LazyLock::new(|| {
        let usual = format!("libduckdb{}", consts::DLL_SUFFIX);
        let file = env::var_os("JOINLAB_DUCKDB").unwrap_or(usual.into());
        Functions::load(&file).ok_or(format!(
            "its library could not be loaded from `{}`. {HOW_TO_INSTALL}",
            file.display()
        ))
    });
    LOADED.as_ref().map_err(|why| failure(why))
}

fn c_text(text: &[u8]) -> Result<CString> {
    CString::new(text).map_err(|_| failure("a text has a zero byte in it"))
}

/// # Safety
/// `message` gives null or a C string.
unsafe fn checked(state: c_int, message: impl FnOnce() -> Text) -> Result<()> {
    if state == SUCCESS {
        return Ok(());
    }
    // SAFETY: the caller's promise.
    let why = unsafe { message().as_ref().map(|start| CStr::from_ptr(start).to_string_lossy()) };
    Err(failure(&why.unwrap_or("its file could not be used".into())))
}

/// A handle that is destroyed with this value.
struct Owned<F: Fn(*mut Handle)>(Handle, F);

impl<F: Fn(*mut Handle)> Drop for Owned<F> {
    fn drop(&mut self) {
        (self.1)(&mut self.0);
    }
}

/// A database file with one connection to it.
pub(super) struct Connection {
    duck: &'static Functions,
    database: Handle,
    handle: Handle,
}

// SAFETY: DuckDB locks a connection during each call, and `interrupt` is made for other threads.
unsafe impl Send for Connection {}
// SAFETY: as above.
unsafe impl Sync for Connection {}

/// A planned statement.
pub(super) struct Plan<'a>(&'a Connection, Handle);

/// The whole result of a statement.
pub(super) struct Reply(&'static Functions, RawReply);

impl Connection {
    pub fn open(file: &std::path::Path) -> Result<Connection> {
        let duck = functions()?;
        let file = c_text(file.as_os_str().as_encoded_bytes())?;
        let mut own = Connection { duck, database: ptr::null_mut(), handle: ptr::null_mut() };
        // SAFETY: `file` outlives the call, and dropping a null handle does nothing.
        unsafe {
            checked((duck.duckdb_open)(file.as_ptr(), &mut own.database), ptr::null)?;
            checked((duck.duckdb_connect)(own.database, &mut own.handle), ptr::null)?;
        }
        Ok(own)
    }

    pub fn version(&self) -> String {
        // SAFETY: it is a constant C string.
        unsafe { CStr::from_ptr((self.duck.duckdb_library_version)()) }.to_string_lossy().into()
    }

    /// Makes the statement that is running fail.
    pub fn interrupt(&self) {
        // SAFETY: the handle is live.
        unsafe { (self.duck.duckdb_interrupt)(self.handle) }
    }

    fn reply(&self, fill: impl FnOnce(*mut RawReply) -> c_int) -> Result<Reply> {
        let mut reply = Reply(self.duck, RawReply::default());
        let state = fill(&mut reply.1);
        // SAFETY: DuckDB fills the reply on a failure too.
        unsafe { checked(state, || (self.duck.duckdb_result_error)(&mut reply.1))? };
        Ok(reply)
    }

    /// Runs some statements, and gives the reply to the last.
    pub fn execute(&self, sql: &str) -> Result<Reply> {
        let sql = c_text(sql.as_bytes())?;
        // SAFETY: the handle is live, and `sql` outlives the call.
        self.reply(|reply| unsafe { (self.duck.duckdb_query)(self.handle, sql.as_ptr(), reply) })
    }

    pub fn plan(&self, sql: &str) -> Result<Plan<'_>> {
        let sql = c_text(sql.as_bytes())?;
        let mut plan = Plan(self, ptr::null_mut());
        // SAFETY: the handle is live, `sql` outlives the call, and a failed plan has its message.
        unsafe {
            let state = (self.duck.duckdb_prepare)(self.handle, sql.as_ptr(), &mut plan.1);
            checked(state, || (self.duck.duckdb_prepare_error)(plan.1))?;
        }
        Ok(plan)
    }

    /// Adds `rows` to a `table` that has a column of text if `has_text`, and then so many `numbers`.
    pub fn append(
        &self,
        table: &str,
        has_text: bool,
        numbers: usize,
        rows: &mut dyn Iterator<Item = Row<'_>>,
    ) -> Result<()> {
        let duck = self.duck;
        let table = c_text(table.as_bytes())?;
        // SAFETY: the appender lives until the end of this block, and each text has its length.
        unsafe {
            let mut appender =
                Owned(ptr::null_mut(), |own| _ = (duck.duckdb_appender_destroy)(own));
            let created = (duck.duckdb_appender_create)(
                self.handle,
                ptr::null(),
                table.as_ptr(),
                &mut appender.0,
            );
            let check = |state: c_int| checked(state, || (duck.duckdb_appender_error)(appender.0));
            check(created)?;
            for row in rows {
                if has_text {
                    check((duck.duckdb_append_varchar_length)(
                        appender.0,
                        row.text.as_ptr(),
                        row.text.len() as u64,
                    ))?;
                }
                for &number in &row.numbers[..numbers] {
                    check((duck.duckdb_append_uint32)(appender.0, number))?;
                }
                check((duck.duckdb_appender_end_row)(appender.0))?;
            }
            check((duck.duckdb_appender_flush)(appender.0))
        }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        // SAFETY: neither handle is used again.
        unsafe {
            (self.duck.duckdb_disconnect)(&mut self.handle);
            (self.duck.duckdb_close)(&mut self.database);
        }
    }
}

impl Plan<'_> {
    pub fn run(&self) -> Result<Reply> {
        // SAFETY: the plan is live.
        self.0.reply(|reply| unsafe { (self.0.duck.duckdb_execute_prepared)(self.1, reply) })
    }
}

impl Drop for Plan<'_> {
    fn drop(&mut self) {
        // SAFETY: the handle is not used again.
        unsafe { (self.0.duck.duckdb_destroy_prepare)(&mut self.1) }
    }
}

impl Reply {
    /// Hands `take` each chunk of rows, as its columns.
    ///
    /// # Safety
    /// Every column is stored as an array of `T`, and has no null.
    unsafe fn each_chunk<T>(self, mut take: impl FnMut(&[&[T]])) {
        let duck = self.0;
        // SAFETY: the caller's promise. A chunk's columns live until the chunk is destroyed.
        unsafe {
            loop {
                let chunk = Owned((duck.duckdb_fetch_chunk)(self.1), |own| {
                    (duck.duckdb_destroy_data_chunk)(own)
                });
                if chunk.0.is_null() {
                    return;
                }
                let rows = (duck.duckdb_data_chunk_get_size)(chunk.0) as usize;
                let column = |nth: u64| {
                    let vector = (duck.duckdb_data_chunk_get_vector)(chunk.0, nth);
                    slice::from_raw_parts((duck.duckdb_vector_get_data)(vector).cast(), rows)
                };
                take(&Vec::from_iter(
                    (0..(duck.duckdb_data_chunk_get_column_count)(chunk.0)).map(column),
                ));
            }
        }
    }

    /// Hands `take` each row of a statement whose columns are all `INTEGER`.
    pub fn each_row(self, take: &mut dyn FnMut(&[u32])) {
        let mut values = Vec::new();
        let rows_of = |columns: &[&[u32]]| {
            for row in 0..columns[0].len() {
                values.clear();
                values.extend(columns.iter().map(|column| column[row]));
                take(&values);
            }
        };
        // SAFETY: no type of column is narrower than `INTEGER` in our tables, and none has a null.
        unsafe { self.each_chunk(rows_of) }
    }

    /// The last column of a statement whose columns are all text.
    pub fn text(self) -> String {
        let duck = self.0;
        let mut bytes = Vec::new();
        // SAFETY: only `EXPLAIN` and a cast to text are read so. Each string has its length.
        unsafe {
            self.each_chunk(|columns: &[&[RawString]]| {
                for cell in columns[columns.len() - 1] {
                    bytes.extend(slice::from_raw_parts(
                        (duck.duckdb_string_t_data)(cell),
                        cell.length as usize,
                    ));
                }
            });
        }
        String::from_utf8_lossy(&bytes).into()
    }
}

impl Drop for Reply {
    fn drop(&mut self) {
        // SAFETY: the reply is not used again.
        unsafe { (self.0.duckdb_destroy_result)(&mut self.1) }
    }
}
