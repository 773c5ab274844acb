//! The method that looks each ancestor up among the descendants.
//!
//! An ancestor's descendants are the rows between the ranks of its two tags, however the ancestors nest.
//! On the child axis the stretches are looked up instead, so that each descendant's level is tested once.
//!
//! Cost: two lookups for each ancestor that is not leapt over, plus the output, or the levels tested.

use super::block::{BLOCK, Found, Ranges, Scratch, each_block, fill_last_vector, vectors};
use super::columns::{Ends, LEAP, LevelColumns, NO_ROW, Stretches, unpadded};
use super::directory::{Probes, Ranked};
use super::kernel::Kernel;
use crate::cursor::gallop;
use std::ops::Range;

/// Ancestors from end to end.
#[derive(Clone, Copy)]
pub(super) struct Spans<'a> {
    pub begins: &'a [u32],
    pub ends: &'a Ends,
}

impl Spans<'_> {
    /// From `row` on, the first run of ancestors that reaches a descendant.
    #[inline(always)]
    fn leap(self, kernel: impl Kernel, row: usize, descendants: Ranked<'_>) -> usize {
        let next = descendants.first_after(kernel, self.begins[row]);
        LEAP * gallop(row / LEAP, self.ends.reaches.len(), |run| self.ends.reaches[run] < next)
    }

    /// Asks for the first descendant after each tag in a `block` of `column`, which is the begins or the ends.
    #[inline(always)]
    fn after<'a>(&'a self, column: &'a [u32], block: &Range<usize>) -> Probes<'a> {
        Probes {
            positions: &column[block.start..],
            floors: &self.begins[block.start..],
            count: block.len(),
            ahead: 1,
        }
    }
}

/// Hands `take` the ancestors among `rows` that have a descendant, in order, with their ranges.
#[inline(always)]
pub(super) fn with_ranges<K: Kernel>(
    kernel: K,
    ancestors: Spans<'_>,
    rows: Range<usize>,
    descendants: Ranked<'_>,
    scratch: &mut Scratch,
    mut take: impl FnMut(&mut Ranges),
) {
    let Scratch { ranks, ranges, .. } = scratch;
    each_block(
        rows,
        #[inline(always)]
        |row| ancestors.leap(kernel, row, descendants),
        #[inline(always)]
        |block| {
            for (column, ranks) in
                [ancestors.begins, &ancestors.ends.column].into_iter().zip(&mut ranks.columns)
            {
                descendants.rank_each(kernel, ancestors.after(column, &block), ranks);
            }
            let mut count = 0;
            for (at, lanes) in vectors(kernel, block.len()) {
                let [first, past] = ranks.load(kernel, at);
                count = ranges.keep(
                    kernel,
                    count,
                    lanes & kernel.less(first, past),
                    [kernel.rows_from(block.start + at), first, past],
                );
            }
            ranges.count = count;
            take(ranges);
        },
    );
}

/// Adds to `kept` those among `rows` that have a descendant. It is enough to test the first after each start tag.
#[inline(always)]
pub(super) fn with_any<K: Kernel>(
    kernel: K,
    ancestors: Spans<'_>,
    rows: Range<usize>,
    descendants: Ranked<'_>,
    scratch: &mut Scratch,
    kept: &mut Vec<u32>,
) {
    let Scratch { ranks, rows: found, .. } = scratch;
    let ranks = &mut ranks.columns[0];
    each_block(
        rows,
        #[inline(always)]
        |row| ancestors.leap(kernel, row, descendants),
        #[inline(always)]
        |block| {
            descendants.rank_each(kernel, ancestors.after(ancestors.begins, &block), ranks);
            fill_last_vector(kernel, ranks, block.len());
            let mut count = 0;
            for (at, lanes) in vectors(kernel, block.len()) {
                let row = block.start + at;
                let [first] =
                    kernel.fetch([descendants.keys], ranks[at] as usize, kernel.load(ranks, at));
                let too_late = kernel.less(kernel.load(&ancestors.ends.column, row), first);
                count = found.keep(kernel, count, lanes & !too_late, [kernel.rows_from(row)]);
            }
            found.count = count;
            kept.extend_from_slice(found.column(0));
        },
    );
}

/// Hands `take` each child with its parent, in the children's order. `rows` are those of the stretches' first tags.
#[inline(always)]
pub(super) fn with_children<K: Kernel>(
    kernel: K,
    stretches: &Stretches,
    rows: Range<usize>,
    descendants: Ranked<'_>,
    levels: LevelColumns<'_>,
    scratch: &mut Scratch,
    mut take: impl FnMut(&mut Found),
) {
    let Scratch { ranks, ranges, found, .. } = scratch;
    let tags = &stretches.tags[..];
    let mut kept = 0;
    each_block(
        rows,
        #[inline(always)]
        |row: usize| {
            let next = descendants.first_after(kernel, tags[row]);
            gallop(row, unpadded(tags).len(), |row| tags[row + 1] < next)
        },
        #[inline(always)]
        |block| {
            let floors = &tags[block.start..];
            let ranks = &mut ranks.columns[0];
            let probes = Probes { positions: floors, floors, count: block.len(), ahead: 1 };
            descendants.rank_each(kernel, probes, ranks);
            ranks[block.len()] = descendants.rank(kernel, tags[block.end] + 1) as u32;
            let mut count = 0;
            for (at, lanes) in vectors(kernel, block.len()) {
                let stretch = block.start + at + 1;
                let first = kernel.load(ranks, at);
                let past = kernel.load(ranks, at + 1);
                let has_owner =
                    kernel.less(kernel.load(&stretches.owners, stretch), kernel.splat(NO_ROW));
                count = ranges.keep(
                    kernel,
                    count,
                    lanes & has_owner & kernel.less(first, past),
                    [kernel.rows_from(stretch), first, past],
                );
            }
            for nth in 0..count.min(BLOCK) {
                let [stretch, mut row, past] =
                    [0, 1, 2].map(|column| ranges.columns[column][nth] as usize);
                let parent = kernel.splat(stretches.owners[stretch]);
                let level = kernel.splat(levels.wanted[stretch]);
                while row < past {
                    if kept + K::LANES > BLOCK {
                        found.count = std::mem::take(&mut kept);
                        take(found);
                    }
                    let children = kernel.first_lanes(past - row)
                        & kernel.equal(kernel.load(levels.found, row), level);
                    kept = found.keep(kernel, kept, children, [parent, kernel.rows_from(row)]);
                    row += K::LANES;
                }
            }
        },
    );
    found.count = kept;
    take(found);
}
