//! Cancels work that takes too long.
//!
//! A join has no place for "stop" in its signature, and testing for it in its inner loop would be
//! timed. So the code that joins share calls [`check`] now and then: the sink, the probe that counts,
//! and the loops that build indexes. Past the deadline that unwinds the stack, as far as [`within`].

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::{Duration, Instant};

thread_local! {
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
    static CALLS: Cell<u8> = const { Cell::new(0) };
}

/// The work was cancelled. Whatever it was changing must not be used again.
#[derive(Debug)]
pub struct Passed;

/// Runs `work` on this thread, and cancels it at the first [`check`] after `limit`. An outer
/// deadline stays in force.
pub fn within<T>(limit: Duration, work: impl FnOnce() -> T) -> Result<T, Passed> {
    // Without a limit the clock is never read, so that simulated counts repeat exactly.
    if limit == Duration::MAX {
        return Ok(work());
    }
    let own = Instant::now().checked_add(limit);
    let outer = DEADLINE.replace(own.into_iter().chain(DEADLINE.get()).min());
    let outcome = catch_unwind(AssertUnwindSafe(work));
    DEADLINE.set(outer);
    outcome.map_err(|thrown| match thrown.downcast::<Passed>() {
        Ok(passed) => {
            // It may have been the outer deadline that passed.
            check();
            *passed
        }
        Err(panic) => resume_unwind(panic),
    })
}

/// Whether this thread is inside [`within`].
#[inline]
pub fn is_set() -> bool {
    DEADLINE.get().is_some()
}

/// Whether the deadline has passed, for code that cannot be unwound through.
#[inline]
pub fn has_passed() -> bool {
    DEADLINE.get().is_some_and(|deadline| Instant::now() > deadline)
}

/// Whether work that takes so long would end before the deadline.
pub fn allows(time: Duration) -> bool {
    DEADLINE.get().is_none_or(|deadline| deadline.saturating_duration_since(Instant::now()) > time)
}

/// Returns unless the deadline has passed. It reads the clock, so it is not for inner loops.
#[inline]
pub fn check() {
    // A program that aborts on a panic would abort here too, so its work runs to the end.
    if cfg!(panic = "unwind") && has_passed() {
        resume_unwind(Box::new(Passed));
    }
}

/// A [`check`] at every 256th call, for loops whose turns are short.
#[inline]
pub fn check_now_and_then() {
    CALLS.set(CALLS.get().wrapping_add(1));
    check_at_every(256, CALLS.get().into());
}

/// A [`check`] whenever a loop's own `count` is a multiple of `turns`.
#[inline(always)]
pub fn check_at_every(turns: usize, count: usize) {
    // Out of line, so that the loop keeps its registers.
    #[cold]
    #[inline(never)]
    fn rare_check() {
        check();
    }
    if count.is_multiple_of(turns) {
        rare_check();
    }
}

pub use super::watched::Watched;
