//! The known loops, sized for the caches at hand, and what each must count.

mod simulated;

use super::bodies::{self, Chase, Piece, STEPS_IN_A_LONG_PIECE, STEPS_IN_A_SHORT_PIECE};
use super::{Body, Expected, KnownLoop};
use crate::counters::{Caches, Phase, caches::LEVELS};
use crate::machine::{self, Geometry, Topology};
use reports::Metric::{self, *};
use serde::{Deserialize, Serialize};

/// About how many steps a run takes: enough to drown what starting and stopping a counter costs.
const STEPS: usize = 1 << 17;

const MIB: usize = 1 << 20;

/// Where the system does not say. They are large, so that a loop which should outgrow them does.
const GUESSED_CACHES: [Geometry; 3] = [[64 << 10, 4, 64], [128 << 10, 8, 64], [4 << 20, 16, 64]];

/// The fewest bytes that a CPU fetches at a time. Arm's small cores take two instructions.
const NARROWEST_FETCH: usize = if cfg!(target_arch = "aarch64") { 8 } else { 16 };

/// What is being calibrated.
#[derive(Serialize, Deserialize)]
pub struct Subject {
    line: usize,
    l1d: usize,
    l1d_ways: usize,
    l2: usize,
    /// The size of the last cache, if its misses and the TLB's are counted.
    last_level: Option<usize>,
    /// If not, no loop is sure to fit a cache.
    are_sizes_known: bool,
    /// None for hardware.
    simulation: Option<Simulation>,
}

/// What is known exactly of a simulation, and never of hardware.
#[derive(Serialize, Deserialize)]
struct Simulation {
    /// The bytes that the TLB's pages cover.
    tlb_reach: usize,
    page: usize,
    l1i: Geometry,
    prefetches: bool,
    classifies: bool,
}

fn exactly(count: usize) -> Expected {
    between(count, count)
}

fn between(least: usize, most: usize) -> Expected {
    Expected { least: least as f64, most: most as f64 }
}

/// Next to none of `count`.
fn few_of(count: usize) -> Expected {
    between(0, count.div_ceil(10))
}

fn show_size(bytes: usize) -> String {
    if bytes >= 4 * MIB { format!("{} MiB", bytes / MIB) } else { format!("{} KiB", bytes / 1024) }
}

fn power_of_two_within(bytes: usize) -> usize {
    1 << bytes.max(1).ilog2()
}

/// A body that is run once more beforehand, to warm the caches.
fn warm(mut run: impl FnMut() + 'static) -> Body {
    Box::new(move |_: Phase| {
        run();
        Ok(())
    })
}

impl Subject {
    fn of([_, l1d, l2]: [Geometry; 3]) -> Subject {
        Subject {
            line: l1d[2] as usize,
            l1d: l1d[0] as usize,
            l1d_ways: l1d[1] as usize,
            l2: l2[0] as usize,
            last_level: None,
            are_sizes_known: true,
            simulation: None,
        }
    }

    /// A simulation of `caches`, whose first levels have this `geometry`.
    pub fn simulation(geometry: [Geometry; 3], caches: &Caches, classifies: bool) -> Subject {
        let sizes = caches.outer().map(|outer| outer.map(|[bytes, ..]| bytes as usize));
        let tlb_reach = sizes.map_or(0, |[_, reach]| reach);
        let page = caches.outer().map_or(0, |[_, [.., page]]| page as usize);
        Subject {
            last_level: sizes.map(|[last_level, _]| last_level),
            simulation: Some(Simulation {
                tlb_reach,
                page,
                l1i: geometry[0],
                prefetches: caches.prefetches,
                classifies,
            }),
            ..Subject::of(geometry)
        }
    }

    /// Whether the loops can be sized for a simulation of these caches.
    pub fn suits([l1i, l1d, l2]: [Geometry; 3]) -> bool {
        let has_one_line_size = l1i[2] == l1d[2] && l1d[2] == l2[2];
        // The loops outgrow L1-I and L2, which must take neither too much code nor too much memory.
        let can_be_outgrown = l1i[0] <= 64 << 10 && l2[0] <= 64 << 20;
        has_one_line_size && can_be_outgrown && (4 << 10..=l2[0] / 4).contains(&l1d[0])
    }

    pub fn hardware(topology: &Topology) -> Subject {
        let is_sound = |cache: &Geometry| cache[0] >= 1024 && cache[2].is_power_of_two();
        let found = match LEVELS.map(|level| topology.cache(level).filter(is_sound)) {
            [Some(l1i), Some(l1d), Some(l2)] => Some([l1i, l1d, l2]),
            _ => None,
        };
        let largest = topology.caches.iter().map(|(_, [bytes, ..])| *bytes as usize).max();
        Subject {
            last_level: Some(largest.unwrap_or(0)),
            are_sizes_known: found.is_some(),
            ..Subject::of(found.unwrap_or(GUESSED_CACHES))
        }
    }

    fn is_simulated(&self) -> bool {
        self.simulation.is_some()
    }

    fn simulates(&self, feature: fn(&Simulation) -> bool) -> bool {
        self.simulation.as_ref().is_some_and(feature)
    }

    pub fn known_loops(&self) -> Vec<KnownLoop> {
        let mut loops = vec![self.chain(), self.random_branches()];
        loops.extend(self.scans());
        loops.extend(self.chases());
        loops.extend([self.stores(), self.large_code(), self.cold_code()]);
        loops.extend(self.simulation.iter().flat_map(|own| self.only_simulated(own)));
        loops
    }

    /// Sizes that fit L1-D, that fit only L2, and that fit neither.
    fn sizes(&self) -> [usize; 3] {
        let in_l1d = if self.are_sizes_known { self.l1d / 2 } else { 8 << 10 };
        // Real pages lie anywhere, so half of a real L2 already overflows some of its sets.
        let in_l2 = if self.is_simulated() { self.l2 / 2 } else { self.l2 / 4 };
        // Lion Cove has another cache of 192 KiB behind the L1-D that Linux tells of.
        let most = self.l1d * if self.is_simulated() { 8 } else { 16 };
        [
            power_of_two_within(in_l1d).max(self.line),
            power_of_two_within(in_l2.clamp(self.l1d * 2, most)).max(self.line),
            (self.l2 * 4).next_power_of_two(),
        ]
    }

    /// What is expected of `count` reads that should hit L2.
    fn hits_in_l2(&self, count: usize) -> Expected {
        if self.are_sizes_known { few_of(count) } else { between(0, 2 * count) }
    }

    /// What is expected of `count` requests to L2. Some CPUs add a write-back or a page walk to each.
    fn traffic(&self, count: usize) -> Expected {
        if self.is_simulated() { exactly(count) } else { between(count, 2 * count) }
    }

    fn chain(&self) -> KnownLoop {
        let mut expected = vec![(Instructions, exactly(2 * STEPS))];
        if !self.is_simulated() {
            expected.push((Cycles, exactly(2 * STEPS)));
        }
        known(format!("a chain of {} operations", 2 * STEPS), 1, expected, || {
            let calls = vec![bodies::long_piece as Piece; STEPS / STEPS_IN_A_LONG_PIECE];
            warm(move || bodies::call_each(&calls))
        })
    }

    fn random_branches(&self) -> KnownLoop {
        let expected = vec![(BranchMisses, exactly(STEPS / 2))];
        known(format!("{STEPS} random branches"), 1, expected, || {
            let mut random = 0x9E37_79B9_7F4A_7C15;
            warm(move || bodies::branch_at_random(&mut random, STEPS))
        })
    }

    /// A prefetcher can hide any of a scan's misses, so hardware is held only to the most.
    fn scans(&self) -> [KnownLoop; 3] {
        let line = self.line;
        let missing = |lines: usize| {
            if self.is_simulated() { exactly(lines) } else { between(0, 2 * lines) }
        };
        let scan = |bytes: usize, expected: Vec<(Metric, Expected)>| {
            let rounds = STEPS.div_ceil(bytes / line);
            known(format!("a repeated scan of {}", show_size(bytes)), rounds, expected, move || {
                let memory = vec![1; bytes];
                warm(move || (0..rounds).for_each(|_| bodies::scan(&memory, line)))
            })
        };
        let [small, middle, large] = self.sizes();
        let in_l1d = vec![(L1dMisses, few_of(small / line)), (L2Misses, few_of(small / line))];

        let lines = middle / line;
        let mut in_l2 = vec![(L1dMisses, missing(lines)), (L2Misses, self.hits_in_l2(lines))];
        if self.simulates(|own| own.classifies) {
            in_l2.push((L1dCapacityMisses, exactly(lines)));
            in_l2
                .extend([L1dCompulsoryMisses, L1dConflictMisses].map(|part| (part, few_of(lines))));
        }

        let lines = large / line;
        let l2_misses =
            if self.simulates(|own| own.prefetches) { few_of(lines) } else { missing(lines) };
        let mut beyond_l2 = vec![(L1dMisses, missing(lines)), (L2Misses, l2_misses)];
        if self.is_simulated() && self.last_level.is_some_and(|bytes| 2 * large <= bytes) {
            beyond_l2.push((LlcMisses, few_of(lines)));
        }
        [scan(small, in_l1d), scan(middle, in_l2), scan(large, beyond_l2)]
    }

    fn chases(&self) -> Vec<KnownLoop> {
        let line = self.line;
        let chase = |bytes: usize, expected: Vec<(Metric, Expected)>| {
            known(format!("a pointer chase through {}", show_size(bytes)), 1, expected, move || {
                let mut chase = bodies::on_small_pages(|| Chase::new(bytes, line));
                warm(move || chase.follow(STEPS))
            })
        };
        let [small, middle, large] = self.sizes();
        let mut in_l1d = vec![(L1dAccesses, exactly(STEPS))];
        let never = [L1dMisses, L1iMisses, L2Accesses, L2iAccesses, L2dAccesses, BranchMisses];
        in_l1d.extend(never.map(|metric| (metric, few_of(STEPS))));
        let mut in_l2 = vec![
            (L1dMisses, exactly(STEPS)),
            (L2Accesses, self.traffic(STEPS)),
            (L2dAccesses, self.traffic(STEPS)),
            (L2Misses, self.hits_in_l2(STEPS)),
            (L2dMisses, self.hits_in_l2(STEPS)),
        ];
        let mut beyond_l2 = vec![
            (L2Misses, self.traffic(STEPS)),
            (L2dMisses, self.traffic(STEPS)),
            (L2iMisses, few_of(STEPS)),
            // A step is a few instructions and many cycles, which tells the two apart.
            (Instructions, between(STEPS, 12 * STEPS)),
        ];
        if !self.is_simulated() {
            beyond_l2.push((Cycles, between(16 * STEPS, 2000 * STEPS)));
        }

        let mut in_memory = None;
        if let Some(last_level) = self.last_level {
            in_l1d.push((DtlbMisses, few_of(STEPS)));
            in_l2.push((LlcMisses, self.hits_in_l2(STEPS)));
            // Some CPUs count the misses of a first TLB that even this outgrows.
            if self.simulation.as_ref().is_some_and(|own| 2 * middle <= own.tlb_reach) {
                in_l2.push((DtlbMisses, few_of(STEPS)));
            }
            // Other guests may have taken the last level, so that a healthy event would count here.
            if 8 * large <= last_level && !self.is_simulated() && !machine::may_be_a_guest() {
                beyond_l2.push((LlcMisses, between(0, STEPS / 3)));
            }
            // The warm-up must have gone through all its lines.
            if self.is_simulated() && 4 * large <= last_level && 2 * large <= STEPS * line {
                beyond_l2.push((LlcMisses, few_of(STEPS)));
            }
            // It must also span more pages than the TLB holds.
            let least = self.simulation.as_ref().map_or(256 * MIB, |own| 8 * own.tlb_reach);
            let bytes = (8 * last_level).max(least).next_power_of_two().min(1024 * MIB);
            let expected = [LlcMisses, DtlbMisses].map(|metric| (metric, self.traffic(STEPS)));
            in_memory = Some(chase(bytes, expected.into()));
        }
        // Twice the scan's size, since few caches evict strictly the oldest line.
        let chases = [chase(small, in_l1d), chase(middle, in_l2), chase(2 * large, beyond_l2)];
        chases.into_iter().chain(in_memory).collect()
    }

    fn stores(&self) -> KnownLoop {
        let line = self.line;
        let [.., large] = self.sizes();
        let metrics = [L1dAccesses, L1dMisses, L2Accesses, L2Misses, L2dAccesses, L2dMisses];
        let expected = metrics.map(|metric| (metric, self.traffic(STEPS)));
        let name = format!("stores all over {}", show_size(2 * large));
        let stores = known(name, 1, expected.into(), move || {
            let mut memory = vec![1; 2 * large];
            let mut nth = 0;
            warm(move || bodies::store_scattered(&mut memory, line, &mut nth, STEPS))
        });
        KnownLoop { is_of_stores: true, ..stores }
    }

    fn large_code(&self) -> KnownLoop {
        const ROUNDS: usize = 8;
        let pieces = bodies::short_pieces();
        let bytes = bodies::bytes_of(&pieces);
        let lines = bytes / self.line;
        // A simulation counts each instruction. A CPU fetches up to 64 bytes at a time.
        let steps = STEPS_IN_A_SHORT_PIECE * pieces.len();
        let fetches = if self.is_simulated() {
            between(2 * steps, 3 * steps)
        } else {
            between(bytes / 64, bytes / NARROWEST_FETCH + 2 * pieces.len())
        };
        // A line that two pieces share can miss for each.
        let misses = between(lines, 2 * lines);
        let mut expected = vec![
            (L1iAccesses, fetches),
            (L1iMisses, misses),
            (L2iAccesses, misses),
            (L2Accesses, self.code_in_a_total(lines)),
        ];
        if self.simulates(|own| own.classifies) {
            expected.push((L1iCapacityMisses, misses));
            expected
                .extend([L1iCompulsoryMisses, L1iConflictMisses].map(|part| (part, few_of(lines))));
        }
        if 2 * bytes <= self.l2 {
            expected.push((L2iMisses, between(0, lines / 3)));
        }
        known(format!("{} of code", show_size(bytes)), ROUNDS, expected, || {
            let pieces = bodies::short_pieces();
            warm(move || (0..ROUNDS).for_each(|_| bodies::call_each(&pieces)))
        })
    }

    /// L2's totals are checked closely on data. On code they must only show that they include it.
    fn code_in_a_total(&self, lines: usize) -> Expected {
        between(if self.is_simulated() { lines } else { lines / 4 }, 3 * lines)
    }

    /// No code that is quick to compile outgrows L2, so data pushes it out before each run.
    fn cold_code(&self) -> KnownLoop {
        let line = self.line;
        let [.., large] = self.sizes();
        let lines = bodies::bytes_of(&bodies::short_pieces()) / line;
        // A real core fetches code ahead, and only the lines that it had to ask for are misses.
        let misses =
            if self.is_simulated() { exactly(lines) } else { between(lines / 3, 2 * lines) };
        let expected = vec![(L2iMisses, misses), (L2Misses, self.code_in_a_total(lines))];
        known("the same code, pushed out of L2".into(), 1, expected, move || {
            let pieces = bodies::short_pieces();
            let memory = vec![1; 2 * large];
            Box::new(move |phase: Phase| {
                match phase {
                    Phase::GetReady => bodies::scan(&memory, line),
                    Phase::Run => bodies::call_each(&pieces),
                }
                Ok(())
            })
        })
    }
}

fn known(
    name: String,
    rounds: usize,
    expected: Vec<(Metric, Expected)>,
    build: impl Fn() -> Body + 'static,
) -> KnownLoop {
    let expected = expected.into_iter().collect();
    KnownLoop { name, rounds, expected, is_of_stores: false, build: Box::new(build) }
}
