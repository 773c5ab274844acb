//! Why a cache missed, in Hill and Smith's three classes.
//!
//! The same run is simulated in two more caches. A miss that even an endless cache has is
//! *compulsory*. One that only the size causes, so that a fully associative cache has it too, is a
//! *capacity* miss. The rest are *conflict* misses: too many lines fell into one set.

use crate::machine::Geometry;

/// Callgrind searches a set line by line, so a larger fully associative cache would take too long.
const MOST_WAYS: u64 = 4096;

/// Stands for a cache without end.
const ENDLESS_BYTES: u64 = 256 << 20;

pub fn fully_associative([bytes, _, line]: Geometry) -> Result<Geometry, String> {
    match bytes / line {
        ways if ways <= MOST_WAYS => Ok([bytes, ways, line]),
        _ => Err(format!("--classify takes first-level caches of up to {MOST_WAYS} lines")),
    }
}

pub fn endless([_, _, line]: Geometry) -> Geometry {
    [ENDLESS_BYTES.max(16 * line), 16, line]
}

/// Splits `total` into compulsory, capacity and conflict misses, given the misses in the other two caches.
///
/// A fully associative cache can miss more often than the real one, as when a loop is a little too
/// large and each line is evicted just before its next use. Then no miss counts as a conflict.
pub fn split(total: u64, if_endless: u64, if_associative: u64) -> [u64; 3] {
    let compulsory = if_endless.min(total);
    let without_conflicts = if_associative.clamp(compulsory, total);
    [compulsory, without_conflicts - compulsory, total - without_conflicts]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parts_add_up_even_if_associativity_does_harm() {
        assert_eq!(split(100, 10, 70), [10, 60, 30]);
        assert_eq!(split(100, 10, 130), [10, 90, 0]);
        assert_eq!(split(100, 10, 9), [10, 0, 90]);
        assert_eq!(split(5, 6, 7), [5, 0, 0]);
    }
}
