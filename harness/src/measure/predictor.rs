//! Makes the CPU forget the branches of a rival.
//!
//! A branch predictor remembers what followed each recent history of branches, in tables of some
//! tens of thousands of entries. A small join that is repeated fits in them, and then runs as if it
//! had no branches. A user's join runs once.

use std::hint::black_box;
use std::sync::atomic::{AtomicU64, Ordering};

/// Half of these are mispredicted, and each such one takes an entry. `branches` checks that it is enough.
const RANDOM_BRANCHES: u32 = 1 << 18;

/// Each call goes on from the last, or else the CPU would learn these branches too.
static STATE: AtomicU64 = AtomicU64::new(0x9E37_79B9_7F4A_7C15);

/// Overwrites the predictor's histories. It is one small loop, and touches no data.
#[inline(never)]
pub fn scramble() {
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
