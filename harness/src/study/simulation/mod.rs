//! Simulates the caches of cases. The parent leaves a job in the working folder, and starts this
//! program again under callgrind, as many times at once as there are cores.

mod child;
mod placement;
mod waiting;

pub use child::serve;
pub use placement::write_tables;
pub use waiting::Waiting;

use super::cases::Loaded;
use super::counting::{NOT_SIMULATED, ToSimulate, record_missing};
use crate::config::Case;
use crate::console::tell;
use crate::counters::{CACHE_METRICS, Dump, Dumps, Simulator, Tally, Uncounted, cause_metrics};
use crate::data::Files;
use crate::machine;
use crate::measure::CaseRecords;
use crate::scratch::wait_if_interrupted;
use crate::workloads::{Environment, Foreign, Task};
use anyhow::Result;
use joins::Digest;
use queries::sql::{ChosenOrders, Database, Layout};
use reports::Source;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{cmp::Reverse, fs};

/// A join case is cut into jobs of about this many steps, which take several times as long as
/// starting valgrind does.
const STEPS_PER_JOB: u64 = 3_000_000;

/// What a child is told of its job. It says nothing of other rivals, since that would shift its heap.
#[derive(Clone, Serialize, Deserialize)]
struct Description {
    /// Those of the case.
    keys: Map<String, Value>,
    seed: u64,
    /// The count and the hash of the right answer.
    right: [u64; 2],
    terms: Option<[String; 2]>,
    /// The SQLite file, if its rival needs one.
    database: Option<PathBuf>,
    placement: u8,
    /// The plugins that its rivals use.
    plugins: Vec<Foreign>,
}

/// What children need to prepare a case again. Indexing is slow under callgrind, so a join comes
/// with its lists, and the files are read only for a rival that needs more.
pub struct Setup {
    keys: Map<String, Value>,
    seed: u64,
    right: Digest,
    terms: Option<[String; 2]>,
    /// A child cannot find these itself: under callgrind, the clock means nothing.
    join_orders: ChosenOrders,
    files: Option<Files>,
    lists: Option<Vec<u8>>,
    /// Each rival that uses a plugin, with that plugin.
    plugins: Vec<(String, Foreign)>,
}

impl Setup {
    pub fn new(
        case: &Case,
        task: &dyn Task,
        right: Digest,
        data: Option<&Loaded<'_>>,
        environment: &Environment<'_>,
    ) -> Result<Setup> {
        let take_orders = |database: &Database| database.replace_chosen_orders(ChosenOrders::new());
        let mut setup = Setup {
            keys: case.keys.clone(),
            seed: environment.seed,
            right,
            join_orders: environment.database.map(take_orders).unwrap_or_default(),
            files: None,
            terms: None,
            lists: None,
            plugins: Vec::new(),
        };
        for rival in case.rivals() {
            let plugins =
                reports::name_parts(rival).filter_map(|name| environment.joins.foreign(name));
            setup.plugins.extend(plugins.map(|plugin| (rival.clone(), plugin.clone())));
        }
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
    /// Those of its only rival, if that runs in SQLite.
    tables: Option<Layout>,
    /// Whether its first rival must stay the only one: SQLite, or a user's code, which may crash.
    is_alone: bool,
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
            let is_alone = rival.tables.is_some() || rival.is_added;
            match jobs.iter_mut().rfind(|job| !job.is_alone) {
                Some(job) if !is_alone && (!can_cut || job.steps < STEPS_PER_JOB) => {
                    job.rivals.push(rival.name);
                    job.steps += steps;
                }
                _ => jobs.push(Job {
                    case: case.name.clone(),
                    setup: setup.clone(),
                    rivals: vec![rival.name],
                    tables: rival.tables,
                    is_alone,
                    steps: if rival.tables.is_some() {
                        steps * u64::from(placement::PLACEMENTS)
                    } else {
                        steps
                    },
                    simulator: simulator.clone(),
                    note: note.clone(),
                }),
            }
        }
        jobs
    }

    /// The counts of its rivals. If it fails they are missing, with the reason.
    fn run(&self, folder: &Path, name: &str) -> CaseRecords {
        let mut records = CaseRecords::new(&self.case);
        let placements = self.start_children(folder, name).unwrap_or_else(|error| {
            wait_if_interrupted();
            tell(&format!("warning: the simulation of case `{}` failed: {error:#}", self.case));
            let why = |_| {
                Err(Uncounted {
                    why: format!("the simulation failed: {error:#}"),
                    is_a_fault: false,
                })
            };
            vec![self.rivals.iter().map(why).collect()]
        });
        for (nth, rival) in self.rivals.iter().enumerate() {
            let dumps = placements.iter().filter_map(|dumps| dumps.get(nth)).map(Result::as_ref);
            match dumps.collect::<Result<Vec<&Dump>, &Uncounted>>() {
                Ok(dumps) => self.record(rival, &dumps, &mut records),
                Err(Uncounted { why, is_a_fault }) => {
                    if *is_a_fault {
                        records.add_fault(rival, &format!("in case `{}`: {why}", self.case));
                    }
                    record_missing(CACHE_METRICS, rival, NOT_SIMULATED, why, &mut records);
                }
            }
        }
        records
    }

    /// The dumps of each placement.
    fn start_children(&self, folder: &Path, name: &str) -> Result<Vec<Dumps>> {
        let file = |extension: &str| folder.join(format!("{name}.{extension}"));
        fs::write(file("orders"), serde_json::to_vec(&self.setup.join_orders)?)?;
        if let Some(files) = &self.setup.files {
            fs::write(file("files"), serde_json::to_vec(files)?)?;
        }
        if let Some(lists) = &self.setup.lists {
            fs::write(file("lists"), lists)?;
        }
        let start_child = |placement: u8| {
            fs::write(file("json"), serde_json::to_vec(&self.description(placement))?)?;
            match placement {
                0 => self.simulator.run(folder, name),
                _ => self.simulator.classifying(false).run(folder, name),
            }
        };
        let needs_interval = self.tables.is_some() && !self.simulator.is_for_profile();
        let placements = if needs_interval { placement::PLACEMENTS } else { 1 };
        let dumps = (0..placements).map(start_child).collect();
        let _ = fs::remove_file(file("lists"));
        dumps
    }

    fn description(&self, placement: u8) -> Description {
        let mut keys = self.setup.keys.clone();
        keys.insert("rivals".into(), self.rivals.clone().into());
        keys.insert("name".into(), "simulated".into());
        keys.remove("printed");
        let used = self.setup.plugins.iter().filter(|(rival, _)| self.rivals.contains(rival));
        let mut plugins: Vec<Foreign> = used.map(|(_, plugin)| plugin.clone()).collect();
        plugins.sort_by(|one, other| one.name.cmp(&other.name));
        plugins.dedup_by(|one, other| one.name == other.name);
        Description {
            plugins,
            keys,
            seed: self.setup.seed,
            right: [self.setup.right.count, self.setup.right.hash],
            terms: self.setup.terms.clone(),
            database: self.tables.map(|layout| placement::file_of(layout, Path::new("."))),
            placement,
        }
    }

    /// Records a rival from its dump in each placement.
    fn record(&self, rival: &str, dumps: &[&Dump], records: &mut CaseRecords) {
        let Some(first) = dumps.first() else { return };
        let tallies: Vec<&Tally> = dumps.iter().map(|dump| &dump.totals).collect();
        for (&metric, &count) in &first.totals {
            let record = records.add(rival, metric, Source::Sim, Ok(count as f64));
            record.note = self.note.clone();
            if let Some([low, high]) = placement::interval(metric, &tallies) {
                record.low = Some(low);
                record.high = Some(high);
            }
        }
        if let Some(why) = self.simulator.why_unclassified() {
            record_missing(cause_metrics(), rival, NOT_SIMULATED, &why, records);
        }
        if self.simulator.is_for_profile() {
            records.dumps.push((rival.into(), first.text.clone()));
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
