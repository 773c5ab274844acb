//! SQLite's misses turn on where its code and its data happen to lie.
//!
//! So a rival in SQLite has a process and a database file to itself, which no other rival or case
//! can shift. It is then simulated with several placements of its data, and its counts get an interval.

use crate::counters::Tally;
use anyhow::Result;
use corpus::{Index, Metric};
use generators::Random;
use queries::sql::{Database, Layout};
use std::hint::black_box;
use std::path::{Path, PathBuf};

/// The first is the one whose counts are reported.
pub const PLACEMENTS: u8 = 3;

/// A program cannot move its own code. When `scripts/code-layouts` links it in other orders, SQLite's
/// L1-I misses mostly stay within this factor of each other; docs/counters.md has the figures.
const CODE_FACTOR: f64 = 2.0;

/// The file that holds the tables of `layout`, and no others.
pub fn file_of(layout: Layout, folder: &Path) -> PathBuf {
    folder.join(format!("{}.sqlite", layout as u8))
}

/// Writes that file, unless an earlier case did.
pub fn write_tables(index: &Index, layout: Layout, folder: &Path) -> Result<()> {
    Ok(Database::at(&file_of(layout, folder))?.load(index, layout)?)
}

/// Runs `work` with its stack and its heap moved, in a way that the number `placement` fixes.
pub fn placed<T>(placement: u8, work: &mut dyn FnMut() -> T) -> T {
    const BLOCKS: usize = 256;
    if placement == 0 {
        return work();
    }
    let frame = black_box([0u8; 1200]);
    let mut random = Random::new(placement.into());
    let mut blocks: Vec<Vec<u8>> =
        (0..BLOCKS).map(|_| vec![1; random.between(16, 2048) as usize]).collect();
    // The holes that this leaves are what other rivals would leave.
    blocks.retain(|_| random.chance(0.5));
    let result = placed(placement - 1, work);
    black_box((&frame, &blocks));
    result
}

/// The least and the most that `metric` may be in another build, given the counts of each placement.
pub fn interval(metric: Metric, placements: &[&Tally]) -> Option<[f64; 2]> {
    for (misses, [compulsory, capacity, conflict]) in Metric::MISSES_BY_CAUSE {
        // The other two causes know no sets, so whatever a layout adds or saves is a conflict.
        if metric == conflict {
            let first = placements.first()?;
            let others = (first.get(&compulsory)? + first.get(&capacity)?) as f64;
            return Some(interval(misses, placements)?.map(|end| (end - others).max(0.0)));
        }
    }
    let has_code_misses =
        [Metric::L1iMisses, Metric::L2iAccesses, Metric::L2Accesses].contains(&metric);
    let mut least = f64::INFINITY;
    let mut most = 0.0f64;
    for tally in placements {
        let of_code = if has_code_misses { tally[&Metric::L1iMisses] as f64 } else { 0.0 };
        let others = *tally.get(&metric)? as f64 - of_code;
        least = least.min(others + (of_code / CODE_FACTOR).floor());
        most = most.max(others + (of_code * CODE_FACTOR).ceil());
    }
    (placements.len() > 1 && least < most).then_some([least, most])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn data_misses_span_the_placements_and_code_misses_get_a_factor_too() {
        let tally = |data: u64| {
            let metrics =
                [Metric::L1iMisses, Metric::L1dMisses, Metric::L2Accesses, Metric::Instructions];
            Tally::from_iter(metrics.into_iter().zip([120, data, 120 + data, 999]))
        };
        let placements = [&tally(50), &tally(40), &tally(70)];
        assert_eq!(interval(Metric::L1dMisses, &placements), Some([40.0, 70.0]));
        let total = [40.0 + 120.0 / CODE_FACTOR, 70.0 + 120.0 * CODE_FACTOR];
        assert_eq!(interval(Metric::L2Accesses, &placements), Some(total));
        assert_eq!(interval(Metric::Instructions, &placements), None);
        assert_eq!(interval(Metric::L1iMisses, &placements[..1]), None);

        let mut classified = tally(50);
        classified.extend([(Metric::L1dCompulsoryMisses, 5), (Metric::L1dCapacityMisses, 40)]);
        let placements = [&classified, &tally(40), &tally(70)];
        assert_eq!(interval(Metric::L1dConflictMisses, &placements), Some([0.0, 25.0]));
    }
}
