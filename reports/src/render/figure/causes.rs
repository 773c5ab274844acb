//! Stacked bars of why each rival missed a first-level cache.

use super::Drawing;
use super::stacked::{Row, Stack};
use crate::Metric;
use crate::formula::lookup::Lookup;
use crate::spec::palette;

/// In the order of [`Metric::MISSES_BY_CAUSE`], each with its colour.
const CAUSES: [(&str, u32); 3] =
    [("compulsory", palette::NAVY), ("capacity", palette::YELLOW), ("conflict", palette::RED)];

/// The name and the figure of the `misses` of some `rows`, unless none of them was classified.
pub(crate) fn draw(
    subject: &str,
    misses: Metric,
    rows: Vec<Row>,
    caveats: String,
) -> Option<(String, Drawing)> {
    rows.iter().find(|row| row.counts.is_some())?;
    let stack = Stack { heading: "Share of each cause", parts: CAUSES.into(), rows };
    let title = format!("{subject}: {} by cause", misses.label());
    Some((format!("{misses}-by-cause"), stack.draw(&title, caveats)))
}

/// Two figures for each case of an experiment whose misses were classified.
pub(crate) fn of_each_case(lookup: &Lookup<'_>) -> Vec<(String, Drawing)> {
    let results = lookup.results;
    let mut figures = Vec::new();
    for (misses, parts) in Metric::MISSES_BY_CAUSE {
        let classified: Vec<_> =
            results.records.iter().filter(|record| record.is(parts[0])).collect();
        for of_case in classified.chunk_by(|a, b| a.case == b.case) {
            let case = &of_case[0].case;
            let row = |rival: &String| {
                let count = |part: &Metric| lookup.value(&format!("{rival}.{part}"), case)?.value;
                Row { name: rival.clone(), counts: parts.iter().map(count).collect() }
            };
            lookup.take_used();
            let rows = of_case.iter().map(|record| row(&record.algorithm)).collect();
            let caveats =
                format!("Scale: {}. {}", results.manifest.scale, lookup.take_caveats().join(" "));
            figures.extend(draw(case, misses, rows, caveats));
        }
    }
    figures
}
