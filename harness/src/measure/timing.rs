//! How a rival is run and timed. Every run is checked.

use super::disturb::Disturbance;
use super::verify::{require_answer, wrong_count};
use super::{Contender, Outcome, Scale};
use crate::machine::{thread_time, thread_waits};
use joins::Digest;
use serde::{Deserialize, Serialize};
use std::time::{Duration, Instant};

/// The fewest samples that give a 95% interval for a median.
const LEAST_ROUNDS: usize = 6;

/// A run shorter than this still feels what the rival before left in the caches.
const SHORT: Duration = Duration::from_millis(10);

/// How one rival is run.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Schedule {
    /// The count and the hash of the right answer.
    pub right: [u64; 2],
    /// Whether each run starts from an empty pool.
    pub cold: bool,
    /// The runs that are timed together.
    pub batch: u64,
    pub rounds: usize,
    /// The unmeasured runs before each batch.
    warm_ups: u64,
    /// What comes between those and the batch.
    disturbance: Disturbance,
    /// About how long one run takes.
    pub estimate: Duration,
}

/// One sample. Its times are those of one run, in nanoseconds.
#[derive(Serialize, Deserialize)]
pub struct Timing {
    pub runs: u64,
    pub wall: f64,
    pub cpu: f64,
    /// Whether the thread was ready to run all the while, so that any time off the CPU went to others.
    pub was_ready: bool,
}

impl Schedule {
    /// A single run.
    pub fn once(rival: &dyn Contender, right: [u64; 2], cold: bool) -> Schedule {
        let cold = cold && rival.pool().is_some();
        Schedule {
            right,
            cold,
            batch: 1,
            rounds: 1,
            warm_ups: 0,
            disturbance: Disturbance::None,
            estimate: Duration::ZERO,
        }
    }

    /// For a rival that is not to be timed.
    pub fn never(self) -> Schedule {
        Schedule { rounds: 0, ..self }
    }

    /// Just enough for a rough warm time of a rival whose first run took `first`.
    pub fn glance(self, first: Duration) -> Schedule {
        let rounds = if first < Duration::from_millis(1) { 5 } else { 1 };
        Schedule { rounds, estimate: first, cold: false, ..self }
    }

    /// The schedule for a rival whose first run took `first`. That run also counted and digested,
    /// so a short one is timed again.
    pub fn find(
        self,
        rival: &mut dyn Contender,
        first: Duration,
        scale: Scale,
    ) -> Outcome<Schedule> {
        let can_repeat = !self.cold && !rival.needs_reset();
        let mut estimate = first;
        if first < SHORT * 10 {
            let timing = Schedule { warm_ups: can_repeat.into(), ..self }.sample(rival)?;
            estimate = Duration::from_nanos(timing.wall as u64);
        }
        let least_batch = Duration::from_micros(scale.pick([100, 1000, 3000]));
        let batch = least_batch.as_nanos().div_ceil(estimate.as_nanos().max(20)) as u64;
        let is_short = estimate < SHORT;
        Ok(Schedule {
            batch: if can_repeat { batch } else { 1 },
            rounds: if is_short { scale.pick([LEAST_ROUNDS, 11, 21]) } else { LEAST_ROUNDS },
            warm_ups: (can_repeat && is_short).into(),
            estimate,
            ..self
        })
    }

    /// The same, but no timed run has learnt its branches from another. So each is timed alone, and
    /// there are more of them.
    pub fn untrained(self) -> Schedule {
        let rounds = if self.batch > 1 { 2 * self.rounds + 1 } else { self.rounds };
        Schedule { batch: 1, rounds, disturbance: Disturbance::Branches, ..self }
    }

    /// One run alone, after a batch has trained the CPU and `disturbance` has undone a part of that.
    pub fn after(self, disturbance: Disturbance) -> Schedule {
        Schedule { batch: 1, warm_ups: self.batch, disturbance, ..self }
    }

    /// Puts the rival in the state that a measured run starts from.
    pub fn get_ready(&self, rival: &mut dyn Contender) -> Outcome<()> {
        if rival.needs_reset() {
            self.check_answer(rival)?;
            rival.reset()?;
        }
        for _ in 0..self.warm_ups {
            self.run_checked(rival)?;
        }
        if self.cold
            && let Some(pool) = rival.pool()
        {
            pool.make_cold()?;
        }
        self.disturbance.make();
        Ok(())
    }

    /// Fails unless the code that is timed gives the whole of the right answer.
    pub fn check_answer(&self, rival: &mut dyn Contender) -> Outcome<()> {
        let [count, hash] = self.right;
        let found = rival.answer_as_timed()?;
        require_answer(rival, found, Digest { count, hash }, " on a later call")
    }

    /// One run. Comparing its count is all that the check costs on the clock.
    #[inline]
    fn run_checked(&self, rival: &mut dyn Contender) -> Outcome<()> {
        let count = rival.run()?;
        // Such a rival's whole answer is checked before each reset.
        if count == self.right[0] || rival.needs_reset() {
            Ok(())
        } else {
            Err(wrong_count(count, self.right[0]))
        }
    }

    pub fn run_batch(&self, rival: &mut dyn Contender) -> Outcome<()> {
        (0..self.batch).try_for_each(|_| self.run_checked(rival))
    }

    /// Gets ready, and times one batch.
    pub fn sample(&self, rival: &mut dyn Contender) -> Outcome<Timing> {
        if let Some((runs, time)) = rival.run_elsewhere(self.batch, self.right[0])? {
            return Ok(Timing {
                runs,
                wall: time.as_nanos() as f64 / runs as f64,
                cpu: 0.0,
                was_ready: false,
            });
        }
        // A system call, and so made before the warm-up.
        let waits = thread_waits();
        self.get_ready(rival)?;
        let cpu_start = thread_time();
        let start = Instant::now();
        self.run_batch(rival)?;
        let wall = start.elapsed().as_nanos() as f64;
        let cpu = thread_time() - cpu_start;
        let was_ready = waits.is_some() && thread_waits() == waits && rival.off_thread().is_none();
        Ok(Timing {
            runs: self.batch,
            wall: wall / self.batch as f64,
            cpu: cpu / self.batch as f64,
            was_ready,
        })
    }
}
