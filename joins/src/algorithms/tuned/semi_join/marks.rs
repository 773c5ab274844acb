//! Turns the innermost ancestors of descendants, which come in the descendants' order, into distinct
//! rows in their own order.

use super::super::kernel::{BLOCK, Kernel, STEP};
use super::super::layout::Ancestors;
use super::super::nesting::NO_ROW;

/// With fewer marks than one in this many rows, sorting them is quicker than reading a flag for each.
const SPARSE: usize = 256;

pub(super) enum Marks<'a> {
    /// A flag for each row.
    Flags(Vec<u8>),
    /// The rows as they came, less those that came twice running.
    Listed(Vec<u32>),
    /// The rows, and all the ancestors around them, which `outer` leads to.
    WithOuter { rows: Vec<u32>, outer: &'a [u32] },
}

impl<'a> Marks<'a> {
    /// For up to `most` marks. If it `climbs`, a mark also falls on all ancestors around the row.
    pub fn new(ancestors: &'a Ancestors, climbs: bool, most: usize) -> Marks<'a> {
        let length = ancestors.whole().slots() - 1;
        match &ancestors.nesting {
            Some(nesting) if climbs => Marks::WithOuter { rows: Vec::new(), outer: &nesting.outer },
            Some(_) if most * SPARSE >= length => {
                Marks::Flags(vec![0; length.next_multiple_of(STEP)])
            }
            // Ancestors that do not nest come in order anyway.
            _ => Marks::Listed(Vec::new()),
        }
    }

    #[inline(always)]
    pub fn add(&mut self, innermost: impl ExactSizeIterator<Item = u32>) {
        match self {
            Marks::Flags(flags) => innermost.for_each(|row| flags[row as usize] = 1),
            Marks::Listed(rows) => {
                let mut last = rows.last().copied().unwrap_or(NO_ROW);
                let mut count = rows.len();
                rows.resize(count + innermost.len(), 0);
                for row in innermost {
                    // Writing always and counting sometimes leaves no branch to mispredict.
                    rows[count] = row;
                    count += usize::from(row != last);
                    last = row;
                }
                rows.truncate(count);
            }
            Marks::WithOuter { rows, outer } => {
                for mut row in innermost {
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

    /// Adds the marked rows to `rows`, in order.
    #[inline(always)]
    pub fn write(self, kernel: impl Kernel, rows: &mut Vec<u32>) {
        match self {
            Marks::WithOuter { rows: listed, .. } => rows.extend(listed),
            Marks::Listed(mut listed) => {
                if !listed.is_sorted() {
                    listed.sort();
                    listed.dedup();
                }
                rows.extend(listed);
            }
            Marks::Flags(flags) => kernel.apart(
                #[inline(always)]
                || write_flagged(kernel, &flags, rows),
            ),
        }
    }
}

#[inline(always)]
fn write_flagged(kernel: impl Kernel, flags: &[u8], rows: &mut Vec<u32>) {
    let mut found = [0; BLOCK + STEP];
    for (block, first) in flags.chunks(BLOCK).zip((0..).step_by(BLOCK)) {
        let mut count = 0;
        for (line, first) in block.as_chunks().0.iter().zip((first..).step_by(STEP)) {
            count += kernel.write_rows(mask_of(line), first, super::merge::room(&mut found, count));
        }
        rows.extend_from_slice(&found[..count]);
    }
}

/// A bit for each flag. The multiplication gathers the lowest bits of eight bytes in the top one.
#[inline(always)]
fn mask_of(flags: &[u8; STEP]) -> u32 {
    let gather = |bytes: u64| (bytes.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u32;
    let both = u128::from_le_bytes(*flags);
    gather(both as u64) | gather((both >> 64) as u64) << 8
}
