//! The one way that every rival is measured: check its answer, time it, count it.

use super::Session;
use super::sheet::Sheet;
use super::timing::{Pace, Timing, interleave};
use crate::config::Case;
use crate::counters::Counters;
use crate::machine::pinned;
use crate::workloads::{Contender, Field, Outcome, Stop};
use anyhow::{Result, anyhow};
use joins::Digest;
use reports::{Sample, Source, show_duration};
use std::time::{Duration, Instant};

/// A rival whose answer is right.
struct Entrant<'a> {
    name: String,
    contender: Box<dyn Contender + 'a>,
    pace: Pace,
    work: Option<u64>,
}

fn record_bound(sheet: &mut Sheet, session: &Session<'_>, name: &str, how: &str) -> String {
    let budget = session.budget.as_nanos() as f64;
    let why = format!("over the time budget of {} ({how})", show_duration(budget));
    sheet.add(name, "time", Source::Clock, Err(why.clone())).low = Some(budget);
    why
}

/// Records why a rival has no time. Only a failure stops the run.
fn record_stop(sheet: &mut Sheet, session: &Session<'_>, name: &str, stop: Stop) -> Result<()> {
    let why = match stop {
        Stop::Failed(error) => {
            return Err(error.context(format!("{name} in case `{}`", sheet.case)));
        }
        Stop::OverBudget(how) => record_bound(sheet, session, name, how),
        Stop::Declined(why) => sheet.add(name, "time", Source::Clock, Err(why)).note.clone(),
    };
    if sheet.find(name, "results").is_none() {
        sheet.add(name, "results", Source::Count, Err(why.clone()));
    }
    session.counters.record_missing(sheet, name, &why);
    Ok(())
}

fn qualify<'a>(
    name: &str,
    mut contender: Box<dyn Contender + 'a>,
    expected: Digest,
    case: &Case,
    session: &Session<'_>,
    sheet: &mut Sheet,
) -> Outcome<Entrant<'a>> {
    if let Some(plan) = contender.explain()? {
        sheet.explain(name, plan);
    }
    if let Some(pool) = contender.pool() {
        // Page reads are those from an empty pool, even where times are of a warm one.
        pool.make_cold()?;
        pool.take_traffic();
        sheet.storage.insert("pages".into(), pool.io_mode().to_string());
    }
    let start = Instant::now();
    let checked = contender.check()?;
    let first = start.elapsed();
    if checked.digest != expected {
        return Err(Stop::Failed(anyhow!(
            "wrong answer: {}, where the reference has {expected}",
            checked.digest
        )));
    }
    sheet.count(name, "results", checked.digest.count as f64);
    let mut work = checked.work;
    if let Some(traffic) = contender.pool().map(|pool| pool.take_traffic()) {
        let reads = [
            ("page_reads", traffic.reads()),
            ("sequential_reads", traffic.sequential_reads),
            ("random_reads", traffic.random_reads),
            ("page_accesses", traffic.accesses),
        ];
        reads.into_iter().for_each(|(metric, pages)| _ = sheet.count(name, metric, pages as f64));
        // Reading a page's entries costs about as much as comparing some hundreds of pairs.
        work = Some(work.unwrap_or(0) + 500 * traffic.reads() + 50 * traffic.accesses);
    }
    for (metric, value) in checked
        .counts
        .into_iter()
        .chain(contender.facts()?.into_iter().map(|(metric, value)| (metric, Ok(value))))
    {
        sheet.add(name, metric, Source::Count, value);
    }
    // The first run also counts, digests and builds, so a plain one decides.
    let mut pace = Pace::find(&mut *contender, first, case.cold, session.scale)?;
    if first > session.budget
        && Duration::from_nanos(pace.sample(&mut *contender)?.wall as u64) > session.budget
    {
        // It stays in the field, so that the clock has no say in which joins are simulated.
        record_bound(sheet, session, name, "it ran once");
        pace.rounds = 0;
    }
    Ok(Entrant { name: name.into(), contender, pace, work })
}

fn record_times(sheet: &mut Sheet, entrant: &Entrant<'_>, timings: &[Timing]) {
    let (name, walls) =
        (&entrant.name, timings.iter().map(|timing| timing.wall).collect::<Vec<_>>());
    sheet.median(name, "time", Source::Clock, &walls);
    let sample = |(&nanoseconds, round)| Sample {
        case: sheet.case.clone(),
        algorithm: name.clone(),
        round,
        runs: entrant.pace.batch,
        nanoseconds,
    };
    sheet.samples.extend(walls.iter().zip(1..).map(sample));
    let shares: Vec<f64> =
        timings.iter().map(|timing| (100.0 * timing.cpu / timing.wall).min(100.0)).collect();
    match entrant.contender.off_thread() {
        Some(why) => _ = sheet.add(name, "cpu_share", Source::Clock, Err(why.into())),
        None => sheet.median(name, "cpu_share", Source::Clock, &shares),
    }
}

/// Measures a field into `sheet`, and returns the rivals that are still to be simulated.
pub fn race(
    field: Field<'_>,
    case: &Case,
    session: &Session<'_>,
    sheet: &mut Sheet,
) -> Result<Vec<String>> {
    pinned(|| {
        let mut entrants = Vec::new();
        for (name, prepared) in field.rivals {
            match prepared.and_then(|contender| {
                qualify(&name, contender, field.expected, case, session, sheet)
            }) {
                Ok(entrant) => entrants.push(entrant),
                Err(stop) => record_stop(sheet, session, &name, stop)?,
            }
        }
        let mut lanes: Vec<_> = entrants
            .iter_mut()
            .map(|e| (&mut *e.contender as &mut dyn Contender, e.pace))
            .collect();
        let (timings, mut to_simulate) = (interleave(&mut lanes), Vec::new());
        for (mut entrant, timings) in entrants.into_iter().zip(timings) {
            let counted = timings.and_then(|timings| {
                let first = timings.first().inspect(|_| record_times(sheet, &entrant, &timings));
                count(
                    &mut entrant,
                    first.map_or(f64::INFINITY, |timing| timing.wall),
                    session,
                    sheet,
                )
            });
            match counted {
                Ok(true) => to_simulate.push(entrant.name),
                Ok(false) => {}
                Err(stop) => record_stop(sheet, session, &entrant.name, stop)?,
            }
        }
        Ok(to_simulate)
    })
}

/// Reads the hardware counters, or says whether to simulate.
fn count(
    entrant: &mut Entrant<'_>,
    nanoseconds: f64,
    session: &Session<'_>,
    sheet: &mut Sheet,
) -> Outcome<bool> {
    // Counted work decides where there is any, so that every run simulates the same cells.
    let too_long = match entrant.work {
        Some(work) => work > session.scale.pick([2_000_000, 30_000_000, 200_000_000]),
        None => nanoseconds > session.scale.pick([5e7, 3e8, 2e9]),
    };
    let why_not = match (&session.counters, entrant.contender.off_thread()) {
        (Counters::Off(why), _) => why,
        (_, Some(why)) => why,
        (Counters::Sim(_), None) if too_long => "too long to simulate at this scale",
        (Counters::Sim(_), None) => return Ok(true),
        (Counters::Perf(_), None) if entrant.pace.rounds == 0 => "over the time budget",
        (Counters::Perf(perf), None) => {
            for (metric, counts) in perf.measure(&mut *entrant.contender, entrant.pace)? {
                match counts {
                    Ok(counts) => sheet.median(&entrant.name, metric, Source::Perf, &counts),
                    Err(why) => _ = sheet.add(&entrant.name, metric, Source::Perf, Err(why)),
                }
            }
            return Ok(false);
        }
    };
    session.counters.record_missing(sheet, &entrant.name, why_not);
    Ok(false)
}
