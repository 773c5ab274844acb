//! `profile`: what holds each join back, and where its instructions and misses arise.

use super::arguments::{self, Collection, Format, Question};
use super::collection::Input;
use super::measure::{DEFAULT_BUDGET, case_of_command, measure_with};
use super::output::{Cell, print, print_rows};
use crate::console::tell;
use crate::counters::{Counters, Dump, Places, cause_metrics};
use crate::machine;
use crate::measure::{CaseRecords, INPUT, Limits, Scale};
use crate::workloads::{Keep, Rivals};
use anyhow::{Context, Result, anyhow, bail};
use reports::Metric;
use reports::as_facts;
use reports::{Diagnosis, Facts, Profile, Timed, show_number};
use std::{fs, io, path::Path};

/// KCachegrind offers the files whose names start so.
const DUMP_PREFIX: &str = "callgrind.out.";

/// The totals that are printed.
const TOTALS: [Metric; 5] = [
    Metric::Instructions,
    Metric::L1iMisses,
    Metric::L1dMisses,
    Metric::L2Misses,
    Metric::BranchMisses,
];

pub fn profile(joins: &Rivals, arguments: arguments::Profile) -> Result<()> {
    let arguments::Profile { question, out, paths, reading, .. } = arguments;
    let keys = question.keys("profile");
    let case = case_of_command(keys, &arguments.algorithm, &arguments.paging, None, joins)?;
    let simulator = arguments.simulating.simulator(arguments.cache.up_to_l2());
    let simulator = simulator.map_err(|why| anyhow!("no simulation: {why}"))?.for_profile();
    arguments.cache.geometry().map_err(anyhow::Error::msg)?;
    if let Some(why) = simulator.why_unclassified() {
        bail!(why);
    }
    refuse_to_overwrite(&out, "Profile")?;

    let mut facts = as_facts(&simulator.facts());
    let collection = Collection { paths, format: Format::Table, reading };
    // The largest scale, since it is the scale that decides what is too long to simulate.
    let limits = Limits { is_diagnosed: true, ..Limits::new(Scale::Paper, DEFAULT_BUDGET) };
    let records = measure_with(
        joins,
        &case,
        Input::whole(&collection),
        &Counters::simulated(simulator),
        limits,
        None,
    )?;
    add_facts(&records, arguments.paging.cold, &mut facts);

    let Question { ancestor, descendant, axis, keep, anti } = question;
    let mut title = title_of(&ancestor, &descendant, axis);
    if keep != Keep::Pairs {
        let kept = if keep == Keep::Ancestors { "ancestors" } else { "descendants" };
        title += &format!(": the {kept} {} a partner", if anti { "without" } else { "with" });
    }
    let mut profile = Profile::new(&title, facts);
    charge_each(
        case.rivals(),
        &Places::of_this_program(joins.plugin_files())?,
        &records,
        &out,
        &mut profile,
    )?;
    profile.timed = case.rivals().iter().map(|rival| timed(rival, &records)).collect();
    reports::render_profile(arguments.drawing.frame(), &profile, &out)?;
    print_totals(&profile.timed, &records, arguments.printing.format)?;
    tell(&format!(
        "The counts are simulated, and the times are not. Open {}",
        out.join("index.html").display()
    ));
    Ok(())
}

/// A join as a query would write it.
pub(super) fn title_of(ancestor: &str, descendant: &str, axis: joins::Axis) -> String {
    match axis {
        joins::Axis::Descendant => format!("{ancestor}//{descendant}"),
        joins::Axis::Child => format!("{ancestor}/{descendant}"),
        other => format!("{ancestor} and {descendant} ({other})"),
    }
}

pub(super) fn is_new_or_empty(folder: &Path) -> bool {
    fs::read_dir(folder).map_or(!folder.exists(), |mut entries| entries.next().is_none())
}

/// An earlier page of this `kind` may be replaced, since the same command makes it again.
pub(super) fn refuse_to_overwrite(out: &Path, kind: &str) -> Result<()> {
    let is_of_kind = |page: String| page.contains(&format!("· {kind} · joinlab</title>"));
    if !is_new_or_empty(out) && !fs::read_to_string(out.join("index.html")).is_ok_and(is_of_kind) {
        bail!(
            "{}: this is neither an empty folder nor a {}; choose another --out",
            out.display(),
            kind.to_lowercase()
        );
    }
    Ok(())
}

/// Removes the files that this profile might not write again.
fn remove_earlier_files(out: &Path) -> io::Result<()> {
    for entry in fs::read_dir(out)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with(DUMP_PREFIX) || name.contains("_misses-by-cause.") {
            fs::remove_file(entry.path())?;
        }
    }
    Ok(())
}

fn add_facts(records: &CaseRecords, is_cold: bool, facts: &mut Facts) {
    let count = |metric: Metric| {
        let value = records.find(INPUT, metric)?.value?;
        Some(format!("{} {}", show_number(value), metric.label()))
    };
    let counts = [Metric::Ancestors, Metric::Descendants, Metric::Results].map(count);
    facts.insert("lists".into(), counts.into_iter().flatten().collect::<Vec<_>>().join(", "));
    let start =
        if is_cold { "from an empty pool" } else { "after another, which warms the caches" };
    facts.insert("run".into(), start.into());
    let build =
        as_facts(&machine::build()).into_iter().map(|(key, value)| format!("{key}: {value}"));
    facts.insert("build".into(), build.collect::<Vec<_>>().join(" · "));
    facts.extend(as_facts(&records.storage));
}

fn why_missing<'a>(rival: &str, records: &'a CaseRecords) -> &'a str {
    records.find(rival, Metric::L1dMisses).map_or("", |record| &record.note)
}

/// Puts each rival's dump into `profile`, and keeps it as a file in `out`.
fn charge_each(
    rivals: &[String],
    places: &Places,
    records: &CaseRecords,
    out: &Path,
    profile: &mut Profile,
) -> Result<()> {
    if !records.dumps.iter().any(|(name, _)| rivals.contains(name)) {
        bail!("no join could be simulated; {}: {}", rivals[0], why_missing(&rivals[0], records));
    }
    fs::create_dir_all(out).with_context(|| out.display().to_string())?;
    remove_earlier_files(out).with_context(|| out.display().to_string())?;
    let mut has_source = true;
    for rival in rivals {
        let Some((_, text)) = records.dumps.iter().find(|(name, _)| name == rival) else {
            tell(&format!("warning: {rival} was not simulated: {}", why_missing(rival, records)));
            profile.add_missing(rival, why_missing(rival, records));
            continue;
        };
        let file = out.join(format!("{DUMP_PREFIX}{}", rival.replace('/', "_")));
        fs::write(&file, text).with_context(|| file.display().to_string())?;
        let dump = Dump::parse(text.clone()).context("callgrind's dump is unreadable")?;
        has_source &= places.charge(&dump, rival, profile)?;
        let total = |metric: Metric| Some((metric, records.find(rival, metric)?.value? as u64));
        profile.add_causes(rival, cause_metrics().filter_map(total).collect());
    }
    if !has_source {
        tell(
            "warning: this program has no debug information, so inlined code cannot be told apart; \
             build it with `debug = \"limited\"` in its Cargo profile",
        );
    }
    Ok(())
}

fn timed(rival: &str, records: &CaseRecords) -> Timed {
    let time = |rival: &str| records.find(rival, Metric::Time)?.value;
    let simulated = |metric: Metric| records.find(rival, metric)?.value;
    let timings = records.diagnoses.iter().find(|(name, _)| name == rival);
    let diagnosis = timings.map(|(_, timings)| Diagnosis {
        branch_misses: simulated(Metric::BranchMisses),
        l2_misses: simulated(Metric::L2Misses),
        ..*timings
    });
    Timed {
        algorithm: rival.into(),
        median_ns: time(rival).map(f64::round),
        over_floor: time(rival).zip(time(joins::floor().name)).map(|(own, floor)| own / floor),
        data_percent: diagnosis.and_then(|found| found.data_share()),
        branch_percent: diagnosis.and_then(|found| found.branch_share()),
        bound_by: diagnosis
            .map_or("undecided: too slow, or not run on this thread", |found| found.bound_by()),
    }
}

fn print_totals(joins: &[Timed], records: &CaseRecords, format: Format) -> Result<()> {
    let is_counted = |metric: &Metric| records.records.iter().any(|record| record.is(*metric));
    let causes: Vec<Metric> = cause_metrics().filter(is_counted).collect();
    let row = |join: &Timed| {
        let rival = &join.algorithm;
        let total = |metric: &Metric| {
            let value = records.find(rival, *metric).and_then(|record| record.value);
            value.map_or(Cell::Missing, Cell::Number)
        };
        let mut row = vec![Cell::text(rival)];
        row.extend(TOTALS.iter().map(total));
        row.push(Cell::text("simulated"));
        row.extend(causes.iter().map(total));
        row.push(join.median_ns.map_or(Cell::Missing, Cell::Nanoseconds));
        let figures = [join.over_floor, join.data_percent, join.branch_percent];
        row.extend(figures.map(|figure| figure.map_or(Cell::Missing, Cell::Number)));
        row.push(Cell::text(join.bound_by));
        row
    };
    let mut header =
        [vec!["algorithm"], TOTALS.map(Metric::name).into(), vec!["counters"]].concat();
    header.extend(causes.iter().map(|metric| metric.name()));
    let first_timed = header.len();
    header.extend(Timed::COLUMNS);
    let mut rows: Vec<Vec<Cell>> = joins.iter().map(row).collect();
    if format != Format::Table {
        return print_rows(format, &header, &rows);
    }
    // Side by side, the two halves are wider than a terminal.
    let split = |row: &mut Vec<Cell>| [vec![row[0].clone()], row.split_off(first_timed)].concat();
    let timed: Vec<Vec<Cell>> = rows.iter_mut().map(split).collect();
    print_rows(format, &header[..first_timed], &rows)?;
    print("")?;
    print_rows(format, &[&["algorithm", "median"], &Timed::COLUMNS[1..]].concat(), &timed)
}
