//! Writes the rows that a semi-join keeps, once each and in order.

use super::block::{BLOCK, Block, Found, Ranges, vectors};
use super::columns::NO_ROW;
use super::kernel::{Kernel, MOST_LANES};

/// With fewer marks than one in this many rows, sorting them is quicker than reading a flag for each.
const SPARSE: usize = 128;

/// Adds the rows of the `ranges`, which come in the order of their ancestors, from row `done` on.
/// An inner ancestor's rows are among those of the one around it.
#[inline(always)]
pub(super) fn of_ranges<K: Kernel>(
    kernel: K,
    ranges: &Ranges,
    done: &mut u32,
    rows: &mut Vec<u32>,
) {
    kernel.apart(
        #[inline(always)]
        || {
            let mut room = [0; 4 * BLOCK + MOST_LANES];
            let mut count = 0;
            let mut reach = *done;
            let width = K::LANES.max(8);
            for (&first, &past) in ranges.column(1).iter().zip(ranges.column(2)) {
                let first = first.max(reach);
                reach = reach.max(past);
                let length = (reach - first) as usize;
                if count + length > 4 * BLOCK {
                    rows.extend_from_slice(&room[..count]);
                    rows.extend(first..reach);
                    count = 0;
                    continue;
                }
                let mut at = 0;
                loop {
                    for part in (0..width).step_by(K::LANES) {
                        kernel.store(
                            kernel.rows_from(first as usize + at + part),
                            &mut room,
                            count + at + part,
                        );
                    }
                    at += width;
                    if at >= length {
                        break;
                    }
                }
                count += length;
            }
            rows.extend_from_slice(&room[..count]);
            *done = reach;
        },
    );
}

/// Turns the innermost ancestors of descendants, which come in the descendants' order, into rows in their own.
pub(super) enum Marks<'a> {
    /// They are listed as they come, less those that come twice running.
    Listed,
    /// A flag for each row, for the parents among nested ancestors.
    Flags(Vec<u8>),
    /// All the ancestors around each are listed too. This leads to them.
    WithOuter(&'a [u32]),
}

impl<'a> Marks<'a> {
    /// For up to `most` marks on ancestors with this `outer`. Unless `is_child`, a mark falls on those around its row too.
    pub fn new(outer: &'a [u32], is_child: bool, most: usize) -> Marks<'a> {
        match outer.len() {
            0 => Marks::Listed,
            _ if !is_child => Marks::WithOuter(outer),
            length if most * SPARSE < length => Marks::Listed,
            length => Marks::Flags(vec![0; length.next_multiple_of(MOST_LANES)]),
        }
    }

    #[inline(always)]
    pub fn add<K: Kernel>(&mut self, kernel: K, found: &Found, rows: &mut Vec<u32>) {
        let innermost = found.column(0);
        match self {
            Marks::Flags(flags) => innermost.iter().for_each(|&row| flags[row as usize] = 1),
            Marks::Listed => kernel.apart(
                #[inline(always)]
                || {
                    rows.extend(innermost.first().filter(|&first| rows.last() != Some(first)));
                    let mut new = Block::<1>::default();
                    for (at, lanes) in vectors(kernel, innermost.len().saturating_sub(1)) {
                        let row = kernel.load(&found.columns[0], at + 1);
                        let repeated = kernel.equal(row, kernel.load(&found.columns[0], at));
                        new.count = new.keep(kernel, new.count, lanes & !repeated, [row]);
                    }
                    rows.extend_from_slice(new.column(0));
                },
            ),
            Marks::WithOuter(outer) => {
                for mut row in innermost.iter().copied() {
                    // An ancestor that is no later than the last one listed is around an earlier
                    // descendant too, and so is listed already. The new ones are put in order.
                    let latest = rows.last().copied();
                    let first_new = rows.len();
                    while row != NO_ROW && Some(row) > latest {
                        rows.push(row);
                        row = outer[row as usize];
                    }
                    rows[first_new..].reverse();
                }
            }
        }
    }

    /// Completes `rows`, of ancestors that may `nest`.
    #[inline(always)]
    pub fn finish<K: Kernel>(self, kernel: K, nest: bool, rows: &mut Vec<u32>) {
        match self {
            Marks::Listed if nest => {
                rows.sort();
                rows.dedup();
            }
            Marks::Flags(flags) => kernel.apart(
                #[inline(always)]
                || {
                    let mut flagged = Block::<1>::default();
                    for (flags, first) in flags.chunks(BLOCK).zip((0..).step_by(BLOCK)) {
                        let mut count = 0;
                        for (flags, first) in
                            flags.chunks_exact(K::LANES).zip((first..).step_by(K::LANES))
                        {
                            count = flagged.keep(
                                kernel,
                                count,
                                mask_of(flags),
                                [kernel.rows_from(first)],
                            );
                        }
                        flagged.count = count;
                        rows.extend_from_slice(flagged.column(0));
                    }
                },
            ),
            _ => {}
        }
    }
}

/// A bit for each flag. The multiplication gathers the lowest bits of eight bytes in the top one.
#[inline(always)]
fn mask_of(flags: &[u8]) -> u32 {
    let gather = |bytes: &[u8; 8]| {
        (u64::from_le_bytes(*bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u32
    };
    match flags.as_chunks() {
        ([], single) => single[0].into(),
        (eights, _) => eights.iter().rev().fold(0, |mask, bytes| mask << 8 | gather(bytes)),
    }
}
