//! Times rivals in interleaved rounds.

use crate::config::Scale;
use crate::machine::thread_time;
use crate::workloads::{Contender, Outcome};
use std::time::{Duration, Instant};

/// The fewest samples that give a 95% interval for a median.
const LEAST_ROUNDS: usize = 6;

/// A run shorter than this still feels what the rival before left in the caches.
const SHORT: Duration = Duration::from_millis(10);

/// How one rival is run.
#[derive(Clone, Copy)]
pub struct Pace {
    pub cold: bool,
    /// The runs that are timed together.
    pub batch: u64,
    pub rounds: usize,
    warms_up: bool,
}

/// The wall time and the CPU time of one run, in nanoseconds.
pub struct Timing {
    pub wall: f64,
    pub cpu: f64,
}

impl Pace {
    /// A single run, as things stand.
    pub const ONCE: Pace = Pace { cold: false, batch: 1, rounds: 1, warms_up: false };

    /// The pace for a rival whose first run took `first`, which is tried again if that was short.
    pub fn find(
        rival: &mut dyn Contender,
        first: Duration,
        cold: bool,
        scale: Scale,
    ) -> Outcome<Pace> {
        let cold = cold && rival.pool().is_some();
        let single = Pace { cold, batch: 1, rounds: LEAST_ROUNDS, warms_up: !cold };
        let took = if first < SHORT * 10 {
            Duration::from_nanos(single.sample(rival)?.wall as u64)
        } else {
            first
        };
        let least = Duration::from_micros(scale.pick([100, 1000, 3000]));
        Ok(Pace {
            cold,
            batch: if cold { 1 } else { least.as_nanos().div_ceil(took.as_nanos().max(20)) as u64 },
            rounds: if took < SHORT { scale.pick([LEAST_ROUNDS, 11, 21]) } else { LEAST_ROUNDS },
            warms_up: !cold && took < SHORT,
        })
    }

    /// Puts the rival in the state that a measured run starts from.
    pub fn get_ready(&self, rival: &mut dyn Contender) -> Outcome<()> {
        if self.warms_up {
            rival.run()?;
        }
        Ok(rival.pool().filter(|_| self.cold).map_or(Ok(()), |pool| pool.make_cold())?)
    }

    pub fn run_batch(&self, rival: &mut dyn Contender) -> Outcome<()> {
        (0..self.batch).try_for_each(|_| rival.run())
    }

    pub fn sample(&self, rival: &mut dyn Contender) -> Outcome<Timing> {
        self.get_ready(rival)?;
        let (cpu, start) = (thread_time(), Instant::now());
        self.run_batch(rival)?;
        let (wall, runs) = (start.elapsed().as_nanos() as f64, self.batch as f64);
        Ok(Timing { wall: wall / runs, cpu: (thread_time() - cpu) / runs })
    }
}

/// Each rival's samples. Each round starts with another rival, so that none always follows the same.
pub fn interleave(rivals: &mut [(&mut dyn Contender, Pace)]) -> Vec<Outcome<Vec<Timing>>> {
    let mut samples: Vec<Outcome<Vec<Timing>>> = rivals.iter().map(|_| Ok(Vec::new())).collect();
    for round in 0..rivals.iter().map(|(_, pace)| pace.rounds).max().unwrap_or(0) {
        for turn in 0..rivals.len() {
            let nth = (round + turn) % rivals.len();
            let (rival, pace) = &mut rivals[nth];
            if let (Ok(taken), true) = (&mut samples[nth], round < pace.rounds) {
                match pace.sample(*rival) {
                    Ok(timing) => taken.push(timing),
                    Err(stop) => samples[nth] = Err(stop),
                }
            }
        }
    }
    samples
}
