//! `query`: matches, counts, plans and top documents.

use super::Usage;
use super::arguments::{self, Format};
use super::measure::{DEFAULT_BUDGET, measure_and_print};
use super::output::{print, print_rows};
use super::shelf::Shelf;
use crate::Lab;
use crate::config::{Case, Task};
use crate::counters::Mode;
use crate::run::scratch::Scratch;
use crate::workloads::{query_options, tell_absent_terms};
use anyhow::{Context, Error, Result};
use queries::sql::Database;
use queries::topk::{Method, Ranked, Scoring, TopK, rank_results};
use queries::{Engine, Query, Workbench};

/// By the method named, or else by the best that takes the bag, or else by ranking whole results.
fn top<'a>(
    bench: &'a Workbench<'a>,
    auto: &Engine,
    bag: &[Query],
    k: usize,
    scoring: Scoring,
    named: Option<Method>,
) -> Result<Vec<Ranked>> {
    let method = named.unwrap_or(if bag.len() == 1 { Method::Indexed } else { Method::Bag });
    match TopK::new(bench, bag, method, k, scoring) {
        Err(queries::Error::Declined(_)) if named.is_none() => {
            let results: queries::Result<Vec<_>> =
                bag.iter().map(|query| bench.plan(auto, query)?.run()).collect();
            Ok(rank_results(&results?, k, scoring))
        }
        prepared => Ok(prepared.context("this top-k method")?.run()?.0),
    }
}

pub fn query(lab: &Lab, arguments: &arguments::Query) -> Result<()> {
    let arguments::Query { expression, collection, measuring, .. } = arguments;
    // A malformed query is bad input, where an unknown engine is bad usage.
    if arguments.top.is_some() {
        queries::parse_bag(expression).map(drop)
    } else {
        expression.parse::<Query>().map(drop)
    }?;
    let is_auto = arguments.engine.is_empty() || arguments.engine == ["auto"];
    let default = [String::from(if arguments.top.is_some() { "top-k-bag" } else { "auto" })];
    let mut case = Case {
        query: Some(expression.clone()),
        top: arguments.top,
        ranking: Some(arguments.ranking.clone()),
        merging: Some(arguments.merging.clone()),
        ..arguments.paging.case("query", if is_auto { &default } else { &arguments.engine })
    };
    case.resolve(&lab.algorithms, &[]).map_err(Usage)?;
    let counts_events = measuring.choice(Mode::Off).mode != Mode::Off;
    if !arguments.explain && (arguments.count || counts_events || case.rivals.len() > 1) {
        let metrics = ["results", "documents_accessed"];
        return measure_and_print(
            lab,
            &case,
            collection,
            measuring,
            "engine",
            &metrics[..1 + usize::from(case.top.is_some())],
        );
    }

    let ((index, sources, files), scratch) =
        (collection.load()?, Scratch::within(&std::env::temp_dir())?);
    let database = case
        .needs_database()
        .then(|| Database::create(measuring.db.as_deref(), scratch.path()))
        .transpose()?;
    let options = query_options(&case, scratch.path(), measuring.budget.unwrap_or(DEFAULT_BUDGET));
    let (bench, shelf) = (
        Workbench::new(&index, database.as_ref(), options),
        Shelf { index: &index, sources: &sources, files: &files },
    );
    let engine = |name: &str| Engine::named(name, &lab.algorithms).map_err(Error::msg);
    let query = match case.task().map_err(Usage)? {
        Task::TopK { bag, k, scoring } => {
            tell_absent_terms(&index, &bag);
            let named = case.rivals[0].parse().ok().filter(|_| !is_auto);
            return shelf.print_top(
                &bag,
                &top(&bench, &engine("auto")?, &bag, k, scoring, named)?,
                collection.format,
            );
        }
        _ => expression.parse::<Query>()?,
    };
    tell_absent_terms(&index, std::slice::from_ref(&query));
    if arguments.explain {
        return case.rivals.iter().try_for_each(|name| match bench.plan(&engine(name)?, &query) {
            Err(queries::Error::Declined(why)) if case.rivals.len() > 1 => {
                print(&format!("== {name} {why}"))
            }
            plan => print(&format!(
                "== {name}\n{}",
                plan.and_then(|mut plan| plan.explain()).context(name.clone())?
            )),
        });
    }
    let keys = bench
        .plan(&engine(&case.rivals[0])?, &query)
        .and_then(|mut plan| plan.run())
        .context(case.rivals[0].clone())?;
    let rows = shelf.describe(&query, &keys)?;
    if collection.format == Format::Csv {
        return print_rows(Format::Csv, &["document", "position", "path", "text"], &rows);
    }
    // Plain lines: there may be millions, and they are for grep as much as for reading.
    let lines = |rows: &[Vec<String>]| {
        rows.iter().map(|row| format!("{}  {}  {}\n", row[0], row[2], row[3])).collect::<String>()
    };
    rows.chunks(1000).try_for_each(|rows| print(&lines(rows)))
}
