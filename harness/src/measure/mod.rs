//! The one way that every rival is measured: verify its answer, time it beside the others, and verify
//! it again.
//!
//! Nothing here knows what the rivals do. What they record is named in [`reports::Metric`].

mod contender;
mod diagnose;
mod disturb;
mod entrant;
mod forked;
mod limits;

mod records;
mod timing;
mod verify;

pub use contender::{
    Added, Answer, Contender, Contenders, Entry, Outcome, Prepared, Stop, by_metric,
};
pub use entrant::{Admission, Entrant, HardwareCounts, Rules};
pub use limits::Limits;
pub use records::CaseRecords;
pub use reports::{INPUT, Scale};
pub use timing::Schedule;
pub use verify::{Expected, wrong_count};

use anyhow::Result;
use entrant::Local;
use forked::Forked;
use reports::Metric;
use reports::{Sample, Source, show_duration};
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
    pub entrant: Box<dyn Entrant + 'a>,
    pub admission: Admission,
    pub is_added: bool,
}

/// The rivals of a task, after measuring.
#[derive(Default)]
pub struct Measured<'a> {
    pub verified: Vec<Verified<'a>>,
    /// Those that declined or could not finish, each with the reason.
    pub stopped: Vec<(String, String)>,
}

/// Verifies and times `contenders` into `records`. A rival at fault is named there, and the others go on.
pub fn measure<'a, 'c: 'a>(
    contenders: Contenders<'c>,
    rules: Rules<'a>,
    records: &mut CaseRecords,
) -> Result<Measured<'a>> {
    records.count(INPUT, Metric::Results, rules.expected.count as f64);
    let mut measured = Measured::default();
    let mut rivals = Vec::new();
    for (name, entry) in contenders {
        match admit(&name, entry, rules, records) {
            Ok(rival) => rivals.push(rival),
            Err(stop) => measured.stopped.push(record_stop(name, stop, rules, records)?),
        }
    }
    if rules.clock == Clock::Brief {
        cut_short_the_slow(&mut rivals);
    }

    let all_timings = interleave(&mut rivals);
    record_busy_share(all_timings.iter().flatten().flatten(), records);
    for (mut rival, timings) in rivals.into_iter().zip(all_timings) {
        let finish = |timings: Vec<Timing>| {
            if rules.limits.is_diagnosed {
                let found = diagnose::diagnose(&mut rival)?;
                records.diagnoses.extend(found.map(|found| (rival.name.clone(), found)));
            }
            if !timings.is_empty() {
                let remarks = rival.entrant.finish(rival.admission.schedule)?;
                record_times(&rival, &timings, &remarks, records);
            }
            Ok(())
        };
        match timings.and_then(finish) {
            Ok(()) => measured.verified.push(rival),
            Err(stop) => measured.stopped.push(record_stop(rival.name, stop, rules, records)?),
        }
    }
    Ok(measured)
}

fn admit<'a, 'c: 'a>(
    name: &str,
    entry: Entry<'c>,
    rules: Rules<'a>,
    records: &mut CaseRecords,
) -> Outcome<Verified<'a>> {
    let is_added = matches!(entry, Entry::Added(_));
    let mut entrant: Box<dyn Entrant> = match entry {
        Entry::BuiltIn(contender) => Box::new(Local { contender: contender?, rules, is_added }),
        Entry::Added(added) => Box::new(Forked::start(added, rules)?),
    };
    let admission = entrant.admit(name, records)?;
    Ok(Verified { name: name.into(), entrant, admission, is_added })
}

/// Each rival's samples. Each round starts with another rival, so that none always follows the same.
fn interleave(rivals: &mut [Verified<'_>]) -> Vec<Outcome<Vec<Timing>>> {
    let mut samples: Vec<Outcome<Vec<Timing>>> = rivals.iter().map(|_| Ok(Vec::new())).collect();
    let rounds = rivals.iter().map(|rival| rival.admission.schedule.rounds).max().unwrap_or(0);
    for round in 0..rounds {
        for turn in 0..rivals.len() {
            let nth = (round + turn) % rivals.len();
            let rival = &mut rivals[nth];
            let Ok(taken) = &mut samples[nth] else { continue };
            if round >= rival.admission.schedule.rounds {
                continue;
            }
            match rival.entrant.sample(rival.admission.schedule) {
                Ok(timing) => taken.push(timing),
                Err(stop) => samples[nth] = Err(stop),
            }
        }
    }
    samples
}

/// Records how much of the timed stretches the CPU gave to other work.
fn record_busy_share<'a>(timings: impl Iterator<Item = &'a Timing>, records: &mut CaseRecords) {
    let mut wall = 0.0;
    let mut lost = 0.0;
    for timing in timings.filter(|timing| timing.was_ready) {
        wall += timing.wall * timing.runs as f64;
        lost += (timing.wall - timing.cpu).max(0.0) * timing.runs as f64;
    }
    let share = (wall > 0.0).then(|| 100.0 * lost / wall);
    let why = "every timed run waited for a disk, a thread or a process, or none was timed";
    records.add(INPUT, Metric::BusyShare, Source::Clock, share.ok_or(why.into()));
}

fn cut_short_the_slow(rivals: &mut [Verified<'_>]) {
    let Some(fastest) = rivals.iter().map(|rival| rival.admission.schedule.estimate).min() else {
        return;
    };
    for rival in rivals {
        if rival.admission.schedule.estimate > fastest * FAR_BEHIND {
            rival.admission.schedule.rounds = rival.admission.schedule.rounds.min(1);
        }
    }
}

fn record_times(
    rival: &Verified<'_>,
    timings: &[Timing],
    remarks: &[String],
    records: &mut CaseRecords,
) {
    let name = &rival.name;
    let walls: Vec<f64> = timings.iter().map(|timing| timing.wall).collect();
    records.median(name, Metric::Time, Source::Clock, &walls).note = remarks.join("; ");
    for (timing, round) in timings.iter().zip(1..) {
        records.samples.push(Sample {
            case: records.case.clone(),
            algorithm: name.clone(),
            round,
            runs: timing.runs,
            nanoseconds: timing.wall,
            repeat: Some(1),
        });
    }
    if let Some(why) = &rival.admission.off_thread {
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

/// Records why a rival has no time, and returns its name and that reason. Only a failure of the lab's is an error.
pub fn record_stop(
    name: String,
    stop: Stop,
    rules: Rules<'_>,
    records: &mut CaseRecords,
) -> Result<(String, String)> {
    let case = records.case.clone();
    let (why, fault) = match stop {
        Stop::Failed(error) => return Err(error.context(format!("{name} in case `{case}`"))),
        Stop::OverBudget(how) => (record_bound(&name, &how, rules.limits, records), None),
        Stop::Declined(why) => (why, None),
        Stop::Panicked(message) => (
            format!("it panicked: {message}"),
            Some(format!("panicked in case `{case}`: {message}")),
        ),
        Stop::Broke(why) => (why.clone(), Some(format!("failed in case `{case}`: {why}"))),
        Stop::Wrong(why) => (
            why.clone(),
            Some(format!("in case `{case}`: {why}{}", (rules.expected.diagnose)(&name))),
        ),
    };
    if let Some(fault) = fault {
        records.add_fault(&name, &fault);
    }
    for (metric, source) in [(Metric::Time, Source::Clock), (Metric::Results, Source::Count)] {
        if records.find(&name, metric).is_none() {
            records.add(&name, metric, source, Err(why.clone()));
        }
    }
    Ok((name, why))
}

#[cfg(test)]
mod tests {
    use super::*;
    use joins::Digest;
    use std::time::Duration;

    /// A built-in rival whose one result is right, but for one of its runs.
    struct Flaky {
        runs: u64,
        wrong_run: u64,
    }

    impl Contender for Flaky {
        fn run(&mut self) -> Outcome<u64> {
            self.runs += 1;
            Ok(u64::from(self.runs != self.wrong_run))
        }

        fn answer(&mut self) -> Outcome<Answer> {
            Ok(Answer { digest: Digest::from_iter([7]), ..Answer::default() })
        }
    }

    #[test]
    fn one_wrong_run_in_a_batch_of_a_built_in_rival_is_caught() {
        let expected = Expected::from(Digest::from_iter([7]));
        let limits = Limits::new(Scale::Smoke, Duration::from_secs(1));
        let rules = Rules {
            expected: &expected,
            clock: Clock::Warm,
            limits,
            hardware: &|_, _| Ok(Vec::new()),
        };
        for (wrong_run, faults) in [(0, 0), (1, 1), (2, 1), (9, 1)] {
            let entry = Entry::BuiltIn(Ok(Box::new(Flaky { runs: 0, wrong_run })));
            let mut records = CaseRecords::new("c");
            measure(vec![("flaky".into(), entry)], rules, &mut records).unwrap();
            assert_eq!(records.faults.len(), faults, "{wrong_run}");
            assert_eq!(records.samples.is_empty(), faults > 0);
        }
    }

    #[test]
    fn only_time_that_was_lost_while_ready_counts_as_busy() {
        let timing = |runs, cpu, was_ready| Timing { runs, wall: 10.0, cpu, was_ready };
        let mut records = CaseRecords::new("c");
        record_busy_share(
            [timing(3, 10.0, true), timing(1, 2.0, true), timing(9, 0.0, false)].iter(),
            &mut records,
        );
        assert_eq!(records.records[0].value, Some(20.0));
    }
}
