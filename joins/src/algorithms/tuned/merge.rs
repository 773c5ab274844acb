//! The join for lists of like length: a vector of descendants searches a window of stretches.
//!
//! Cost: both lists divided by the lanes, plus the output. Lists may come in clumps, as a name does
//! in one play, and the merge leaps over a clump that has no partner by a lookup.

use super::by_descendant::commit_innermost;
use super::kernel::{BLOCK, Columns, Kernel, STEP, window, window_mut};
use super::task::Task;
use crate::{Pair, Pairs, Side};
use std::ops::Range;

/// The fewest postings in a row that are worth a leap.
const CLUMP: usize = 32;

/// The stretch and the descendants that are still to be merged.
struct Place {
    slot: usize,
    rows: Range<usize>,
}

#[inline(always)]
pub(super) fn join<const CHILD: bool>(kernel: impl Kernel, task: &Task<'_>, out: &mut Pairs) {
    let Task { ancestors, descendants, .. } = task;
    let reached = descendants.first_after(kernel, ancestors.outline.last);
    let mut place = Place { slot: 0, rows: task.share_of(0..reached) };
    let columns = Columns::new(&ancestors.stretches, descendants);
    while !place.rows.is_empty() {
        match clump_at(columns, place.slot, place.rows.start) {
            Some(Side::Descendants) => {
                place.rows.start = descendants.first_after(kernel, columns.begins[place.slot + 1]);
            }
            Some(Side::Ancestors) => {
                place.slot = ancestors.candidate(kernel, columns.positions[place.rows.start]);
            }
            None => {
                let room = window_mut(out.room(BLOCK), 0);
                let written = kernel.apart(
                    #[inline(always)]
                    || merge_block::<CHILD>(kernel, task, &mut place, room),
                );
                commit_innermost(kernel, task, written, out);
            }
        }
    }
}

/// The list, if either, whose next [`CLUMP`] postings all come before any partner.
#[inline(always)]
fn clump_at(columns: Columns<'_>, slot: usize, row: usize) -> Option<Side> {
    let positions = window::<CLUMP>(columns.positions, row);
    let begins = window::<CLUMP>(columns.begins, slot);
    if positions[CLUMP - 1] < begins[1] && positions[0] > columns.ends[slot] {
        Some(Side::Descendants)
    } else {
        (begins[CLUMP - 1] < positions[0]).then_some(Side::Ancestors)
    }
}

/// Merges until `room` is full or a clump comes. Returns the number of pairs written.
#[inline(always)]
fn merge_block<const CHILD: bool>(
    kernel: impl Kernel,
    task: &Task<'_>,
    place: &mut Place,
    room: &mut [Pair; BLOCK],
) -> usize {
    let columns = Columns::new(&task.ancestors.stretches, task.descendants);
    let mut slot = place.slot;
    let Range { start: mut row, end } = place.rows;
    let mut written = 0;
    while row < end && written <= BLOCK - STEP {
        let pairs = window_mut(room, written);
        let step = kernel.merge_step::<CHILD>(columns, slot, row, end - row, pairs);
        written += step.written;
        slot += step.slots;
        row += step.rows;
        // Only a step in which one list stood still can have met a clump.
        if step.slots * step.rows == 0 && row < end && clump_at(columns, slot, row).is_some() {
            break;
        }
    }
    *place = Place { slot, rows: row..end };
    kernel.finish_merge::<CHILD>(columns, room, written)
}
