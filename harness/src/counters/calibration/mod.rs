//! Calibration: loops whose counts are known beforehand, to hold a source of counts against.
//!
//! An event can open and still count nothing, half, or something else altogether. Hardware and
//! simulation run the same loops, each sized for its own caches.

mod bodies;
mod loops;

pub use loops::Subject;

use super::Phase;
use crate::measure::Outcome;
use reports::Metric;
use std::collections::BTreeMap;

/// A count may be this many times above or below what is expected. It is under 2, so that an event
/// that counts half is caught.
const TOLERANCE: f64 = 1.6;

/// A loop that is ready to be counted.
pub type Body = Box<dyn FnMut(Phase) -> Outcome<()>>;

/// The counts that a working counter may give. They differ where CPUs do.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Expected {
    pub least: f64,
    pub most: f64,
}

pub struct KnownLoop {
    pub name: String,
    /// How often a run goes round. Counts are expected and shown for one round.
    pub rounds: usize,
    pub expected: BTreeMap<Metric, Expected>,
    /// Not every CPU can count what stores cause.
    pub is_of_stores: bool,
    /// Some loops need much memory, so each is built only when it is run.
    pub build: Box<dyn Fn() -> Body>,
}

/// One metric in one known loop.
#[derive(Debug, Clone)]
pub struct Check {
    pub known_loop: String,
    pub metric: Metric,
    pub expected: Expected,
    pub measured: f64,
}

impl KnownLoop {
    /// Sets what was `counted` in a whole run against what is expected of `metric`.
    pub fn check(&self, metric: Metric, counted: f64) -> Check {
        Check {
            known_loop: self.name.clone(),
            metric,
            expected: self.expected[&metric],
            measured: counted / self.rounds as f64,
        }
    }
}

impl Check {
    /// What was counted, in words, if that is far off.
    pub fn far_off(&self) -> Option<&'static str> {
        if self.measured > self.expected.most * TOLERANCE {
            Some("far too many")
        } else if self.measured >= self.expected.least / TOLERANCE {
            None
        } else if self.measured == 0.0 {
            Some("nothing")
        } else {
            Some("far too few")
        }
    }

    /// What the event did wrong, if anything.
    pub fn fault(&self) -> Option<String> {
        Some(format!("counted {} in {}", self.far_off()?, self.known_loop))
    }
}
