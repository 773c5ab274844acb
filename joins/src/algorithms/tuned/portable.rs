//! The kernel in plain Rust, whose vector is a single number. The methods still have no branch on it.

use super::kernel::{Kernel, LINE, Mask};
use crate::Pair;

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Kernel for Portable {
    const LANES: usize = 1;
    const WINDOW: usize = 1;
    type Vector = u32;

    #[inline(never)]
    fn apart<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    /// The first x86-64 CPUs could not count bits, so the compiler must be told that this one can.
    #[cfg(target_arch = "x86_64")]
    #[allow(unsafe_code, reason = "a feature of the CPU")]
    #[inline(always)]
    fn counting_bits(self, work: impl FnOnce()) {
        #[target_feature(enable = "popcnt")]
        fn run(work: impl FnOnce()) {
            work()
        }
        if is_x86_feature_detected!("popcnt") {
            // SAFETY: the CPU has it.
            unsafe { run(work) }
        } else {
            self.apart(work);
        }
    }

    #[inline(always)]
    fn splat(self, value: u32) -> u32 {
        value
    }
    #[inline(always)]
    fn load(self, column: &[u32], at: usize) -> u32 {
        column[at]
    }
    #[inline(always)]
    fn store(self, value: u32, column: &mut [u32], at: usize) {
        column[at] = value;
    }
    #[inline(always)]
    fn store_pairs(self, ancestor: u32, descendant: u32, out: &mut [Pair]) {
        out[0] = Pair { ancestor, descendant };
    }
    #[inline(always)]
    fn store_run(self, ancestor: u32, first: u32, out: &mut [Pair; LINE]) {
        // With the steps out of its sight, the compiler adds whole vectors to the first pair.
        static STEPS: [Pair; LINE] = {
            let mut steps = [Pair { ancestor: 0, descendant: 0 }; LINE];
            let mut lane = 0;
            while lane < LINE {
                steps[lane].descendant = lane as u32;
                lane += 1;
            }
            steps
        };
        *out = std::hint::black_box(&STEPS).map(|step| Pair {
            ancestor: ancestor + step.ancestor,
            descendant: first + step.descendant,
        });
    }
    #[inline(always)]
    fn add(self, a: u32, b: u32) -> u32 {
        a.wrapping_add(b)
    }
    #[inline(always)]
    fn sub(self, a: u32, b: u32) -> u32 {
        a.wrapping_sub(b)
    }
    #[inline(always)]
    fn clamp(self, value: u32, least: u32, most: u32) -> u32 {
        value.max(least).min(most)
    }
    #[inline(always)]
    fn less(self, a: u32, b: u32) -> Mask {
        Mask::from(a < b)
    }
    #[inline(always)]
    fn equal(self, a: u32, b: u32) -> Mask {
        Mask::from(a == b)
    }
    #[inline(always)]
    fn add_if_less(self, value: u32, more: u32, a: u32, b: u32) -> u32 {
        value + more * u32::from(a < b)
    }
    #[inline(always)]
    fn if_less(self, a: u32, b: u32, then: u32, otherwise: u32) -> u32 {
        if a < b { then } else { otherwise }
    }

    #[inline(always)]
    fn words_of(self, position: u32) -> u32 {
        position / 32
    }
    #[inline(always)]
    fn bits_below(self, bits: u32, position: u32) -> u32 {
        (bits & ((1 << (position % 32)) - 1)).count_ones()
    }
    #[inline(always)]
    fn compress(self, _: Mask, value: u32) -> u32 {
        value
    }
    #[inline(always)]
    fn gather(self, column: &[u32], row: u32) -> u32 {
        column[row as usize]
    }
    #[inline(always)]
    fn pick(self, column: &[u32], from: usize, offset: u32) -> u32 {
        column[from + offset as usize]
    }

    #[inline(always)]
    fn below(self, line: &[u32; LINE], position: u32) -> usize {
        // As signed numbers, which they fit in, the compiler compares them in vectors.
        line.iter().map(|&key| u32::from((key as i32) < position as i32)).sum::<u32>() as usize
    }
}
