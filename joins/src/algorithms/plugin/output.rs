//! The sink, as a library sees it. The library writes straight into the sink's buffer, and calls back
//! only when that is full.

use crate::{Pair, Pairs};
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr;

/// `joinlab_output` is its first three fields. The library never sees the others.
#[repr(C)]
pub(super) struct Output<'a> {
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

/// Lends `sink` to `join`, and takes the pairs that it writes.
pub(super) fn writing_to<T>(sink: &mut Pairs, join: impl FnOnce(&mut Output<'_>) -> T) -> T {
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
    let status = join(&mut output);
    output.commit();
    if let Some(thrown) = output.cancelled {
        resume_unwind(thrown);
    }
    status
}
