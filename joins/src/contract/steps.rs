//! The steps of one run of a join, in order, for `joinlab trace`.
//!
//! A join tells its probe what it compares, and writes its pairs to the sink. So that the two can be
//! put into one order, the sink reads a clock which the probe winds on with each step.

use crate::{Pairs, Side};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// One thing that a join did.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Step {
    /// `compare`, `emit`, `skip`, `pass`, `push` or `pop`.
    pub action: &'static str,
    /// The row of the ancestor, if the step has one and the join has said which.
    pub ancestor: Option<u32>,
    /// The same of the descendant.
    pub descendant: Option<u32>,
}

impl Step {
    pub(crate) fn without_rows(action: &'static str) -> Step {
        Step { action, ancestor: None, descendant: None }
    }

    pub(crate) fn of_pair(action: &'static str, ancestor: u32, descendant: u32) -> Step {
        Step { action, ancestor: Some(ancestor), descendant: Some(descendant) }
    }

    pub(crate) fn of_row(action: &'static str, side: Side, row: u32) -> Step {
        let on = |own: Side| (side == own).then_some(row);
        Step { action, ancestor: on(Side::Ancestors), descendant: on(Side::Descendants) }
    }
}

/// The steps that a probe has heard of.
#[derive(Default)]
pub(crate) struct Log {
    steps: Vec<Step>,
    /// How many they are. A sink may cross threads, and so this is no `Cell`.
    pub clock: Arc<AtomicUsize>,
}

impl Log {
    #[cold]
    pub fn add(&mut self, step: Step) {
        self.steps.push(step);
        self.clock.store(self.steps.len(), Ordering::Relaxed);
    }

    /// All the steps, with an `emit` for each pair of a sink that [read the clock](Pairs::stamped).
    pub fn with_pairs(self, out: &Pairs) -> Vec<Step> {
        let mut all = Vec::new();
        let mut taken = 0;
        for (pair, steps_before) in out.iter().zip(out.stamps()) {
            all.extend(&self.steps[taken..steps_before]);
            all.push(Step::of_pair("emit", pair.ancestor, pair.descendant));
            taken = steps_before;
        }
        all.extend(&self.steps[taken..]);
        all
    }
}
