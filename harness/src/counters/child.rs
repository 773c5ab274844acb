//! The process that runs under callgrind. It prepares a case's rivals again from what its parent
//! left in the working folder, and dumps the counts of one warm run of each.

use super::requests::{Request, send};
use crate::Lab;
use crate::config::Case;
use crate::data::Files;
use crate::workloads::{self, Contender, JoinLists, Outcome, SQLITE_FILE, Site};
use anyhow::{Result, anyhow};
use queries::{Workbench, sql::Database};
use serde::{Deserialize, Serialize};
use std::{fs, hint::black_box, path::Path, time::Duration};

/// Names the job's files, or is [`CALIBRATION`].
pub(super) const VARIABLE: &str = "JOINLAB_SIMULATE";
pub(super) const CALIBRATION: &str = "calibration";

/// The bytes that calibration scans.
pub(super) const SCANS: [usize; 3] = [8 << 10, 128 << 10, 1 << 20];

/// A case to simulate. A join comes with its lists, and anything else with its files.
#[derive(Serialize, Deserialize)]
pub struct Job {
    pub case: Case,
    pub files: Option<Files>,
    pub lists: Option<JoinLists>,
}

/// For each rival, why it has no dump, if it has none.
pub(super) type Report = Vec<Option<String>>;

/// Reads one byte in every 32.
pub(super) fn scan(bytes: &[u8]) {
    black_box(black_box(bytes).iter().step_by(32).fold(0u8, |sum, &byte| sum.wrapping_add(byte)));
}

/// Runs twice, and dumps the second run's counts. Both runs end in a request from the same
/// instructions, or fetching those for the first time would count as a miss of the rival's.
fn dump_warm_run(run: &mut dyn FnMut(bool) -> Outcome<()>) -> Outcome<()> {
    send(Request::Start);
    let rounds = black_box(&[(false, Request::Zero), (true, Request::Dump)][..]);
    let outcome =
        rounds.iter().try_for_each(|&(is_measured, last)| run(is_measured).map(|()| send(last)));
    send(Request::Stop);
    outcome
}

fn simulate(rival: &mut dyn Contender, cold: bool) -> Outcome<()> {
    // Lists and buffers that are built on first use are built outside the simulation.
    rival.run()?;
    dump_warm_run(&mut |is_measured| {
        rival.pool().filter(|_| cold).map_or(Ok(()), |pool| pool.make_cold())?;
        // A cold run gains nothing from a warm-up.
        if !is_measured && cold {
            return Ok(());
        }
        send(Request::Zero);
        rival.run()
    })
}

fn work(name: &str, lab: &Lab) -> Result<Report> {
    if name == CALIBRATION {
        let calibrate = |size: usize| {
            let bytes = vec![1; size];
            let mut run = |_| {
                send(Request::Zero);
                scan(&bytes);
                Ok(())
            };
            dump_warm_run(&mut run).err().map(|stop| stop.into_error().to_string())
        };
        return Ok(SCANS.map(calibrate).into());
    }
    let Job { case, files, mut lists } =
        serde_json::from_slice(&fs::read(format!("{name}.json"))?)?;
    if let Some(lists) = &mut lists {
        lists.fill_from(&fs::read(format!("{name}.lists"))?);
    }
    let index = files.map(|files| files.load(true)).transpose()?.map(|(index, _)| index);
    let (folder, budget) = (Path::new("."), Duration::MAX);
    let database =
        case.needs_database().then(|| Database::at(Path::new(SQLITE_FILE))).transpose()?;
    let options = workloads::query_options(&case, folder, budget);
    let bench = index.as_ref().map(|index| Workbench::new(index, database.as_ref(), options));
    let site = Site {
        algorithms: &lab.algorithms,
        bench: bench.as_ref(),
        database: database.as_ref(),
        folder,
        budget,
    };
    let rivals =
        workloads::rivals(&case, &case.task().map_err(anyhow::Error::msg)?, lists.as_ref(), &site)?;
    let outcomes = rivals
        .into_iter()
        .map(|(_, rival)| rival.and_then(|mut rival| simulate(&mut *rival, case.cold)));
    Ok(outcomes
        .map(|outcome| outcome.err().map(|stop| format!("under valgrind, {:#}", stop.into_error())))
        .collect())
}

/// If this process was started to simulate, does so.
pub fn serve_if_asked(lab: &Lab) -> Option<Result<()>> {
    let name = std::env::var(VARIABLE).ok()?;
    // A new thread's stack and heap do not move with the size of the environment.
    let report = std::thread::scope(|scope| scope.spawn(|| work(&name, lab)).join());
    let report = report.unwrap_or_else(|_| Err(anyhow!("the simulated run panicked")));
    Some(report.and_then(|report| Ok(serde_json::to_writer(std::io::stdout(), &report)?)))
}
