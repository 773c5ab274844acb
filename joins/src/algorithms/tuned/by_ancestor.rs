//! The join for few ancestors: each looks up its first descendant. Its others follow that one in
//! the list, so they are compared and written a line at a time.
//!
//! Cost: a lookup for each ancestor that is not leapt over, plus the output. On the child axis, each
//! descendant within an ancestor is also tested once.

use super::columns::Ranges;
use super::kernel::{BLOCK, Columns, FIRST_BLOCK, Kernel, LINE, window, window_mut};
use super::task::Task;
use crate::Pairs;
use std::ops::Range;

#[inline(always)]
pub(super) fn join<const CHILD: bool>(kernel: impl Kernel, task: &Task<'_>, out: &mut Pairs) {
    let ranges = task.ranges();
    let mut slots = task.share_of(1..ranges.slots());
    let mut found = [Found::default(); BLOCK];
    let mut length = FIRST_BLOCK;
    while !slots.is_empty() {
        // A look ahead takes as long as several lookups, since each of its steps waits for the last.
        if slots.len() > FIRST_BLOCK {
            let row = task.descendants.first_after(kernel, ranges.begins[slots.start]);
            let position = task.descendants.begins[row];
            let reaching = first_to_reach(kernel, task, position);
            let is_far = reaching >= slots.start + FIRST_BLOCK;
            slots.start = reaching.clamp(slots.start, slots.end);
            if is_far {
                length = FIRST_BLOCK;
                if ranges.begins[slots.start] >= position {
                    continue;
                }
            }
        }
        let block = slots.start..slots.end.min(slots.start + length);
        slots.start = block.end;
        length = BLOCK.min(2 * length);
        let count = kernel.apart(
            #[inline(always)]
            || look_up(kernel, task, block, &mut found),
        );
        kernel.apart(
            #[inline(always)]
            || write::<CHILD>(kernel, task, &found[..count], out),
        );
    }
}

/// The first slot that does not end before `position`.
#[inline(always)]
fn first_to_reach(kernel: impl Kernel, task: &Task<'_>, position: u32) -> usize {
    let stretches = &task.ancestors.stretches;
    let candidate = task.ancestors.candidate(kernel, position);
    let stretch = candidate + usize::from(stretches.ends[candidate] < position);
    match task.nesting() {
        None => stretch,
        Some(nesting) => {
            match nesting.surroundings().outermost.get(stretches.rows[stretch] as usize) {
                Some(&row) => row as usize + 1,
                None => nesting.whole.slots(),
            }
        }
    }
}

/// A range that may hold descendants, and the row of the first after its begin.
#[derive(Clone, Copy, Default)]
pub(super) struct Found {
    pub slot: u32,
    pub first: u32,
}

/// Notes which ranges of `block` hold a descendant, and returns how many do.
#[inline(always)]
fn look_up(
    kernel: impl Kernel,
    task: &Task<'_>,
    block: Range<usize>,
    found: &mut [Found; BLOCK],
) -> usize {
    let Ranges { begins, ends, .. } = task.ranges();
    let positions = &task.descendants.begins[..];
    let firsts_inside = begins[block.clone()].iter().map(|begin| begin + 1);
    let ends = ends[block.clone()].iter().zip(block);
    let mut count = 0;
    task.descendants.directory.rank_each(
        kernel,
        positions,
        firsts_inside.zip(ends),
        #[inline(always)]
        |first, (&end, slot)| {
            // Writing always and counting sometimes leaves no branch to mispredict.
            found[count % BLOCK] = Found { slot: slot as u32, first: first as u32 };
            count += usize::from(positions[first] <= end);
        },
    );
    count
}

/// Writes the pairs of the ranges that were `found`.
#[inline(always)]
pub(super) fn write<const CHILD: bool>(
    kernel: impl Kernel,
    task: &Task<'_>,
    found: &[Found],
    out: &mut Pairs,
) {
    let Columns { ends, child_levels, ancestors, positions, levels, .. } =
        Columns::new(task.ranges(), task.descendants);
    let mut room = out.spare(LINE);
    let mut written = 0;
    for &Found { slot, first } in found {
        let end = ends[slot as usize];
        let ancestor = ancestors[slot as usize];
        let level = child_levels[slot as usize];
        let mut row = first;
        loop {
            if written + LINE > room.len() {
                out.commit(written);
                room = out.spare(LINE);
                written = 0;
            }
            let line = window::<LINE>(positions, row as usize);
            let levels = window(levels, row as usize);
            let pairs = window_mut(room, written);
            if line[LINE - 1] > end {
                let inside = kernel.below(line, end + 1);
                written += kernel.write::<CHILD>(ancestor, row, inside, levels, level, pairs);
                break;
            }
            written += kernel.write::<CHILD>(ancestor, row, LINE, levels, level, pairs);
            row += LINE as u32;
        }
    }
    out.commit(written);
}
