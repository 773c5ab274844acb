//! Both semi-joins of the descendant axis as one merge, in which a vector of *probes* searches a window
//! of *keys*. The probes are the kept list. Each finds the first key that is not below it, and is kept
//! if that key's *bound* is below the probe's *limit*:
//!
//! | Kept | Probe | Finds | And is kept if |
//! |---|---|---|---|
//! | Descendants | Its position | The first outermost ancestor that does not end before it | That begins before it |
//! | Ancestors | Its begin | The first descendant after that | That lies within its end |
//!
//! Cost: both lists divided by the lanes. A clump of either list that has no partner is leapt over.

use super::super::columns::PADDING;
use super::super::kernel::{BLOCK, Kernel, STEP, Search};
use super::task::SemiTask;
use crate::Side;
use crate::cursor::gallop;

/// The fewest postings in a row that are worth a leap.
const CLUMP: usize = 64;

pub(super) fn join(kernel: impl Kernel, task: &SemiTask<'_>, rows: &mut Vec<u32>) {
    let positions = &task.positions()[..];
    if task.kept == Side::Descendants {
        let [begins, ends] = &task.outermost_spans();
        let search = Search { keys: ends, bounds: begins, probes: positions, limits: positions };
        kernel.apart(
            #[inline(always)]
            || merge::<0>(kernel, search, true, rows),
        );
    } else {
        let [begins, ends] = &task.spans();
        let search = Search { keys: positions, bounds: positions, probes: begins, limits: ends };
        let is_flat = task.ancestors.is_some_and(|stored| stored.nesting.is_none());
        // With 1 taken off each position, "after" and "within" become the same tests as above.
        kernel.apart(
            #[inline(always)]
            || merge::<1>(kernel, search, is_flat, rows),
        );
    }
}

/// `LESS` is taken off each key and bound.
#[inline(always)]
fn merge<const LESS: u32>(
    kernel: impl Kernel,
    search: Search<'_>,
    limits_ascend: bool,
    rows: &mut Vec<u32>,
) {
    // Cut to one length, the columns of a list share one bounds check.
    let Search { keys, probes, .. } = search;
    let bounds = &search.bounds[..keys.len()];
    let limits = &search.limits[..probes.len()];
    let search = Search { keys, bounds, probes, limits };
    let key_count = keys.len() - PADDING;
    let probe_count = probes.len() - PADDING;

    let mut found = [0; BLOCK + STEP];
    let mut slot = 0;
    let mut row = 0;
    while row < probe_count && slot < key_count {
        let is_passed = |slot: usize| keys[slot] - LESS < probes[row];
        if slot + CLUMP < key_count && is_passed(slot + CLUMP) {
            slot = gallop(slot + CLUMP, key_count, is_passed);
        }
        let is_hopeless = |row: usize| limits[row] <= bounds[slot] - LESS;
        if limits_ascend && row + CLUMP < probe_count && is_hopeless(row + CLUMP) {
            row = gallop(row + CLUMP, probe_count, is_hopeless);
            continue;
        }
        let mut count = 0;
        for _ in 0..BLOCK / STEP {
            let left = probe_count - row;
            let step = kernel.search_step::<LESS>(search, slot, row, left, room(&mut found, count));
            count += step.written;
            slot += step.slots;
            row += step.rows;
            if row >= probe_count {
                break;
            }
        }
        rows.extend_from_slice(&found[..count]);
    }
}

/// Where a step writes, after the `count` rows that a block holds already.
#[inline(always)]
pub(super) fn room(block: &mut [u32; BLOCK + STEP], count: usize) -> &mut [u32; STEP] {
    block[count.min(BLOCK)..].first_chunk_mut().expect("a step fits after a full block")
}
