//! Measures one case on the user's XML, for `join` and `query`.

use super::arguments::{Collection, Format, Measuring, Paging};
use super::output::{number, print_rows};
use crate::config::{Case, Scale};
use crate::counters::{COUNTER_METRICS, Caches, Counters, Mode};
use crate::run::scratch::Scratch;
use crate::run::sheet::{INPUT, Sheet};
use crate::run::{Session, measure_cases, tell};
use crate::{Lab, machine};
use anyhow::Result;
use reports::{Record, show_duration};
use std::time::Duration;

/// Long enough for any sensible plan, and short enough to wait for a bad one.
pub const DEFAULT_BUDGET: Duration = Duration::from_secs(10);

impl Paging {
    /// A case with this pool, for `rivals` or, if that is `all`, for every one.
    pub fn case(&self, name: &str, rivals: &[String]) -> Case {
        let Paging { frames, page_size, cold, direct } = *self;
        let rivals = if rivals == ["all"] { Vec::new() } else { rivals.into() };
        Case { name: name.into(), rivals, frames, page_size, cold, direct, ..Case::default() }
    }
}

/// Checks and measures a resolved case, and prints a row for each rival: its name under `heading`,
/// then `metrics`, the time, and whatever else was counted.
pub fn measure_and_print(
    lab: &Lab,
    case: &Case,
    collection: &Collection,
    measuring: &Measuring,
    heading: &str,
    metrics: &[&str],
) -> Result<()> {
    let offer = measuring.choice(Mode::Off).offer()?;
    offer
        .note()
        .into_iter()
        .chain(machine::unfit_build().map(|why| format!("warning: {why}")))
        .for_each(|line| tell(&line));
    let ((index, _, files), scratch) =
        (collection.load()?, Scratch::within(&std::env::temp_dir())?);
    let session = Session {
        lab,
        scale: Scale::Quick,
        seed: 1,
        budget: measuring.budget.unwrap_or(DEFAULT_BUDGET),
        counters: offer.for_experiment(true, &Caches::PENTIUM_3),
        database: measuring.db.as_deref(),
        scratch: scratch.path(),
        progress: indicatif::ProgressBar::hidden(),
    };
    let mut sheet = Sheet::default();
    measure_cases(&session, Some((&index, &files)), &[case], |measured| {
        sheet = measured;
        Ok(())
    })?;

    let (format, source) = (collection.format, session.counters.facts().remove("source"));
    let counters =
        if let Counters::Off(_) = session.counters { &[] } else { &COUNTER_METRICS[..6] };
    let later = [&["page_reads"], counters].concat();
    let row = |rival: &String| {
        let find = |metric: &str| {
            sheet.find(
                if matches!(metric, "ancestors" | "descendants") { INPUT } else { rival },
                metric,
            )
        };
        let cell = |metric: &&str| {
            find(metric)
                .and_then(|record| record.value)
                .map(|value| number(format, value))
                .unwrap_or_default()
        };
        let time = match (find("time"), format) {
            (Some(Record { value: Some(time), .. }), Format::Csv) => {
                format!("{:.0}", time.max(1.0))
            }
            (Some(Record { value: Some(time), .. }), Format::Table) => show_duration(*time),
            _ => String::new(),
        };
        let counted_by = (!counters.is_empty()).then(|| source.clone().unwrap_or_default());
        let note = find("time").map(|record| record.note.clone()).unwrap_or_default();
        let start = [rival.clone()].into_iter().chain(metrics.iter().map(cell)).chain([time]);
        start.chain(later.iter().map(cell)).chain([note]).chain(counted_by).collect()
    };
    let time = if format == Format::Csv { "median_ns" } else { "median" };
    let header =
        [&[heading], metrics, &[time], &later, &["note"], &["counters"][..counters.len().min(1)]]
            .concat();
    print_rows(format, &header, &case.rivals.iter().map(row).collect::<Vec<_>>())
}
