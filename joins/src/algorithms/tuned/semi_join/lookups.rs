//! The semi-joins in which each posting of a short list is looked up in a long one that is stored.
//!
//! Cost: a lookup or two for each posting of the short list, plus the output.

use super::super::columns::PADDING;
use super::super::kernel::{BLOCK, Kernel, STEP};
use super::super::layout::{Ancestors, Descendants};
use super::marks::Marks;
use super::merge::room;
use super::task::SemiTask;
use crate::Side;
use crate::cursor::gallop;
use std::ops::Range;

/// On the descendant axis.
pub(super) fn by_ancestor(
    kernel: impl Kernel,
    task: &SemiTask<'_>,
    descendants: &Descendants,
    rows: &mut Vec<u32>,
) {
    if task.kept == Side::Ancestors {
        let [begins, ends] = task.spans();
        kernel.apart(
            #[inline(always)]
            || ancestors_with_a_descendant(kernel, &begins, &ends, descendants, rows),
        );
    } else {
        let [begins, ends] = task.outermost_spans();
        kernel.apart(
            #[inline(always)]
            || runs_of_descendants(kernel, &begins, &ends, descendants, rows),
        );
    }
}

/// The rows of a padded column of positions that lie in `extent`, a block at a time.
fn blocks(positions: &[u32], extent: Range<u32>) -> impl Iterator<Item = Range<usize>> + use<> {
    let length = positions.len() - PADDING;
    let first = gallop(0, length, |row| positions[row] < extent.start);
    let end = first + positions[first..length].partition_point(|&at| at < extent.end);
    (first..end).step_by(BLOCK).map(move |start| start..end.min(start + BLOCK))
}

#[inline(always)]
fn ancestors_with_a_descendant(
    kernel: impl Kernel,
    begins: &[u32],
    ends: &[u32],
    descendants: &Descendants,
    rows: &mut Vec<u32>,
) {
    let positions = &descendants.begins[..];
    let mut found = [0; BLOCK];
    for block in blocks(begins, 0..descendants.outline.last) {
        let firsts_inside = begins[block.clone()].iter().map(|begin| begin + 1);
        let mut count = 0;
        descendants.directory.rank_each(
            kernel,
            positions,
            firsts_inside.zip(ends[block.clone()].iter().zip(block)),
            #[inline(always)]
            |first, (&end, row)| {
                // Writing always and counting sometimes leaves no branch to mispredict.
                found[count % BLOCK] = row as u32;
                count += usize::from(positions[first] <= end);
            },
        );
        rows.extend_from_slice(&found[..count]);
    }
}

/// The descendants of an outermost ancestor lie together, between the ranks of its two ends.
#[inline(always)]
fn runs_of_descendants(
    kernel: impl Kernel,
    begins: &[u32],
    ends: &[u32],
    descendants: &Descendants,
    rows: &mut Vec<u32>,
) {
    let mut found = [0; BLOCK + STEP];
    let mut count = 0;
    let mut runs = [[0; 2]; BLOCK];
    for block in blocks(begins, 0..descendants.outline.last) {
        for (side, column) in [begins, ends].into_iter().enumerate() {
            descendants.directory.rank_each(
                kernel,
                &descendants.begins,
                column[block.clone()].iter().map(|position| position + 1).zip(&mut runs),
                #[inline(always)]
                |rank, run| run[side] = rank as u32,
            );
        }
        for &[first, end] in &runs[..block.len()] {
            let length = (end - first) as usize;
            if length > STEP || count > BLOCK {
                rows.extend_from_slice(&found[..count]);
                rows.extend(first..end);
                count = 0;
            } else {
                *room(&mut found, count) = std::array::from_fn(|lane| first + lane as u32);
                count += length;
            }
        }
    }
    rows.extend_from_slice(&found[..count]);
}

/// On either axis: each descendant finds the stretch that it lies in, and so its innermost ancestor.
pub(super) fn by_descendant(
    kernel: impl Kernel,
    task: &SemiTask<'_>,
    ancestors: &Ancestors,
    rows: &mut Vec<u32>,
) {
    let positions = &task.positions()[..];
    let outline = &ancestors.outline;
    let mut found = [0; BLOCK];
    let keeps_ancestors = task.kept == Side::Ancestors;
    let most = task.input.descendants.len();
    let mut marks = keeps_ancestors.then(|| Marks::new(ancestors, !task.is_child(), most));
    for block in blocks(positions, outline.first..outline.last + 1) {
        let count = kernel.apart(
            #[inline(always)]
            || look_up(kernel, task, ancestors, positions, block, &mut found),
        );
        match &mut marks {
            Some(marks) => marks.add(found[..count].iter().copied()),
            None => rows.extend_from_slice(&found[..count]),
        }
    }
    if let Some(marks) = marks {
        marks.write(kernel, rows);
    }
}

/// Notes the kept row of each descendant in `block` that has a partner, and returns how many do.
#[inline(always)]
fn look_up(
    kernel: impl Kernel,
    task: &SemiTask<'_>,
    ancestors: &Ancestors,
    positions: &[u32],
    block: Range<usize>,
    found: &mut [u32; BLOCK],
) -> usize {
    let stretches = &ancestors.stretches;
    let is_child = task.is_child();
    let keeps_ancestors = task.kept == Side::Ancestors;
    let mut count = 0;
    ancestors.directory.rank_each(
        kernel,
        &stretches.begins[1..],
        block.map(|row| (positions[row], row)),
        #[inline(always)]
        |slot, row| {
            let mut is_pair = positions[row] <= stretches.ends[slot];
            if is_child {
                is_pair &= task.input.descendants[row].level == stretches.child_levels[slot];
            }
            found[count % BLOCK] = if keeps_ancestors { stretches.rows[slot] } else { row as u32 };
            count += usize::from(is_pair);
        },
    );
    count
}
