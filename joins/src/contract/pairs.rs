//! The one output sink that every join writes to.

use super::deadline;
use crate::{Digest, Side};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The pairs that a bounded sink holds at a time.
const BATCH: usize = 4096;

/// A semi-join's sink is thinned out when it holds this many.
const MOST_OF_A_SEMI_JOIN: usize = 1 << 22;

/// A result: the row of the ancestor and the row of the descendant in their lists.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(C)]
pub struct Pair {
    /// The ancestor's row.
    pub ancestor: u32,
    /// The descendant's row.
    pub descendant: u32,
}

impl Pair {
    fn row_of(self, side: Side) -> u32 {
        match side {
            Side::Ancestors => self.ancestor,
            Side::Descendants => self.descendant,
        }
    }

    /// The pair as one number, for a [`Digest`].
    pub fn packed(self) -> u64 {
        u64::from(self.ancestor) << 32 | u64::from(self.descendant)
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
enum WhenFull {
    #[default]
    Grow,
    Count,
    Digest,
}

/// Where a join writes its pairs, in any order. By default it keeps them all.
#[derive(Debug, Default)]
pub struct Pairs {
    buffer: Vec<Pair>,
    filled: usize,
    when_full: WhenFull,
    drained: Digest,
    /// The side of which one pair for each row is enough, if there is such a side.
    kept_side: Option<Side>,
    /// The sinks of a parallel join's other threads.
    helpers: Vec<Pairs>,
    /// In a trace: a clock, and what it showed when each place of the buffer was asked for.
    stamps: Option<(Arc<AtomicUsize>, Vec<usize>)>,
}

impl Pairs {
    /// Writes the pair of these two rows.
    #[inline]
    pub fn push(&mut self, ancestor: usize, descendant: usize) {
        let pair = Pair { ancestor: ancestor as u32, descendant: descendant as u32 };
        let at = self.filled;
        match self.buffer.get_mut(at) {
            Some(place) => {
                *place = pair;
                self.filled = at + 1;
            }
            None => self.push_when_full(pair),
        }
    }

    #[cold]
    fn push_when_full(&mut self, pair: Pair) {
        self.room(1)[0] = pair;
        self.filled += 1;
    }

    /// A sink of bounded size that writes each batch of pairs and keeps only their count.
    pub fn streaming() -> Pairs {
        Pairs { when_full: WhenFull::Count, ..Pairs::default() }
    }

    /// A sink of bounded size that keeps the digest of its pairs.
    pub fn digesting() -> Pairs {
        Pairs { when_full: WhenFull::Digest, ..Pairs::default() }
    }

    /// A sink that notes the time of each pair on `clock`. It never has room to spare, so every write
    /// takes the rare path, and the usual one pays nothing for this.
    pub(crate) fn stamped(clock: Arc<AtomicUsize>) -> Pairs {
        Pairs { stamps: Some((clock, Vec::new())), ..Pairs::default() }
    }

    /// Those times, in the order of the pairs.
    pub(crate) fn stamps(&self) -> impl Iterator<Item = usize> {
        self.stamps.iter().flat_map(|(_, times)| times).copied()
    }

    /// Forgets the pairs and keeps the memory.
    pub fn clear(&mut self) {
        self.filled = 0;
        self.drained = Digest::default();
        self.helpers.iter_mut().for_each(Pairs::clear);
    }

    /// The pairs that the sink still holds.
    pub fn iter(&self) -> impl Iterator<Item = Pair> + '_ {
        self.sinks().flat_map(|sink| &sink.buffer[..sink.filled]).copied()
    }

    /// The distinct rows on one side, in order, of the pairs that are `wanted`.
    pub fn rows(&self, side: Side, wanted: impl Fn(Pair) -> bool) -> Vec<u32> {
        let mut rows = Vec::with_capacity(self.filled);
        self.iter().for_each(|pair| {
            let row = pair.row_of(side);
            if rows.last() != Some(&row) && wanted(pair) {
                rows.push(row);
            }
        });
        if !rows.is_sorted() {
            rows.sort();
            rows.dedup();
        }
        rows
    }

    /// The number of pairs written.
    #[inline]
    pub fn count(&self) -> u64 {
        let own = |sink: &Pairs| sink.drained.count + sink.filled as u64;
        own(self) + self.helpers.iter().map(own).sum::<u64>()
    }

    /// The digest of the pairs written. A streaming sink has only the count right.
    pub fn digest(&self) -> Digest {
        self.sinks()
            .fold(self.iter().map(Pair::packed).collect(), |all, sink| sink.drained.merge(all))
    }

    fn sinks(&self) -> impl Iterator<Item = &Pairs> {
        std::iter::once(self).chain(&self.helpers)
    }

    /// Space for `count` pairs, of which the first few are then [`commit`](Pairs::commit)ted.
    #[inline]
    pub(crate) fn room(&mut self, count: usize) -> &mut [Pair] {
        if self.filled + count > self.buffer.len() {
            self.make_room(count);
        }
        &mut self.buffer[self.filled..self.filled + count]
    }

    /// All the space that there is, which is at least `count` pairs.
    #[inline]
    pub(crate) fn spare(&mut self, count: usize) -> &mut [Pair] {
        self.room(count);
        &mut self.buffer[self.filled..]
    }

    #[inline]
    pub(crate) fn commit(&mut self, count: usize) {
        self.filled += count;
    }

    /// Lets the sink drop a pair if it holds another with the same row on `side`.
    pub(crate) fn keep_one_for_each(&mut self, side: Option<Side>) {
        self.kept_side = side;
    }

    fn thin_out(&mut self, side: Side) {
        let held = &mut self.buffer[..self.filled];
        let rows = held.iter().map(|pair| pair.row_of(side) as usize + 1).max().unwrap_or(0);
        let mut is_seen = vec![false; rows];
        self.filled = 0;
        for at in 0..held.len() {
            let pair = held[at];
            held[self.filled] = pair;
            self.filled +=
                usize::from(!std::mem::replace(&mut is_seen[pair.row_of(side) as usize], true));
        }
    }

    #[cold]
    fn make_room(&mut self, count: usize) {
        deadline::check();
        if let Some((clock, times)) = &mut self.stamps {
            times.truncate(self.filled);
            times.resize(self.filled + count, clock.load(Ordering::Relaxed));
            return self.buffer.resize(self.filled + count, Pair::default());
        }
        if let Some(side) = self.kept_side.filter(|_| self.filled >= MOST_OF_A_SEMI_JOIN) {
            self.thin_out(side);
            if self.filled + count <= self.buffer.len() / 2 {
                return;
            }
        }
        let full = std::hint::black_box(&self.buffer[..self.filled]);
        match self.when_full {
            WhenFull::Grow => {
                return self.buffer.resize((self.filled + count).max(32) * 2, Pair::default());
            }
            WhenFull::Count => self.drained.count += full.len() as u64,
            WhenFull::Digest => full.iter().for_each(|pair| self.drained.add(pair.packed())),
        }
        self.filled = 0;
        self.buffer.resize(count.max(BATCH), Pair::default());
    }

    /// Lends this sink and `helpers` more like it to `work`.
    pub(crate) fn with_helpers<T>(
        &mut self,
        helpers: usize,
        work: impl FnOnce(&mut Pairs, &mut [Pairs]) -> T,
    ) -> T {
        let mut sinks = std::mem::take(&mut self.helpers);
        sinks.resize_with(helpers.max(sinks.len()), || Pairs {
            when_full: self.when_full,
            ..Pairs::default()
        });
        let done = work(self, &mut sinks[..helpers]);
        self.helpers = sinks;
        done
    }
}
