//! The join for few descendants: each looks up the stretch that it lies in, which names its
//! innermost ancestor. Its other ancestors are those around that one.
//!
//! Cost: a lookup for each descendant that is not leapt over, plus the output.

use super::kernel::{BLOCK, Columns, FIRST_BLOCK, Kernel, LINE, window_mut};
use super::nesting::Surroundings;
use super::task::Task;
use crate::{Pair, Pairs};
use std::ops::Range;

#[inline(always)]
pub(super) fn join<const CHILD: bool>(kernel: impl Kernel, task: &Task<'_>, out: &mut Pairs) {
    let stretches = &task.ancestors.stretches;
    let mut rows = task.share_of(0..task.descendants.len());
    let mut length = FIRST_BLOCK;
    while !rows.is_empty() {
        // A look ahead takes as long as several lookups, since each of its steps waits for the last.
        if rows.len() > FIRST_BLOCK {
            let position = task.descendants.begins[rows.start];
            let slot = task.ancestors.candidate(kernel, position);
            if stretches.ends[slot] < position {
                if slot + 1 == stretches.slots() {
                    return;
                }
                let next = task.descendants.first_after(kernel, stretches.begins[slot + 1]);
                let is_far = next >= rows.start + FIRST_BLOCK;
                rows.start = next.min(rows.end);
                if is_far {
                    length = FIRST_BLOCK;
                    continue;
                }
            }
        }
        let block = rows.start..rows.end.min(rows.start + length);
        rows.start = block.end;
        length = BLOCK.min(2 * length);
        let room = window_mut(out.room(BLOCK), 0);
        let written = kernel.apart(
            #[inline(always)]
            || look_up::<CHILD>(kernel, task, block, room),
        );
        commit_innermost(kernel, task, written, out);
    }
}

/// Writes the rows of `block` that have an ancestor, each with its innermost. Returns how many.
#[inline(always)]
fn look_up<const CHILD: bool>(
    kernel: impl Kernel,
    task: &Task<'_>,
    block: Range<usize>,
    room: &mut [Pair; BLOCK],
) -> usize {
    let columns = Columns::new(&task.ancestors.stretches, task.descendants);
    let mut written = 0;
    task.ancestors.directory.rank_each(
        kernel,
        &columns.begins[1..],
        block.map(|row| (columns.positions[row], row)),
        #[inline(always)]
        |slot, row| {
            let is_pair = columns.is_pair::<CHILD>(slot, row);
            // Writing always and counting sometimes leaves no branch to mispredict.
            room[written % BLOCK] =
                Pair { ancestor: columns.ancestors[slot], descendant: row as u32 };
            written += usize::from(is_pair);
        },
    );
    written
}

/// Commits the `count` pairs, at most a block, that have just been written with innermost
/// ancestors. If the task wants the outer ones too, adds them.
#[inline(always)]
pub(super) fn commit_innermost(
    kernel: impl Kernel,
    task: &Task<'_>,
    count: usize,
    out: &mut Pairs,
) {
    match task.nesting() {
        Some(nesting) if count > 0 => kernel.apart(
            #[inline(always)]
            || {
                let surroundings = nesting.surroundings();
                let mut nested = [Pair::default(); BLOCK];
                let mut kept = 0;
                for &pair in &*out.room(count) {
                    nested[kept % BLOCK] = pair;
                    kept += usize::from(surroundings.depths[pair.ancestor as usize] > 0);
                }
                out.commit(count);
                write_outer(kernel, surroundings, &nested[..kept], out);
            },
        ),
        _ => out.commit(count),
    }
}

/// Pairs the descendant of each of `innermost` with the ancestors around its own.
#[inline(always)]
pub(super) fn write_outer(
    kernel: impl Kernel,
    surroundings: &Surroundings,
    innermost: &[Pair],
    out: &mut Pairs,
) {
    let around = &surroundings.nearest[..];
    let depths = &surroundings.depths[..around.len()];
    let mut room = out.spare(LINE);
    let mut written = 0;
    for pair in innermost {
        let mut row = pair.ancestor as usize;
        loop {
            if written + LINE > room.len() {
                out.commit(written);
                room = out.spare(LINE);
                written = 0;
            }
            let depth = depths[row] as usize;
            kernel.write_ancestors(&around[row], pair.descendant, window_mut(room, written));
            if depth <= LINE {
                written += depth;
                break;
            }
            written += LINE;
            row = around[row][LINE - 1] as usize;
        }
    }
    out.commit(written);
}
