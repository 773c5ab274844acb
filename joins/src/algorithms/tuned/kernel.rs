//! What a join is asked to do, and the few steps that each instruction set does in its own way.

use super::columns::{Ancestors, Descendants, Ranges};
use super::nesting::Nesting;
use super::semi_join::Search;
use crate::{Pair, Pairs};
use std::ops::Range;

/// The keys that are compared at once, and the pairs that are written at once.
pub(super) const LINE: usize = 8;

/// The most pairs that a merge step writes.
pub(super) const STEP: usize = 16;

/// The most lookups that are made before any is used, so that their cache misses overlap.
pub(super) const BLOCK: usize = 128;

/// The lookups of the first block after a leap. Each block that follows has twice as many.
pub(super) const FIRST_BLOCK: usize = 8;

/// The ancestors that a descendant is paired with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Partners {
    All,
    /// The innermost, which is all that a semi-join needs.
    Innermost,
    /// The innermost, if it is one level up.
    Parent,
}

/// One thread's share of a join.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub ancestors: &'a Ancestors,
    pub descendants: &'a Descendants,
    pub partners: Partners,
    /// Which thread this is, from 0, and how many there are.
    pub thread: usize,
    pub threads: usize,
}

impl<'a> Task<'a> {
    /// The whole join, for one thread.
    #[inline(always)]
    pub fn new(ancestors: &'a Ancestors, descendants: &'a Descendants, partners: Partners) -> Self {
        Task { ancestors, descendants, partners, thread: 0, threads: 1 }
    }

    /// This thread's part of the list that drives the join.
    #[inline(always)]
    pub fn share_of(&self, all: Range<usize>) -> Range<usize> {
        if self.threads == 1 {
            return all;
        }
        let cut = |thread: usize| all.start + all.len() * thread / self.threads;
        cut(self.thread)..cut(self.thread + 1)
    }

    /// The ranges whose descendants all pair with their ancestor, levels apart.
    #[inline(always)]
    pub fn ranges(&self) -> &Ranges {
        self.nesting().map_or(&self.ancestors.stretches, |nesting| &nesting.whole)
    }

    /// How the ancestors nest, if they do and a descendant is to pair with more than one.
    #[inline(always)]
    pub fn nesting(&self) -> Option<&Nesting> {
        self.ancestors.nesting.as_ref().filter(|_| self.partners == Partners::All)
    }
}

/// The columns of some ranges and of the descendants. Those of each list are cut to one length,
/// so that they share one bounds check.
#[derive(Clone, Copy)]
pub(super) struct Columns<'a> {
    pub begins: &'a [u32],
    pub ends: &'a [u32],
    pub child_levels: &'a [u32],
    pub ancestors: &'a [u32],
    pub positions: &'a [u32],
    pub levels: &'a [u32],
}

impl<'a> Columns<'a> {
    #[inline(always)]
    pub fn new(ranges: &'a Ranges, descendants: &'a Descendants) -> Columns<'a> {
        let slots = ranges.begins.len();
        Columns {
            begins: &ranges.begins,
            ends: &ranges.ends[..slots],
            child_levels: &ranges.child_levels[..slots],
            ancestors: &ranges.rows[..slots],
            positions: &descendants.begins,
            levels: &descendants.levels[..descendants.begins.len()],
        }
    }

    /// Whether the descendant at `row` pairs with the range at `slot`, which begins before it.
    #[inline(always)]
    pub fn is_pair<const CHILD: bool>(&self, slot: usize, row: usize) -> bool {
        let is_inside = self.positions[row] <= self.ends[slot];
        // `&` and not `&&`, which would be a branch.
        is_inside & (!CHILD || self.levels[row] == self.child_levels[slot])
    }
}

/// A join compiled for one instruction set.
pub(super) type Entry = fn(&Task<'_>, &mut Pairs);

/// How far a merge step got.
pub(super) struct Step {
    pub slots: usize,
    pub rows: usize,
    pub written: usize,
}

/// An instruction set. A value proves that the CPU has it.
pub(super) trait Kernel: Copy {
    /// The costs of merging a stretch and a descendant, in lookups.
    const MERGE_COSTS: [f32; 2];

    /// The cost of testing a descendant's level and writing its pair, in lookups.
    const FILTER_COST: f32;

    /// The costs of a probe and of a key in a semi-join's merge, in lookups.
    const SEARCH_COSTS: [f32; 2] = [0.9, 0.3];

    /// Runs `work` as a function of its own, compiled for this instruction set. An inner loop that
    /// is inlined into the whole join runs out of registers.
    fn apart<T>(self, work: impl FnOnce() -> T) -> T;

    /// How many of `line` are below `position`.
    fn below(self, line: &[u32; LINE], position: u32) -> usize;

    /// Writes `ancestor` with each of the rows from `first` on.
    fn write_run(self, ancestor: u32, first: u32, out: &mut [Pair; LINE]);

    /// Writes `ancestor` with those of the first `count` rows from `first` on whose `levels` are
    /// `level`, and returns how many.
    fn write_children(
        self,
        ancestor: u32,
        first: u32,
        count: usize,
        levels: &[u32; LINE],
        level: u32,
        out: &mut [Pair; LINE],
    ) -> usize;

    /// Writes `descendant` with each of `ancestors`.
    fn write_ancestors(self, ancestors: &[u32; LINE], descendant: u32, out: &mut [Pair; LINE]);

    /// [`Kernel::write_children`] on the child axis, and otherwise [`Kernel::write_run`].
    #[inline(always)]
    fn write<const CHILD: bool>(
        self,
        ancestor: u32,
        first: u32,
        count: usize,
        levels: &[u32; LINE],
        level: u32,
        out: &mut [Pair; LINE],
    ) -> usize {
        if CHILD {
            return self.write_children(ancestor, first, count, levels, level, out);
        }
        self.write_run(ancestor, first, out);
        count
    }

    /// Joins the descendants from `row` on, at most `left` of them, with the stretches from `slot`
    /// on, where `slot` begins before `row` does.
    fn merge_step<const CHILD: bool>(
        self,
        columns: Columns<'_>,
        slot: usize,
        row: usize,
        left: usize,
        out: &mut [Pair; STEP],
    ) -> Step;

    /// Does whatever is left to turn the first `count` of what the merge steps wrote into pairs, and
    /// returns the number of those.
    #[inline(always)]
    fn finish_merge<const CHILD: bool>(
        self,
        _columns: Columns<'_>,
        _written: &mut [Pair; BLOCK],
        count: usize,
    ) -> usize {
        count
    }

    /// Writes the row `first` plus each lane that is set in `mask`, and returns how many.
    #[inline(always)]
    fn write_rows(self, mask: u32, first: u32, out: &mut [u32; STEP]) -> usize {
        let mut count = 0;
        for lane in 0..STEP as u32 {
            out[count % STEP] = first + lane;
            count += (mask >> lane & 1) as usize;
        }
        count
    }

    /// A step of a semi-join's merge, with `LESS` taken off each key and bound. It settles the probes
    /// from `row` on, at most `left` of them, by the keys from `slot` on, and writes the kept rows.
    #[inline(always)]
    fn search_step<const LESS: u32>(
        self,
        search: Search<'_>,
        slot: usize,
        row: usize,
        left: usize,
        out: &mut [u32; STEP],
    ) -> Step {
        let keys = window::<LINE>(search.keys, slot);
        let bounds = window::<LINE>(search.bounds, slot);
        let probes = window::<LINE>(search.probes, row);
        let limits = window::<LINE>(search.limits, row);
        let mut below = [0u32; LINE];
        for key in keys {
            for lane in 0..LINE {
                // SSE2 compares only signed numbers, and positions fit in them.
                below[lane] += u32::from(((key - LESS) as i32) < probes[lane] as i32);
            }
        }
        // A probe after the window's last key belongs to a later window.
        let settled = self.below(probes, keys[LINE - 1] - LESS + 1).min(left);
        let mut written = 0;
        for lane in 0..LINE {
            out[written % STEP] = (row + lane) as u32;
            let is_kept = bounds[below[lane] as usize % LINE] - LESS < limits[lane];
            written += usize::from(is_kept & (lane < settled));
        }
        Step { slots: below[LINE - 1] as usize, rows: settled, written }
    }

    /// Lets a test count the lookups.
    #[inline(always)]
    fn note_lookup(self) {}
}

/// The `N` values of a padded column from `at` on.
#[inline(always)]
pub(super) fn window<const N: usize>(column: &[u32], at: usize) -> &[u32; N] {
    // Rows fit in 32 bits, and saying so spares a check for overflow.
    let at = at as u32 as usize;
    column[at..at + N].try_into().expect("the slice has N items")
}

/// The `N` pairs of `room` from `at` on.
#[inline(always)]
pub(super) fn window_mut<const N: usize>(room: &mut [Pair], at: usize) -> &mut [Pair; N] {
    (&mut room[at..at + N]).try_into().expect("the slice has N items")
}
