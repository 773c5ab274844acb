//! Ends a walk that takes too long. A position or a predicate on a long axis costs a walk of the
//! document from each context node.

use crate::{Error, Result};
use std::cell::Cell;
use std::time::{Duration, Instant};

const CALLS_BETWEEN_CLOCKS: u32 = 256;

pub(super) struct Deadline {
    start: Instant,
    budget: Duration,
    calls: Cell<u32>,
    has_passed: Cell<bool>,
}

impl Deadline {
    pub fn after(budget: Duration) -> Deadline {
        Deadline {
            start: Instant::now(),
            budget,
            calls: Cell::new(0),
            has_passed: Cell::new(false),
        }
    }

    pub fn restart(&mut self) {
        *self = Deadline::after(self.budget);
    }

    /// Once this is true, the walk may find anything, as long as it ends soon.
    pub fn has_passed(&self) -> bool {
        self.calls.set((self.calls.get() + 1) % CALLS_BETWEEN_CLOCKS);
        if self.calls.get() == 0 {
            joins::deadline::check();
            self.has_passed.set(self.start.elapsed() > self.budget);
        }
        self.has_passed.get()
    }

    /// What a walk `found`, unless it was cut short.
    pub fn vouch_for<T>(&self, found: T) -> Result<T> {
        if self.has_passed.get() { Err(Error::OverBudget(self.budget)) } else { Ok(found) }
    }
}
