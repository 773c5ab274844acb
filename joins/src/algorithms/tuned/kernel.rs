//! The few steps that each instruction set does in its own way. The methods are written once, on these.

use crate::Pair;

/// The lanes of the widest kernel.
pub(super) const MOST_LANES: usize = 16;

/// The keys that one lookup compares at once, and the pairs of one ancestor that are written at once.
pub(super) const LINE: usize = 8;

/// A bit for each lane.
pub(super) type Mask = u32;

/// Something that can be done with any kernel.
pub(super) trait Work {
    fn with<K: Kernel>(self, kernel: K);
}

/// No work, which shows whether a kernel runs.
impl Work for () {
    fn with<K: Kernel>(self, _: K) {}
}

/// An instruction set, with a vector of numbers below 2³¹. A value proves that the CPU has it.
pub(super) trait Kernel: Copy {
    /// The numbers in a vector.
    const LANES: usize;
    /// The numbers that [`Kernel::pick`] chooses from, a power of two.
    const WINDOW: usize;
    /// So many windows, one after another, are still quicker than a load for each lane.
    const MOST_WINDOWS: usize = 4;
    type Vector: Copy;

    /// Runs `work` as a function of its own, compiled for this instruction set.
    fn apart<T>(self, work: impl FnOnce() -> T) -> T;

    fn splat(self, value: u32) -> Self::Vector;
    fn load(self, column: &[u32], at: usize) -> Self::Vector;
    fn store(self, values: Self::Vector, column: &mut [u32], at: usize);
    /// Writes each lane of `ancestors` with that of `descendants`.
    fn store_pairs(self, ancestors: Self::Vector, descendants: Self::Vector, out: &mut [Pair]);
    /// Writes `ancestor` with each of the rows from `first` on.
    fn store_run(self, ancestor: u32, first: u32, out: &mut [Pair; LINE]);

    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn clamp(self, values: Self::Vector, least: u32, most: u32) -> Self::Vector;
    fn less(self, a: Self::Vector, b: Self::Vector) -> Mask;
    fn equal(self, a: Self::Vector, b: Self::Vector) -> Mask;
    /// `values`, with `more` added in the lanes where `a < b`.
    fn add_if_less(
        self,
        values: Self::Vector,
        more: u32,
        a: Self::Vector,
        b: Self::Vector,
    ) -> Self::Vector;
    /// In each lane, `then` if `a < b`, and else `otherwise`.
    fn if_less(
        self,
        a: Self::Vector,
        b: Self::Vector,
        then: Self::Vector,
        otherwise: Self::Vector,
    ) -> Self::Vector;
    /// Each of `positions` divided by 32.
    fn words_of(self, positions: Self::Vector) -> Self::Vector;
    /// How many of each lane's `bits` lie below its position, modulo 32.
    fn bits_below(self, bits: Self::Vector, positions: Self::Vector) -> Self::Vector;

    /// The lanes of `mask` first, in order. The others may hold anything.
    fn compress(self, mask: Mask, values: Self::Vector) -> Self::Vector;
    /// The numbers at `rows` of `column`, each by a load of its own.
    fn gather(self, column: &[u32], rows: Self::Vector) -> Self::Vector;
    /// The numbers at `offsets` of the window that starts at `from`, by shuffling registers.
    fn pick(self, column: &[u32], from: usize, offsets: Self::Vector) -> Self::Vector;
    /// How many of `line` are below `position`.
    fn below(self, line: &[u32; LINE], position: u32) -> usize;

    /// As [`Kernel::apart`], for work that counts bits.
    #[inline(always)]
    fn counting_bits(self, work: impl FnOnce()) {
        self.apart(work);
    }

    #[inline(always)]
    fn start(self, work: impl Work) {
        self.apart(
            #[inline(always)]
            || work.with(self),
        );
    }

    /// The lanes that are set in `mask`.
    #[inline(always)]
    fn count(self, mask: Mask) -> usize {
        if Self::LANES == 1 { mask as usize } else { mask.count_ones() as usize }
    }

    /// The first `count` lanes, or all.
    #[inline(always)]
    fn first_lanes(self, count: usize) -> Mask {
        (1 << count.min(Self::LANES)) - 1
    }

    /// `first`, the number after it, and so on.
    #[inline(always)]
    fn rows_from(self, first: usize) -> Self::Vector {
        let lanes = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
        self.add(self.splat(first as u32), self.load(&lanes, 0))
    }

    /// The numbers at `rows` of each of `columns`. No row lies before `from`. A gather is slow,
    /// so rows that lie close together are picked from a window.
    #[inline(always)]
    fn fetch<const N: usize>(
        self,
        columns: [&[u32]; N],
        from: usize,
        rows: Self::Vector,
    ) -> [Self::Vector; N] {
        let offsets = self.sub(rows, self.splat(from as u32));
        let any_reaches = |offset: usize| self.less(self.splat(offset as u32 - 1), offsets) != 0;
        let mut found = [rows; N];
        if Self::LANES == 1 || any_reaches(Self::MOST_WINDOWS * Self::WINDOW) {
            for nth in 0..N {
                found[nth] = self.gather(columns[nth], rows);
            }
            return found;
        }
        for nth in 0..N {
            found[nth] = self.pick(columns[nth], from, offsets);
        }
        let mut start = Self::WINDOW;
        while any_reaches(start) {
            let first = self.splat(start as u32);
            for nth in 0..N {
                let picked = self.pick(columns[nth], from + start, self.sub(offsets, first));
                found[nth] = self.if_less(offsets, first, found[nth], picked);
            }
            start += Self::WINDOW;
        }
        found
    }
}

/// The `N` values of a padded column from `at` on.
#[inline(always)]
pub(super) fn window<const N: usize, T>(column: &[T], at: usize) -> &[T; N] {
    // Rows fit in 32 bits, and saying so spares a check for overflow.
    let at = at as u32 as usize;
    column[at..at + N].try_into().expect("the slice has N items")
}

/// The same, to be written.
#[inline(always)]
pub(super) fn window_mut<const N: usize, T>(column: &mut [T], at: usize) -> &mut [T; N] {
    let at = at as u32 as usize;
    (&mut column[at..at + N]).try_into().expect("the slice has N items")
}
