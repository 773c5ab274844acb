//! The side of a simulation that runs under callgrind: it marks the runs that are to be counted.

use super::calibration::Subject;
use super::requests::{Request, send};
use super::{Phase, Work};
use crate::measure::{Outcome, Stop};
use anyhow::{Result, anyhow};
use serde::{Deserialize, Serialize};
use std::{fs, hint::black_box};

/// Holds the name of the job, or [`CALIBRATION`], in a process that is being simulated.
pub(super) const VARIABLE: &str = "JOINLAB_SIMULATE";
pub(super) const CALIBRATION: &str = "calibration";

/// For each closure of a job, why it has no counts, if it has none.
pub(super) type Report = Vec<Option<Uncounted>>;

/// Why a closure has no counts.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Uncounted {
    pub why: String,
    /// Whether it gave a wrong answer, or panicked.
    pub is_a_fault: bool,
}

/// Has callgrind dump the counts of one run of `work`, after one to warm the caches if `warm_up`.
pub fn count_warm_run(work: Work<'_>, warm_up: bool) -> Outcome<()> {
    // Both rounds go through the same instructions. Otherwise, fetching those of the last request
    // for the first time would count as a miss of the work's.
    let rounds = black_box([(warm_up, Request::Zero), (true, Request::Dump)]);
    send(Request::Start);
    let outcome = black_box(&rounds[..]).iter().try_for_each(|&(runs, last_request)| {
        if runs {
            work(Phase::GetReady)?;
            send(Request::Zero);
            work(Phase::Run)?;
        }
        send(last_request);
        Ok(())
    });
    send(Request::Stop);
    outcome
}

/// Runs the known loops, sized for the caches that the parent has written down.
fn calibrate() -> Result<Vec<Outcome<()>>> {
    let subject: Subject = serde_json::from_slice(&fs::read(CALIBRATION)?)?;
    let loops = subject.known_loops();
    Ok(loops.iter().map(|known| count_warm_run(&mut *(known.build)(), true)).collect())
}

/// If this process was started to be simulated, hands `run_job` the name of its job. That calls
/// [`count_warm_run`] for each of the job's closures, and says how each went.
pub fn serve_if_asked(
    run_job: impl FnOnce(&str) -> Result<Vec<Outcome<()>>> + Send,
) -> Option<Result<()>> {
    let name = std::env::var(VARIABLE).ok()?;
    crate::scratch::end_with_parent();
    let _diverted = crate::console::divert_output();
    let serve = || {
        let outcomes = if name == CALIBRATION { calibrate()? } else { run_job(&name)? };
        let why_not = |outcome: Outcome<()>| {
            outcome.err().map(|stop| Uncounted {
                is_a_fault: matches!(stop, Stop::Wrong(_) | Stop::Panicked(_)),
                why: format!("under valgrind, {:#}", stop.into_error()),
            })
        };
        let report: Report = outcomes.into_iter().map(why_not).collect();
        Ok(serde_json::to_writer(crate::console::results(), &report)?)
    };
    // A new thread's stack and heap do not move with the size of the environment.
    let served = std::thread::scope(|scope| scope.spawn(serve).join());
    Some(served.unwrap_or_else(|_| Err(anyhow!("the simulated run panicked"))))
}
