//! Measures one case on the user's XML, for `join` and `query`.

use super::Usage;
use super::arguments::{Format, Measuring, Paging};
use super::collection::Input;
use super::output::{Cell, print_rows};
use crate::config::Case;
use crate::console::tell;
use crate::counters::{CACHE_METRICS, Caches, Counters, Mode, Simulator, cause_metrics};
use crate::machine;
use crate::measure::{CaseRecords, INPUT, Limits, Scale};
use crate::scratch::Scratch;
use crate::study::{Loaded, Run, fail_if_any, measure_cases};
use crate::workloads::Rivals;
use anyhow::{Result, bail};
use reports::Source;
use reports::{Metric, Unit};
use serde_json::{Map, Value};
use std::{collections::BTreeMap, time::Duration};

/// Long enough for any sensible plan, and short enough to wait for a bad one.
pub const DEFAULT_BUDGET: Duration = Duration::from_secs(10);

/// The case of `keys` and the command's options, for `rivals` or, if that is `all`, for every one.
pub fn case_of_command(
    keys: Value,
    rivals: &[String],
    paging: &Paging,
    measuring: Option<&Measuring>,
    joins: &Rivals,
) -> Result<Case> {
    let mut keys: Map<String, Value> = serde_json::from_value(keys)?;
    if rivals != ["all"] {
        keys.insert("rivals".into(), rivals.into());
    }
    keys.insert("frames".into(), paging.frames.into());
    keys.insert("page_size".into(), paging.page_size.map(|size| size.0).into());
    keys.insert("cold".into(), paging.cold.into());
    keys.insert("direct".into(), paging.direct.into());
    if let Some(measuring) = measuring {
        keys.insert("threads".into(), measuring.threads.into());
        keys.insert("parameter".into(), measuring.parameter.into());
        keys.insert("untrained".into(), measuring.untrained.into());
    }
    // A command runs the rivals that it names, where a config also runs a program's own joins.
    let case = Case::read(keys, &joins.only_when_named()).map_err(|error| Usage(error.cause))?;
    for key in &case.idle_keys {
        tell(&format!(
            "warning: --{} has no effect on {}",
            key.replace('_', "-"),
            case.rivals().join(", ")
        ));
    }
    Ok(case)
}

/// A column after the rival's name.
#[derive(Clone, Copy)]
enum Column {
    Figure(Metric),
    /// Why the rival has no time.
    Note,
    /// Where its cache metrics come from.
    Counters,
}

impl Column {
    fn heading(self, format: Format) -> &'static str {
        match self {
            Column::Figure(Metric::Time) if format != Format::Table => "median_ns",
            Column::Figure(Metric::Time) => "median",
            Column::Figure(metric) => metric.name(),
            Column::Note => "note",
            Column::Counters => "counters",
        }
    }
}

fn cell_of(metric: Metric, value: f64) -> Cell {
    match metric.unit() {
        // A run always takes some time, however little the clock saw.
        _ if metric == Metric::Time => Cell::Nanoseconds(value.max(1.0).round()),
        Unit::Nanoseconds => Cell::Nanoseconds(value),
        _ => Cell::Number(value),
    }
}

/// Measures `case`, and prints a row for each rival: its name under `heading`, then `metrics`, the
/// time, and whatever else was counted.
pub fn measure_and_print(
    joins: &Rivals,
    case: &Case,
    input: Input<'_>,
    measuring: &Measuring,
    heading: &str,
    metrics: &[Metric],
) -> Result<()> {
    let (records, counters) = measure(joins, case, input, measuring)?;

    // Scripts rely on this order, so a new column goes last.
    let mut columns: Vec<Column> = metrics.iter().copied().map(Column::Figure).collect();
    columns.extend([Metric::Time, Metric::PageReads].map(Column::Figure));
    if counters.is_off() {
        columns.push(Column::Note);
    } else {
        columns.extend(CACHE_METRICS.map(Column::Figure));
        columns.extend([Column::Note, Column::Counters]);
    }
    columns.extend([Metric::BuildTime, Metric::IndexBytes].map(Column::Figure));
    let further = [Metric::Instructions, Metric::LlcMisses, Metric::DtlbMisses];
    let is_recorded = |metric: &Metric| records.records.iter().any(|record| record.is(*metric));
    columns
        .extend(further.into_iter().chain(cause_metrics()).filter(is_recorded).map(Column::Figure));

    let format = input.collection.format;
    let cell = |rival: &str, column: Column| match column {
        Column::Figure(metric) => {
            // For a rival that ran out of time, the number of results is the reference's.
            let is_bound = records
                .find(rival, Metric::Time)
                .is_some_and(|time| time.value.is_none() && time.low.is_some());
            let is_of_case = matches!(metric, Metric::Ancestors | Metric::Descendants)
                || (metric == Metric::Results && is_bound);
            let record = records.find(if is_of_case { INPUT } else { rival }, metric)?;
            Some(cell_of(metric, record.value?))
        }
        Column::Note => Some(Cell::text(&records.find(rival, Metric::Time)?.note)),
        Column::Counters => Some(Cell::Text(sources_of(rival, &columns, &records, &counters))),
    };
    let mut rows = Vec::new();
    for rival in case.rivals() {
        let mut row = vec![Cell::text(rival)];
        row.extend(columns.iter().map(|&column| cell(rival, column).unwrap_or(Cell::Missing)));
        rows.push(row);
    }
    let mut header = vec![heading];
    header.extend(columns.iter().map(|column| column.heading(format)));
    print_rows(format, &header, &rows)?;
    let is_simulated = records.records.iter().any(|record| record.source == Source::Sim);
    if let Some(caches) = counters.facts().caches.filter(|_| is_simulated) {
        tell(&format!("note: {}", reports::simulation_caveat(&caches)));
        let rivals = joins.describe(case.rivals());
        let kernels = reports::kernel_caveat(&machine::describe(), rivals.values());
        kernels.iter().for_each(|caveat| tell(&format!("note: {caveat}")));
    }
    let busy = records.find(INPUT, Metric::BusyShare).and_then(|record| record.value);
    if let Some(share) = busy.filter(|&share| share > reports::MOST_BUSY_SHARE) {
        tell(&format!(
            "warning: the machine was busy: other work took {share:.0}% of the timed stretches"
        ));
    }
    fail_if_any(&records.faults)
}

/// Where a rival's cache metrics come from. Beside hardware, it names each that is simulated or missing.
fn sources_of(
    rival: &str,
    columns: &[Column],
    records: &CaseRecords,
    counters: &Counters,
) -> String {
    let mut text = counters.facts().source;
    if counters.hardware.is_none() {
        let lacking = records.find(rival, Metric::L1dMisses).filter(|row| row.value.is_none());
        return lacking.map_or(text, |row| format!("none ({})", row.note));
    }
    // Those that share a remark are named together.
    let mut by_remark = BTreeMap::<&str, Vec<&str>>::new();
    for column in columns {
        let Column::Figure(metric) = column else { continue };
        let remark = match records.find(rival, *metric) {
            Some(record) if record.source == Source::Sim => "simulated",
            Some(record) if record.source == Source::Perf && !record.note.is_empty() => {
                &record.note
            }
            _ => continue,
        };
        by_remark.entry(remark).or_default().push(metric.name());
    }
    for (remark, metrics) in by_remark {
        text += &format!("; {}: {remark}", metrics.join(", "));
    }
    text
}

/// The case's records, and the counters that they were taken with.
fn measure(
    joins: &Rivals,
    case: &Case,
    input: Input<'_>,
    measuring: &Measuring,
) -> Result<(CaseRecords, Counters)> {
    let offer = measuring.choice(Mode::Off).offer()?;
    if let Some(note) = offer.note() {
        tell(&note);
    }
    let counters = offer.for_experiment(true, &Caches::PENTIUM_3);
    if let Some(why) = counters.simulator.as_ref().ok().and_then(Simulator::why_unclassified) {
        bail!(why);
    }
    let mut limits = Limits::held_to(Scale::Quick, measuring.budget.unwrap_or(DEFAULT_BUDGET));
    if measuring.budget.is_none() {
        limits.building = Limits::new(Scale::Quick, DEFAULT_BUDGET).building;
    }
    limits.is_one_off = input.is_one_off;
    let database = measuring.db.as_deref();
    let records = measure_with(joins, case, input, &counters, limits, database)?;
    Ok((records, counters))
}

/// Loads `input`, and measures `case` on it.
pub fn measure_with(
    joins: &Rivals,
    case: &Case,
    input: Input<'_>,
    counters: &Counters,
    limits: Limits,
    database: Option<&str>,
) -> Result<CaseRecords> {
    if let Some(why) = machine::unfit_build() {
        tell(&format!("warning: {why}"));
    }
    let (index, _, files) = input.load()?;
    let scratch = Scratch::within(&std::env::temp_dir())?;
    let run = Run {
        joins,
        limits,
        seed: 1,
        is_later_repeat: false,
        counters: counters.clone(),
        database,
        scratch: scratch.path(),
        progress: indicatif::ProgressBar::hidden(),
    };
    let mut records = CaseRecords::default();
    let data = Loaded { index: &index, files: &files };
    measure_cases(&run, Some(&data), &[case], &mut |measured| {
        records = measured;
        Ok(())
    })?;
    Ok(records)
}
