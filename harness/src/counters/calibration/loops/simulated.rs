//! The loops for what only a simulation knows: the causes of misses, and the exact TLB and last level.

use super::{Simulation, Subject, between, bodies, exactly, few_of, known, show_size, warm};
use crate::counters::Phase;
use crate::counters::calibration::{Body, KnownLoop};
use bodies::Piece;
use reports::Metric::{self, *};
use std::collections::BTreeMap;

/// A body whose warm-up is `run(0)`, and whose counted run is `run(1)`.
fn never_warm(mut run: impl FnMut(usize) + 'static) -> Body {
    let mut runs = 0;
    Box::new(move |phase: Phase| {
        if phase == Phase::Run {
            run(runs % 2);
            runs += 1;
        }
        Ok(())
    })
}

fn pieces_by_address() -> Vec<Piece> {
    let mut pieces = bodies::short_pieces();
    pieces.sort_by_key(|&piece| piece as usize);
    pieces
}

impl Subject {
    pub(super) fn only_simulated(&self, simulation: &Simulation) -> Vec<KnownLoop> {
        let mut loops = Vec::new();
        if simulation.classifies {
            loops.extend([self.one_set(), self.new_data(), self.new_code()]);
            loops.extend(self.code_in_one_set(simulation));
        }
        if let Some(last_level) = self.last_level {
            loops.push(self.scan_beyond(last_level, simulation));
            loops.extend(self.line_of_each_page(last_level, simulation));
        }
        loops
    }

    /// Twice as many lines as a set of L1-D holds, and all in that set.
    fn one_set(&self) -> KnownLoop {
        const ROUNDS: usize = 1024;
        let stride = self.l1d / self.l1d_ways;
        let lines = 2 * self.l1d_ways;
        // A cache with a single set has no conflicts.
        let cause = if stride > self.line { L1dConflictMisses } else { L1dCapacityMisses };
        let expect =
            |part: Metric| (part, if part == cause { exactly(lines) } else { few_of(lines) });
        let expected = [L1dCompulsoryMisses, L1dCapacityMisses, L1dConflictMisses].map(expect);
        known(format!("{lines} lines that share a set"), ROUNDS, expected.into(), move || {
            let memory = vec![1; lines * stride];
            warm(move || (0..ROUNDS).for_each(|_| bodies::scan(&memory, stride)))
        })
    }

    fn new_data(&self) -> KnownLoop {
        const LINES: usize = 4096;
        let line = self.line;
        let mut expected = vec![(L1dCompulsoryMisses, exactly(LINES))];
        expected.extend([L1dCapacityMisses, L1dConflictMisses].map(|part| (part, few_of(LINES))));
        known(format!("{LINES} lines that are read for the first time"), 1, expected, move || {
            let halves = [vec![1; LINES * line], vec![1; LINES * line]];
            never_warm(move |half| bodies::scan(&halves[half], line))
        })
    }

    fn new_code(&self) -> KnownLoop {
        let lines = bodies::bytes_of(&bodies::short_pieces()) / 2 / self.line;
        let expected = vec![
            (L1iCompulsoryMisses, between(lines, 2 * lines)),
            (L1iCapacityMisses, few_of(lines)),
        ];
        known("code that runs for the first time".into(), 1, expected, || {
            let pieces = pieces_by_address();
            let length = pieces.len() / 2;
            never_warm(move |half| bodies::call_each(&pieces[half * length..][..length]))
        })
    }

    /// Twice as many functions as a set of L1-I has ways, which all begin in that set.
    fn code_in_one_set(&self, simulation: &Simulation) -> Option<KnownLoop> {
        const ROUNDS: usize = 1024;
        let [bytes, ways, line] = simulation.l1i.map(|number| number as usize);
        let mut by_set = BTreeMap::<usize, Vec<Piece>>::new();
        for piece in pieces_by_address() {
            by_set.entry(piece as usize % (bytes / ways) / line).or_default().push(piece);
        }
        let pieces = by_set.into_values().max_by_key(Vec::len)?.get(..2 * ways)?.to_vec();
        let all = bodies::short_pieces();
        let most_lines = pieces.len() * (bodies::bytes_of(&all) / all.len() / line + 2);
        // They must fit the cache as a whole, or their misses would be those of its capacity.
        if 2 * most_lines * line > bytes {
            return None;
        }
        let conflicts = between(pieces.len(), most_lines);
        let expected =
            vec![(L1iConflictMisses, conflicts), (L1iCapacityMisses, few_of(pieces.len()))];
        Some(known(
            format!("{} functions that share a set", pieces.len()),
            ROUNDS,
            expected,
            move || {
                let pieces = pieces.clone();
                warm(move || (0..ROUNDS).for_each(|_| bodies::call_each(&pieces)))
            },
        ))
    }

    fn scan_beyond(&self, last_level: usize, simulation: &Simulation) -> KnownLoop {
        let line = self.line;
        let bytes = 2 * last_level;
        let misses =
            if simulation.prefetches { few_of(bytes / line) } else { exactly(bytes / line) };
        known(format!("a scan of {}", show_size(bytes)), 1, vec![(LlcMisses, misses)], move || {
            let memory = vec![1; bytes];
            warm(move || bodies::scan(&memory, line))
        })
    }

    /// It outgrows the TLB and fits the last level, which tells the misses of the two apart.
    fn line_of_each_page(&self, last_level: usize, simulation: &Simulation) -> Option<KnownLoop> {
        let pages = 2 * simulation.tlb_reach / simulation.page;
        // The extra line spreads them over the cache's sets.
        let stride = simulation.page + self.line;
        let expected = vec![(DtlbMisses, exactly(pages)), (LlcMisses, few_of(pages))];
        let is_small = 4 * pages * self.line <= last_level && pages * stride <= 1 << 30;
        is_small.then(|| {
            known(format!("a line of each of {pages} pages"), 1, expected, move || {
                let memory = vec![1; pages * stride];
                warm(move || bodies::scan(&memory, stride))
            })
        })
    }
}
