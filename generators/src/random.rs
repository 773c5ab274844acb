//! Random choices that are the same on every machine.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Binomial, Distribution, Geometric};

/// A named generator, since the standard one may change between releases.
pub struct Random(ChaCha8Rng);

impl Random {
    /// The stream of `seed`.
    pub fn new(seed: u64) -> Random {
        Random(ChaCha8Rng::seed_from_u64(seed))
    }

    /// A number in `0..bound`, or 0 if that is empty.
    pub fn below(&mut self, bound: u64) -> u64 {
        self.0.random_range(0..bound.max(1))
    }

    /// A number in `low..=high`.
    pub fn between(&mut self, low: u64, high: u64) -> u64 {
        low + self.below(high - low + 1)
    }

    /// True with this probability.
    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.random::<f64>() < probability
    }

    /// One of `items`, which must not be empty.
    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len() as u64) as usize]
    }

    /// Puts `items` in a random order.
    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len())
            .rev()
            .for_each(|last| items.swap(last, self.below(last as u64 + 1) as usize));
    }

    /// A geometrically distributed count, from 0, with this mean.
    pub(crate) fn count(&mut self, mean: f64) -> u64 {
        Geometric::new(1.0 / (mean + 1.0)).map_or(0, |counts| self.sample(&counts))
    }

    /// Takes from `left` what falls to one of `holders` when all of it is dealt out at random.
    pub(crate) fn deal(&mut self, left: &mut u64, holders: u64) -> u64 {
        let share =
            Binomial::new(*left, 1.0 / holders as f64).map_or(*left, |shares| self.sample(&shares));
        *left -= share;
        share
    }

    pub(crate) fn sample<T>(&mut self, distribution: &impl Distribution<T>) -> T {
        distribution.sample(&mut self.0)
    }
}
