//! Simulates the caches of cases. The parent leaves a job in the working folder, and starts this
//! program again under callgrind, as many times at once as there are cores.

mod child;
mod waiting;

pub use child::serve;
pub use waiting::Waiting;

use super::cases::Loaded;
use super::counting::{ToSimulate, record_missing};
use crate::config::Case;
use crate::console::tell;
use crate::counters::{Dump, Simulator};
use crate::data::Files;
use crate::machine;
use crate::measure::CaseRecords;
use crate::scratch::wait_if_interrupted;
use crate::workloads::{Environment, Task};
use anyhow::Result;
use queries::sql::{ChosenOrders, Database};
use reports::Source;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{cmp::Reverse, fs, path::Path};

/// A join case is cut into jobs of about this many steps, which take several times as long as
/// starting valgrind does.
const STEPS_PER_JOB: u64 = 3_000_000;

/// What the child needs to prepare a case again. Indexing is slow under callgrind, so a join comes
/// with its lists, and the files are read only for a rival that needs more.
#[derive(Serialize, Deserialize)]
pub struct Setup {
    keys: Map<String, Value>,
    seed: u64,
    /// The child cannot find these itself: under callgrind, the clock means nothing.
    join_orders: ChosenOrders,
    terms: Option<[String; 2]>,
    /// These two go into files of their own, so that a child's heap holds only what it needs.
    #[serde(skip)]
    files: Option<Files>,
    #[serde(skip)]
    lists: Option<Vec<u8>>,
}

impl Setup {
    pub fn new(
        case: &Case,
        task: &dyn Task,
        data: Option<&Loaded<'_>>,
        environment: &Environment<'_>,
    ) -> Result<Setup> {
        let take_orders = |database: &Database| database.replace_chosen_orders(ChosenOrders::new());
        let mut setup = Setup {
            keys: case.keys.clone(),
            seed: environment.seed,
            join_orders: environment.database.map(take_orders).unwrap_or_default(),
            files: None,
            terms: None,
            lists: None,
        };
        if let Some(lists) = task.lists() {
            setup.terms = lists.terms.clone();
            setup.lists = Some(lists.to_bytes());
        }
        if let Some(data) = data.filter(|_| case.workload.needs_index()) {
            setup.files = Some(data.files.absolute()?);
        }
        Ok(setup)
    }
}

/// Some rivals of one case, which one child simulates.
pub struct Job {
    case: String,
    setup: Arc<Setup>,
    rivals: Vec<String>,
    /// About how long it will take.
    steps: u64,
    simulator: Simulator,
    /// The note of its records.
    note: String,
}

impl Job {
    /// Cuts a case into jobs. Neither the clock nor the number of cores has a say, since a
    /// rival's counts depend a little on what ran before it in its process.
    pub fn share_out(
        case: &Case,
        setup: Setup,
        rivals: Vec<ToSimulate>,
        simulator: &Simulator,
    ) -> Vec<Job> {
        // Each child of a query would have to index the data again.
        let can_cut = setup.lists.is_some();
        let setup = Arc::new(setup);
        let note = match &case.caches {
            Some(caches) => format!("simulated: {caches}"),
            None => "simulated".into(),
        };
        let mut jobs: Vec<Job> = Vec::new();
        for rival in rivals {
            let steps = rival.steps.unwrap_or(STEPS_PER_JOB / 2);
            match jobs.last_mut() {
                Some(job) if !can_cut || job.steps < STEPS_PER_JOB => {
                    job.rivals.push(rival.name);
                    job.steps += steps;
                }
                _ => jobs.push(Job {
                    case: case.name.clone(),
                    setup: setup.clone(),
                    rivals: vec![rival.name],
                    steps,
                    simulator: simulator.clone(),
                    note: note.clone(),
                }),
            }
        }
        jobs
    }

    /// The counts of its rivals. If it fails they are missing, with the reason.
    fn run(&self, folder: &Path, name: &str) -> CaseRecords {
        let dumps = self.start_child(folder, name).unwrap_or_else(|error| {
            wait_if_interrupted();
            tell(&format!("warning: the simulation of case `{}` failed: {error:#}", self.case));
            self.rivals.iter().map(|_| Err(format!("the simulation failed: {error:#}"))).collect()
        });
        let mut records = CaseRecords::new(&self.case);
        for (rival, dump) in self.rivals.iter().zip(dumps) {
            match dump {
                Ok(dump) => self.record(rival, dump, &mut records),
                Err(why) => record_missing(rival, Source::Sim, &why, &mut records),
            }
        }
        records
    }

    fn start_child(&self, folder: &Path, name: &str) -> Result<Vec<Result<Dump, String>>> {
        let description = serde_json::to_vec(&(&*self.setup, &self.rivals))?;
        fs::write(folder.join(format!("{name}.json")), description)?;
        if let Some(files) = &self.setup.files {
            fs::write(folder.join(format!("{name}.files")), serde_json::to_vec(files)?)?;
        }
        let lists_file = folder.join(format!("{name}.lists"));
        if let Some(lists) = &self.setup.lists {
            fs::write(&lists_file, lists)?;
        }
        let dumps = self.simulator.run(folder, name);
        let _ = fs::remove_file(lists_file);
        dumps
    }

    fn record(&self, rival: &str, dump: Dump, records: &mut CaseRecords) {
        for (&metric, &count) in &dump.totals {
            records.add(rival, metric, Source::Sim, Ok(count as f64)).note = self.note.clone();
        }
        if self.simulator.is_for_profile() {
            records.dumps.push((rival.into(), dump.text));
        }
    }
}

/// Runs the jobs on all cores, the longest first, and gives the records of each.
fn run_all(jobs: &[Job], folder: &Path) -> Vec<CaseRecords> {
    let mut queue: Vec<&Job> = jobs.iter().collect();
    queue.sort_by_key(|job| Reverse(job.steps));
    let next = AtomicUsize::new(0);
    let work = || {
        let mut done = Vec::new();
        loop {
            let nth = next.fetch_add(1, Ordering::Relaxed);
            let Some(job) = queue.get(nth) else { return done };
            // Names of one length leave the child's heap the same, whichever job it is.
            done.push(job.run(folder, &format!("job{nth:04}")));
        }
    };
    let records = std::thread::scope(|scope| {
        let count = machine::cores().min(jobs.len());
        let workers: Vec<_> = (0..count).map(|_| scope.spawn(work)).collect();
        let joined = workers.into_iter().map(|worker| worker.join());
        joined
            .flat_map(|done| done.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    wait_if_interrupted();
    records
}
