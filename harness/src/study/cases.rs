//! The path of every case: its tasks are found, and each one's rivals verified, timed and counted.

use super::Run;
use super::counting::{count_events, count_in_hardware};
use super::simulation::{Job, Setup, Waiting, write_tables};
use crate::config::Case;
use crate::data::Files;
use crate::machine;
use crate::measure::{self, CaseRecords, Contender, INPUT, Rules, Schedule};
use crate::scratch::Scratch;
use crate::workloads::{Environment, Paging};
use anyhow::{Context, Result, bail};
use corpus::Index;
use queries::sql::{Database, Product};
use reports::Metric;
use reports::Source;

/// A data set, indexed.
pub struct Loaded<'a> {
    pub index: &'a Index,
    pub files: &'a Files,
}

/// Measures cases that share a data set, and hands `save` the records of each, in order.
pub fn measure_cases(
    run: &Run<'_>,
    data: Option<&Loaded<'_>>,
    cases: &[&Case],
    save: &mut dyn FnMut(CaseRecords) -> Result<()>,
) -> Result<()> {
    let folder = working_folder(run)?;
    let needs_database = cases.iter().any(|case| case.workload.needs_database());
    let database =
        needs_database.then(|| Database::create(run.database, folder.path())).transpose()?;
    for (paging, cases) in by_engine_paging(cases) {
        let workbench = data.map(|data| {
            paging
                .workbench(data.index, database.as_ref(), folder.path(), run.limits.budget)
                .running_once(run.limits.is_one_off)
        });
        let environment = Environment {
            joins: run.joins,
            workbench: workbench.as_ref(),

            database: database.as_ref(),
            lists: None,
            folder: folder.path(),
            limits: run.limits,
            seed: run.seed,
        };
        // Simulations run side by side, but never beside a timing.
        let mut waiting = Waiting::default();
        let mut finish = |waiting: &mut Waiting<'_>| -> Result<()> {
            run.progress.set_message("simulating caches");
            for (case, mut records) in waiting.simulate(folder.path()) {
                add_figures_of_config(case, &mut records);
                save(records)?;
                run.progress.inc(1);
            }
            Ok(())
        };
        for &case in &cases {
            run.progress.set_message(case.name.clone());
            match measure_case(case, data, &environment, run) {
                Ok((records, jobs)) => waiting.add(case, records, jobs),
                Err(error) => return finish(&mut waiting).and(Err(error)),
            }
            if waiting.is_due() {
                finish(&mut waiting)?;
            }
        }
        finish(&mut waiting)?;
    }
    Ok(())
}

/// The case's records, and what of it is still to be simulated.
fn measure_case<'a>(
    case: &'a Case,
    data: Option<&Loaded<'_>>,
    environment: &'a Environment<'a>,
    run: &Run<'_>,
) -> Result<(CaseRecords, Vec<Job>)> {
    let in_case = || format!("case `{}`", case.name);
    let clock = case.workload.clock();
    let mut counters = match &case.caches {
        Some(caches) => run.counters.with_caches(caches),
        None => run.counters.clone(),
    };
    let mut records = CaseRecords::new(&case.name);
    if run.is_later_repeat && counters.simulator.is_ok() {
        counters.simulator = Err("simulated in the first repeat".into());
        records.is_left_to_first_repeat = true;
    }
    if let Some(database) = environment.database {
        records.storage.database = Some(database.describe());
    }

    let mut of_tasks = Vec::new();
    let mut jobs = Vec::new();
    for task in case.workload.tasks(environment, &mut records).with_context(in_case)? {
        let expected = task.reference().with_context(in_case)?;
        let contenders = task.contenders().with_context(in_case)?;
        let mut of_task = CaseRecords::new(&case.name);
        let in_hardware = |rival: &mut dyn Contender, schedule: Schedule| {
            count_in_hardware(counters.hardware.as_deref(), rival, schedule)
        };
        let rules =
            Rules { expected: &expected, clock, limits: run.limits, hardware: &in_hardware };
        let to_simulate = machine::pinned(|| {
            let measured = measure::measure(contenders, rules, &mut of_task)?;
            count_events(measured, case, &counters, Product::of(run.database), rules, &mut of_task)
        })?;
        if let Ok(simulator) = &counters.simulator
            && !to_simulate.is_empty()
        {
            let setup = Setup::new(case, &*task, expected.digest(), data, environment)?;
            for (layout, data) in to_simulate.iter().filter_map(|rival| rival.tables.zip(data)) {
                write_tables(data.index, layout, environment.folder)?;
            }
            jobs = Job::share_out(case, setup, to_simulate, simulator);
        }
        // A summary may drop a task's rows, and must not take its faults with them.
        records.faults.append(&mut of_task.faults);
        of_tasks.push(task.summarise(of_task));
    }
    case.workload.summarise(of_tasks, &mut records);
    Ok((records, jobs))
}

/// Libraries keep absolute paths on the heap, so a path's length moves all that is allocated after
/// it, and with that the simulated misses. Under simulation the length is therefore always the same.
fn working_folder(run: &Run<'_>) -> Result<Scratch> {
    let taken = run.scratch.canonicalize()?.as_os_str().len();
    let width = if run.counters.is_off() { 0 } else { 200usize.saturating_sub(taken) };
    Scratch::at(run.scratch.join(format!("{:_<width$}", "cases")))
}

/// Cuts `cases` into runs that can share the engines' pool, and so all that is built in it.
fn by_engine_paging<'a>(cases: &[&'a Case]) -> Vec<(Paging, Vec<&'a Case>)> {
    let mut groups: Vec<(Option<Paging>, Vec<&Case>)> = Vec::new();
    for &case in cases {
        let wanted = case.workload.engine_paging();
        match groups.last_mut() {
            Some((paging, group)) if paging.is_none() || wanted.is_none() || *paging == wanted => {
                *paging = paging.or(wanted);
                group.push(case);
            }
            _ => groups.push((wanted, vec![case])),
        }
    }
    groups.into_iter().map(|(paging, group)| (paging.unwrap_or_default(), group)).collect()
}

fn add_figures_of_config(case: &Case, records: &mut CaseRecords) {
    if let Some(x) = case.x {
        records.count(INPUT, Metric::X, x);
    }
    if let Some(y) = case.y {
        records.count(INPUT, Metric::Y, y);
    }
    // One rival's rows stay together, in the config's order.
    let rivals = case.rivals();
    records
        .records
        .sort_by_key(|record| rivals.iter().position(|rival| *rival == record.algorithm));
    for (rival, metric, value) in &case.printed {
        records.add(rival, *metric, Source::Paper, Ok(*value));
    }
}

/// The error for rivals that were at fault, if any were.
pub fn fail_if_any(faults: &[String]) -> Result<()> {
    match faults {
        [] => Ok(()),
        [only] => bail!("{only}"),
        [first, others @ ..] => {
            bail!("{first}\nAnd {} more failures; each rival's row has its own", others.len())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::counters::Counters;
    use crate::measure::{Clock, Contenders, Entry, Expected, Limits, Scale, Stop};
    use crate::workloads::{Rivals, Task, Workload};

    /// Like regret, it keeps none of its task's rows.
    struct Summarising;

    impl Workload for Summarising {
        fn rivals(&self) -> &[String] {
            &[]
        }
        fn clock(&self) -> Clock {
            Clock::Brief
        }
        fn tasks<'a>(
            &'a self,
            _: &'a Environment<'a>,
            _: &mut CaseRecords,
        ) -> Result<Vec<Box<dyn Task + 'a>>> {
            Ok(vec![Box::new(Summarising)])
        }
        fn summarise(&self, _: Vec<CaseRecords>, _: &mut CaseRecords) {}
    }

    impl Task for Summarising {
        fn reference(&self) -> Result<Expected<'_>> {
            Ok(joins::Digest::default().into())
        }
        fn contenders(&self) -> Result<Contenders<'_>> {
            Ok(vec![("plan 1".into(), Entry::BuiltIn(Err(Stop::Panicked("on purpose".into()))))])
        }
    }

    #[test]
    fn a_panic_outlives_the_summary_of_its_task() {
        let rivals = Rivals::built_in();
        let keys = serde_json::from_str(r#"{"name": "c", "random_paths": 1}"#).unwrap();
        let case = Case { workload: Box::new(Summarising), ..Case::read(keys, &rivals).unwrap() };
        let folder = tempfile::tempdir().unwrap();
        let run = Run {
            joins: &rivals,
            limits: Limits::new(Scale::Smoke, std::time::Duration::from_secs(1)),
            seed: 1,
            is_later_repeat: false,
            counters: Counters::off(""),
            database: None,
            scratch: folder.path(),
            progress: indicatif::ProgressBar::hidden(),
        };
        let saved = measure_cases(&run, None, &[&case], &mut |case| fail_if_any(&case.faults));
        assert_eq!(saved.unwrap_err().to_string(), "plan 1 panicked in case `c`: on purpose");
    }
}
