//! Times rivals in interleaved rounds.

use super::limits::unless_it_panics;
use super::{Contender, Outcome, Scale, predictor};
use crate::machine::thread_time;
use std::time::{Duration, Instant};

/// The fewest samples that give a 95% interval for a median.
const LEAST_ROUNDS: usize = 6;

/// A run shorter than this still feels what the rival before left in the caches.
const SHORT: Duration = Duration::from_millis(10);

/// How one rival is run.
#[derive(Clone, Copy)]
pub struct Schedule {
    /// Whether each run starts from an empty pool.
    pub cold: bool,
    /// The runs that are timed together.
    pub batch: u64,
    pub rounds: usize,
    /// Whether an unmeasured run comes before each batch.
    warms_up: bool,
    /// Whether the branch predictor is scrambled before each batch.
    scrambles: bool,
    /// About how long one run takes.
    pub estimate: Duration,
}

/// The wall time and the CPU time of one run, in nanoseconds.
pub struct Timing {
    pub wall: f64,
    pub cpu: f64,
}

impl Schedule {
    /// A single run.
    pub fn once(rival: &dyn Contender, cold: bool) -> Schedule {
        let cold = cold && rival.pool().is_some();
        Schedule {
            cold,
            batch: 1,
            rounds: 1,
            warms_up: false,
            scrambles: false,
            estimate: Duration::ZERO,
        }
    }

    /// Just enough for a rough warm time of a rival whose first run took `first`.
    pub fn glance(rival: &dyn Contender, first: Duration) -> Schedule {
        let rounds = if first < Duration::from_millis(1) { 5 } else { 1 };
        Schedule { rounds, estimate: first, ..Schedule::once(rival, false) }
    }

    /// The schedule for a rival whose first run took `first`. That run also counted and digested,
    /// so a short one is timed again.
    pub fn find(
        rival: &mut dyn Contender,
        first: Duration,
        cold: bool,
        scale: Scale,
    ) -> Outcome<Schedule> {
        let once = Schedule::once(rival, cold);
        let can_repeat = !once.cold && !rival.needs_reset();
        let mut estimate = first;
        if first < SHORT * 10 {
            let timing = Schedule { warms_up: can_repeat, ..once }.sample(rival)?;
            estimate = Duration::from_nanos(timing.wall as u64);
        }
        let least_batch = Duration::from_micros(scale.pick([100, 1000, 3000]));
        let batch = least_batch.as_nanos().div_ceil(estimate.as_nanos().max(20)) as u64;
        let is_short = estimate < SHORT;
        Ok(Schedule {
            cold: once.cold,
            batch: if can_repeat { batch } else { 1 },
            rounds: if is_short { scale.pick([LEAST_ROUNDS, 11, 21]) } else { LEAST_ROUNDS },
            warms_up: can_repeat && is_short,
            scrambles: false,
            estimate,
        })
    }

    /// The same, but no timed run has learnt its branches from another. So each is timed alone, and
    /// there are more of them.
    pub fn untrained(self) -> Schedule {
        let rounds = if self.batch > 1 { 2 * self.rounds + 1 } else { self.rounds };
        Schedule { batch: 1, rounds, scrambles: true, ..self }
    }

    /// Puts the rival in the state that a measured run starts from.
    pub fn get_ready(&self, rival: &mut dyn Contender) -> Outcome<()> {
        rival.reset()?;
        if self.warms_up {
            rival.run()?;
        }
        if self.cold
            && let Some(pool) = rival.pool()
        {
            pool.make_cold()?;
        }
        if self.scrambles {
            predictor::scramble();
        }
        Ok(())
    }

    pub fn run_batch(&self, rival: &mut dyn Contender) -> Outcome<()> {
        (0..self.batch).try_for_each(|_| rival.run())
    }

    /// Gets ready, and times one batch.
    pub fn sample(&self, rival: &mut dyn Contender) -> Outcome<Timing> {
        self.get_ready(rival)?;
        let runs = self.batch as f64;
        if let Some(time) = rival.time_itself(self.batch)? {
            return Ok(Timing { wall: time.as_nanos() as f64 / runs, cpu: 0.0 });
        }
        let cpu_start = thread_time();
        let start = Instant::now();
        self.run_batch(rival)?;
        let wall = start.elapsed().as_nanos() as f64;
        let cpu = thread_time() - cpu_start;
        Ok(Timing { wall: wall / runs, cpu: cpu / runs })
    }
}

/// Each rival's samples. Each round starts with another rival, so that none always follows the same.
pub fn interleave(rivals: &mut [super::Verified<'_>]) -> Vec<Outcome<Vec<Timing>>> {
    let mut samples: Vec<Outcome<Vec<Timing>>> = rivals.iter().map(|_| Ok(Vec::new())).collect();
    let rounds = rivals.iter().map(|rival| rival.schedule.rounds).max().unwrap_or(0);
    for round in 0..rounds {
        for turn in 0..rivals.len() {
            let nth = (round + turn) % rivals.len();
            let rival = &mut rivals[nth];
            let Ok(taken) = &mut samples[nth] else { continue };
            if round >= rival.schedule.rounds {
                continue;
            }
            match unless_it_panics(|| rival.schedule.sample(&mut *rival.contender)) {
                Ok(timing) => taken.push(timing),
                Err(stop) => samples[nth] = Err(stop),
            }
        }
    }
    samples
}
