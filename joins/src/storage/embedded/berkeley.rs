//! BerkeleyDB, the papers' own store. It is loaded when first wanted, so no build needs it.
//!
//! It is called through its interface of version 1.85, whose structures are the same in every later
//! release. The B+-tree behind that is the installed release's own.
#![allow(unsafe_code, reason = "it is a C interface")]

use super::{CACHE_BYTES, Fill, KeyValues, failure_in};
use crate::{Error, Result};
use libloading::Library;
use rustix::fs::OFlags;
use std::ffi::{CString, c_char, c_int, c_uint, c_void};
use std::path::{Path, PathBuf};
use std::{cell::RefCell, io, ptr, sync::LazyLock};

const LIBRARY_NAMES: [&str; 3] = ["libdb-5.3.so", "libdb.so", "libdb-5.3.dylib"];

// From db_185.h.
const BTREE: c_int = 0;
const FIRST_FROM_KEY: c_uint = 1;
const NEXT: c_uint = 7;

/// `DBT`: a key or a value.
#[repr(C)]
struct Bytes {
    data: *const u8,
    size: usize,
}

/// `get`, `put` and `seq`. Each gives 0 if it found or stored something, 1 if not, and else -1.
type Method = unsafe extern "C" fn(*mut Handle, *mut Bytes, *mut Bytes, c_uint) -> c_int;

/// The start of `DB`.
#[repr(C)]
pub struct Handle {
    kind: c_int,
    close: unsafe extern "C" fn(*mut Handle) -> c_int,
    delete: *const c_void,
    get: Method,
    put: Method,
    seq: Method,
}

/// `BTREEINFO`. A zero asks for the default.
#[repr(C)]
#[derive(Default)]
pub struct TreeSettings {
    flags: u32,
    cache_bytes: u32,
    keys_per_page: [u32; 2],
    page_bytes: u32,
    callbacks: [usize; 2],
    byte_order: c_int,
}

pub type Open =
    unsafe extern "C" fn(*const c_char, c_int, c_int, c_int, *const TreeSettings) -> *mut Handle;

/// The library's `dbopen`.
pub fn library() -> Result<Open> {
    static LOADED: LazyLock<Option<(Open, Library)>> = LazyLock::new(|| {
        LIBRARY_NAMES.into_iter().find_map(|name| {
            // SAFETY: loading BerkeleyDB runs nothing harmful, and `Open` is this symbol's type. The
            // library is kept beside the pointer for good.
            unsafe {
                let library = Library::new(name).ok()?;
                let open: Open = *library.get("__db185_open").ok()?;
                Some((open, library))
            }
        })
    });
    let loaded = LOADED.as_ref().map(|(open, _)| *open);
    loaded.ok_or(Error::Declined("BerkeleyDB is not installed (Debian's is libdb5.3)".into()))
}

struct BerkeleyDb {
    handle: *mut Handle,
    file: PathBuf,
    /// Borrowed for as long as the library's bytes are lent out.
    lending: RefCell<()>,
}

impl BerkeleyDb {
    fn new(open: Open, file: &Path, flags: OFlags) -> io::Result<BerkeleyDb> {
        let name = CString::new(file.as_os_str().as_encoded_bytes())?;
        let settings = TreeSettings { cache_bytes: CACHE_BYTES as u32, ..TreeSettings::default() };
        // SAFETY: the name and the settings outlive the call.
        let handle = unsafe { open(name.as_ptr(), flags.bits() as c_int, 0o600, BTREE, &settings) };
        if handle.is_null() {
            Err(io::Error::last_os_error())
        } else {
            Ok(BerkeleyDb { handle, file: file.into(), lending: RefCell::default() })
        }
    }

    /// Calls a method, and hands `found` the key and the value that it leaves, if it succeeds.
    fn call<T>(
        &self,
        method: fn(&Handle) -> Method,
        [key, value]: [&[u8]; 2],
        flags: c_uint,
        found: impl FnOnce(&[u8], &[u8]) -> T,
    ) -> io::Result<Option<T>> {
        let _lent = self.lending.try_borrow_mut().map_err(io::Error::other)?;
        let [mut key, mut value] =
            [key, value].map(|own| Bytes { data: own.as_ptr(), size: own.len() });
        // SAFETY: the handle is open. The library only reads our bytes, and what it gives back stays
        // valid until the next call, and a call from within `found` fails to borrow `lending`.
        unsafe {
            match method(&*self.handle)(self.handle, &mut key, &mut value, flags) {
                0 => {
                    let [key, value] = [key, value].map(|own| match own.size {
                        0 => &[][..],
                        size => &*ptr::slice_from_raw_parts(own.data, size),
                    });
                    Ok(Some(found(key, value)))
                }
                1 => Ok(None),
                _ => Err(io::Error::last_os_error()),
            }
        }
    }

    /// Writes out what is in its cache, and closes it.
    fn close(&mut self) -> io::Result<()> {
        let handle = std::mem::replace(&mut self.handle, ptr::null_mut());
        // SAFETY: the handle is open, and is never used again.
        let has_failed = !handle.is_null() && unsafe { ((*handle).close)(handle) } != 0;
        if has_failed { Err(io::Error::last_os_error()) } else { Ok(()) }
    }
}

impl Drop for BerkeleyDb {
    fn drop(&mut self) {
        let _ = self.close();
    }
}

pub fn create(library: Open, file: &Path, fill: Fill<'_>) -> io::Result<()> {
    let mut store = BerkeleyDb::new(library, file, OFlags::CREATE | OFlags::RDWR)?;
    fill(&mut |key, value| store.call(|db| db.put, [key, value], 0, |_, _| ()).map(drop))?;
    store.close()
}

pub fn open(library: Open, file: &Path) -> io::Result<Box<dyn KeyValues>> {
    Ok(Box::new(BerkeleyDb::new(library, file, OFlags::RDONLY)?))
}

impl KeyValues for BerkeleyDb {
    fn get(&self, key: &[u8], found: &mut dyn FnMut(&[u8])) -> Result<()> {
        let outcome = self.call(|db| db.get, [key, &[]], 0, |_, value| found(value));
        outcome.map(drop).map_err(failure_in(&self.file))
    }

    fn scan(&self, start: &[u8], visit: &mut dyn FnMut(&[u8], &[u8]) -> bool) -> Result<()> {
        let mut flags = FIRST_FROM_KEY;
        loop {
            let goes_on = self.call(|db| db.seq, [start, &[]], flags, &mut *visit);
            if goes_on.map_err(failure_in(&self.file))? != Some(true) {
                return Ok(());
            }
            flags = NEXT;
        }
    }
}
