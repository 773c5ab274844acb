//! The side of a job that runs under callgrind: it prepares the rivals again, and runs each once warm.

use super::{Description, placement};
use crate::apart::set_alarm;
use crate::config::Case;
use crate::counters::{self, Phase};
use crate::data::Files;
use crate::measure::{CaseRecords, Clock, Contender, Entry, Limits, Outcome, Scale, Schedule};
use crate::workloads::{Environment, JoinLists, Rivals};
use anyhow::{Context, Result, anyhow};
use queries::sql::{ChosenOrders, Database};
use std::{fs, path::Path, rc::Rc, thread, time::Duration};

/// For a user's code. A rival that would rightly take as long is not simulated at all.
const LONGEST_SIMULATION: Duration = Duration::from_secs(600);

/// Simulates each rival of the job called `name`.
pub fn serve(name: &str, joins: &Rivals) -> Result<Vec<Outcome<()>>> {
    let job: Description = serde_json::from_slice(&fs::read(format!("{name}.json"))?)?;
    let joins = &joins.with_foreign(job.plugins.clone())?;
    placement::placed(job.placement, &mut || simulate_each(name, job.clone(), joins))
}

/// The file also has the orders of other rivals. Another thread has a heap of its own, so they
/// shift nothing that is simulated.
fn read_join_orders(name: &str) -> Result<ChosenOrders> {
    let read = || Ok(serde_json::from_slice(&fs::read(format!("{name}.orders"))?)?);
    let outcome = thread::scope(|scope| scope.spawn(read).join());
    outcome.unwrap_or_else(|_| Err(anyhow!("reading the join orders panicked")))
}

fn simulate_each(name: &str, job: Description, joins: &Rivals) -> Result<Vec<Outcome<()>>> {
    // The job names its rivals, so a program's own joins must not be added to them again.
    let case =
        Case::read(job.keys, &joins.only_when_named()).map_err(|error| anyhow!(error.cause))?;
    let mut index = None;
    let mut lists = None;
    if case.workload.needs_index() {
        let files: Files = serde_json::from_slice(&fs::read(format!("{name}.files"))?)?;
        index = Some(files.load(true)?.0);
    }
    if let Ok(bytes) = fs::read(format!("{name}.lists")) {
        lists = Some(Rc::new(JoinLists::from_bytes(job.terms, &bytes)));
    }

    let folder = Path::new(".");
    let budget = Duration::MAX;
    let database = job.database.as_deref().map(Database::at).transpose()?;
    if let Some(database) = &database {
        database.replace_chosen_orders(read_join_orders(name)?);
    }
    let paging = case.workload.engine_paging().unwrap_or_default();
    let workbench =
        index.as_ref().map(|index| paging.workbench(index, database.as_ref(), folder, budget));
    let environment = Environment {
        joins,
        workbench: workbench.as_ref(),
        database: database.as_ref(),
        lists,
        folder,

        limits: Limits::new(Scale::Paper, budget),
        seed: job.seed,
    };

    let tasks = case.workload.tasks(&environment, &mut CaseRecords::default())?;
    let contenders = tasks.first().context("the case has no task")?.contenders()?;
    let cold = case.workload.clock() == Clock::Cold;
    // A user's code has this process to itself.
    let prepared = |entry| match entry {
        Entry::BuiltIn(prepared) => prepared,
        Entry::Added(added) => {
            set_alarm(LONGEST_SIMULATION);
            (added.prepare)()
        }
    };
    let outcomes =
        contenders.into_iter().map(|(_, entry)| simulate(&mut *prepared(entry)?, job.right, cold));
    Ok(outcomes.collect())
}

fn simulate(rival: &mut dyn Contender, right: [u64; 2], cold: bool) -> Outcome<()> {
    let schedule = Schedule::once(rival, right, cold);
    // Lists and buffers that are built on first use are built outside the simulation.
    schedule.run_batch(rival)?;
    let mut work = |phase: Phase| match phase {
        Phase::GetReady => schedule.get_ready(rival),
        Phase::Run => schedule.run_batch(rival),
    };
    // A cold run gains nothing from a warm-up.
    counters::count_warm_run(&mut work, !schedule.cold)?;
    schedule.check_answer(rival)
}
