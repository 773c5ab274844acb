//! Counts the cache events of rivals that have been verified and timed.

use crate::config::Case;
use crate::counters::{CACHE_METRICS, Counters, Perf, Phase};
use crate::measure::{
    Admission, CaseRecords, Clock, Contender, HardwareCounts, Measured, Outcome, Rules, Scale,
    Schedule, Stop, Verified, record_stop,
};
use anyhow::Result;
use queries::sql::{Layout, Product};
use reports::Metric;
use reports::Source;

/// A rival that is to be simulated.
pub struct ToSimulate {
    pub name: String,
    /// About how many simple steps a run takes, if they were counted.
    pub steps: Option<u64>,
    /// The tables that it reads, if it runs in SQLite.
    pub tables: Option<Layout>,
    pub is_added: bool,
}

/// Records hardware counts, or why there are none. Returns the rivals that are to be simulated.
pub fn count_events(
    measured: Measured<'_>,
    case: &Case,
    counters: &Counters,
    product: Product,
    rules: Rules<'_>,
    records: &mut CaseRecords,
) -> Result<Vec<ToSimulate>> {
    let mut to_simulate = Vec::new();
    if matches!(case.workload.clock(), Clock::Brief | Clock::Off) {
        for mut rival in measured.verified {
            if let Err(stop) = rival.entrant.end() {
                record_stop(rival.name, stop, rules, records)?;
            }
        }
        return Ok(to_simulate);
    }
    let mut missing = measured.stopped;
    for mut rival in measured.verified {
        if let Some(why) = rival.admission.off_thread.take().filter(|_| !counters.is_off()) {
            missing.push((rival.name, why));
            continue;
        }
        if let Some(perf) = &counters.hardware {
            match record_hardware_counts(perf, &mut rival, records) {
                Ok(()) => {}
                Err(stop) if stop.is_a_fault() => {
                    missing.push(record_stop(rival.name, stop, rules, records)?);
                    continue;
                }
                Err(stop) => {
                    let why = stop.into_error().to_string();
                    record_missing(CACHE_METRICS, &rival.name, Source::Perf, &why, records);
                }
            }
        }
        if let Err(stop) = rival.entrant.end() {
            missing.push(record_stop(rival.name, stop, rules, records)?);
            continue;
        }
        let is_known = |metric: Metric| {
            records.find(&rival.name, metric).is_some_and(|record| record.value.is_some())
        };
        let why: &str = match &counters.simulator {
            _ if CACHE_METRICS.into_iter().all(is_known) => continue,
            Err(why) => why,
            Ok(_) if rival.admission.tables.is_some() && product != Product::Sqlite => {
                "of the databases, only SQLite is simulated"
            }
            Ok(_) if case.skips_simulation => "this case is not simulated",
            Ok(_) if is_too_long_to_simulate(&rival.admission, rules.limits.scale) => {
                "too long to simulate at this scale"
            }
            Ok(_) => {
                let Admission { steps, tables, .. } = rival.admission;
                to_simulate.push(ToSimulate {
                    name: rival.name,
                    steps,
                    tables,
                    is_added: rival.is_added,
                });
                continue;
            }
        };
        // Hardware has given its own reasons.
        missing.extend(counters.hardware.is_none().then(|| (rival.name, why.into())));
    }
    let source = if counters.hardware.is_some() { Source::Perf } else { NOT_SIMULATED };
    for (rival, why) in missing {
        record_missing(CACHE_METRICS, &rival, source, &why, records);
    }
    Ok(to_simulate)
}

/// The source of an empty row for what was not simulated. No source means "none".
pub const NOT_SIMULATED: Source = Source::Count;

pub fn record_missing(
    metrics: impl IntoIterator<Item = Metric>,
    rival: &str,
    source: Source,
    why: &str,
    records: &mut CaseRecords,
) {
    for metric in metrics {
        records.add(rival, metric, source, Err(why.into()));
    }
}

/// Counted work decides where there is any, so that every run simulates the same cells.
fn is_too_long_to_simulate(rival: &Admission, scale: Scale) -> bool {
    match rival.steps {
        Some(steps) => steps > scale.pick([2_000_000, 30_000_000, 200_000_000]),
        None => {
            let is_over_budget = rival.schedule.rounds == 0;
            is_over_budget || rival.schedule.estimate.as_secs_f64() > scale.pick([0.05, 0.3, 2.0])
        }
    }
}

/// Counts the events of `rival` on the calling thread, which may be a fork's.
pub fn count_in_hardware(
    perf: Option<&Perf>,
    rival: &mut dyn Contender,
    schedule: Schedule,
) -> Outcome<HardwareCounts> {
    let mut work = |phase: Phase| match phase {
        Phase::GetReady => schedule.get_ready(rival),
        Phase::Run => schedule.run_batch(rival),
    };
    let counts = perf.map(|perf| perf.count(&mut work)).transpose()?.unwrap_or_default();
    Ok(counts.into_iter().map(|(metric, counts)| (metric.name().into(), counts)).collect())
}

fn record_hardware_counts(
    perf: &Perf,
    rival: &mut Verified<'_>,
    records: &mut CaseRecords,
) -> Outcome<()> {
    let schedule = rival.admission.schedule;
    if schedule.rounds == 0 {
        return Err(Stop::Declined("over the time budget".into()));
    }
    for (metric, counts) in rival.entrant.count_in_hardware(schedule)? {
        let metric: Metric = metric.parse().map_err(Stop::Broke)?;
        match counts {
            Ok(batches) => {
                let runs: Vec<f64> =
                    batches.iter().map(|count| count / schedule.batch as f64).collect();
                records.median(&rival.name, metric, Source::Perf, &runs).note =
                    perf.remark(metric).into();
            }
            Err(why) => {
                records.add(&rival.name, metric, Source::Perf, Err(why));
            }
        }
    }
    Ok(())
}
