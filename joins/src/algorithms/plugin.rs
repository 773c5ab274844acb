//! A join in a shared library, behind the C interface of `joinlab.h`.
//!
//! The library reads the lab's own lists, and writes straight into the lab's sink. It calls back only
//! when the sink's buffer is full.
#![allow(unsafe_code, reason = "a C interface")]

use crate::{Algorithm, Axis, Error, Input, Join, Pair, Pairs, Probe, Relation, Result};
use corpus::Posting;
use libloading::Library;
use std::any::Any;
use std::ffi::{c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::{path::Path, ptr};

/// `JOINLAB_INTERFACE`.
const INTERFACE: u32 = 1;

/// What `joinlab_join` returns: `JOINLAB_DONE` and `JOINLAB_DECLINED`.
const DONE: c_int = 0;
const DECLINED: c_int = 1;

/// `joinlab_input`.
#[repr(C)]
struct CInput {
    ancestors: *const Posting,
    ancestor_count: usize,
    descendants: *const Posting,
    descendant_count: usize,
    /// 0 for the descendant axis, and 1 for the child axis.
    axis: u32,
}

impl CInput {
    fn of(input: &Input<'_>) -> CInput {
        CInput {
            ancestors: input.ancestors.as_ptr(),
            ancestor_count: input.ancestors.len(),
            descendants: input.descendants.as_ptr(),
            descendant_count: input.descendants.len(),
            axis: u32::from(input.axis == Axis::Child),
        }
    }
}

/// `joinlab_output` is its first three fields. The library never sees the others.
#[repr(C)]
struct Output<'a> {
    next: *mut Pair,
    end: *mut Pair,
    flush: unsafe extern "C" fn(*mut Output<'_>),
    /// Where `next` was when the room was handed out.
    start: *mut Pair,
    sink: &'a mut Pairs,
    /// The sink cancels a run by unwinding, which must not pass through C. So it waits here, and the
    /// rest of the run writes to `discarded`.
    cancelled: Option<Box<dyn Any + Send>>,
    discarded: Vec<Pair>,
}

impl Output<'_> {
    /// Takes the pairs that have been written.
    fn commit(&mut self) {
        // A library that has moved `next` out of the room gets a wrong answer, and no panic.
        if self.cancelled.is_none() && (self.start..=self.end).contains(&self.next) {
            self.sink.commit((self.next.addr() - self.start.addr()) / size_of::<Pair>());
        }
    }

    fn make_room(&mut self) {
        if self.cancelled.is_none() {
            let grow = AssertUnwindSafe(|| self.sink.spare(1).len());
            self.cancelled = catch_unwind(grow).err();
        }
        let room = if self.cancelled.is_none() {
            self.sink.spare(1)
        } else {
            self.discarded.resize(1024, Pair::default());
            &mut self.discarded[..]
        };
        let room = room.as_mut_ptr_range();
        self.start = room.start;
        self.next = room.start;
        self.end = room.end;
    }
}

unsafe extern "C" fn flush(output: *mut Output<'_>) {
    // SAFETY: the interface says to pass the pointer that `joinlab_join` got, during that call.
    let output = unsafe { &mut *output };
    output.commit();
    output.make_room();
}

/// The functions of a library, which is never unloaded.
#[derive(Clone, Copy)]
struct Functions {
    join: unsafe extern "C" fn(*const CInput, *mut c_void, *mut Output<'_>) -> c_int,
    build: Option<unsafe extern "C" fn(*const CInput) -> *mut c_void>,
    free: Option<unsafe extern "C" fn(*mut c_void)>,
}

impl Functions {
    fn load(path: &Path) -> std::result::Result<Functions, String> {
        let cause = |error: libloading::Error| {
            std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string)
        };
        // SAFETY: loading runs the library's code. The user has named it on the command line for that.
        let library = Box::leak(Box::new(unsafe { Library::new(path) }.map_err(cause)?));
        let lacks = |name: &str| format!("it has no function `{name}`; in C++, include joinlab.h");
        // SAFETY: these are the types of joinlab.h. That of the first is the same in every version,
        // and the others are taken only from a library that was written for this one.
        unsafe {
            let version = library.get::<unsafe extern "C" fn() -> u32>("joinlab_interface");
            let version = version.map_err(|_| lacks("joinlab_interface"))?();
            if version != INTERFACE {
                return Err(format!("it is for interface {version}, and this lab has {INTERFACE}"));
            }
            Ok(Functions {
                join: *library.get("joinlab_join").map_err(|_| lacks("joinlab_join"))?,
                build: library.get("joinlab_build").ok().map(|symbol| *symbol),
                free: library.get("joinlab_free").ok().map(|symbol| *symbol),
            })
        }
    }
}

/// Loads the library at `path`, which runs its code, as a join of this `name`.
pub fn plugin(name: &'static str, summary: &'static str, path: &Path) -> Result<Algorithm> {
    let functions = Functions::load(path)
        .map_err(|cause| Error::Setting(format!("{}: {cause}", path.display())))?;
    let prepare = move |input: &Input<'_>, _: &_| {
        if !matches!(input.axis, Axis::Descendant | Axis::Child) {
            return Err(Error::Declined(format!("{name} is not given the {} axis", input.axis)));
        }
        // SAFETY: the lists outlive the call.
        let index = functions.build.map(|build| unsafe { build(&CInput::of(input)) });
        Ok(Plugin { functions, index: index.unwrap_or(ptr::null_mut()) })
    };
    Ok(Algorithm::new(name, summary, prepare).uncounted())
}

struct Plugin {
    functions: Functions,
    /// What `joinlab_build` returned.
    index: *mut c_void,
}

impl Join for Plugin {
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        _: R,
        sink: &mut Pairs,
        _: &mut P,
    ) -> Result<()> {
        let nowhere = ptr::null_mut();
        let mut output = Output {
            next: nowhere,
            end: nowhere,
            flush,
            start: nowhere,
            sink,
            cancelled: None,
            discarded: Vec::new(),
        };
        output.make_room();
        // SAFETY: the lists and the room outlive the call, and `index` is the library's own.
        let status = unsafe { (self.functions.join)(&CInput::of(input), self.index, &mut output) };
        output.commit();
        if let Some(thrown) = output.cancelled {
            resume_unwind(thrown);
        }
        match status {
            DONE => Ok(()),
            DECLINED => Err(Error::Declined("the plugin declined this input".into())),
            other => Err(Error::Setting(format!("`joinlab_join` failed with {other}"))),
        }
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        if let Some(free) = self.functions.free.filter(|_| !self.index.is_null()) {
            // SAFETY: `index` came from this library's `joinlab_build`, and is not used again.
            unsafe { free(self.index) };
        }
    }
}
