//! Writes pairs, with no branch on how many an ancestor or a descendant has.
//!
//! Pairs may come in any order. So they are written in *rounds*: each row of a block gives its next
//! pairs, and stays in the block if it has more.

use super::block::{BLOCK, Found, Ranges, vectors};
use super::columns::NO_ROW;
use super::kernel::{Kernel, LINE, MOST_LANES, window_mut};
use crate::{Pair, Pairs};

/// Writes each ancestor with each row of its range.
#[inline(always)]
pub(super) fn ranges<K: Kernel>(kernel: K, ranges: &mut Ranges, out: &mut Pairs) {
    kernel.apart(
        #[inline(always)]
        || {
            // Single pairs are quicker than lines while a good share of the ranges end in each round.
            while K::LANES > 1 && ranges.count >= K::LANES {
                let before = ranges.count;
                one_pair_each(kernel, ranges, out);
                if 4 * ranges.count > 3 * before {
                    break;
                }
            }
            while ranges.count > 2 {
                let before = ranges.count;
                one_line_each(kernel, ranges, out);
                if 4 * ranges.count > 3 * before {
                    break;
                }
            }
            to_their_ends(kernel, ranges, out);
        },
    );
}

#[inline(always)]
fn one_pair_each(kernel: impl Kernel, ranges: &mut Ranges, out: &mut Pairs) {
    let room: &mut [Pair; BLOCK + MOST_LANES] = window_mut(out.room(BLOCK + MOST_LANES), 0);
    let written = ranges.count;
    let mut count = 0;
    for (at, lanes) in vectors(kernel, written) {
        let [ancestor, first, past] = ranges.load(kernel, at);
        kernel.store_pairs(ancestor, first, &mut room[at..]);
        let next = kernel.add(first, kernel.splat(1));
        count = ranges.keep(kernel, count, lanes & kernel.less(next, past), [ancestor, next, past]);
    }
    ranges.count = count;
    out.commit(written);
}

/// A whole line is written however short the range is. The next overwrites the excess.
#[inline(always)]
fn one_line_each(kernel: impl Kernel, ranges: &mut Ranges, out: &mut Pairs) {
    const MOST: usize = BLOCK * LINE;
    let room: &mut [Pair; MOST + LINE] = window_mut(out.room(MOST + LINE), 0);
    let mut written = 0;
    let [ancestors, firsts, pasts] = &ranges.columns;
    for nth in 0..ranges.count.min(BLOCK) {
        kernel.store_run(ancestors[nth], firsts[nth], window_mut(room, written % MOST));
        written += LINE.min((pasts[nth] - firsts[nth]) as usize);
    }
    out.commit(written);
    let mut count = 0;
    for (at, lanes) in vectors(kernel, ranges.count) {
        let [ancestor, first, past] = ranges.load(kernel, at);
        let next = kernel.add(first, kernel.splat(LINE as u32));
        count = ranges.keep(kernel, count, lanes & kernel.less(next, past), [ancestor, next, past]);
    }
    ranges.count = count;
}

#[inline(always)]
fn to_their_ends(kernel: impl Kernel, ranges: &Ranges, out: &mut Pairs) {
    for nth in 0..ranges.count.min(BLOCK) {
        let [ancestor, first, past] = [0, 1, 2].map(|column| ranges.columns[column][nth]);
        run(kernel, ancestor, first, (past - first).into(), out);
    }
}

/// Writes `ancestor` with each of `length` rows from `first` on.
#[inline(always)]
pub(super) fn run(
    kernel: impl Kernel,
    ancestor: u32,
    mut first: u32,
    mut length: u64,
    out: &mut Pairs,
) {
    while length > 0 {
        let count = length.min((BLOCK * LINE) as u64) as usize;
        let (lines, _) = out.room(count.next_multiple_of(LINE)).as_chunks_mut();
        for line in lines {
            kernel.store_run(ancestor, first, line);
            first = first.wrapping_add(LINE as u32);
        }
        out.commit(count);
        length -= count as u64;
    }
}

/// Writes the pairs that were `found`. Each descendant is also paired with the ancestors that
/// `outer` leads to, unless that is empty.
#[inline(always)]
pub(super) fn found<K: Kernel>(kernel: K, found: &mut Found, outer: &[u32], out: &mut Pairs) {
    kernel.apart(
        #[inline(always)]
        || {
            while found.count > 0 {
                // A round takes as long for one lane as for all.
                if !outer.is_empty() && found.count < K::LANES / 2 {
                    return to_their_roots(found, outer, out);
                }
                let written = found.count;
                let room: &mut [Pair; BLOCK + MOST_LANES] =
                    window_mut(out.room(BLOCK + MOST_LANES), 0);
                let mut count = 0;
                for (at, lanes) in vectors(kernel, written) {
                    let [ancestor, descendant] = found.load(kernel, at);
                    kernel.store_pairs(ancestor, descendant, &mut room[at..]);
                    if !outer.is_empty() {
                        let around = kernel.gather(outer, ancestor);
                        count = found.keep(
                            kernel,
                            count,
                            lanes & kernel.less(around, kernel.splat(NO_ROW)),
                            [around, descendant],
                        );
                    }
                }
                found.count = count;
                out.commit(written);
            }
        },
    );
}

fn to_their_roots(found: &Found, outer: &[u32], out: &mut Pairs) {
    for (mut ancestor, &descendant) in found.column(0).iter().copied().zip(found.column(1)) {
        while ancestor != NO_ROW {
            out.push(ancestor as usize, descendant as usize);
            ancestor = outer[ancestor as usize];
        }
    }
}
