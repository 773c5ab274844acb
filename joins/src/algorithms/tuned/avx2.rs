//! The kernel in AVX2: eight lanes.
#![allow(unsafe_code, reason = "vector intrinsics")]

use super::kernel::{Kernel, LINE, Mask, window, window_mut};
use crate::Pair;
use std::arch::x86_64::*;

/// Having one shows that the CPU has AVX2.
#[derive(Clone, Copy)]
pub(super) struct Avx2(());

/// For each mask of eight lanes, the numbers of its set lanes, a byte each.
static SET_LANES: [u64; 256] = {
    let mut table = [0; 256];
    let mut mask = 1usize;
    while mask < 256 {
        table[mask] = table[mask & (mask - 1)] << 8 | mask.trailing_zeros() as u64;
        mask += 1;
    }
    table
};

/// The set bits in each number from 0 to 15, a byte each.
const BITS_IN_NIBBLE: [u32; 4] = [0x0201_0100, 0x0302_0201, 0x0302_0201, 0x0403_0302];

impl Avx2 {
    /// The kernel, if this CPU has all that it needs.
    pub fn detect() -> Option<Avx2> {
        let is_supported = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("popcnt")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2");
        is_supported.then_some(Avx2(()))
    }
}

impl Kernel for Avx2 {
    const LANES: usize = 8;
    const WINDOW: usize = 16;
    type Vector = __m256i;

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
    fn splat(self, value: u32) -> __m256i {
        // SAFETY: the CPU has AVX2.
        unsafe { _mm256_set1_epi32(value as i32) }
    }

    #[inline(always)]
    fn load(self, column: &[u32], at: usize) -> __m256i {
        // SAFETY: the CPU has AVX2, and the window is 32 bytes.
        unsafe { _mm256_loadu_si256(window::<8, _>(column, at).as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, values: __m256i, column: &mut [u32], at: usize) {
        // SAFETY: the CPU has AVX2, and the window is 32 bytes.
        unsafe { _mm256_storeu_si256(window_mut::<8, _>(column, at).as_mut_ptr().cast(), values) }
    }

    #[inline(always)]
    fn store_pairs(self, ancestors: __m256i, descendants: __m256i, out: &mut [Pair]) {
        // SAFETY: the CPU has AVX2, and the window is 64 bytes of `repr(C)` integers.
        unsafe {
            let out = window_mut::<8, _>(out, 0).as_mut_ptr().cast::<__m256i>();
            let even = _mm256_unpacklo_epi32(ancestors, descendants);
            let odd = _mm256_unpackhi_epi32(ancestors, descendants);
            _mm256_storeu_si256(out, _mm256_permute2x128_si256::<0x20>(even, odd));
            _mm256_storeu_si256(out.add(1), _mm256_permute2x128_si256::<0x31>(even, odd));
        }
    }

    #[inline(always)]
    fn store_run(self, ancestor: u32, first: u32, out: &mut [Pair; LINE]) {
        // SAFETY: the CPU has AVX2, and `out` is 64 bytes of `repr(C)` integers.
        unsafe {
            let out = out.as_mut_ptr().cast::<__m256i>();
            let pair = _mm256_unpacklo_epi32(self.splat(ancestor), self.splat(first));
            _mm256_storeu_si256(out, self.add(pair, self.load(&[0, 0, 0, 1, 0, 2, 0, 3], 0)));
            _mm256_storeu_si256(
                out.add(1),
                self.add(pair, self.load(&[0, 4, 0, 5, 0, 6, 0, 7], 0)),
            );
        }
    }

    #[inline(always)]
    fn add(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: the CPU has AVX2.
        unsafe { _mm256_add_epi32(a, b) }
    }

    #[inline(always)]
    fn sub(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: the CPU has AVX2.
        unsafe { _mm256_sub_epi32(a, b) }
    }

    #[inline(always)]
    fn clamp(self, values: __m256i, least: u32, most: u32) -> __m256i {
        // SAFETY: the CPU has AVX2.
        unsafe { _mm256_min_epu32(_mm256_max_epu32(values, self.splat(least)), self.splat(most)) }
    }

    #[inline(always)]
    fn less(self, a: __m256i, b: __m256i) -> Mask {
        // SAFETY: the CPU has AVX2.
        unsafe { _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(b, a))) as Mask }
    }

    #[inline(always)]
    fn equal(self, a: __m256i, b: __m256i) -> Mask {
        // SAFETY: the CPU has AVX2.
        unsafe { _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(a, b))) as Mask }
    }

    #[inline(always)]
    fn add_if_less(self, values: __m256i, more: u32, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: the CPU has AVX2.
        unsafe { self.add(values, _mm256_and_si256(_mm256_cmpgt_epi32(b, a), self.splat(more))) }
    }

    #[inline(always)]
    fn if_less(self, a: __m256i, b: __m256i, then: __m256i, otherwise: __m256i) -> __m256i {
        // SAFETY: the CPU has AVX2.
        unsafe { _mm256_blendv_epi8(otherwise, then, _mm256_cmpgt_epi32(b, a)) }
    }

    #[inline(always)]
    fn words_of(self, positions: __m256i) -> __m256i {
        // SAFETY: the CPU has AVX2.
        unsafe { _mm256_srli_epi32::<5>(positions) }
    }

    /// AVX2 cannot count bits, so it looks each four up in a table.
    #[inline(always)]
    fn bits_below(self, bits: __m256i, positions: __m256i) -> __m256i {
        // SAFETY: the CPU has AVX2, and the table is 16 bytes.
        unsafe {
            let above = _mm256_sllv_epi32(
                self.splat(u32::MAX),
                _mm256_and_si256(positions, self.splat(31)),
            );
            let bits = _mm256_andnot_si256(above, bits);
            let table =
                _mm256_broadcastsi128_si256(_mm_loadu_si128(BITS_IN_NIBBLE.as_ptr().cast()));
            let nibble = self.splat(0x0F0F_0F0F);
            let low = _mm256_shuffle_epi8(table, _mm256_and_si256(bits, nibble));
            let high =
                _mm256_shuffle_epi8(table, _mm256_and_si256(_mm256_srli_epi32::<4>(bits), nibble));
            let in_halves = _mm256_maddubs_epi16(self.add(low, high), self.splat(0x0101_0101));
            _mm256_madd_epi16(in_halves, self.splat(0x0001_0001))
        }
    }

    #[inline(always)]
    fn compress(self, mask: Mask, values: __m256i) -> __m256i {
        // SAFETY: the CPU has AVX2.
        unsafe {
            let lanes = _mm_cvtsi64_si128(SET_LANES[mask as usize % 256] as i64);
            _mm256_permutevar8x32_epi32(values, _mm256_cvtepu8_epi32(lanes))
        }
    }

    #[inline(always)]
    fn gather(self, column: &[u32], rows: __m256i) -> __m256i {
        // SAFETY: the CPU has AVX2, and the rows are clamped to the column.
        unsafe {
            let last = column.len().checked_sub(1).expect("a column is padded") as u32;
            _mm256_i32gather_epi32::<4>(
                column.as_ptr().cast(),
                self.clamp(rows, 0, last & i32::MAX as u32),
            )
        }
    }

    #[inline(always)]
    fn pick(self, column: &[u32], from: usize, offsets: __m256i) -> __m256i {
        // SAFETY: the CPU has AVX2.
        unsafe {
            let values = window::<16, _>(column, from);
            let low = _mm256_permutevar8x32_epi32(self.load(values, 0), offsets);
            let high = _mm256_permutevar8x32_epi32(self.load(values, 8), offsets);
            _mm256_blendv_epi8(low, high, _mm256_cmpgt_epi32(offsets, self.splat(7)))
        }
    }

    #[inline(always)]
    fn below(self, line: &[u32; LINE], position: u32) -> usize {
        self.count(self.less(self.load(line, 0), self.splat(position)))
    }
}
