//! The kernels in AVX2: eight descendants against a window of eight stretches.
#![allow(unsafe_code, reason = "vector intrinsics")]

use super::choose;
use super::kernel::Search;
use super::kernel::{Columns, Kernel, LINE, STEP, Step, window};
use super::task::{Entry, Task};
use crate::{Pair, Pairs};
use std::arch::x86_64::*;

/// Having one shows that the CPU has AVX2.
#[derive(Clone, Copy)]
pub(super) struct Avx2(());

/// For each mask of eight lanes, the numbers of its set lanes, a byte each.
const SET_LANES: [u64; 256] = {
    let mut table = [0; 256];
    let mut mask = 1usize;
    while mask < 256 {
        table[mask] = table[mask & (mask - 1)] << 8 | mask.trailing_zeros() as u64;
        mask += 1;
    }
    table
};

pub(super) fn entry() -> Option<Entry> {
    // SAFETY: the entry is handed out only if the CPU has the features that `join` is compiled for.
    Avx2::detect().map(|_| -> Entry { |task, out| unsafe { join(task, out) } })
}

#[target_feature(enable = "avx2,popcnt,bmi1,bmi2")]
fn join(task: &Task<'_>, out: &mut Pairs) {
    choose::join(Avx2::new(), task, out);
}

impl Avx2 {
    #[target_feature(enable = "avx2")]
    pub fn new() -> Avx2 {
        Avx2(())
    }

    /// The kernel, if this CPU has all that `join` needs.
    pub fn detect() -> Option<Avx2> {
        let supported = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("popcnt")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2");
        supported.then_some(Avx2(()))
    }

    #[inline(always)]
    fn load(self, column: &[u32], at: usize) -> __m256i {
        // SAFETY: the CPU has AVX2, and the window is 32 bytes.
        unsafe { _mm256_loadu_si256(window::<8>(column, at).as_ptr().cast()) }
    }

    #[inline(always)]
    fn splat(self, value: u32) -> __m256i {
        self.load(&[value; 8], 0)
    }

    /// A bit for each lane in which `a < b`.
    #[inline(always)]
    fn less(self, a: __m256i, b: __m256i) -> u32 {
        // SAFETY: the CPU has AVX2.
        unsafe { _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(b, a))) as u32 }
    }

    /// A bit for each lane in which `a == b`.
    #[inline(always)]
    fn equal(self, a: __m256i, b: __m256i) -> u32 {
        // SAFETY: the CPU has AVX2.
        unsafe { _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(a, b))) as u32 }
    }

    /// Writes the row `first` plus each of the eight lanes that is set in `mask`.
    #[inline(always)]
    fn store_rows(self, mask: u32, first: u32, out: &mut [u32]) -> usize {
        let out = out[..8].as_mut_ptr().cast::<__m256i>();
        // SAFETY: the CPU has AVX2, and `out` is 32 bytes.
        unsafe {
            let lanes =
                _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(SET_LANES[mask as usize & 0xFF] as i64));
            _mm256_storeu_si256(out, _mm256_add_epi32(lanes, self.splat(first)));
        }
        (mask & 0xFF).count_ones() as usize
    }

    /// Writes, for each lane of `mask`, that lane of `ancestors` with the row `first` plus the lane.
    #[inline(always)]
    fn store_pairs(self, mask: u32, ancestors: __m256i, first: u32, out: &mut [Pair]) -> usize {
        let out = out[..8].as_mut_ptr().cast::<__m256i>();
        // SAFETY: the CPU has AVX2, and `out` is 64 bytes of `repr(C)` integers.
        unsafe {
            let lanes =
                _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(SET_LANES[mask as usize & 0xFF] as i64));
            let ancestors = _mm256_permutevar8x32_epi32(ancestors, lanes);
            let rows = _mm256_add_epi32(lanes, self.splat(first));
            let even = _mm256_unpacklo_epi32(ancestors, rows);
            let odd = _mm256_unpackhi_epi32(ancestors, rows);
            _mm256_storeu_si256(out, _mm256_permute2x128_si256::<0x20>(even, odd));
            _mm256_storeu_si256(out.add(1), _mm256_permute2x128_si256::<0x31>(even, odd));
        }
        mask.count_ones() as usize
    }
}

impl Kernel for Avx2 {
    const MERGE_COSTS: [f32; 2] = [0.2, 0.25];
    const FILTER_COST: f32 = 0.2;
    const SEARCH_COSTS: [f32; 2] = [0.3, 0.25];

    #[inline(always)]
    fn apart<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,popcnt,bmi1,bmi2")]
        #[inline(never)]
        fn run<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` shows that the CPU has these features.
        unsafe { run(work) }
    }

    #[inline(always)]
    fn below(self, line: &[u32; LINE], position: u32) -> usize {
        self.less(self.load(line, 0), self.splat(position)).count_ones() as usize
    }

    #[inline(always)]
    fn write_run(self, ancestor: u32, first: u32, out: &mut [Pair; LINE]) {
        let out = out.as_mut_ptr().cast::<__m256i>();
        let first_pair = u64::from(first) << 32 | u64::from(ancestor);
        // SAFETY: the CPU has AVX2, and `out` is 64 bytes of `repr(C)` integers.
        unsafe {
            let pairs = _mm256_set1_epi64x(first_pair as i64);
            let low = _mm256_add_epi32(pairs, self.load(&[0, 0, 0, 1, 0, 2, 0, 3], 0));
            let high = _mm256_add_epi32(pairs, self.load(&[0, 4, 0, 5, 0, 6, 0, 7], 0));
            _mm256_storeu_si256(out, low);
            _mm256_storeu_si256(out.add(1), high);
        }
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
        let children = self.equal(self.load(levels, 0), self.splat(level)) & ((1 << count) - 1);
        self.store_pairs(children, self.splat(ancestor), first, out)
    }

    #[inline(always)]
    fn write_ancestors(self, ancestors: &[u32; LINE], descendant: u32, out: &mut [Pair; LINE]) {
        let out = out.as_mut_ptr().cast::<__m256i>();
        let ancestors = ancestors.as_ptr().cast::<__m128i>();
        // SAFETY: the CPU has AVX2, `ancestors` is 32 bytes and `out` 64 of `repr(C)` integers.
        unsafe {
            let descendants = _mm256_set1_epi64x((u64::from(descendant) << 32) as i64);
            for half in 0..2 {
                let widened = _mm256_cvtepu32_epi64(_mm_loadu_si128(ancestors.add(half)));
                _mm256_storeu_si256(out.add(half), _mm256_or_si256(widened, descendants));
            }
        }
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
        let positions = window::<8>(columns.positions, row);
        let begins = window::<8>(columns.begins, slot);
        let here = self.load(positions, 0);
        let keys = self.load(begins, 0);
        // A descendant after the window's last begin may belong to the next window.
        let settled = !self.less(self.splat(begins[7]), here) & 0xFF;
        // SAFETY: the CPU has AVX2.
        let written = unsafe {
            // Eight binary searches at once, for the last stretch that begins before each.
            let mut found = _mm256_setzero_si256();
            for stride in [self.splat(4), self.splat(2), self.splat(1)] {
                let before = _mm256_cmpgt_epi32(
                    here,
                    _mm256_permutevar8x32_epi32(keys, _mm256_add_epi32(found, stride)),
                );
                found = _mm256_add_epi32(found, _mm256_and_si256(before, stride));
            }
            let pick = |column: &[u32]| _mm256_permutevar8x32_epi32(self.load(column, slot), found);
            let mut hits =
                settled & ((1 << left.min(8)) - 1) & !self.less(pick(columns.ends), here);
            if CHILD {
                hits &= self.equal(self.load(columns.levels, row), pick(columns.child_levels));
            }
            self.store_pairs(hits, pick(columns.ancestors), row as u32, out)
        };
        let passed = self.less(keys, self.splat(positions[7])).count_ones();
        Step { slots: passed as usize - 1, rows: settled.count_ones() as usize, written }
    }

    #[inline(always)]
    fn write_rows(self, mask: u32, first: u32, out: &mut [u32; STEP]) -> usize {
        let low = self.store_rows(mask, first, out);
        low + self.store_rows(mask >> 8, first + 8, &mut out[low.min(8)..])
    }

    #[inline(always)]
    fn search_step<const LESS: u32>(
        self,
        search: Search<'_>,
        slot: usize,
        row: usize,
        left: usize,
        out: &mut [u32; STEP],
    ) -> Step {
        let last_key = window::<8>(search.keys, slot)[7] - LESS;
        let last_probe = window::<8>(search.probes, row)[7];
        let probes = self.load(search.probes, row);
        // A probe after the window's last key belongs to a later window.
        let settled = !self.less(self.splat(last_key), probes) & 0xFF;
        // SAFETY: the CPU has AVX2.
        unsafe {
            let keys = _mm256_sub_epi32(self.load(search.keys, slot), self.splat(LESS));
            let bounds = _mm256_sub_epi32(self.load(search.bounds, slot), self.splat(LESS));
            // Eight binary searches at once, for the first key that is not below each probe.
            let mut found = _mm256_setzero_si256();
            for stride in [4, 2, 1] {
                let tried = _mm256_add_epi32(found, self.splat(stride - 1));
                let is_below = _mm256_cmpgt_epi32(probes, _mm256_permutevar8x32_epi32(keys, tried));
                found = _mm256_add_epi32(found, _mm256_and_si256(is_below, self.splat(stride)));
            }
            let bounds = _mm256_permutevar8x32_epi32(bounds, found);
            let wanted = settled & ((1 << left.min(8)) - 1);
            let kept = wanted & self.less(bounds, self.load(search.limits, row));
            Step {
                slots: self.less(keys, self.splat(last_probe)).count_ones() as usize,
                rows: settled.count_ones() as usize,
                written: self.store_rows(kept, row as u32, out),
            }
        }
    }
}
