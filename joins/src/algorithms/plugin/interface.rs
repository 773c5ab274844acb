//! The types and the functions of `joinlab.h`.
//!
//! Version 2 added fields at the end of `joinlab_input`, and optional functions. So a library of
//! version 1 finds all that it knows in the same places.

use super::output::Output;
use corpus::Posting;
use libloading::Library;
use std::ffi::{c_int, c_void};
use std::path::Path;

/// `JOINLAB_INTERFACE`.
const INTERFACE: u32 = 2;

/// `JOINLAB_DONE` and `JOINLAB_DECLINED`.
pub(super) const DONE: c_int = 0;
pub(super) const DECLINED: c_int = 1;

/// `joinlab_list`.
#[repr(C)]
pub(super) struct CList {
    pub postings: *const Posting,
    pub count: usize,
    pub side: u32,
    pub document_starts: *const u32,
    pub document_count: usize,
    pub parameter: f64,
}

/// `joinlab_input`.
#[repr(C)]
pub(super) struct CInput {
    pub ancestors: *const Posting,
    pub ancestor_count: usize,
    pub descendants: *const Posting,
    pub descendant_count: usize,
    /// 0 for the descendant axis, and 1 for the child axis.
    pub axis: u32,
    pub threads: u32,
    pub indexes: [*mut c_void; 2],
    pub document_starts: *const u32,
    pub document_count: usize,
    pub parameter: f64,
    /// `joinlab_counts`: the pairs compared and the skips.
    pub counts: *mut [u64; 2],
}

pub(super) type Free = unsafe extern "C" fn(*mut c_void);
type SemiJoin =
    unsafe extern "C" fn(*const CInput, *mut c_void, u32, *mut u32, *mut usize) -> c_int;

/// The functions of a library, which is never unloaded.
#[derive(Clone, Copy)]
pub(super) struct Functions {
    pub join: unsafe extern "C" fn(*const CInput, *mut c_void, *mut Output<'_>) -> c_int,
    pub semi_join: Option<SemiJoin>,
    pub index: Option<unsafe extern "C" fn(*const CList, *mut usize) -> *mut c_void>,
    pub free_index: Option<Free>,
    pub build: Option<unsafe extern "C" fn(*const CInput) -> *mut c_void>,
    pub free: Option<Free>,
    pub most_threads: Option<unsafe extern "C" fn() -> u32>,
}

impl Functions {
    pub fn load(path: &Path) -> Result<Functions, String> {
        let cause = |error: libloading::Error| {
            std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string)
        };
        // SAFETY: loading runs the library's code. The user has named it on the command line for that.
        let library = Box::leak(Box::new(unsafe { Library::new(path) }.map_err(cause)?));
        let lacks = |name: &str| format!("it has no function `{name}`; in C++, include joinlab.h");
        // SAFETY: these are the types of joinlab.h. That of the first is the same in every version,
        // and each other is taken only from a library whose version has it.
        unsafe {
            let version = library.get::<unsafe extern "C" fn() -> u32>("joinlab_interface");
            let version = version.map_err(|_| lacks("joinlab_interface"))?();
            if !(1..=INTERFACE).contains(&version) {
                return Err(format!("it is for interface {version}, and this lab has {INTERFACE}"));
            }
            let since_2 = Some(&*library).filter(|_| version >= 2);
            Ok(Functions {
                join: *library.get("joinlab_join").map_err(|_| lacks("joinlab_join"))?,
                build: library.get("joinlab_build").ok().map(|symbol| *symbol),
                free: library.get("joinlab_free").ok().map(|symbol| *symbol),
                semi_join: since_2.and_then(|own| Some(*own.get("joinlab_semi_join").ok()?)),
                index: since_2.and_then(|own| Some(*own.get("joinlab_index").ok()?)),
                free_index: since_2.and_then(|own| Some(*own.get("joinlab_free_index").ok()?)),
                most_threads: since_2.and_then(|own| Some(*own.get("joinlab_most_threads").ok()?)),
            })
        }
    }
}
