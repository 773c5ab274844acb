//! Counts the cache and branch events of a closure, by the CPU's counters or by simulation.

mod caches;
mod calibration;
mod causes;
mod dump;
mod events;
mod kernel;
mod perf;
mod pmu;
mod profile;
mod requests;
mod sim;
mod simulated;

pub use caches::Caches;
pub use calibration::Check;
pub use dump::{Dump, Tally};
pub use events::EventTable;
pub use perf::Perf;
pub use profile::Places;
pub use sim::{Dumps, Simulator};
pub use simulated::Uncounted;
pub use simulated::{count_warm_run, serve_if_asked};

use crate::console::tell;
use crate::machine::{self, Topology};
use crate::measure::Outcome;
use anyhow::{Result, anyhow, bail};
use reports::CounterFacts;
use reports::Metric;
use std::{path::PathBuf, sync::Arc};

/// The metrics that every source should give: Zhang et al.'s six.
pub const CACHE_METRICS: [Metric; 6] = [
    Metric::L1iAccesses,
    Metric::L1iMisses,
    Metric::L1dAccesses,
    Metric::L1dMisses,
    Metric::L2Accesses,
    Metric::L2Misses,
];

/// The parts of the first-level misses, which only a simulation can tell apart.
pub fn cause_metrics() -> impl Iterator<Item = Metric> {
    Metric::MISSES_BY_CAUSE.into_iter().flat_map(|(_, parts)| parts)
}

/// All the metrics that hardware can give.
pub fn counter_metrics() -> impl Iterator<Item = Metric> {
    let events =
        Metric::ALL.iter().copied().filter(|metric| metric.unit() == reports::Unit::Events);
    events.filter(|metric| cause_metrics().all(|part| part != *metric))
}

/// What a counted closure is asked to do.
#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    /// Whatever must come before a run. It is not counted.
    GetReady,
    Run,
}

/// The closure whose events are counted.
pub type Work<'a> = &'a mut dyn FnMut(Phase) -> Outcome<()>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Mode {
    /// Each metric from hardware where that works, and else from simulation
    Auto,
    /// The CPU's counters
    Perf,
    /// Simulation by valgrind's callgrind
    Sim,
    /// Times and counts only
    Off,
}

/// What the user asked for.
pub struct Choice {
    pub mode: Mode,
    pub caches: Option<Caches>,
    pub prefetches: bool,
    pub classifies: bool,
    pub events: Option<PathBuf>,
}

/// The counters of one experiment. With both kinds, a rival is simulated if hardware lacks one of
/// [`CACHE_METRICS`] for it.
#[derive(Clone)]
pub struct Counters {
    pub hardware: Option<Arc<Perf>>,
    /// Or why nothing is simulated.
    pub simulator: Result<Simulator, String>,
}

/// What this machine gives for a [`Choice`].
pub struct Offer {
    counters: Counters,
    mode: Mode,
    caches: Option<Caches>,
    prefetches: bool,
}

impl Choice {
    /// Whether it names something that only a simulation has.
    pub fn asks_for_simulation(&self) -> bool {
        self.caches.is_some() || self.prefetches || self.classifies
    }

    /// This machine's counters, or why it has none. Only the user's event table can be an error.
    fn perf(&self) -> Result<Result<Arc<Perf>, String>> {
        let table = EventTable::for_cpu(&machine::cpu_id(), self.events.as_deref())?;
        let perf = Perf::open(&table, Topology::of_host());
        Ok(perf.why_unusable().map_or(Ok(Arc::new(perf)), Err))
    }

    /// Fails only if what was asked for by name cannot be had.
    pub fn offer(&self) -> Result<Offer> {
        let mode = if self.mode == Mode::Auto && self.asks_for_simulation() {
            Mode::Sim
        } else {
            self.mode
        };
        if mode != Mode::Sim && (self.prefetches || self.classifies) {
            bail!("--prefetch and --classify need simulation: leave --counters out, or give `sim`");
        }
        if mode != Mode::Sim && self.caches.is_some() {
            tell("warning: --cache has no effect, since --counters does not ask for simulation");
        }
        let counters = match mode {
            Mode::Off => Counters::off("counters are off"),
            Mode::Perf => {
                let perf = self.perf()?.map_err(|why| anyhow!("no hardware counters: {why}"))?;
                Counters { hardware: Some(perf), ..Counters::off("only hardware was asked for") }
            }
            Mode::Sim => {
                let simulator = Simulator::find().map_err(|why| anyhow!("no simulation: {why}"))?;
                Counters::simulated(simulator.classifying(self.classifies))
            }
            Mode::Auto => Counters::best(self.perf()?.ok()),
        };
        Ok(Offer { counters, mode, caches: self.caches.clone(), prefetches: self.prefetches })
    }
}

impl Offer {
    /// One line on what `auto` had to settle for.
    pub fn note(&self) -> Option<String> {
        let lacking = self.counters.hardware.as_ref().map(|perf| perf.lacking());
        let names =
            |metrics: &[Metric]| Vec::from_iter(metrics.iter().map(Metric::to_string)).join(", ");
        Some(match (lacking.as_deref(), &self.counters.simulator) {
            _ if self.mode != Mode::Auto => return None,
            (Some([]), _) => return None,
            (Some(lacking), Ok(_)) => format!("note: the hardware lacks {}, so caches are simulated too; `joinlab doctor` says why", names(lacking)),
            (Some(lacking), Err(why)) => format!("note: the hardware lacks {}, and {why}; see `joinlab doctor`", names(lacking)),
            (None, Ok(_)) => "note: no hardware counters here, so cache metrics are simulated; `joinlab doctor` says why".into(),
            (None, Err(why)) => format!("note: cache metrics will be missing: {why}; see `joinlab doctor`"),
        })
    }

    /// Simulation is slow, so `auto` does it only for an experiment that asks to `simulate`.
    pub fn for_experiment(&self, simulate: bool, caches: &Caches) -> Counters {
        let mut counters = self.counters.clone();
        let mut caches = self.caches.as_ref().unwrap_or(caches).clone();
        caches.prefetches |= self.prefetches;
        counters.simulator = match counters.simulator {
            Ok(_) if self.mode == Mode::Auto && !simulate => {
                Err("simulated here only with --counters sim".into())
            }
            Ok(simulator) => Ok(simulator.with(&self.counters.host_caches().unwrap_or(caches))),
            Err(why) => Err(why),
        };
        counters
    }
}

impl Counters {
    pub fn off(why: &str) -> Counters {
        Counters { hardware: None, simulator: Err(why.into()) }
    }

    pub fn simulated(simulator: Simulator) -> Counters {
        Counters { hardware: None, simulator: Ok(simulator) }
    }

    /// What `auto` uses on a machine with this `hardware`.
    fn best(hardware: Option<Arc<Perf>>) -> Counters {
        let explain = |why: String| match hardware {
            Some(_) => why,
            None => format!("no hardware counters, and {why}"),
        };
        Counters { simulator: Simulator::find().map_err(explain), hardware }
    }

    pub fn is_off(&self) -> bool {
        self.hardware.is_none() && self.simulator.is_err()
    }

    /// This machine's caches, if its counters see them. What is simulated beside those should be alike.
    fn host_caches(&self) -> Option<Caches> {
        let sees_caches = self.hardware.as_ref()?.lacking().len() < CACHE_METRICS.len();
        Caches::of_config("host").ok().filter(|host| sees_caches && host.geometry().is_ok())
    }

    /// The counters of a case that names its own `caches`, which only a simulation can give.
    pub fn with_caches(&self, caches: &Caches) -> Counters {
        let simulator = match self.simulator {
            Err(_) if self.hardware.is_some() => Simulator::find(),
            _ => self.simulator.clone(),
        };
        Counters { hardware: None, simulator: simulator.map(|simulator| simulator.with(caches)) }
    }

    pub fn facts(&self) -> CounterFacts {
        match (&self.hardware, &self.simulator) {
            (None, Ok(simulator)) => simulator.facts(),
            (None, Err(why)) => {
                CounterFacts { source: format!("none ({why})"), ..CounterFacts::default() }
            }
            (Some(perf), Err(_)) => perf.facts(),
            (Some(perf), Ok(simulator)) => {
                let CounterFacts { source, caches, other, .. } = simulator.facts();
                let mut facts = CounterFacts { caches, ..perf.facts() };
                facts.other.extend(other);
                facts.other.insert("where hardware lacks a metric".into(), source);
                facts
            }
        }
    }
}
