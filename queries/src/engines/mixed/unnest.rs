//! Unnest (Halverson et al., section 3.2.1): a path evaluated by a finite state machine whose
//! states open cursors on the Data Manager.
//!
//! The DA-FSM takes `//` with a descendant-axis cursor, and may find a node twice or out of order.
//! The CA-FSM uses only child-axis cursors. A state of its deterministic form is a set of the
//! nondeterministic one's, kept as the bits of a word, so each node is visited once.

use super::data_manager::{DataManager, Found};
use super::{Machine, PathStep};
use crate::Result;
use corpus::Key;
use joins::storage::Pool;
use std::cell::Cell;

pub(super) struct Unnest<'a> {
    pub data: &'a DataManager,
    pub pool: &'a Pool,
    pub steps: &'a [PathStep],
    /// The machine for each step. The CA-FSM, once entered, takes all the rest.
    pub machines: &'a [Machine],
    /// How many matches there were when the repeated ones were last dropped.
    pub distinct: Cell<usize>,
}

/// Under deep nests the DA-FSM finds each node many times. This many more matches are let pile up.
const MOST_REPEATS: usize = 4_000_000;

fn make_distinct(out: &mut Vec<Found>) {
    if !out.is_sorted_by(|a, b| a.key < b.key) {
        out.sort_by_key(|found| found.key);
        out.dedup_by_key(|found| found.key);
    }
}

impl Unnest<'_> {
    /// The distinct matches from all of `inputs`, in document order. `None` is the catalog.
    pub fn run(&self, inputs: impl Iterator<Item = Option<Key>>) -> Result<Vec<Found>> {
        let (mut out, mut cursors) = (Vec::new(), vec![Vec::new(); self.steps.len()]);
        for input in inputs {
            self.enter(0, input, &mut cursors, &mut out)?;
        }
        make_distinct(&mut out);
        Ok(out)
    }

    /// Enters the state that has matched `state` steps. Each later state has one of `cursors`.
    fn enter(
        &self,
        state: usize,
        node: Option<Key>,
        cursors: &mut [Vec<Found>],
        out: &mut Vec<Found>,
    ) -> Result<()> {
        let (step, [cursor, later @ ..]) = (self.steps[state], cursors) else { return Ok(()) };
        joins::deadline::check();
        if out.len() > 2 * self.distinct.get() + MOST_REPEATS {
            make_distinct(out);
            self.distinct.set(out.len());
        }
        if !step.child && self.machines[state] == Machine::ChildAxis {
            return self.child_axis_machine(&self.steps[state..], node, out);
        }
        cursor.clear();
        let target = if later.is_empty() { &mut *out } else { &mut *cursor };
        match step.child {
            true => self.data.children(self.pool, node, step.name, target)?,
            false => self.data.descendants(self.pool, node, step.name, target)?,
        }
        let mut inner = cursor.iter().filter(|found| !found.is_leaf);
        inner.try_for_each(|found| self.enter(state + 1, Some(found.key), later, out))
    }

    fn child_axis_machine(
        &self,
        steps: &[PathStep],
        node: Option<Key>,
        out: &mut Vec<Found>,
    ) -> Result<()> {
        let bits = |holds: &dyn Fn(&PathStep) -> bool| {
            steps.iter().rev().fold(0u64, |bits, step| bits << 1 | u64::from(holds(step)))
        };
        let (loops, accepting) = (bits(&|step| !step.child), 1 << steps.len());
        let wildcards = bits(&|step| step.name.is_none());
        let named: Vec<(u32, u64)> = steps
            .iter()
            .filter_map(|step| Some((step.name?, bits(&|other| other.name == step.name))))
            .collect();
        let (mut pending, mut children) = (Vec::<(Found, u64)>::new(), Vec::new());
        let mut open =
            |node: Option<Key>, state: u64, pending: &mut Vec<(Found, u64)>| -> Result<()> {
                joins::deadline::check_now_and_then();
                self.data.children(self.pool, node, None, &mut children)?;
                for child in children.drain(..).rev() {
                    let by_name =
                        named.iter().find(|(name, _)| *name == child.name).map_or(0, |n| n.1);
                    let next = (state & (by_name | wildcards)) << 1 | state & loops;
                    if next & accepting != 0 || !child.is_leaf {
                        pending.push((child, next));
                    }
                }
                Ok(())
            };
        open(node, 1, &mut pending)?;
        while let Some((found, state)) = pending.pop() {
            if state & accepting != 0 {
                out.push(found);
            }
            if !found.is_leaf && state & !accepting != 0 {
                open(Some(found.key), state, &mut pending)?;
            }
        }
        Ok(())
    }
}
