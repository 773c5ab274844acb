//! The one way that every rival is measured: verify its answer, then time it beside the others.
//!
//! Nothing here knows what the rivals do. What they record is named in [`reports::Metric`].

mod contender;
mod limits;
mod predictor;
mod records;
mod timing;
mod trial;
mod verify;

pub use contender::{Answer, Contender, Contenders, Outcome, Stop, by_metric};
pub use limits::{Limits, run_within};
pub use records::CaseRecords;
pub use reports::{INPUT, Scale};
pub use timing::Schedule;
pub use trial::trial;
pub use verify::Expected;

use anyhow::Result;
use limits::unless_it_panics;
use reports::Metric;
use reports::{Sample, Source, show_duration};
use std::time::Duration;
use timing::Timing;

/// In [`Clock::Brief`], a rival this many times slower than the fastest cannot be the best.
const FAR_BEHIND: u32 = 4;

/// How much timing a task asks for.
#[derive(Clone, Copy, PartialEq)]
pub enum Clock {
    /// From an empty pool.
    Cold,
    Warm,
    /// With warm caches, and a branch predictor that has forgotten the runs before.
    Untrained,
    /// Warm, and just enough to find the fastest of many. Its cache misses are not counted.
    Brief,
    /// None: the task is about sizes.
    Off,
}

/// A rival whose answer is right.
pub struct Verified<'a> {
    pub name: String,
    pub contender: Box<dyn Contender + 'a>,
    /// It has no rounds if the rival is over its budget.
    pub schedule: Schedule,
    /// About how many simple steps a run takes, if they were counted.
    pub steps: Option<u64>,
}

/// The rivals of a task, after measuring.
#[derive(Default)]
pub struct Measured<'a> {
    pub verified: Vec<Verified<'a>>,
    /// Those that declined or could not finish, each with the reason.
    pub stopped: Vec<(String, String)>,
}

/// Verifies and times `contenders` into `records`. A wrong answer is an error.
pub fn measure<'a>(
    contenders: Contenders<'a>,
    expected: &Expected<'_>,
    clock: Clock,
    limits: Limits,
    records: &mut CaseRecords,
) -> Result<Measured<'a>> {
    records.count(INPUT, Metric::Results, expected.count as f64);
    let mut measured = Measured::default();

    let mut rivals = Vec::new();
    for (name, contender) in contenders {
        match unless_it_panics(|| admit(&name, contender?, expected, clock, limits, records)) {
            Ok(rival) => rivals.push(rival),
            Err(stop) => measured.stopped.push(record_stop(name, stop, limits, records)?),
        }
    }
    if clock == Clock::Brief {
        cut_short_the_slow(&mut rivals);
    }

    let timings = timing::interleave(&mut rivals);
    for (rival, timings) in rivals.into_iter().zip(timings) {
        match timings {
            Ok(timings) => {
                record_times(&rival, &timings, records);
                measured.verified.push(rival);
            }
            Err(stop) => measured.stopped.push(record_stop(rival.name, stop, limits, records)?),
        }
    }
    Ok(measured)
}

/// Verifies a rival, and decides how to time it.
fn admit<'a>(
    name: &str,
    mut contender: Box<dyn Contender + 'a>,
    expected: &Expected<'_>,
    clock: Clock,
    limits: Limits,
    records: &mut CaseRecords,
) -> Outcome<Verified<'a>> {
    let rival = &mut *contender;
    let first = verify::verify(name, rival, expected, limits, records)?;
    if expected.unchecked.iter().any(|unchecked| unchecked == name) {
        let why = "not timed, since no other engine could check its answer; --budget allows more";
        return Err(Stop::Declined(why.into()));
    }
    let mut schedule = match clock {
        _ if limits.is_one_off => Schedule::glance(rival, first.time),
        Clock::Cold => Schedule::find(rival, first.time, true, limits.scale)?,
        Clock::Warm => Schedule::find(rival, first.time, false, limits.scale)?,
        Clock::Untrained => Schedule::find(rival, first.time, false, limits.scale)?.untrained(),
        Clock::Brief => Schedule::find(rival, first.time, false, Scale::Smoke)?,
        Clock::Off => Schedule::once(rival, false),
    };
    if clock == Clock::Off {
        schedule.rounds = 0;
    } else if first.time > limits.budget {
        // The first run also counts and digests, so a plain one decides.
        let plain = Duration::from_nanos(schedule.sample(rival)?.wall as u64);
        if plain > limits.budget {
            // Keep a rival that is over budget. Otherwise timing noise would decide which joins
            // get simulated.
            record_bound(name, "it ran once", limits, records);
            schedule.rounds = 0;
        }
    }
    Ok(Verified { name: name.into(), contender, schedule, steps: first.steps })
}

fn cut_short_the_slow(rivals: &mut [Verified<'_>]) {
    let Some(fastest) = rivals.iter().map(|rival| rival.schedule.estimate).min() else { return };
    for rival in rivals {
        if rival.schedule.estimate > fastest * FAR_BEHIND {
            rival.schedule.rounds = rival.schedule.rounds.min(1);
        }
    }
}

fn record_times(rival: &Verified<'_>, timings: &[Timing], records: &mut CaseRecords) {
    if timings.is_empty() {
        return;
    }
    let name = &rival.name;
    let walls: Vec<f64> = timings.iter().map(|timing| timing.wall).collect();
    records.median(name, Metric::Time, Source::Clock, &walls);
    for (nanoseconds, round) in walls.into_iter().zip(1..) {
        records.samples.push(Sample {
            case: records.case.clone(),
            algorithm: name.clone(),
            round,
            runs: rival.schedule.batch,
            nanoseconds,
        });
    }
    if let Some(why) = rival.contender.off_thread() {
        records.add(name, Metric::CpuShare, Source::Clock, Err(why.into()));
    } else {
        let share = |timing: &Timing| (100.0 * timing.cpu / timing.wall).min(100.0);
        let shares: Vec<f64> = timings.iter().map(share).collect();
        records.median(name, Metric::CpuShare, Source::Clock, &shares);
    }
}

/// Records that the rival's time lies above the budget, and returns the note that says so.
fn record_bound(name: &str, how: &str, limits: Limits, records: &mut CaseRecords) -> String {
    let budget = limits.budget.as_nanos() as f64;
    let why = format!("over the time budget of {} ({how})", show_duration(budget));
    records.add(name, Metric::Time, Source::Clock, Err(why.clone())).low = Some(budget);
    why
}

/// Records why a rival has no time, and returns its name and that reason. Only a failure is an error.
fn record_stop(
    name: String,
    stop: Stop,
    limits: Limits,
    records: &mut CaseRecords,
) -> Result<(String, String)> {
    let why = match stop {
        Stop::Failed(error) => {
            return Err(error.context(format!("{name} in case `{}`", records.case)));
        }
        Stop::OverBudget(how) => record_bound(&name, how, limits, records),
        Stop::Panicked(message) => {
            let why = format!("it panicked: {message}");
            records.add(&name, Metric::Time, Source::Clock, Err(why.clone()));
            records.panics.push(format!("{name} panicked in case `{}`: {message}", records.case));
            why
        }
        Stop::Broke(why) => {
            records.add(&name, Metric::Time, Source::Clock, Err(why.clone()));
            records.panics.push(format!("{name} failed in case `{}`: {why}", records.case));
            why
        }
        Stop::Declined(why) => {
            records.add(&name, Metric::Time, Source::Clock, Err(why.clone()));
            why
        }
    };
    if records.find(&name, Metric::Results).is_none() {
        records.add(&name, Metric::Results, Source::Count, Err(why.clone()));
    }
    Ok((name, why))
}
