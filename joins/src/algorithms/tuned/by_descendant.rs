//! The method that looks each descendant up among the ancestors' tags.
//!
//! Its rank there is the stretch that it lies in, which names its innermost ancestor. So no stack is needed.
//!
//! Cost: a lookup for each descendant that is not leapt over.

use super::block::{Found, Scratch, each_block, fill_last_vector, vectors};

use super::columns::{LevelColumns, NO_ROW, Stretches, unpadded};
use super::directory::{Probes, Ranked};
use super::kernel::Kernel;
use crate::cursor::gallop;
use std::ops::Range;

/// Hands `take` each descendant among `rows` with its innermost ancestor, in order. With `levels`,
/// that must be its parent.
#[inline(always)]
pub(super) fn with_innermost<K: Kernel>(
    kernel: K,
    stretches: &Stretches,
    tags: Ranked<'_>,
    (positions, levels): (&[u32], Option<LevelColumns<'_>>),
    rows: Range<usize>,
    scratch: &mut Scratch,
    mut take: impl FnMut(&mut Found),
) {
    let Scratch { ranks, found, .. } = scratch;
    let ranks = &mut ranks.columns[0];
    let owners = &stretches.owners[..];

    each_block(
        rows,
        #[inline(always)]
        |row: usize| {
            let stretch = tags.rank(kernel, positions[row]);
            let idle_until = if owners[stretch] == NO_ROW { tags.keys[stretch] } else { 0 };
            gallop(row, unpadded(positions).len(), |row| positions[row] <= idle_until)
        },
        #[inline(always)]
        |block| {
            let floors = &positions[block.start..];
            let probes = Probes { positions: floors, floors, count: block.len(), ahead: 0 };
            tags.rank_each(kernel, probes, ranks);
            fill_last_vector(kernel, ranks, block.len());
            let mut count = 0;
            for (at, lanes) in vectors(kernel, block.len()) {
                let row = block.start + at;
                let stretch = kernel.load(ranks, at);
                let (owner, hits) = if let Some(levels) = levels {
                    let [owner, level] =
                        kernel.fetch([owners, levels.wanted], ranks[at] as usize, stretch);
                    (owner, kernel.equal(level, kernel.load(levels.found, row)))
                } else {
                    let [owner] = kernel.fetch([owners], ranks[at] as usize, stretch);
                    (owner, kernel.less(owner, kernel.splat(NO_ROW)))
                };
                count = found.keep(kernel, count, lanes & hits, [owner, kernel.rows_from(row)]);
            }
            found.count = count;
            take(found);
        },
    );
}
