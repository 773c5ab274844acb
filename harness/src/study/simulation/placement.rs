//! SQLite's misses turn on where its code and its data happen to lie.
//!
//! So a rival in SQLite has a process and a database file to itself, which no other rival or case
//! can shift. It is then simulated with several placements of its data, and its counts get an interval.

use crate::counters::Tally;
use anyhow::Result;
use corpus::Index;
use generators::Random;
use queries::sql::{Database, Layout};
use reports::Metric;
use std::hint::black_box;
use std::path::{Path, PathBuf};

/// The first is the one whose counts are reported.
pub const PLACEMENTS: u8 = 3;

/// A program cannot move its own code. When `scripts/code-layouts` links it in other orders, SQLite's
/// L1-I misses stay within this factor of each other; docs/counters.md has the figures.
const CODE_FACTOR: f64 = 5.5;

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

/// Where `metric` is likely to lie in another build, given the counts of each placement.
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
    let mut of_code = Vec::new();
    let mut others = Vec::new();
    for tally in placements {
        let in_code = if has_code_misses { tally[&Metric::L1iMisses] } else { 0 };
        of_code.push(in_code);
        others.push(tally.get(&metric)?.saturating_sub(in_code));
    }
    let ends = |counts: &[u64]| Some([*counts.iter().min()? as f64, *counts.iter().max()? as f64]);
    let [least_of_code, most_of_code] = ends(&of_code)?;
    let [least_of_others, most_of_others] = ends(&others)?;
    // A further placement falls outside the range of three every other time. So the range is
    // widened by its own ratio, though not by more than the code's.
    let spread = (most_of_others / least_of_others.max(1.0)).clamp(1.0, CODE_FACTOR);
    let least = (least_of_others / spread).floor() + (least_of_code / CODE_FACTOR).floor();
    let most = (most_of_others * spread).ceil() + (most_of_code * CODE_FACTOR).ceil();
    (placements.len() > 1 && least < most).then_some([least, most])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn data_misses_reach_beyond_the_placements_and_code_misses_get_a_factor_too() {
        let tally = |data: u64| {
            let metrics =
                [Metric::L1iMisses, Metric::L1dMisses, Metric::L2Accesses, Metric::Instructions];
            Tally::from_iter(metrics.into_iter().zip([110, data, 110 + data, 999]))
        };
        let placements = [&tally(50), &tally(40), &tally(80)];
        assert_eq!(interval(Metric::L1dMisses, &placements), Some([20.0, 160.0]));
        let total = [20.0 + 110.0 / CODE_FACTOR, 160.0 + 110.0 * CODE_FACTOR];
        assert_eq!(interval(Metric::L2Accesses, &placements), Some(total));
        assert_eq!(interval(Metric::Instructions, &placements), None);
        assert_eq!(interval(Metric::L1iMisses, &placements[..1]), None);

        let mut classified = tally(50);
        classified.extend([(Metric::L1dCompulsoryMisses, 5), (Metric::L1dCapacityMisses, 40)]);
        let placements = [&classified, &tally(40), &tally(80)];
        assert_eq!(interval(Metric::L1dConflictMisses, &placements), Some([0.0, 115.0]));
    }
}
