//! The few steps that each instruction set does in its own way.

use crate::Pair;

/// The keys that are compared at once, and the pairs that are written at once.
pub(super) const LINE: usize = 8;

/// The most pairs that a merge step writes.
pub(super) const STEP: usize = 16;

/// The most lookups that are made before any is used, so that their cache misses overlap.
pub(super) const BLOCK: usize = 128;

/// The lookups of the first block after a leap. Each block that follows has twice as many.
pub(super) const FIRST_BLOCK: usize = 8;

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

impl Columns<'_> {
    /// Whether the descendant at `row` pairs with the range at `slot`, which begins before it.
    #[inline(always)]
    pub fn is_pair<const CHILD: bool>(&self, slot: usize, row: usize) -> bool {
        let is_inside = self.positions[row] <= self.ends[slot];
        // `&` and not `&&`, which would be a branch.
        is_inside & (!CHILD || self.levels[row] == self.child_levels[slot])
    }
}

/// The padded columns of a semi-join's merge. All ascend, but for the limits of nested ancestors.
#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    pub keys: &'a [u32],
    pub bounds: &'a [u32],
    pub probes: &'a [u32],
    pub limits: &'a [u32],
}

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
        // The key may be padding, and one more than that is negative to a kernel that compares signed.
        let after_window = (keys[LINE - 1] - LESS + 1).min(i32::MAX as u32);
        let settled = self.below(probes, after_window).min(left);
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
