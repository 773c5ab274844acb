//! The steps of measuring one rival. They are the same in the lab's own process and in a fork.

use super::limits::{run_within, unless_it_panics};
use super::timing::Timing;
use super::verify::{require_answer, verify};
use super::{
    CaseRecords, Clock, Contender, Expected, Limits, Outcome, Scale, Schedule, Stop, record_bound,
};
use crate::apart;
use queries::sql::Layout;
use serde::{Deserialize, Serialize};
use std::time::{Duration, Instant};

/// An added rival is asked for its answer up to this often before it is timed, and at least twice.
const MOST_FIRST_CALLS: u32 = 8;
const TIME_FOR_FIRST_CALLS: Duration = Duration::from_millis(100);

/// For each metric by its name, its count in each of several batches, or why there is none.
pub type HardwareCounts = Vec<(String, Result<Vec<f64>, String>)>;

/// Counts the events of a rival's batches on the calling thread.
pub type HardwareCounter<'a> = &'a dyn Fn(&mut dyn Contender, Schedule) -> Outcome<HardwareCounts>;

/// What all the rivals of a task are held to.
#[derive(Clone, Copy)]
pub struct Rules<'a> {
    pub expected: &'a Expected<'a>,
    pub clock: Clock,
    pub limits: Limits,
    pub hardware: HardwareCounter<'a>,
}

/// What is known of a rival whose first answer is right.
#[derive(Serialize, Deserialize)]
pub struct Admission {
    /// It has no rounds if the rival is over its budget.
    pub schedule: Schedule,
    /// About how many simple steps a run takes, if they were counted.
    pub steps: Option<u64>,
    /// See [`Contender::off_thread`].
    pub off_thread: Option<String>,
    /// See [`Contender::tables`]. No added rival has any.
    #[serde(skip)]
    pub tables: Option<Layout>,
}

/// A rival that is being measured.
pub trait Entrant {
    /// Verifies it, records its work, and decides how to time it.
    fn admit(&mut self, name: &str, records: &mut CaseRecords) -> Outcome<Admission>;

    fn sample(&mut self, schedule: Schedule) -> Outcome<Timing>;

    /// Checks its whole answer again, and gives the remarks on its time.
    fn finish(&mut self, schedule: Schedule) -> Outcome<Vec<String>>;

    fn count_in_hardware(&mut self, schedule: Schedule) -> Outcome<HardwareCounts>;

    /// Has an added rival free its memory, which is where many mistakes show. Nothing may follow.
    fn end(&mut self) -> Outcome<()> {
        Ok(())
    }
}

/// A rival in this process.
pub(super) struct Local<'a, 'c> {
    pub contender: Box<dyn Contender + 'c>,
    pub rules: Rules<'a>,
    pub is_added: bool,
}

impl Local<'_, '_> {
    /// Runs the rival again. The lab's own deadline would change what joins do, so it is not used.
    fn again<T>(&mut self, work: impl FnOnce(&mut dyn Contender) -> Outcome<T>) -> Outcome<T> {
        // A sample is a warm-up and a batch.
        let limit = self.rules.expected.limit(self.rules.limits).saturating_mul(2);
        let outcome = unless_it_panics(|| apart::within(limit, || work(&mut *self.contender)));
        outcome.map_err(|stop| self.after_an_answer(stop))
    }

    /// An added rival that has answered once cannot then find the same input unfit.
    fn after_an_answer(&self, stop: Stop) -> Stop {
        match stop {
            Stop::Declined(why) if self.is_added => Stop::Broke(format!("on a later call, {why}")),
            other => other,
        }
    }

    /// A join that keeps its place from one call to the next is right only the first time.
    fn call_again(&mut self) -> Outcome<()> {
        let Rules { expected, limits, .. } = self.rules;
        let start = Instant::now();
        for _ in 1..MOST_FIRST_CALLS {
            let answer = run_within(expected.limit(limits), || self.contender.answer())?;
            require_answer(&*self.contender, answer.digest, expected.digest(), " on a later call")?;
            if start.elapsed() > TIME_FOR_FIRST_CALLS {
                break;
            }
        }
        Ok(())
    }

    fn schedule(&mut self, first: Duration) -> Outcome<Schedule> {
        let Rules { expected, clock, limits, .. } = self.rules;
        let right = expected.digest();
        let once =
            Schedule::once(&*self.contender, [right.count, right.hash], clock == Clock::Cold);
        self.again(|rival| match clock {
            Clock::Off => Ok(once.never()),
            _ if limits.is_one_off => Ok(once.glance(first)),
            Clock::Cold | Clock::Warm => once.find(rival, first, limits.scale),
            Clock::Untrained => Ok(once.find(rival, first, limits.scale)?.untrained()),
            Clock::Brief => once.find(rival, first, Scale::Smoke),
        })
    }
}

impl Entrant for Local<'_, '_> {
    fn admit(&mut self, name: &str, records: &mut CaseRecords) -> Outcome<Admission> {
        let Rules { expected, clock, limits, .. } = self.rules;
        let first =
            unless_it_panics(|| verify(name, &mut *self.contender, expected, limits, records))?;
        if expected.unchecked.iter().any(|unchecked| unchecked == name) {
            let why =
                "not timed, since no other engine could check its answer; --budget allows more";
            return Err(Stop::Declined(why.into()));
        }
        if self.is_added {
            unless_it_panics(|| self.call_again()).map_err(|stop| self.after_an_answer(stop))?;
        }
        let mut schedule = self.schedule(first.time)?;
        // The first run also counts and digests, so a plain one decides.
        if clock != Clock::Off
            && first.time > limits.budget
            && self.sample(schedule)?.wall > limits.budget.as_nanos() as f64
        {
            // Keep a rival that is over budget. Otherwise timing noise would decide which joins get simulated.
            record_bound(name, "it ran once", limits, records);
            schedule = schedule.never();
        }
        let off_thread = self.contender.off_thread().map(String::from);
        Ok(Admission { schedule, steps: first.steps, off_thread, tables: self.contender.tables() })
    }

    fn sample(&mut self, schedule: Schedule) -> Outcome<Timing> {
        self.again(|rival| schedule.sample(rival))
    }

    fn finish(&mut self, schedule: Schedule) -> Outcome<Vec<String>> {
        self.again(|rival| schedule.check_answer(rival).map(|()| rival.remarks()))
    }

    fn count_in_hardware(&mut self, schedule: Schedule) -> Outcome<HardwareCounts> {
        let count = self.rules.hardware;
        // The counters take several passes, each of several batches.
        let limit = self.rules.limits.first_run.saturating_mul(100);
        let counts =
            unless_it_panics(|| apart::within(limit, || count(&mut *self.contender, schedule)))?;
        self.finish(schedule).map(|_| counts)
    }
}
