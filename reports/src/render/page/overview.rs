//! The table of every rival in every case, which each experiment gets without asking.

use crate::folder::record::INPUT;
use crate::formula::caveats::{busy_caveat, kernel_caveat, timing_caveats};
use crate::formula::lookup::Lookup;
use crate::formula::table::Grid;
use crate::{Manifest, Metric, Unit};
use crate::{Record, Source, show_duration, show_number};
use std::collections::BTreeSet;

const METRICS: [Metric; 14] = [
    Metric::Time,
    Metric::Results,
    Metric::PairsCompared,
    Metric::PageReads,
    Metric::DocumentsAccessed,
    Metric::Bytes,
    Metric::L1iAccesses,
    Metric::L1iMisses,
    Metric::L1dAccesses,
    Metric::L1dMisses,
    Metric::L2Accesses,
    Metric::L2Misses,
    Metric::BuildTime,
    Metric::IndexBytes,
];

fn cell(record: &Record) -> String {
    let show = |value: f64| {
        if record.unit == Unit::Nanoseconds.name() {
            show_duration(value)
        } else {
            show_number(value)
        }
    };
    record.value.map(show).or(record.low.map(|low| format!(">{}", show(low)))).unwrap_or("–".into())
}

fn interval_of_time(records: &[&Record]) -> String {
    let time = records.iter().find(|record| record.is(Metric::Time));
    let ends = time.and_then(|time| time.low.zip(time.high));
    ends.map_or("–".into(), |(low, high)| {
        format!("{} to {}", show_duration(low), show_duration(high))
    })
}

/// It leads from a figure's legend to the name that `--algorithm` takes.
fn labels_in_figures(manifest: &Manifest) -> Option<String> {
    let renamed =
        manifest.rivals.iter().filter(|(name, rival)| !rival.label.eq_ignore_ascii_case(name));
    let pairs: Vec<String> =
        renamed.map(|(name, rival)| format!("{name} is “{}”", rival.label)).collect();
    (!pairs.is_empty()).then(|| format!("In figures, {}.", pairs.join("; ")))
}

/// Each rival's main figures in each case, and the reasons for any that are missing.
pub(super) fn overview(lookup: &Lookup<'_>) -> Grid {
    let results = lookup.results;
    let ours = |record: &&Record| {
        record.source != Source::Paper
            && record.algorithm != INPUT
            && METRICS.into_iter().any(|metric| record.is(metric))
    };
    let records: Vec<&Record> = results.records.iter().filter(ours).collect();
    // A metric has a column for each source, so that simulated and hardware counts never share one.
    let mut metrics: Vec<(Metric, Source)> = Vec::new();
    for metric in METRICS {
        let known = records.iter().filter(|r| r.is(metric) && r.value.or(r.low).is_some());
        let sources: BTreeSet<Source> = known.map(|record| record.source).collect();
        metrics.extend(sources.into_iter().map(|source| (metric, source)));
    }
    let has_times = metrics.iter().any(|(metric, _)| *metric == Metric::Time);
    let row = |records: &[&Record]| {
        let cells = metrics.iter().map(|&(metric, source)| {
            let found = records.iter().find(|record| record.is(metric) && record.source == source);
            found.map_or("–".into(), |record| cell(record))
        });
        [&records[0].case, &records[0].dataset, &records[0].algorithm]
            .into_iter()
            .cloned()
            .chain(cells)
            .chain(has_times.then(|| interval_of_time(records)))
            .collect()
    };
    let heading = |&(metric, source): &(Metric, Source)| {
        let (first, rest) = metric.label().split_at(1);
        let remark = if source == Source::Sim { " (simulated)" } else { "" };
        format!("{}{rest}{remark}", first.to_uppercase())
    };
    let reason = |record: &&Record| match metrics.iter().any(|&(metric, _)| record.is(metric)) {
        true => format!("–: {}.", record.note),
        false => format!("Some columns are left out: {}.", record.note),
    };
    let mut caveats: Vec<String> =
        records.iter().filter(|r| r.value.is_none()).map(reason).collect();
    let remarked =
        records.iter().filter(|r| r.is(Metric::Time) && r.value.is_some() && !r.note.is_empty());
    caveats.extend(remarked.map(|record| format!("{}: {}.", record.algorithm, record.note)));
    let cases = records.iter().map(|record| &record.case[..]);
    caveats.extend(busy_caveat(&cases.filter(|case| lookup.was_busy(case)).collect()));
    let is_simulated =
        |name: &String| records.iter().any(|r| r.source == Source::Sim && r.algorithm == *name);
    let simulated = results.manifest.rivals.iter().filter(|(name, _)| is_simulated(name));
    caveats.extend(kernel_caveat(&results.manifest.machine, simulated.map(|(_, rival)| rival)));
    caveats.sort();
    caveats.dedup();
    let of_run = [format!("Scale: {}.", results.manifest.scale)].into_iter();
    let of_run = of_run.chain(timing_caveats(&results.manifest).into_iter().filter(|_| has_times));
    let caveats = of_run.chain(caveats).chain(labels_in_figures(&results.manifest)).collect();
    Grid {
        name: "overview".into(),
        title: "Every rival in every case".into(),
        header: ["Case", "Data", "Rival"]
            .map(String::from)
            .into_iter()
            .chain(metrics.iter().map(heading))
            .chain(has_times.then(|| "Interval of the time".into()))
            .collect(),
        text_columns: 3,
        rows: records
            .chunk_by(|a, b| (&a.case, &a.algorithm) == (&b.case, &b.algorithm))
            .map(row)
            .collect(),
        caveats,
    }
}
