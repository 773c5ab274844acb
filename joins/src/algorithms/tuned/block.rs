//! The rows that are worked on at a time. They stay in the first-level cache from one step to the next.

use super::columns::LEAP;
use super::kernel::{Kernel, MOST_LANES, Mask};
use std::ops::Range;

/// The most rows in a block.
pub(super) const BLOCK: usize = 256;

/// A number for each row of a block, and room for a vector that starts at the last.
pub(super) type Column = [u32; BLOCK + MOST_LANES];

/// Some rows, with `N` numbers each.
#[repr(C, align(64))]
pub(super) struct Block<const N: usize> {
    pub columns: [Column; N],
    pub count: usize,
}

/// An ancestor's row, the row of its first descendant, and the row after its last.
pub(super) type Ranges = Block<3>;

/// An ancestor's row and a descendant's.
pub(super) type Found = Block<2>;

impl<const N: usize> Default for Block<N> {
    fn default() -> Self {
        Block { columns: [[0; BLOCK + MOST_LANES]; N], count: 0 }
    }
}

impl<const N: usize> Block<N> {
    /// The vectors that start at row `at`.
    #[inline(always)]
    pub fn load<K: Kernel>(&self, kernel: K, at: usize) -> [K::Vector; N] {
        let mut vectors = [kernel.splat(0); N];
        for (vector, column) in vectors.iter_mut().zip(&self.columns) {
            *vector = kernel.load(column, at % BLOCK);
        }
        vectors
    }

    /// Writes the lanes of `mask` from row `at` on, and returns the row after them. Writing always
    /// and counting sometimes leaves no branch to mispredict.
    #[inline(always)]
    pub fn keep<K: Kernel>(
        &mut self,
        kernel: K,
        at: usize,
        mask: Mask,
        vectors: [K::Vector; N],
    ) -> usize {
        for (vector, column) in vectors.into_iter().zip(&mut self.columns) {
            kernel.store(kernel.compress(mask, vector), column, at % BLOCK);
        }
        at + kernel.count(mask)
    }

    #[inline(always)]
    pub fn column(&self, nth: usize) -> &[u32] {
        &self.columns[nth][..self.count.min(BLOCK)]
    }
}

/// The first row of each vector among `count` rows, with the lanes that it fills.
#[inline(always)]
pub(super) fn vectors<K: Kernel>(kernel: K, count: usize) -> impl Iterator<Item = (usize, Mask)> {
    let count = count.min(BLOCK);
    (0..count.div_ceil(K::LANES)).map(
        #[inline(always)]
        move |nth| (nth * K::LANES, kernel.first_lanes(count - nth * K::LANES)),
    )
}

/// Repeats the last of `count` ranks, so that the lanes after it name rows too.
#[inline(always)]
pub(super) fn fill_last_vector(kernel: impl Kernel, ranks: &mut Column, count: usize) {
    kernel.store(kernel.splat(ranks[count - 1]), ranks, count);
}

/// The memory that a join works in. It is kept from one to the next, since clearing it takes longer than a short join.
#[derive(Default)]
pub(super) struct Scratch {
    pub ranks: Block<2>,
    pub ranges: Ranges,
    pub found: Found,
    pub rows: Block<1>,
}

/// Hands `take` the `rows` a block at a time. `leap` gives, from a row on, the first that may have a partner.
#[inline(always)]
pub(super) fn each_block(
    mut rows: Range<usize>,
    leap: impl Fn(usize) -> usize,
    mut take: impl FnMut(Range<usize>),
) {
    let mut length = 2 * LEAP;
    while !rows.is_empty() {
        let next = leap(rows.start);
        if next >= rows.start + LEAP {
            // Partners are rare here, and may be so again after a few rows.
            length = LEAP;
            rows.start = next;
            continue;
        }
        let end = rows.end.min(rows.start + length);
        take(rows.start..end);
        rows.start = end;
        length = BLOCK.min(2 * length);
    }
}
