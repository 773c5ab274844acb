//! An added rival, which is prepared and measured in a fork of its own.
//!
//! The fork takes its own times, on the CPU that the lab is pinned to, while the lab waits. So the
//! messages between the two are never on the clock.

use super::contender::Added;
use super::entrant::{Admission, Entrant, HardwareCounts, Local, Rules};
use super::timing::Timing;
use super::{CaseRecords, Outcome, Schedule, Stop};
use crate::apart::{Death, Fork, Line, within};
use crate::{console, machine};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

#[derive(Serialize, Deserialize)]
enum Request {
    /// With the rival's name and the case's.
    Admit(String, String),
    Sample(Schedule),
    Finish(Schedule),
    Count(Schedule),
    End,
}

pub(super) struct Forked(Fork);

impl Forked {
    pub fn start(added: Added<'_>, rules: Rules<'_>) -> Outcome<Forked> {
        let fork = Fork::start(added.threads, |line| serve(added, rules, line));
        let mut fork = fork.map_err(|error| Stop::Failed(error.into()))?;
        match fork.reply::<Outcome<()>>() {
            Ok(prepared) => prepared.map(|()| Forked(fork)),
            Err(Death::Late) => Err(rules.limits.unbuilt()),
            Err(death) => Err(Stop::Broke(death.to_string())),
        }
    }

    fn ask<T: DeserializeOwned>(&mut self, request: Request) -> Outcome<T> {
        self.0.line.send(&request);
        self.0.reply().map_err(|death| match death {
            Death::Late => Stop::OverBudget(death.to_string()),
            Death::Other(how) => Stop::Broke(how),
        })
    }
}

impl Entrant for Forked {
    fn admit(&mut self, name: &str, records: &mut CaseRecords) -> Outcome<Admission> {
        let (own, admission) = self.ask(Request::Admit(name.into(), records.case.clone()))?;
        records.append(own);
        admission
    }

    fn sample(&mut self, schedule: Schedule) -> Outcome<Timing> {
        self.ask(Request::Sample(schedule))?
    }

    fn finish(&mut self, schedule: Schedule) -> Outcome<Vec<String>> {
        self.ask(Request::Finish(schedule))?
    }

    fn count_in_hardware(&mut self, schedule: Schedule) -> Outcome<HardwareCounts> {
        self.ask(Request::Count(schedule))?
    }

    fn end(&mut self) -> Outcome<()> {
        self.0.line.send(&Request::End);
        self.0.reply().map_err(|death| Stop::Broke(format!("as it freed its memory, {death}")))
    }
}

/// `outcome` as it is reported. A write to the lists comes first, since it explains any wrong answer.
fn judged<T>(outcome: Outcome<T>, has_written: impl FnOnce() -> bool) -> Outcome<T> {
    console::flush_c_output();
    match outcome {
        _ if has_written() => {
            Err(Stop::Broke("it wrote to its input, which is only for reading".into()))
        }
        // Nothing that goes wrong here keeps the lab from going on.
        Err(Stop::Failed(error)) => Err(Stop::Broke(format!("{error:#}"))),
        other => other,
    }
}

/// The fork's side.
fn serve(added: Added<'_>, rules: Rules<'_>, line: &mut Line) {
    let Added { prepare, threads, lent } = added;
    if threads > 1 {
        machine::unpin();
    }
    let as_lent = lent();
    let has_written = || lent() != as_lent;
    let mut local = match judged(rules.limits.build(prepare), has_written) {
        Ok(contender) => Local { contender, rules, is_added: true },
        Err(stop) => return line.send(&Outcome::<()>::Err(stop)),
    };
    line.send(&Outcome::Ok(()));
    while let Some(request) = line.receive() {
        match request {
            Request::Admit(name, case) => {
                let mut records = CaseRecords::new(&case);
                let admission = judged(local.admit(&name, &mut records), has_written);
                line.send(&(records, admission));
            }
            Request::Sample(schedule) => {
                // Reading the lists between rounds would change what the next rival finds in the caches.
                let timing = local.sample(schedule);
                let has_stopped = timing.is_err();
                line.send(&judged(timing, || has_stopped && has_written()));
            }
            Request::Finish(schedule) => line.send(&judged(local.finish(schedule), has_written)),
            Request::Count(schedule) => {
                line.send(&judged(local.count_in_hardware(schedule), has_written))
            }
            Request::End => {
                within(rules.limits.budget.saturating_mul(10), || drop(local));
                console::flush_c_output();
                return line.send(&());
            }
        }
    }
}
