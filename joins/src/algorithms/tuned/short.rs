//! The joins for a list so short that choosing a method and setting up its blocks would take longer
//! than the join. Each posting of the short list makes its lookup and writes its pairs at once.

use super::by_ancestor::{self, Found};
use super::by_descendant::write_outer;
use super::kernel::Kernel;
use super::task::{Partners, Task};
use crate::{Pair, Pairs};

/// The length of the longest list that counts as short.
pub(super) const SHORT: usize = 8;

/// Tests every pair, if there are so few that even calling a kernel would take longer. Returns
/// whether it did.
#[inline(always)]
pub(super) fn join_if_tiny(task: &Task<'_>, out: &mut Pairs) -> bool {
    let ranges = task.ranges();
    let rows = task.descendants.len();
    if (ranges.slots() - 1) * rows > 4 {
        return false;
    }
    for row in 0..rows {
        let position = task.descendants.begins[row];
        for slot in 1..ranges.slots() {
            let is_inside = ranges.begins[slot] < position && position <= ranges.ends[slot];
            if is_inside
                && (task.partners != Partners::Parent
                    || task.descendants.levels[row] == ranges.child_levels[slot])
            {
                out.push(ranges.rows[slot] as usize, row);
            }
        }
    }
    true
}

#[inline(always)]
pub(super) fn few_ancestors<const CHILD: bool>(
    kernel: impl Kernel,
    task: &Task<'_>,
    out: &mut Pairs,
) {
    let ranges = task.ranges();
    for slot in task.share_of(1..ranges.slots()) {
        let first = task.descendants.first_after(kernel, ranges.begins[slot]);
        let found = Found { slot: slot as u32, first: first as u32 };
        by_ancestor::write::<CHILD>(kernel, task, &[found], out);
    }
}

#[inline(always)]
pub(super) fn few_descendants<const CHILD: bool>(
    kernel: impl Kernel,
    task: &Task<'_>,
    out: &mut Pairs,
) {
    let stretches = &task.ancestors.stretches;
    for row in task.share_of(0..task.descendants.len()) {
        let position = task.descendants.begins[row];
        let slot = task.ancestors.candidate(kernel, position);
        if position <= stretches.ends[slot]
            && (!CHILD || task.descendants.levels[row] == stretches.child_levels[slot])
        {
            let ancestor = stretches.rows[slot];
            out.push(ancestor as usize, row);
            if let Some(nesting) = task.nesting() {
                write_outer(
                    kernel,
                    nesting.surroundings(),
                    &[Pair { ancestor, descendant: row as u32 }],
                    out,
                );
            }
        }
    }
}
