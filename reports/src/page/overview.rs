//! The table of every rival in every case, which each experiment gets without asking.

use crate::table::Grid;
use crate::{Record, Results, Source, show_duration, show_number};

fn cell(record: &Record) -> String {
    let show =
        |value: f64| if record.unit == "ns" { show_duration(value) } else { show_number(value) };
    record.value.map(show).or(record.low.map(|low| format!(">{}", show(low)))).unwrap_or("–".into())
}

/// Each rival's main figures in each case, and the reasons for any that are missing.
pub(super) fn overview(results: &Results) -> Grid {
    const METRICS: [&str; 12] = [
        "time",
        "results",
        "pairs_compared",
        "page_reads",
        "documents_accessed",
        "bytes",
        "l1i_accesses",
        "l1i_misses",
        "l1d_accesses",
        "l1d_misses",
        "l2_accesses",
        "l2_misses",
    ];
    let ours = |record: &&Record| {
        record.source != Source::Paper
            && record.algorithm != "input"
            && METRICS.contains(&&record.metric[..])
    };
    let records: Vec<&Record> = results.records.iter().filter(ours).collect();
    let source = |metric: &str| {
        records.iter().find(|r| r.metric == metric && r.value.or(r.low).is_some()).map(|r| r.source)
    };
    let metrics: Vec<(&str, Source)> =
        METRICS.into_iter().filter_map(|metric| Some((metric, source(metric)?))).collect();
    let row = |records: &[&Record]| {
        let find = |metric: &str| records.iter().find(|record| record.metric == metric);
        let cells = metrics
            .iter()
            .map(|(metric, _)| find(metric).map_or("–".into(), |record| cell(record)));
        [&records[0].case, &records[0].dataset, &records[0].algorithm]
            .into_iter()
            .cloned()
            .chain(cells)
            .collect()
    };
    let heading = |&(metric, source): &(&str, Source)| {
        format!("{metric}{}", if source == Source::Sim { " (simulated)" } else { "" })
    };
    let mut caveats: Vec<String> =
        records.iter().filter(|r| r.value.is_none()).map(|r| format!("–: {}.", r.note)).collect();
    caveats.sort();
    caveats.dedup();
    Grid {
        name: "overview".into(),
        title: "Every rival in every case".into(),
        header: ["Case", "Data", "Rival"]
            .map(String::from)
            .into_iter()
            .chain(metrics.iter().map(heading))
            .collect(),
        rows: records
            .chunk_by(|a, b| (&a.case, &a.algorithm) == (&b.case, &b.algorithm))
            .map(row)
            .collect(),
        caveats,
    }
}
