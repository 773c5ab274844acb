//! Makes the CPU forget a rival: its branches, or what it has in the caches.
//!
//! A branch predictor remembers what followed each recent history of branches, in tables of some
//! tens of thousands of entries. A small join that is repeated fits in them, and then runs as if it
//! had no branches. A user's join runs once.

use crate::machine::speeds::beyond_the_caches;
use serde::{Deserialize, Serialize};
use std::hint::black_box;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};

/// What is done between two runs.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Disturbance {
    None,
    Branches,
    Caches,
}

impl Disturbance {
    pub fn make(self) {
        match self {
            Disturbance::None => {}
            Disturbance::Branches => scramble(),
            Disturbance::Caches => flush(),
        }
    }
}

/// Fills every cache with other lines. Its one branch leaves the predictor as it was.
#[inline(never)]
fn flush() {
    // Pages of zeros would all be one page.
    static OTHER: LazyLock<Vec<u64>> =
        LazyLock::new(|| vec![1; beyond_the_caches() as usize / size_of::<u64>()]);
    black_box(black_box(&*OTHER).iter().fold(0, |seen, word| seen | word));
}

/// Half of these are mispredicted, and each such one takes an entry. A Zen 5 still remembers much after a
/// quarter as many. The experiment `branches` checks that they are enough.
const RANDOM_BRANCHES: u32 = 1 << 20;

/// Each call goes on from the last, or else the CPU would learn these branches too.
static STATE: AtomicU64 = AtomicU64::new(0x9E37_79B9_7F4A_7C15);

/// Overwrites the predictor's histories. It is one small loop, and touches no data.
#[inline(never)]
fn scramble() {
    let mut state = STATE.load(Ordering::Relaxed);
    for _ in 0..RANDOM_BRANCHES {
        // Marsaglia's xorshift.
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        if state >> 63 == 0 {
            // The compiler cannot turn a side effect into a conditional move.
            black_box(state);
        }
    }
    STATE.store(state, Ordering::Relaxed);
}
