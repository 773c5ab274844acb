//! The kernels in AVX-512: sixteen descendants against a window of thirty-two stretches.
//! A line has only eight keys, so the other steps are AVX2's.
#![allow(unsafe_code, reason = "vector intrinsics")]

use super::avx2::Avx2;
use super::choose;
use super::kernel::{Columns, Kernel, LINE, STEP, Step, window};
use super::task::{Entry, Task};
use crate::{Pair, Pairs};
use std::arch::x86_64::*;

/// Having one shows that the CPU has AVX-512F.
#[derive(Clone, Copy)]
pub(super) struct Avx512(Avx2);

pub(super) fn entry() -> Option<Entry> {
    // SAFETY: the entry is handed out only if the CPU has the features that `join` is compiled for.
    Avx512::detect().map(|_| -> Entry { |task, out| unsafe { join(task, out) } })
}

#[target_feature(enable = "avx512f,avx2,popcnt,bmi1,bmi2")]
fn join(task: &Task<'_>, out: &mut Pairs) {
    choose::join(Avx512(Avx2::new()), task, out);
}

impl Avx512 {
    /// The kernel, if this CPU has all that `join` needs.
    pub fn detect() -> Option<Avx512> {
        Avx2::detect().filter(|_| is_x86_feature_detected!("avx512f")).map(Avx512)
    }

    #[inline(always)]
    fn load(self, values: &[u32; 16]) -> __m512i {
        // SAFETY: the CPU has AVX-512F, and `values` is 64 bytes.
        unsafe { _mm512_loadu_si512(values.as_ptr().cast()) }
    }

    #[inline(always)]
    fn load_two(self, column: &[u32], at: usize) -> [__m512i; 2] {
        let values: &[u32; 32] = window(column, at);
        [self.load(window(values, 0)), self.load(window(values, 16))]
    }

    #[inline(always)]
    fn rows_from(self, first: u32) -> __m512i {
        // SAFETY: the CPU has AVX-512F.
        unsafe {
            _mm512_add_epi32(
                _mm512_set1_epi32(first as i32),
                self.load(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]),
            )
        }
    }

    #[inline(always)]
    fn store_pairs(self, ancestors: __m512i, descendants: __m512i, out: &mut [Pair; STEP]) {
        let low = self.load(&[0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23]);
        let high = self.load(&[8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31]);
        let out = out.as_mut_ptr().cast::<__m512i>();
        // SAFETY: the CPU has AVX-512F, and `out` is 128 bytes of `repr(C)` integers.
        unsafe {
            _mm512_storeu_si512(out, _mm512_permutex2var_epi32(ancestors, low, descendants));
            _mm512_storeu_si512(
                out.add(1),
                _mm512_permutex2var_epi32(ancestors, high, descendants),
            );
        }
    }
}

impl Kernel for Avx512 {
    /// Not fitted. A step has twice the lanes, but five rounds of search for three, and on sparse lists
    /// most lanes idle. So it merges only where AVX2 would, and the lookups are the same code.
    const MERGE_COSTS: [f32; 2] = Avx2::MERGE_COSTS;
    const FILTER_COST: f32 = Avx2::FILTER_COST;

    #[inline(always)]
    fn apart<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx512f,avx2,popcnt,bmi1,bmi2")]
        #[inline(never)]
        fn run<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` shows that the CPU has these features.
        unsafe { run(work) }
    }

    #[inline(always)]
    fn below(self, line: &[u32; LINE], position: u32) -> usize {
        self.0.below(line, position)
    }

    #[inline(always)]
    fn write_run(self, ancestor: u32, first: u32, out: &mut [Pair; LINE]) {
        self.0.write_run(ancestor, first, out);
    }

    #[inline(always)]
    fn write_children(
        self,
        ancestor: u32,
        first: u32,
        count: usize,
        levels: &[u32; LINE],
        level: u32,
        out: &mut [Pair; LINE],
    ) -> usize {
        self.0.write_children(ancestor, first, count, levels, level, out)
    }

    #[inline(always)]
    fn write_ancestors(self, ancestors: &[u32; LINE], descendant: u32, out: &mut [Pair; LINE]) {
        self.0.write_ancestors(ancestors, descendant, out);
    }

    #[inline(always)]
    fn merge_step<const CHILD: bool>(
        self,
        columns: Columns<'_>,
        slot: usize,
        row: usize,
        left: usize,
        out: &mut [Pair; STEP],
    ) -> Step {
        let positions = window(columns.positions, row);
        let begins = window::<32>(columns.begins, slot);
        let [low, high] = self.load_two(begins, 0);
        // SAFETY: the CPU has AVX-512F.
        unsafe {
            let pick = |[low, high]: [__m512i; 2], slots: __m512i| {
                _mm512_permutex2var_epi32(low, slots, high)
            };
            let here = self.load(positions);
            // A descendant after the window's last begin may belong to the next window.
            let settled = _mm512_cmple_epu32_mask(here, _mm512_set1_epi32(begins[31] as i32));
            // Sixteen binary searches at once, for the last stretch that begins before each.
            let mut found = _mm512_setzero_si512();
            for stride in [16, 8, 4, 2, 1] {
                let further = _mm512_add_epi32(found, _mm512_set1_epi32(stride));
                found = _mm512_mask_mov_epi32(
                    found,
                    _mm512_cmplt_epu32_mask(pick([low, high], further), here),
                    further,
                );
            }
            let wanted = settled & ((1u32 << left.min(16)) - 1) as u16;
            let mut hits = _mm512_mask_cmple_epu32_mask(
                wanted,
                here,
                pick(self.load_two(columns.ends, slot), found),
            );
            if CHILD {
                let levels = self.load(window(columns.levels, row));
                hits = _mm512_mask_cmpeq_epi32_mask(
                    hits,
                    levels,
                    pick(self.load_two(columns.child_levels, slot), found),
                );
            }
            let ancestors = _mm512_maskz_compress_epi32(
                hits,
                pick(self.load_two(columns.ancestors, slot), found),
            );
            self.store_pairs(
                ancestors,
                _mm512_maskz_compress_epi32(hits, self.rows_from(row as u32)),
                out,
            );
            // The next step's place does not wait for the searches, so steps overlap.
            let last = _mm512_set1_epi32(positions[15] as i32);
            let passed = _mm512_cmplt_epu32_mask(low, last).count_ones()
                + _mm512_cmplt_epu32_mask(high, last).count_ones();
            Step {
                slots: passed as usize - 1,
                rows: settled.count_ones() as usize,
                written: hits.count_ones() as usize,
            }
        }
    }
}
