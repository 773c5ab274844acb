//! Finds a position's rank, the number of keys below it, without a search.
//!
//! A dense list has a bit for every position, so a rank is one load and a count of bits. A sparse
//! one has buckets, which lead to a line of keys that is compared at once.

use super::kernel::{Kernel, LINE, window};

/// How long a list lasts, and so how much its directory may cost.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lifetime {
    Stored,
    /// One run of a query, whose time includes the building.
    Intermediate,
}

impl Lifetime {
    /// A list is dense if it has a key in this many positions. 128 is 32 bytes a key at most.
    fn dense_gap(self) -> usize {
        if self == Lifetime::Stored { 128 } else { 16 }
    }

    /// Lists come in clumps, so most buckets must be empty for the others to fit in a line.
    fn buckets_a_key(self) -> usize {
        if self == Lifetime::Stored { 4 } else { 1 }
    }
}

/// Thirty-two positions of a dense list.
#[derive(Clone, Copy, Default)]
pub(super) struct Word {
    keys_before: u32,
    bits: u32,
}

/// The directory of some ascending keys. It does not own them.
pub(super) enum Directory {
    Bits { least: u32, words: Vec<Word> },
    Buckets { least: u32, shift: u32, first_keys: Vec<u32> },
}

impl Directory {
    pub fn new(keys: &[u32], lifetime: Lifetime) -> Directory {
        let least = keys.first().copied().unwrap_or(0);
        let span = keys.last().map_or(0, |last| last - least) as usize;
        // A bit cannot count two keys at one position.
        if span <= lifetime.dense_gap() * keys.len() && keys.is_sorted_by(|key, next| key < next) {
            Directory::bits(keys, least, span)
        } else {
            Directory::buckets(keys, least, span, lifetime.buckets_a_key() * keys.len())
        }
    }

    fn bits(keys: &[u32], least: u32, span: usize) -> Directory {
        // The last word is empty, and stands for every later position.
        let mut words = vec![Word::default(); span / 32 + 2];
        for key in keys {
            let offset = key - least;
            words[offset as usize / 32].bits |= 1 << (offset % 32);
        }
        let mut keys_before = 0;
        for word in &mut words {
            word.keys_before = keys_before;
            keys_before += word.bits.count_ones();
        }
        Directory::Bits { least, words }
    }

    fn buckets(keys: &[u32], least: u32, span: usize, most: usize) -> Directory {
        let shift = (span / most + 1).next_power_of_two().ilog2();
        let mut first_keys = vec![0; (span >> shift) + 3];
        for key in keys {
            first_keys[((key - least) >> shift) as usize + 1] += 1;
        }
        let mut keys_before = 0;
        for first in &mut first_keys {
            keys_before += *first;
            *first = keys_before;
        }
        Directory::Buckets { least, shift, first_keys }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Directory::Bits { words, .. } => size_of_val(&words[..]),
            Directory::Buckets { first_keys, .. } => size_of_val(&first_keys[..]),
        }
    }

    /// The number of `keys`, which must be padded, below `position`.
    #[inline(always)]
    pub fn rank(&self, kernel: impl Kernel, keys: &[u32], position: u32) -> usize {
        let mut found = 0;
        self.rank_each(
            kernel,
            keys,
            [(position, ())].into_iter(),
            #[inline(always)]
            |rank, ()| found = rank,
        );
        found
    }

    /// Hands `take` the rank of each position with the item that came with it. No lookup waits for
    /// another, so the CPU overlaps them.
    #[inline(always)]
    pub fn rank_each<T>(
        &self,
        kernel: impl Kernel,
        keys: &[u32],
        positions: impl Iterator<Item = (u32, T)>,
        mut take: impl FnMut(usize, T),
    ) {
        match *self {
            Directory::Bits { least, ref words } => {
                let words = &words[..];
                let Some(last) = words.len().checked_sub(1) else { return };
                for (position, item) in positions {
                    kernel.note_lookup();
                    let offset = position.saturating_sub(least);
                    let word = words[last.min(offset as usize / 32)];
                    let within = (word.bits & ((1 << (offset % 32)) - 1)).count_ones();
                    take((word.keys_before + within) as usize, item);
                }
            }
            Directory::Buckets { least, shift, ref first_keys } => {
                let first_keys = &first_keys[..];
                let Some(last) = first_keys.len().checked_sub(2) else { return };
                for (position, item) in positions {
                    kernel.note_lookup();
                    let bucket = last.min((position.saturating_sub(least) >> shift) as usize);
                    let first = first_keys[bucket] as usize;
                    let mut within = kernel.below(window(keys, first), position);
                    if within == LINE {
                        within = search(&keys[first..first_keys[bucket + 1] as usize], position);
                    }
                    take(first + within, item);
                }
            }
        }
    }
}

/// For a bucket that overflows its line.
#[inline(always)]
fn search(clump: &[u32], position: u32) -> usize {
    clump.partition_point(|&key| key < position)
}
