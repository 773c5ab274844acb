//! libpq, PostgreSQL's own client library. It is loaded when first wanted, so no build needs it.
#![allow(unsafe_code, reason = "it is a C interface")]

use crate::database::loaded::functions;
use std::collections::BTreeMap;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::{ptr, sync::LazyLock};

const LIBRARY_NAMES: [&str; 5] = [
    "libpq.so.5",
    "libpq.5.dylib",
    // Homebrew does not link it into the usual folders.
    "/opt/homebrew/opt/libpq/lib/libpq.5.dylib",
    "/usr/local/opt/libpq/lib/libpq.5.dylib",
    "libpq.so",
];

const NOT_INSTALLED: &str = "libpq is not installed; the package is `libpq5` on Debian and Ubuntu, \
    and `libpq` on Fedora, in conda-forge and in Homebrew";

// From libpq-fe.h.
const CONNECTION_OK: c_int = 0;
const IDLE: c_int = 0;
const BINARY: c_int = 1;
const SQL_STATE: c_int = b'C' as c_int;
/// `PGRES_BAD_RESPONSE` and `PGRES_FATAL_ERROR`.
const FAILURES: [c_int; 2] = [5, 7];

/// A `PGconn` or a `PGresult`.
type Handle = *mut c_void;
type Text = *const c_char;

/// `PQconninfoOption`. A list of them ends in one without a keyword.
#[repr(C)]
struct RawSetting {
    keyword: Text,
    variable_and_default: [Text; 2],
    value: Text,
    label_and_style: [Text; 2],
    size: c_int,
}

functions! {
    PQconninfoParse(Text, *mut *mut c_char) -> *mut RawSetting;
    PQconninfo(Handle) -> *mut RawSetting;
    PQconninfoFree(*mut RawSetting);
    PQconnectStart(Text) -> Handle;
    PQconnectdb(Text) -> Handle;
    PQstatus(Handle) -> c_int;
    PQconnectionUsedPassword(Handle) -> c_int;
    PQtransactionStatus(Handle) -> c_int;
    PQerrorMessage(Handle) -> Text;
    PQfinish(Handle);
    PQexec(Handle, Text) -> Handle;
    PQsendQueryPrepared(Handle, Text, c_int, *const Text, *const c_int, *const c_int, c_int) -> c_int;
    PQsetSingleRowMode(Handle) -> c_int;
    PQgetResult(Handle) -> Handle;
    PQputCopyData(Handle, *const u8, c_int) -> c_int;
    PQputCopyEnd(Handle, Text) -> c_int;
    PQresultStatus(Handle) -> c_int;
    PQresultErrorField(Handle, c_int) -> Text;
    PQntuples(Handle) -> c_int;
    PQnfields(Handle) -> c_int;
    PQgetlength(Handle, c_int, c_int) -> c_int;
    PQgetvalue(Handle, c_int, c_int) -> *const u8;
    PQclear(Handle);
}

fn functions() -> Result<&'static Functions, Failure> {
    static LOADED: LazyLock<Option<Functions>> =
        LazyLock::new(|| LIBRARY_NAMES.into_iter().find_map(Functions::load));
    LOADED.as_ref().ok_or_else(|| Failure::Other(NOT_INSTALLED.into()))
}

/// Why a call failed, with the message of libpq or of the server.
#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error("{0}")]
    Cancelled(String),
    #[error("{0}")]
    PastALimit(String),
    /// No connection was made, and the server had asked for a password.
    #[error("{0}")]
    AfterPassword(String),
    #[error("{0}")]
    Other(String),
}

/// A connection's settings, by libpq's keywords.
pub(super) type Settings = BTreeMap<String, String>;

fn c_text(text: &str) -> Result<CString, Failure> {
    CString::new(text).map_err(|_| Failure::Other("a text has a zero byte in it".into()))
}

/// # Safety
/// `text` is null or a C string.
unsafe fn owned(text: Text) -> Option<String> {
    // SAFETY: the caller's promise.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_string_lossy().into())
}

/// # Safety
/// `list` is null or from libpq, and is not used again.
unsafe fn take_settings(pq: &Functions, list: *mut RawSetting) -> Settings {
    let mut settings = Settings::new();
    // SAFETY: the walk stops at the list's last entry, and freeing null does nothing.
    unsafe {
        let mut next = list;
        while let Some(keyword) = next.as_ref().and_then(|setting| owned(setting.keyword)) {
            settings.extend(owned((*next).value).map(|value| (keyword, value)));
            next = next.add(1);
        }
        (pq.PQconninfoFree)(list);
    }
    settings
}

/// The settings that `url` itself has, and those in effect once libpq has added its variables,
/// service files and defaults. libpq adds them only as it starts a connection,
/// which is dropped before a byte is sent.
pub(super) fn settings_of(url: &str) -> Result<[Settings; 2], Failure> {
    let pq = functions()?;
    let url = c_text(url)?;
    // SAFETY: `url` outlives the calls, and each list is taken once.
    unsafe {
        let written = take_settings(pq, (pq.PQconninfoParse)(url.as_ptr(), ptr::null_mut()));
        let unopened = Connection { pq, handle: (pq.PQconnectStart)(url.as_ptr()) };
        let in_effect = take_settings(pq, (pq.PQconninfo)(unopened.handle));
        // This one has a default, and so is missing only if the settings could not be read.
        if in_effect.contains_key("sslmode") {
            Ok([written, in_effect])
        } else {
            Err(unopened.failure())
        }
    }
}

/// Each of libpq's functions takes a null handle too, and then fails.
pub(super) struct Connection {
    pq: &'static Functions,
    handle: Handle,
}

/// What the server answered.
pub(super) struct Reply {
    pq: &'static Functions,
    handle: Handle,
}

impl Connection {
    pub fn open(settings: &Settings) -> Result<Connection, Failure> {
        let pq = functions()?;
        let pair = |(key, value): (&String, &String)| {
            format!("{key}='{}' ", value.replace('\\', "\\\\").replace('\'', "\\'"))
        };
        let text = c_text(&settings.iter().map(pair).collect::<String>())?;
        // SAFETY: `text` outlives the call, and the handle is this connection's own.
        unsafe {
            let connection = Connection { pq, handle: (pq.PQconnectdb)(text.as_ptr()) };
            if (pq.PQstatus)(connection.handle) == CONNECTION_OK {
                Ok(connection)
            } else if (pq.PQconnectionUsedPassword)(connection.handle) != 0 {
                Err(Failure::AfterPassword(connection.message()))
            } else {
                Err(connection.failure())
            }
        }
    }

    fn message(&self) -> String {
        // SAFETY: the handle is live, and its message is a C string.
        let message = unsafe { owned((self.pq.PQerrorMessage)(self.handle)) };
        Vec::from_iter(message.unwrap_or_default().split_whitespace()).join(" ")
    }

    fn failure(&self) -> Failure {
        Failure::Other(self.message())
    }

    fn checked(&self, reply: Reply) -> Result<Reply, Failure> {
        // SAFETY: the reply is live, and its field is null or a C string.
        let state = unsafe {
            if !FAILURES.contains(&(self.pq.PQresultStatus)(reply.handle)) {
                return Ok(reply);
            }
            owned((self.pq.PQresultErrorField)(reply.handle, SQL_STATE))
        };
        Err(match state.as_deref() {
            Some("57014") => Failure::Cancelled(self.message()),
            Some("54000") => Failure::PastALimit(self.message()),
            _ => self.failure(),
        })
    }

    /// Runs some statements, and gives the reply to the last. Whatever was under way is given up.
    pub fn execute(&self, sql: &str) -> Result<Reply, Failure> {
        let sql = c_text(sql)?;
        // SAFETY: the handle is live, and `sql` outlives the call.
        let handle = unsafe { (self.pq.PQexec)(self.handle, sql.as_ptr()) };
        self.checked(Reply { pq: self.pq, handle })
    }

    /// Hands `take` each reply that is still to come. A failure is the last.
    fn each_reply(&self, mut take: impl FnMut(&Reply)) -> Result<(), Failure> {
        let mut outcome = Ok(());
        loop {
            // SAFETY: the handle is live.
            let handle = unsafe { (self.pq.PQgetResult)(self.handle) };
            if handle.is_null() {
                return outcome;
            }
            outcome =
                outcome.and(self.checked(Reply { pq: self.pq, handle }).map(|reply| take(&reply)));
        }
    }

    /// Runs a prepared `statement`, and hands `take` its rows in binary as they arrive.
    pub fn stream(&self, statement: &CStr, take: impl FnMut(&Reply)) -> Result<(), Failure> {
        let pq = self.pq;
        // SAFETY: the handle is live, and with no parameters their lists may be null.
        unsafe {
            // The lab's deadline may have cut the last command short.
            if (pq.PQtransactionStatus)(self.handle) != IDLE {
                self.execute("")?;
            }
            let name = statement.as_ptr();
            if (pq.PQsendQueryPrepared)(
                self.handle,
                name,
                0,
                ptr::null(),
                ptr::null(),
                ptr::null(),
                BINARY,
            ) != 1
            {
                return Err(self.failure());
            }
            (pq.PQsetSingleRowMode)(self.handle);
        }
        self.each_reply(take)
    }

    /// Sends more of the data of a `COPY … FROM STDIN`.
    pub fn copy(&self, bytes: &[u8]) -> Result<(), Failure> {
        let length =
            c_int::try_from(bytes.len()).map_err(|_| Failure::Other("a row is too long".into()))?;
        // SAFETY: the handle is live, and `bytes` has that length.
        let is_sent = unsafe { (self.pq.PQputCopyData)(self.handle, bytes.as_ptr(), length) } == 1;
        if is_sent { Ok(()) } else { Err(self.failure()) }
    }

    pub fn end_copy(&self) -> Result<(), Failure> {
        // SAFETY: the handle is live, and null means that nothing went wrong.
        let is_sent = unsafe { (self.pq.PQputCopyEnd)(self.handle, ptr::null()) } == 1;
        if is_sent { self.each_reply(|_| ()) } else { Err(self.failure()) }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        // SAFETY: the handle is not used again.
        unsafe { (self.pq.PQfinish)(self.handle) }
    }
}

impl Reply {
    /// Each row, as the bytes of its cells.
    pub fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = &[u8]>> {
        let Reply { pq, handle } = *self;
        // SAFETY: the reply is live.
        let (rows, columns) = unsafe { ((pq.PQntuples)(handle), (pq.PQnfields)(handle)) };
        // SAFETY: the cell exists, is never a null pointer, and lives as long as the reply.
        let cell = move |row: c_int, column: c_int| unsafe {
            let length = (pq.PQgetlength)(handle, row, column) as usize;
            std::slice::from_raw_parts((pq.PQgetvalue)(handle, row, column), length)
        };
        (0..rows).map(move |row| (0..columns).map(move |column| cell(row, column)))
    }

    /// All its cells, a line for each.
    pub fn text(&self) -> String {
        Vec::from_iter(self.rows().flatten().map(String::from_utf8_lossy)).join("\n")
    }
}

impl Drop for Reply {
    fn drop(&mut self) {
        // SAFETY: the handle is not used again.
        unsafe { (self.pq.PQclear)(self.handle) }
    }
}
