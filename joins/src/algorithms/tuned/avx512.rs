//! The kernel in AVX-512: sixteen lanes.
#![allow(unsafe_code, reason = "vector intrinsics")]

use super::avx2::Avx2;
use super::kernel::{Kernel, LINE, Mask, window, window_mut};
use crate::Pair;
use std::arch::x86_64::*;

/// Having one shows that the CPU has AVX-512, with its count of bits.
#[derive(Clone, Copy)]
pub(super) struct Avx512(Avx2);

impl Avx512 {
    /// The kernel, if this CPU has all that it needs.
    pub fn detect() -> Option<Avx512> {
        let is_supported =
            is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512vpopcntdq");
        Avx2::detect().filter(|_| is_supported).map(Avx512)
    }
}

impl Kernel for Avx512 {
    const LANES: usize = 16;
    const WINDOW: usize = 64;
    type Vector = __m512i;

    #[inline(always)]
    fn apart<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx512f,avx512vpopcntdq,avx2,popcnt,bmi1,bmi2")]
        #[inline(never)]
        fn run<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` shows that the CPU has these features.
        unsafe { run(work) }
    }

    #[inline(always)]
    fn splat(self, value: u32) -> __m512i {
        // SAFETY: the CPU has AVX-512.
        unsafe { _mm512_set1_epi32(value as i32) }
    }

    #[inline(always)]
    fn load(self, column: &[u32], at: usize) -> __m512i {
        // SAFETY: the CPU has AVX-512, and the window is 64 bytes.
        unsafe { _mm512_loadu_si512(window::<16, _>(column, at).as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, values: __m512i, column: &mut [u32], at: usize) {
        // SAFETY: the CPU has AVX-512, and the window is 64 bytes.
        unsafe { _mm512_storeu_si512(window_mut::<16, _>(column, at).as_mut_ptr().cast(), values) }
    }

    #[inline(always)]
    fn store_pairs(self, ancestors: __m512i, descendants: __m512i, out: &mut [Pair]) {
        // SAFETY: the CPU has AVX-512, and the window is 128 bytes of `repr(C)` integers.
        unsafe {
            let out = window_mut::<16, _>(out, 0).as_mut_ptr().cast::<__m512i>();
            let low = self.load(&[0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23], 0);
            let high = self.add(low, self.splat(8));
            _mm512_storeu_si512(out, _mm512_permutex2var_epi32(ancestors, low, descendants));
            _mm512_storeu_si512(
                out.add(1),
                _mm512_permutex2var_epi32(ancestors, high, descendants),
            );
        }
    }

    #[inline(always)]
    fn store_run(self, ancestor: u32, first: u32, out: &mut [Pair; LINE]) {
        // SAFETY: the CPU has AVX-512, and `out` is 64 bytes of `repr(C)` integers.
        unsafe {
            let pair = _mm512_unpacklo_epi32(self.splat(ancestor), self.splat(first));
            let steps = self.load(&[0, 0, 0, 1, 0, 2, 0, 3, 0, 4, 0, 5, 0, 6, 0, 7], 0);
            _mm512_storeu_si512(out.as_mut_ptr().cast(), self.add(pair, steps));
        }
    }

    #[inline(always)]
    fn add(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: the CPU has AVX-512.
        unsafe { _mm512_add_epi32(a, b) }
    }

    #[inline(always)]
    fn sub(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: the CPU has AVX-512.
        unsafe { _mm512_sub_epi32(a, b) }
    }

    #[inline(always)]
    fn clamp(self, values: __m512i, least: u32, most: u32) -> __m512i {
        // SAFETY: the CPU has AVX-512.
        unsafe { _mm512_min_epu32(_mm512_max_epu32(values, self.splat(least)), self.splat(most)) }
    }

    #[inline(always)]
    fn less(self, a: __m512i, b: __m512i) -> Mask {
        // SAFETY: the CPU has AVX-512.
        unsafe { _mm512_cmplt_epi32_mask(a, b).into() }
    }

    #[inline(always)]
    fn equal(self, a: __m512i, b: __m512i) -> Mask {
        // SAFETY: the CPU has AVX-512.
        unsafe { _mm512_cmpeq_epi32_mask(a, b).into() }
    }

    #[inline(always)]
    fn add_if_less(self, values: __m512i, more: u32, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: the CPU has AVX-512.
        unsafe {
            _mm512_mask_add_epi32(values, _mm512_cmplt_epi32_mask(a, b), values, self.splat(more))
        }
    }

    #[inline(always)]
    fn if_less(self, a: __m512i, b: __m512i, then: __m512i, otherwise: __m512i) -> __m512i {
        // SAFETY: the CPU has AVX-512.
        unsafe { _mm512_mask_mov_epi32(otherwise, _mm512_cmplt_epi32_mask(a, b), then) }
    }

    #[inline(always)]
    fn words_of(self, positions: __m512i) -> __m512i {
        // SAFETY: the CPU has AVX-512.
        unsafe { _mm512_srli_epi32::<5>(positions) }
    }

    #[inline(always)]
    fn bits_below(self, bits: __m512i, positions: __m512i) -> __m512i {
        // SAFETY: the CPU has AVX-512.
        unsafe {
            let above = _mm512_sllv_epi32(
                self.splat(u32::MAX),
                _mm512_and_si512(positions, self.splat(31)),
            );
            _mm512_popcnt_epi32(_mm512_andnot_si512(above, bits))
        }
    }

    #[inline(always)]
    fn compress(self, mask: Mask, values: __m512i) -> __m512i {
        // SAFETY: the CPU has AVX-512.
        unsafe { _mm512_mask_compress_epi32(values, mask as u16, values) }
    }

    #[inline(always)]
    fn gather(self, column: &[u32], rows: __m512i) -> __m512i {
        // SAFETY: the CPU has AVX-512, and the rows are clamped to the column.
        unsafe {
            let last = column.len().checked_sub(1).expect("a column is padded") as u32;
            _mm512_i32gather_epi32::<4>(
                self.clamp(rows, 0, last & i32::MAX as u32),
                column.as_ptr().cast(),
            )
        }
    }

    #[inline(always)]
    fn pick(self, column: &[u32], from: usize, offsets: __m512i) -> __m512i {
        // SAFETY: the CPU has AVX-512.
        unsafe {
            let values = window::<64, _>(column, from);
            let low =
                _mm512_permutex2var_epi32(self.load(values, 0), offsets, self.load(values, 16));
            let high =
                _mm512_permutex2var_epi32(self.load(values, 32), offsets, self.load(values, 48));
            _mm512_mask_mov_epi32(low, _mm512_test_epi32_mask(offsets, self.splat(32)), high)
        }
    }

    #[inline(always)]
    fn below(self, line: &[u32; LINE], position: u32) -> usize {
        self.0.below(line, position)
    }
}
