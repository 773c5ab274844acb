//! `stats` and `join`, and what they share with `query`: loading the user's XML and measuring one
//! case on it.

use super::Usage;
use super::arguments::{Collection, Format, Join, Measuring, Paging, Reading};
use super::output::{number, print_rows};
use crate::config::{Case, Scale, read_text};
use crate::counters::{COUNTER_METRICS, Caches, Counters, Mode};
use crate::data::{DataSpec, Files};
use crate::run::scratch::Scratch;
use crate::run::sheet::{INPUT, Sheet};
use crate::run::{Session, measure_cases, tell, tell_warnings};
use crate::{Lab, machine};
use anyhow::Result;
use corpus::{Index, Source};
use reports::{Record, show_duration};
use std::time::Duration;

/// Long enough for any sensible plan, and short enough to wait for a bad one.
pub const DEFAULT_BUDGET: Duration = Duration::from_secs(10);

impl Reading {
    /// Puts the options that were given in place of `spec`'s.
    pub fn apply(&self, spec: &mut DataSpec) -> Result<()> {
        spec.dtd = self.dtd.clone().or(spec.dtd.take());
        spec.entities.extend_from_slice(&self.entities);
        spec.skip_bad |= self.skip_bad;
        (spec.regroup, spec.cut) = (self.regroup.or(spec.regroup), self.cut.or(spec.cut));
        if let Some(file) = &self.stop_words {
            spec.stop_words = corpus::words::split(&read_text(file)?);
        }
        Ok(())
    }
}

impl Collection {
    pub fn load(&self) -> Result<(Index, Vec<Source>, Files)> {
        let mut files = Files { paths: self.paths.clone(), spec: DataSpec::default() };
        self.reading.apply(&mut files.spec)?;
        let (index, sources) = files.load(false).inspect_err(|error| {
            let in_a_file =
                error.downcast_ref::<corpus::Error>().is_some_and(|error| error.place.is_some());
            if in_a_file
                && !self.reading.skip_bad
                && (self.paths.len() > 1 || self.paths[0].is_dir())
            {
                tell("note: --skip-bad leaves out malformed files");
            }
        })?;
        tell_warnings(&index);
        Ok((index, sources, files))
    }
}

impl Paging {
    /// A case with this pool, for `rivals` or, if that is `all`, for every one.
    pub fn case(&self, name: &str, rivals: &[String]) -> Case {
        let Paging { frames, page_size, cold, direct } = *self;
        let rivals = if rivals == ["all"] { Vec::new() } else { rivals.into() };
        Case { name: name.into(), rivals, frames, page_size, cold, direct, ..Case::default() }
    }
}

pub fn stats(collection: &Collection) -> Result<()> {
    let stats = collection.load()?.0.stats();
    let figures = [
        ("documents", stats.documents),
        ("elements", stats.elements),
        ("distinct_elements", stats.distinct_elements),
        ("words", stats.words),
        ("distinct_words", stats.distinct_words),
        ("max_depth", stats.max_depth),
        ("attributes", stats.attributes),
        ("attribute_words", stats.attribute_words),
        ("bytes", stats.bytes as usize),
    ];
    let shown =
        figures.map(|(name, count)| vec![name.into(), number(collection.format, count as f64)]);
    match collection.format {
        Format::Table => print_rows(Format::Table, &["figure", "count"], &shown),
        Format::Csv => print_rows(
            Format::Csv,
            &figures.map(|figure| figure.0),
            &[shown.map(|mut row| row.remove(1)).into()],
        ),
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

pub fn join(lab: &Lab, join: &Join) -> Result<()> {
    let mut case = Case {
        join: Some([join.ancestor.clone(), join.descendant.clone()]),
        axis: Some(join.axis.to_string()),
        threads: join.measuring.threads.map(usize::from),
        ..join.paging.case("join", &join.algorithm)
    };
    case.resolve(&lab.algorithms, &[]).map_err(Usage)?;
    let metrics = ["ancestors", "descendants", "results", "pairs_compared"];
    measure_and_print(lab, &case, &join.collection, &join.measuring, "algorithm", &metrics)
}
