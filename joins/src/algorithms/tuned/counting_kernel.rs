//! A kernel for tests, with the widths of AVX-512 and in plain Rust. It runs on any CPU, and counts its work.

use super::kernel::{Kernel, LINE, Mask};
use super::portable::Portable;
use crate::Pair;
use std::array::from_fn;
use std::cell::Cell;

#[derive(Default)]
pub(super) struct Counting {
    /// The vectors loaded from columns and blocks, and the lookups of single positions.
    pub reads: Cell<usize>,
    /// The vectors and lines of pairs.
    pub writes: Cell<usize>,
}

type Lanes = [u32; 16];

fn mask(holds: impl Fn(usize) -> bool) -> Mask {
    (0..16).map(|lane| Mask::from(holds(lane)) << lane).sum()
}

impl Kernel for &Counting {
    const LANES: usize = 16;
    const WINDOW: usize = 64;
    type Vector = Lanes;

    fn apart<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }
    fn splat(self, value: u32) -> Lanes {
        [value; 16]
    }
    fn load(self, column: &[u32], at: usize) -> Lanes {
        self.reads.update(|count| count + 1);
        from_fn(|lane| column[at + lane])
    }
    fn store(self, values: Lanes, column: &mut [u32], at: usize) {
        column[at..at + 16].copy_from_slice(&values);
    }
    fn store_pairs(self, ancestors: Lanes, descendants: Lanes, out: &mut [Pair]) {
        self.writes.update(|count| count + 1);
        (0..16).for_each(|lane| {
            Portable.store_pairs(ancestors[lane], descendants[lane], &mut out[lane..])
        });
    }
    fn store_run(self, ancestor: u32, first: u32, out: &mut [Pair; LINE]) {
        self.writes.update(|count| count + 1);
        Portable.store_run(ancestor, first, out);
    }
    fn add(self, a: Lanes, b: Lanes) -> Lanes {
        from_fn(|lane| a[lane].wrapping_add(b[lane]))
    }
    fn sub(self, a: Lanes, b: Lanes) -> Lanes {
        from_fn(|lane| a[lane].wrapping_sub(b[lane]))
    }
    fn clamp(self, values: Lanes, least: u32, most: u32) -> Lanes {
        values.map(|value| value.clamp(least, most))
    }
    fn less(self, a: Lanes, b: Lanes) -> Mask {
        mask(|lane| (a[lane] as i32) < b[lane] as i32)
    }
    fn equal(self, a: Lanes, b: Lanes) -> Mask {
        mask(|lane| a[lane] == b[lane])
    }
    fn add_if_less(self, values: Lanes, more: u32, a: Lanes, b: Lanes) -> Lanes {
        from_fn(|lane| values[lane] + more * (self.less(a, b) >> lane & 1))
    }
    fn if_less(self, a: Lanes, b: Lanes, then: Lanes, otherwise: Lanes) -> Lanes {
        from_fn(|lane| Portable.if_less(a[lane], b[lane], then[lane], otherwise[lane]))
    }
    fn words_of(self, positions: Lanes) -> Lanes {
        positions.map(|position| position / 32)
    }
    fn bits_below(self, bits: Lanes, positions: Lanes) -> Lanes {
        from_fn(|lane| Portable.bits_below(bits[lane], positions[lane]))
    }
    /// The spare lanes get a value that would show if it were used.
    fn compress(self, mask: Mask, values: Lanes) -> Lanes {
        let mut set = (0..16).filter(|lane| mask >> lane & 1 == 1);
        from_fn(|_| set.next().map_or(0x5555_5555, |lane| values[lane]))
    }
    fn gather(self, column: &[u32], rows: Lanes) -> Lanes {
        rows.map(|row| column[(row as usize).min(column.len() - 1)])
    }
    fn pick(self, column: &[u32], from: usize, offsets: Lanes) -> Lanes {
        offsets.map(|offset| column[from..from + 64][offset as usize % 64])
    }
    fn below(self, line: &[u32; LINE], position: u32) -> usize {
        self.reads.update(|count| count + 1);
        line.iter().filter(|&&key| key < position).count()
    }
}
