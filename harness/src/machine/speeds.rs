//! Times what this machine's caches and its branch predictor cost. The clock is enough for that.

use super::Topology;
use generators::Random;
use std::hint::black_box;
use std::time::Instant;

/// The numbers in a cache line.
const LINE: usize = 16;

/// A working set for memory is this many times the last cache, within these bounds.
const BEYOND: u64 = 8;
const MEMORY_BYTES: [u64; 2] = [64 << 20, 512 << 20];

/// The loads of a chase, and the branches of a trial. No predictor can learn so many.
const STEPS: usize = 1 << 19;

/// One level of the hierarchy.
pub struct Level {
    pub name: String,
    /// The working set that it was timed with.
    pub bytes: u64,
    /// The nanoseconds of a load that waits for the one before.
    pub latency: f64,
    /// The gigabytes a second of a scan.
    pub bandwidth: f64,
}

/// The least nanoseconds of a few runs. The first warms the caches.
fn least_time(mut run: impl FnMut()) -> f64 {
    let mut timed = |_| {
        let start = Instant::now();
        run();
        start.elapsed().as_nanos() as f64
    };
    (0..3).map(&mut timed).fold(f64::INFINITY, f64::min)
}

/// Lines whose first numbers link them all in one random cycle, by Sattolo's shuffle.
fn cycle(lines: usize) -> Vec<u32> {
    let mut random = Random::new(1);
    let mut links: Vec<u32> = (0..(lines * LINE) as u32).collect();
    for line in 1..lines {
        links.swap(line * LINE, random.between(0, line as u64 - 1) as usize * LINE);
    }
    links
}

fn level(name: &str, bytes: u64) -> Level {
    let links = cycle(bytes as usize / size_of::<[u32; LINE]>());
    let mut at = 0;
    let chase = least_time(|| at = black_box((0..STEPS).fold(at, |at, _| links[at as usize])));
    let scans = (MEMORY_BYTES[0] / bytes).max(1);
    let scan = || black_box(black_box(&links).iter().fold(0, |seen, link| seen | link));
    let scanning = least_time(|| (0..scans).for_each(|_| _ = scan()));
    Level {
        name: name.into(),
        bytes,
        latency: chase / STEPS as f64,
        bandwidth: (scans * bytes) as f64 / scanning,
    }
}

/// The bytes of a working set that no cache of this machine holds.
pub fn beyond_the_caches() -> u64 {
    let largest = Topology::of_host().caches.iter().map(|(_, [bytes, ..])| *bytes).max();
    (BEYOND * largest.unwrap_or(0)).clamp(MEMORY_BYTES[0], MEMORY_BYTES[1])
}

/// Each data cache, with a quarter of it filled, and then memory.
pub fn levels(topology: &Topology) -> Vec<Level> {
    let caches = topology.caches.iter().filter(|(name, [bytes, ..])| name != "L1-I" && *bytes > 0);
    let mut levels: Vec<Level> = caches.map(|(name, [bytes, ..])| level(name, bytes / 4)).collect();
    levels.push(level("Memory", beyond_the_caches()));
    levels
}

/// The nanoseconds that a mispredicted branch costs. Half of all random branches are mispredicted,
/// and next to none once they are sorted.
pub fn missed_branch() -> f64 {
    let mut random = Random::new(1);
    let mut outcomes: Vec<bool> = (0..STEPS).map(|_| random.between(0, 1) == 1).collect();
    // The compiler cannot turn the call into arithmetic, so the branch stays.
    let time = |outcomes: &[bool]| {
        least_time(|| {
            outcomes.iter().filter(|&&is_taken| is_taken).for_each(|taken| _ = black_box(taken))
        })
    };
    let at_random = time(&outcomes);
    outcomes.sort_unstable();
    (at_random - time(&outcomes)) / (STEPS / 2) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chase_visits_every_line_before_it_comes_back() {
        let links = cycle(100);
        let path =
            std::iter::successors(Some(links[0]), |&at| (at != 0).then(|| links[at as usize]));
        assert_eq!(path.count(), 100);
    }
}
