//! The code of the known loops. Each keeps its state in registers, so that it makes no access
//! other than those that it is about.

use std::hint::black_box;

/// The steps of [`long_piece`]. A step is an addition and a rotation, each of which waits for the
/// one before: two instructions and two cycles on any CPU.
pub const STEPS_IN_A_LONG_PIECE: usize = 256;

/// The steps of each of [`short_pieces`]. They fill little more than a cache line, so that fetching
/// the next line early hides few of their misses.
pub const STEPS_IN_A_SHORT_PIECE: usize = 16;

/// A function of straight-line code.
pub type Piece = fn(u32, u32) -> u32;

macro_rules! four_times {
    ($code:expr) => {{
        $code;
        $code;
        $code;
        $code;
    }};
}

#[inline(never)]
pub fn long_piece(mut value: u32, addend: u32) -> u32 {
    four_times!(four_times!(four_times!(four_times!(
        value = value.wrapping_add(addend).rotate_left(5)
    ))));
    value
}

/// Each choice of the constants gives other code, which the compiler therefore cannot share.
#[inline(never)]
fn short_piece<const A: u32, const B: u32, const C: u32>(mut value: u32, addend: u32) -> u32 {
    value ^= 1 << 16 | A << 8 | B << 4 | C;
    four_times!(four_times!(value = value.wrapping_add(addend).rotate_left(5)));
    value
}

/// An array of `$item`, with each of the numbers as the constant `N`.
macro_rules! for_each_n {
    ($($number:literal)*: $item:expr) => { [$({ const N: u32 = $number; $item }),*] };
}

fn row<const A: u32, const B: u32>() -> [Piece; 16] {
    for_each_n!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15: short_piece::<A, B, N>)
}

fn block<const A: u32>() -> Vec<Piece> {
    for_each_n!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15: row::<A, N>()).concat()
}

/// 2,048 pieces, of about 200 KiB together, in an order that a prefetcher cannot guess.
pub fn short_pieces() -> Vec<Piece> {
    let all = for_each_n!(0 1 2 3 4 5 6 7: block::<N>()).concat();
    let tour = std::iter::successors(Some(0), |&nth| Some(scatter(nth, all.len())));
    tour.take(all.len()).map(|nth| all[nth]).collect()
}

/// The size of their code. It is read from their addresses, since it depends on the compiler.
pub fn bytes_of(pieces: &[Piece]) -> usize {
    let mut addresses: Vec<usize> = pieces.iter().map(|&piece| piece as usize).collect();
    addresses.sort_unstable();
    let mut gaps: Vec<usize> = addresses.windows(2).map(|pair| pair[1] - pair[0]).collect();
    gaps.sort_unstable();
    gaps[gaps.len() / 2] * pieces.len()
}

#[inline(never)]
pub fn call_each(pieces: &[Piece]) {
    let addend = black_box(7);
    black_box(black_box(pieces).iter().fold(1, |value, piece| piece(value, addend)));
}

/// The successor of `nth` on a tour of all numbers below `count`, a power of two, with no stride.
fn scatter(nth: usize, count: usize) -> usize {
    nth.wrapping_mul(1_664_525).wrapping_add(1_013_904_223) & (count - 1)
}

/// Reads one byte of each line.
#[inline(never)]
pub fn scan(bytes: &[u8], line: usize) {
    let bytes = black_box(bytes);
    let mut sum = 0u8;
    let mut at = 0;
    while at < bytes.len() {
        sum = sum.wrapping_add(bytes[at]);
        at += line;
    }
    black_box(sum);
}

/// Goes through cache lines, of which each is known only once the one before has been read. So no
/// prefetcher can hide a miss. Each lap has a new order, since some learn an order that repeats.
pub struct Chase {
    /// All ones, which the CPU cannot know before it has read them.
    memory: Vec<u8>,
    /// A line has 2 to this power of bytes.
    line_bits: u32,
    nth: usize,
    /// With the byte that was read, it decides the lap's order. It is even, so that a lap has every line.
    increment: usize,
    left_in_lap: usize,
}

impl Chase {
    /// Both sizes are powers of two.
    pub fn new(bytes: usize, line: usize) -> Chase {
        Chase {
            memory: vec![1; bytes],
            line_bits: line.ilog2(),
            nth: 0,
            increment: 0,
            left_in_lap: 0,
        }
    }

    /// Goes on from where it stopped, with one read for each step.
    ///
    /// It has no range and calls nothing, since in a build with checks those make accesses of their own.
    #[inline(never)]
    pub fn follow(&mut self, mut steps: usize) {
        let memory = black_box(&self.memory[..]);
        let Chase { mut nth, line_bits, mut increment, mut left_in_lap, .. } = *self;
        let last_line = (memory.len() >> line_bits) - 1;
        while steps > 0 {
            if left_in_lap == 0 {
                left_in_lap = last_line + 1;
                increment = increment.wrapping_add(2 * 1_013_904_223);
            }
            let mut stretch = if steps < left_in_lap { steps } else { left_in_lap };
            left_in_lap -= stretch;
            steps -= stretch;
            while stretch > 0 {
                stretch -= 1;
                let read = memory[nth.wrapping_shl(line_bits)] as usize;
                nth = nth.wrapping_mul(1_664_525).wrapping_add(increment).wrapping_add(read)
                    & last_line;
            }
        }
        self.nth = nth;
        self.increment = increment;
        self.left_in_lap = left_in_lap;
    }
}

/// Writes to `count` lines of `memory`, out of order and without a read, going on from line `nth`.
#[inline(never)]
pub fn store_scattered(memory: &mut [u8], line: usize, nth: &mut usize, count: usize) {
    let lines = memory.len() / line;
    let mut at = *nth;
    let mut left = count;
    while left > 0 {
        at = scatter(at, lines);
        memory[at * line] = left as u8;
        left -= 1;
    }
    *nth = at;
    black_box(memory);
}

/// Branches on `count` random bits, half of which any predictor gets wrong.
#[inline(never)]
pub fn branch_at_random(random: &mut u64, count: usize) {
    let mut bits = *random;
    for _ in 0..count {
        bits ^= bits << 13;
        bits ^= bits >> 7;
        bits ^= bits << 17;
        if bits >> 63 == 1 {
            // The compiler must keep this, so it cannot do without the branch.
            black_box(bits);
        }
    }
    *random = bits;
}

/// Runs `work` without huge pages, which would hide the TLB's misses in the memory that it takes.
pub fn on_small_pages<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_os = "linux")]
    {
        use rustix::thread::{disable_transparent_huge_pages, transparent_huge_pages_are_disabled};
        let were_disabled = transparent_huge_pages_are_disabled().unwrap_or(false);
        let _ = disable_transparent_huge_pages(true);
        let result = work();
        let _ = disable_transparent_huge_pages(were_disabled);
        result
    }
    #[cfg(not(target_os = "linux"))]
    work()
}
