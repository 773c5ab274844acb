//! Finds a position's *rank*, the number of keys below it, without a search through the list.
//!
//! A dense list has a bit for every position and a running count, so a rank is a load and a count of
//! bits. A sparse one has about one bucket for each key, which leads to a few keys that are compared at
//! once. So the size follows the list's, however long the collection is.

use super::block::{Column, vectors};
use super::columns::{PADDING, unpadded};
use super::kernel::{Kernel, LINE, window};

/// A list is dense if it has a key in this many positions. That is 16 bytes a key at most.
const DENSE_GAP: usize = 64;

/// The directory of a padded column of ascending keys, which it does not own.
pub(super) struct Directory {
    /// The first key, and the position after the last.
    least: u32,
    most: u32,
    /// A word, or a bucket, has 2 to this power of positions.
    shift: u32,
    /// The keys before each word or bucket.
    before: Vec<u32>,
    /// The words. It is empty if there are buckets.
    bits: Vec<u32>,
}

impl Directory {
    pub fn new(keys: &[u32]) -> Directory {
        let keys = unpadded(keys);
        let least = keys.first().copied().unwrap_or(0);
        let most = keys.last().map_or(0, |last| last + 1);
        let span = (most - least) as usize;
        let mut it = Directory { least, most, shift: 5, before: Vec::new(), bits: Vec::new() };
        if span < DENSE_GAP * keys.len() {
            it.set_bits(keys);
        }
        // A bit cannot count two keys at one position.
        if it.before.last() != Some(&(keys.len() as u32)) {
            it.bits = Vec::new();
            it.shift = (span / (keys.len() + 1) + 1).next_power_of_two().ilog2();
            it.fill_buckets(keys);
        }
        it
    }

    fn set_bits(&mut self, keys: &[u32]) {
        self.bits = vec![0; (self.most - self.least) as usize / 32 + PADDING];
        let mut word = 0;
        let mut bits = 0;
        for offset in keys.iter().map(|key| key - self.least) {
            // Reading the word back would have to wait for the last write.
            bits = (bits * u32::from(offset / 32 == word)) | 1 << (offset % 32);
            word = offset / 32;
            self.bits[word as usize] = bits;
        }
        let mut count = 0;
        let running = |bits: &u32| {
            count += bits.count_ones();
            count - bits.count_ones()
        };
        self.before = self.bits.iter().map(running).collect();
    }

    fn fill_buckets(&mut self, keys: &[u32]) {
        self.before = vec![0; ((self.most - self.least) >> self.shift) as usize + 2];
        for (key, count) in keys.iter().zip(1..) {
            self.before[((key - self.least) >> self.shift) as usize + 1] = count;
        }
        let mut count = 0;
        for before in &mut self.before {
            count = count.max(*before);
            *before = count;
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.before[..]) + size_of_val(&self.bits[..])
    }

    #[inline(always)]
    fn place_of(&self, position: u32) -> (usize, u32) {
        let offset = position.max(self.least).min(self.most) - self.least;
        ((offset >> self.shift) as usize, offset)
    }

    /// The number of `keys` below `position`.
    #[inline(always)]
    fn rank(&self, kernel: impl Kernel, keys: &[u32], position: u32) -> usize {
        let (word, offset) = self.place_of(position);
        match self.bits.get(word) {
            Some(bits) => {
                (self.before[word] + (bits & ((1 << (offset % 32)) - 1)).count_ones()) as usize
            }
            None => self.rank_in_bucket(kernel, keys, position),
        }
    }

    #[inline(always)]
    fn rank_in_bucket(&self, kernel: impl Kernel, keys: &[u32], position: u32) -> usize {
        let (bucket, _) = self.place_of(position);
        let first = self.before[bucket] as usize;
        match kernel.below(window(keys, first), position) {
            LINE => {
                first
                    + keys[first..self.before[bucket + 1] as usize]
                        .partition_point(|&key| key < position)
            }
            within => first + within,
        }
    }

    /// Writes to `ranks` that of each of `probes`. No lookup waits for another, so the CPU overlaps them.
    #[inline(always)]
    fn rank_each<K: Kernel>(
        &self,
        kernel: K,
        keys: &[u32],
        probes: Probes<'_>,
        ranks: &mut Column,
    ) {
        if self.bits.is_empty() {
            kernel.apart(
                #[inline(always)]
                || self.by_buckets(kernel, keys, probes, ranks),
            );
        } else {
            kernel.counting_bits(
                #[inline(always)]
                || self.by_bits(kernel, probes, ranks),
            );
        }
    }

    #[inline(always)]
    fn by_bits<K: Kernel>(&self, kernel: K, probes: Probes<'_>, ranks: &mut Column) {
        let Probes { positions, floors, count, ahead } = probes;
        let &Directory { least, most, .. } = self;
        let columns = [&self.before[..], &self.bits[..self.before.len()]];
        for (at, _) in vectors(kernel, count) {
            let position = kernel.add(kernel.load(positions, at), kernel.splat(ahead));
            let offsets = kernel.sub(kernel.clamp(position, least, most), kernel.splat(least));
            let from =
                if K::LANES > 1 { (floors[at].max(least).min(most) - least) / 32 } else { 0 };
            let [before, bits] = kernel.fetch(columns, from as usize, kernel.words_of(offsets));
            kernel.store(kernel.add(before, kernel.bits_below(bits, offsets)), ranks, at);
        }
    }

    #[inline(always)]
    fn by_buckets<K: Kernel>(
        &self,
        kernel: K,
        keys: &[u32],
        probes: Probes<'_>,
        ranks: &mut Column,
    ) {
        let Probes { positions, floors, count, ahead } = probes;
        for (at, _) in vectors(kernel, count) {
            if K::LANES > 1 {
                let from = self.before[self.place_of(floors[at]).0] as usize;
                let position = kernel.add(kernel.load(positions, at), kernel.splat(ahead));
                if let Some(found) = ranks_near(kernel, keys, from, position) {
                    kernel.store(found, ranks, at);
                    continue;
                }
            }
            for lane in at..(at + K::LANES).min(count) {
                ranks[lane] = self.rank_in_bucket(kernel, keys, positions[lane] + ahead) as u32;
            }
        }
    }
}

/// The ranks of `positions`, if they all lie in the next few windows `from` a row that none is before.
#[inline(always)]
fn ranks_near<K: Kernel>(
    kernel: K,
    keys: &[u32],
    mut from: usize,
    positions: K::Vector,
) -> Option<K::Vector> {
    // A binary search tells apart one rank more than it has keys.
    let stride = K::WINDOW - 1;
    let passes =
        |row: usize| kernel.less(kernel.splat(keys[row.min(keys.len() - 1)]), positions) != 0;
    if passes(from + K::MOST_WINDOWS * stride) {
        return None;
    }
    let mut ranks = kernel.splat(from as u32);
    loop {
        // Each lane searches among keys that are in registers.
        let mut below = kernel.splat(0);
        for power in (0..K::WINDOW.ilog2()).rev() {
            let tried = kernel.pick(keys, from, kernel.add(below, kernel.splat((1 << power) - 1)));
            below = kernel.add_if_less(below, 1 << power, tried, positions);
        }
        ranks = kernel.add(ranks, below);
        from += stride;
        if !passes(from) {
            return Some(ranks);
        }
    }
}

/// A list that is looked up in: its keys, and their directory.
#[derive(Clone, Copy)]
pub(super) struct Ranked<'a> {
    pub keys: &'a [u32],
    pub directory: &'a Directory,
}

impl Ranked<'_> {
    /// The number of keys below `position`.
    #[inline(always)]
    pub fn rank(self, kernel: impl Kernel, position: u32) -> usize {
        self.directory.rank(kernel, self.keys, position)
    }

    /// Writes to `ranks` that of each of `probes`.
    #[inline(always)]
    pub fn rank_each(self, kernel: impl Kernel, probes: Probes<'_>, ranks: &mut Column) {
        self.directory.rank_each(kernel, self.keys, probes, ranks);
    }

    /// The first key after `position`, or a sentinel.
    #[inline(always)]
    pub fn first_after(self, kernel: impl Kernel, position: u32) -> u32 {
        self.keys[self.rank(kernel, position + 1)]
    }
}

/// A block of positions to be ranked.
#[derive(Clone, Copy)]
pub(super) struct Probes<'a> {
    /// A padded column, from the block's first row on.
    pub positions: &'a [u32],
    /// For each row, a position that is not after its own or any later row's.
    pub floors: &'a [u32],
    pub count: usize,
    /// It is added to each position. With 1, a key at the position counts too.
    pub ahead: u32,
}
