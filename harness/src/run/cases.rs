//! Measures the cases that share a data set.

use super::Session;
use super::race::race;
use super::scratch::{Scratch, wait_if_interrupted};
use super::sheet::{INPUT, Sheet};
use crate::config::{Case, Task};
use crate::counters::{Counters, Job};
use crate::data::Files;
use crate::machine;
use crate::workloads::{self, Site};
use anyhow::{Context, Result};
use corpus::Index;
use queries::{Workbench, sql::Database};
use reports::Source;

/// Libraries keep absolute paths on the heap, so a path's length moves all that is allocated after
/// it, and with that the simulated misses. Under simulation the length is therefore always the same.
fn working_folder(session: &Session<'_>) -> Result<Scratch> {
    let width = match session.counters {
        Counters::Sim(_) => {
            200usize.saturating_sub(session.scratch.canonicalize()?.as_os_str().len())
        }
        _ => 0,
    };
    Scratch::at(session.scratch.join(format!("{:_<width$}", "cases")))
}

/// Hands `finished` the sheet of each case, in order. The cases must agree in their pool.
pub fn measure_cases(
    session: &Session<'_>,
    data: Option<(&Index, &Files)>,
    cases: &[&Case],
    mut finished: impl FnMut(Sheet) -> Result<()>,
) -> Result<()> {
    let folder = working_folder(session)?;
    let database = match session.database {
        _ if !cases.iter().any(|case| case.needs_database()) => None,
        Some(url) => Some(Database::create(Some(url), folder.path())?),
        None => Some(Database::at(&folder.path().join(workloads::SQLITE_FILE))?),
    };
    let (algorithms, budget) = (&session.lab.algorithms[..], session.budget);
    let options = workloads::query_options(cases[0], folder.path(), budget);
    let bench = data.map(|(index, _)| Workbench::new(index, database.as_ref(), options));
    let site = Site {
        algorithms,
        bench: bench.as_ref(),
        database: database.as_ref(),
        folder: folder.path(),
        budget,
    };
    // Simulations run side by side, but never beside a timing.
    let together =
        if let Counters::Sim(_) = session.counters { machine::cores().min(8) } else { 1 };
    for batch in cases.chunks(together) {
        let mut measured = Vec::new();
        for case in batch {
            session.progress.set_message(case.name.clone());
            let mut sheet = Sheet { case: case.name.clone(), ..Sheet::default() };
            sheet
                .storage
                .extend(database.iter().map(|database| ("database".into(), database.describe())));
            let job = measure(case, &site, session, data.map(|(_, files)| files), &mut sheet)?;
            measured.push((sheet, job));
        }
        if let Counters::Sim(simulator) = &session.counters {
            session.progress.set_message(format!("{}: simulating caches", batch[0].name));
            std::thread::scope(|scope| {
                for (nth, (sheet, job)) in measured.iter_mut().enumerate() {
                    if let Some(job) = job {
                        let folder = folder.path();
                        scope.spawn(move || simulator.record(job, folder, nth, sheet));
                    }
                }
            });
            wait_if_interrupted();
        }
        for ((mut sheet, _), case) in measured.into_iter().zip(batch) {
            add_config_figures(case, &mut sheet);
            finished(sheet)?;
            session.progress.inc(1);
        }
    }
    Ok(())
}

fn measure(
    case: &Case,
    site: &Site<'_>,
    session: &Session<'_>,
    files: Option<&Files>,
    sheet: &mut Sheet,
) -> Result<Option<Job>> {
    let task = case.task().map_err(anyhow::Error::msg)?;
    let context = || format!("case `{}`", case.name);
    let lists = match &task {
        Task::Sizes => {
            return workloads::sizes(case, site, sheet).with_context(context).map(|()| None);
        }
        Task::Regret(count) => {
            return workloads::regret(case, *count, site, session, sheet)
                .with_context(context)
                .map(|()| None);
        }
        Task::Join { terms, axis } => {
            Some(workloads::JoinLists::choose(case, terms.clone(), *axis, site, session, sheet)?)
        }
        Task::Query(_) | Task::TopK { .. } => {
            sheet.explain(INPUT, case.query.clone().unwrap_or_default());
            None
        }
    };
    if let (Some(lists), Some(count)) = (&lists, case.updates) {
        return workloads::updates(case, count, lists, site, session.seed, sheet)
            .with_context(context)
            .map(|()| None);
    }
    session.progress.suspend(|| workloads::tell_hints(&task, site));
    let field = workloads::field(case, &task, lists.as_ref(), site).with_context(context)?;
    sheet.count(INPUT, "results", field.expected.count as f64);
    let rivals = race(field, case, session, sheet)?;
    if rivals.is_empty() {
        return Ok(None);
    }
    let files = files.filter(|_| lists.is_none()).map(Files::absolute).transpose()?;
    Ok(Some(Job { case: Case { rivals, ..case.clone() }, files, lists }))
}

fn add_config_figures(case: &Case, sheet: &mut Sheet) {
    for (metric, value) in [("x", case.x), ("y", case.y)] {
        value.map(|value| sheet.count(INPUT, metric, value));
    }
    // One rival's rows stay together, in the config's order.
    sheet
        .records
        .sort_by_key(|record| case.rivals.iter().position(|rival| *rival == record.algorithm));
    for (algorithm, figures) in &case.printed {
        for (metric, &value) in figures {
            sheet.add(algorithm, metric, Source::Paper, Ok(value));
        }
    }
}
