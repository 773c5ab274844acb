//! A profile's tables, figures and page.

use super::write_page;
use crate::Metric;
use crate::folder::files::write_csv;
use crate::formula::caveats::simulation_caveat;
use crate::render::figure::stacked::{Row, Stack};
use crate::render::figure::{Drawing, causes};
use crate::render::profile::Profiled;
use crate::{Frame, Part, Place, Profile, Result, Timed, show_duration, show_number};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::Path;

/// The metrics that the page shows. The CSV files have all.
const SHOWN: [Metric; 5] = [
    Metric::Instructions,
    Metric::L1iMisses,
    Metric::L1dMisses,
    Metric::L2Misses,
    Metric::BranchMisses,
];

/// The page lists the places that have at least this share of some metric.
const LEAST_SHARE: f64 = 0.02;

/// Gives the name of the group that a place is in.
type Grouping = fn(&Place) -> String;

const BY_FUNCTION: Grouping = |place| format!("{} ({})", place.function, place.file);
const BY_FILE: Grouping = |place| place.file.clone();
const BY_PART: Grouping = |place| place.part.name().into();

/// Writes `profile.csv`, `files.csv`, `parts.csv`, `times.csv`, the figures and `index.html` into `folder`.
pub fn render_profile(frame: Frame, profile: &Profile, folder: &Path) -> Result<()> {
    let owner = folder.file_name().unwrap_or_default().to_string_lossy();
    for (name, grouping) in [("profile", BY_FUNCTION), ("files", BY_FILE), ("parts", BY_PART)] {
        write_counts(profile, grouping, &folder.join(format!("{name}.csv")))?;
    }
    write_csv(
        &folder.join("times.csv"),
        &format!("algorithm,{}", Timed::COLUMNS.join(",")),
        &profile.timed,
    )?;
    let caveat = simulation_caveat(profile.facts.get("caches").map_or("", String::as_str));
    let mut figures = Vec::new();
    for (name, drawing) in drawings(profile, &caveat) {
        drawing.export(folder, &owner, &name, frame)?;
        figures.push(drawing.view(folder, &name)?);
    }
    let view = |join: &Profiled| {
        json!({
            "algorithm": join.algorithm,
            "missing": join.missing,
            "totals": SHOWN.map(|metric| show_number(join.total(metric) as f64)),
            "functions": main_places(join, BY_FUNCTION),
            "files": main_places(join, BY_FILE),
        })
    };
    let context = json!({
        "title": profile.title,
        "facts": profile.facts,
        "caveat": caveat,
        "timed": profile.timed.iter().map(timed_cells).collect::<Vec<_>>(),
        "figures": figures,
        "headings": SHOWN.map(Metric::label),
        "joins": profile.joins.iter().map(view).collect::<Vec<_>>(),
    });
    write_page(folder, "profile.html", context)
}

fn timed_cells(join: &Timed) -> [String; 6] {
    let percent = |share: Option<f64>| share.map_or("–".into(), |share| format!("{share}%"));
    [
        join.algorithm.clone(),
        join.median_ns.map_or("–".into(), show_duration),
        join.over_floor.map_or("–".into(), show_number),
        percent(join.data_percent),
        percent(join.branch_percent),
        join.bound_by.into(),
    ]
}

/// The name and the figure of each shown metric by part, and of classified misses by cause.
fn drawings(profile: &Profile, caveat: &str) -> Vec<(String, Drawing)> {
    let rows = |counts_of: &dyn Fn(&Profiled) -> Option<Vec<f64>>| {
        let row = |join: &Profiled| Row { name: join.algorithm.clone(), counts: counts_of(join) };
        profile.joins.iter().map(row).collect()
    };
    let mut drawings = Vec::new();
    for metric in SHOWN {
        let by_part = |join: &Profiled| {
            let sums = BTreeMap::from_iter(join.by(metric, |place| place.part));
            let count =
                |(part, ..): &(Part, &str, u32)| sums.get(part).map_or(0.0, |&sum| sum as f64);
            join.missing.is_none().then(|| Part::ALL.iter().map(count).collect())
        };
        let parts = Part::ALL.map(|(_, name, colour)| (name, colour)).into();
        let stack = Stack { heading: "Share of each part", parts, rows: rows(&by_part) };
        let title = format!("{}: {}", profile.title, metric.label());
        drawings.push((metric.name().into(), stack.draw(&title, caveat.into())));
    }
    for (misses, parts) in Metric::MISSES_BY_CAUSE {
        let by_cause = |join: &Profiled| {
            parts.iter().map(|part| Some(*join.causes.get(part)? as f64)).collect()
        };
        drawings.extend(causes::draw(&profile.title, misses, rows(&by_cause), caveat.into()));
    }
    drawings
}

/// A row for each place that has a count, after the total. A missing total is left empty.
fn write_counts(profile: &Profile, grouping: Grouping, path: &Path) -> Result<()> {
    let metrics = profile.metrics();
    let mut rows = Vec::new();
    for join in &profile.joins {
        for &metric in &metrics {
            let total = join.missing.is_none().then(|| join.total(metric));
            rows.push((&join.algorithm, "total".to_string(), metric.name(), total));
            for (place, count) in join.by(metric, grouping) {
                rows.push((&join.algorithm, place, metric.name(), Some(count)));
            }
        }
        // A cause is the difference of two runs' totals, and so has no places.
        for (metric, &count) in &join.causes {
            rows.push((&join.algorithm, "total".to_string(), metric.name(), Some(count)));
        }
    }
    write_csv(path, "algorithm,place,metric,value", &rows)
}

/// The places that matter, each with its share of every shown metric, by falling instructions.
fn main_places(join: &Profiled, grouping: Grouping) -> Vec<Value> {
    let totals = SHOWN.map(|metric| join.total(metric) as f64);
    let mut shares = BTreeMap::<String, [f64; SHOWN.len()]>::new();
    for (column, metric) in SHOWN.into_iter().enumerate() {
        for (place, count) in join.by(metric, grouping) {
            shares.entry(place).or_default()[column] = count as f64 / totals[column];
        }
    }
    let mut rows = Vec::from_iter(shares);
    rows.retain(|(_, shares)| shares.iter().any(|&share| share >= LEAST_SHARE));
    rows.sort_by(|(_, a), (_, b)| b[0].total_cmp(&a[0]));
    let percent =
        |share: f64| if share == 0.0 { "0".into() } else { format!("{:.1}%", 100.0 * share) };
    let view = |(place, shares): (String, [f64; SHOWN.len()])| json!({ "place": place, "shares": shares.map(percent) });
    rows.into_iter().map(view).collect()
}
