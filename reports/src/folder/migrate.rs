//! The versions of the result folder. No other file knows of any but today's.
//!
//! A folder is brought up to date once, as it is read. Its files stay as they are.
//!
//! | Format | Added |
//! |---|---|
//! | 2 | Colours in figures |
//! | 3 | `config.provenance` and `rows` |
//! | 4 | `rivals`, `faulty`, `left_out`, and each sample's `repeat`. Intervals over repeats are confidence intervals. In a query, `=` is XPath's |

use super::old_query::upgraded_query;
use super::statistics::confidence_interval;
use super::wholeness::RowCounts;
use crate::{DataFacts, Metric, Results, Rival, Shortfall, Source, StudyPlan};
use std::{collections::BTreeSet, path::Path};

/// The format that this release writes. It reads this one and all before.
pub(super) const FORMAT: u32 = 4;

/// The built-in experiments that formats 1 and 2 each brought, which is what `all` and a paper's name meant.
const EXPERIMENTS: [&[&str]; 2] = [
    &[
        "chien-ancestors",
        "chien-both",
        "chien-buffer",
        "chien-descendants",
        "chien-siblings",
        "chien-variants",
        "crossover",
        "halverson-cost",
        "halverson-plans",
        "halverson-scale",
        "kaushik-paths",
        "kaushik-topk",
        "seo-methods",
        "seo-path-length",
        "seo-space",
        "shootout",
        "zhang-cache",
        "zhang-datasets",
        "zhang-joins",
        "zhang-rdbms",
    ],
    &["axes", "branches", "cache-curves", "cache-joins", "random-pairs", "twigs"],
];

/// Gives `results` and its `rows` what their `format` lacked. `is_torn` says of each CSV file
/// whether it ends within a row.
pub(super) fn migrate(
    format: u32,
    results: &mut Results,
    rows: &mut RowCounts,
    is_torn: [bool; 3],
) {
    if format < 3 {
        add_provenance(results);
        let study = plan_of_command(&results.manifest.command, format);
        results.manifest.config.provenance.study = Some(study);
        *rows = least_rows(results, is_torn);
    }
    if format < 4 {
        add_rivals(results);
        narrow_intervals(results);
        for query in results.manifest.config.cases.iter_mut().flat_map(|case| &mut case.query) {
            *query = upgraded_query(query);
        }
        results.manifest.config.provenance.is_narrowed_untold =
            names_rivals(&results.manifest.command);
        let repeat = (results.manifest.repeats() == 1).then_some(1);
        results.samples.iter_mut().for_each(|sample| sample.repeat = repeat);
    }
}

/// Only the notes of its counts named a case's caches.
fn add_provenance(results: &mut Results) {
    let provenance = &mut results.manifest.config.provenance;
    for (name, dataset) in &results.manifest.datasets {
        provenance.data.insert(name.clone(), facts_in_origin(&dataset.origin));
    }
    for record in results.records.iter().filter(|record| record.source == Source::Sim) {
        if let Some(caches) = record.note.strip_prefix("simulated: ") {
            provenance.caches.insert(record.case.clone(), caches.into());
        }
    }
}

/// Only the sentence of a data set's `origin` held its facts.
fn facts_in_origin(origin: &str) -> DataFacts {
    let bytes = |megabytes: &str| Some((megabytes.parse::<f64>().ok()? * 1e6).round() as u64);
    let shortfall = || {
        let (_, sizes) = origin.strip_suffix(" MB")?.rsplit_once("; only ")?;
        let (held, full) = sizes.split_once(" of ")?;
        Some(Shortfall { bytes: bytes(held)?, full_bytes: bytes(full)? })
    };
    DataFacts {
        is_generated: origin.starts_with("generated"),
        shortfall: shortfall(),
        is_other_data: false,
    }
}

/// Only the words of the command, up to its first option, said what a study set out to run.
fn plan_of_command(command: &[String], format: u32) -> StudyPlan {
    let built_in = EXPERIMENTS.iter().take(format as usize).flat_map(|names| names.iter());
    let mut experiments = Vec::new();
    for word in command.iter().skip(1).take_while(|word| !word.starts_with('-')) {
        let is_meant = |name: &&&str| word == "all" || name.starts_with(&format!("{word}-"));
        experiments.extend(built_in.clone().filter(is_meant).map(|name| name.to_string()));
        experiments.extend(Path::new(word).file_stem().map(|stem| stem.to_string_lossy().into()));
    }
    StudyPlan { experiments, began: 0 }
}

/// Rows were not counted. But every case had some records, and every rival with samples had a time.
/// A case that fails those tests had at least one row more than it has.
fn least_rows(results: &Results, is_torn: [bool; 3]) -> RowCounts {
    let mut rows = results.row_counts();
    let times = results.records.iter().filter(|row| row.is(Metric::Time));
    let timed: BTreeSet<_> = times.map(|row| (&row.case, &row.algorithm)).collect();
    let untimed =
        results.samples.iter().filter(|row| !timed.contains(&(&row.case, &row.algorithm)));
    let empty = rows.iter().filter(|(_, counts)| counts[0] == 0).map(|(case, _)| case);
    let lacking = empty.chain(untimed.map(|row| &row.case));
    let mut cut: BTreeSet<(String, usize)> = lacking.map(|case| (case.clone(), 0)).collect();
    for (file, cases) in results.cases_of_rows().into_iter().enumerate() {
        // Nothing shows whether the last case before a cut is whole.
        if is_torn[file] || (file == 0 && !cut.is_empty()) {
            let done = results.manifest.done.iter();
            let from_last = done.skip_while(|case| cases.last().is_some_and(|last| last != case));
            cut.extend(from_last.map(|case| (case.clone(), file)));
        }
    }
    for (case, file) in cut {
        rows.entry(case).and_modify(|counts| counts[file] += 1);
    }
    rows
}

/// Only the build named the plugins and runners.
fn add_rivals(results: &mut Results) {
    let added = |(key, checksum): (&String, &String)| {
        let name = key.strip_prefix("plugin ").or(key.strip_prefix("runner "))?;
        Some((name.into(), Some(checksum.clone())))
    };
    let added: Vec<_> = results.manifest.build.other.iter().filter_map(added).collect();
    let names: BTreeSet<&str> = results.records.iter().map(|row| &row.algorithm[..]).collect();
    results.manifest.rivals = Rival::all(names, &added);
}

/// An interval over repeats was the range to expect of a rerun. Where their values were not kept, it stays so.
fn narrow_intervals(results: &mut Results) {
    for record in &mut results.records {
        let values = results.manifest.config.provenance.values_of(record);
        if let Some(ends) = values.and_then(confidence_interval) {
            [record.low, record.high] = ends.map(Some);
        }
    }
}

/// Only the command showed that `--algorithm` had taken rivals and cases out.
fn names_rivals(command: &[String]) -> bool {
    let words: Vec<&str> = command.iter().flat_map(|word| word.splitn(2, '=')).collect();
    words.windows(2).any(|pair| pair[0] == "--algorithm" && pair[1] != "all")
}
