//! How long a rival may take, and what becomes of one that takes longer or faults.

use super::{Outcome, Scale, Stop};
use crate::apart;
use joins::deadline;
use reports::show_duration;
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

/// What all the rivals of a run are held to.
#[derive(Clone, Copy)]
pub struct Limits {
    pub scale: Scale,
    /// A rival whose run takes longer has a bound in place of a time.
    pub budget: Duration,
    /// When a first run is cancelled. One that ends after the budget and before this keeps its counts.
    pub first_run: Duration,
    /// When building an index is cancelled.
    pub building: Duration,
    /// The user waits for the answer and not for the time, so there are as few runs as can be.
    pub is_one_off: bool,
    /// Each join is also timed beside the floor, and in the ways that show what holds it back.
    pub is_diagnosed: bool,
}

impl Limits {
    /// For an experiment, whose claims rest on counts as much as on times.
    pub fn new(scale: Scale, budget: Duration) -> Limits {
        let first_run = budget.saturating_mul(10).max(Duration::from_secs(20));
        let building = first_run.max(Duration::from_secs(600));
        Limits { scale, budget, first_run, building, is_one_off: false, is_diagnosed: false }
    }

    /// For a `--budget`, which holds for everything. A first run also counts, and so gets twice that.
    pub fn held_to(scale: Scale, budget: Duration) -> Limits {
        let first_run = budget.saturating_mul(2).max(Duration::from_secs(2));
        Limits { first_run, building: first_run, ..Limits::new(scale, budget) }
    }

    /// Prepares a rival.
    pub fn build<T>(&self, prepare: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        unless_it_panics(|| {
            let prepared =
                apart::within(self.building, || deadline::within(self.building, prepare));
            prepared.unwrap_or_else(|_| Err(self.unbuilt()))
        })
    }

    /// That says nothing of how long a run would take, so it is no bound.
    pub fn unbuilt(&self) -> Stop {
        Stop::Declined(format!(
            "its index or its join order was not ready within {}",
            show_duration(self.building.as_nanos() as f64)
        ))
    }
}

/// Runs a rival, and cancels it after `limit`.
pub fn run_within<T>(limit: Duration, run: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    apart::within(limit, || deadline::within(limit, run))
        .unwrap_or_else(|_| Err(Stop::OverBudget("it was cancelled".into())))
}

pub fn unless_it_panics<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|thrown| Err(Stop::Panicked(message_of(thrown))))
}

fn message_of(thrown: Box<dyn Any + Send>) -> String {
    let literal = thrown.downcast_ref::<&str>().map(|text| text.to_string());
    literal.or_else(|| thrown.downcast_ref::<String>().cloned()).unwrap_or_default()
}
