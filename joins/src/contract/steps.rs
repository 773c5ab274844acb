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
    /// `compare`, `emit`, `skip`, `pass`, `seek`, `push` or `pop`.
    pub action: &'static str,
    /// The row of the ancestor, if the step has one and the join has said which.
    pub ancestor: Option<u32>,
    /// The same of the descendant.
    pub descendant: Option<u32>,
    /// For a step in one list, the row of the other that it was taken for.
    pub cause: Option<u32>,
}

impl Step {
    pub(crate) fn without_rows(action: &'static str) -> Step {
        Step { action, ancestor: None, descendant: None, cause: None }
    }

    pub(crate) fn of_pair(action: &'static str, ancestor: u32, descendant: u32) -> Step {
        Step { action, ancestor: Some(ancestor), descendant: Some(descendant), cause: None }
    }

    pub(crate) fn of_row(action: &'static str, side: Side, row: u32) -> Step {
        let on = |own: Side| (side == own).then_some(row);
        Step {
            action,
            ancestor: on(Side::Ancestors),
            descendant: on(Side::Descendants),
            cause: None,
        }
    }
}

/// The steps that a probe has heard of.
#[derive(Default)]
pub(crate) struct Log {
    steps: Vec<Step>,
    /// How many they are. A sink may cross threads, and so this is no `Cell`.
    pub clock: Arc<AtomicUsize>,
    /// The row of each list that the join has last turned to.
    pub at_hand: [Option<u32>; 2],
}

impl Log {
    #[cold]
    pub fn add(&mut self, mut step: Step) {
        step.cause = match (step.ancestor, step.descendant) {
            (Some(_), None) => self.at_hand[Side::Descendants as usize],
            (None, Some(_)) => self.at_hand[Side::Ancestors as usize],
            _ => None,
        };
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
