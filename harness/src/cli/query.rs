//! `query`: matches, counts, plans and top documents.

use super::Usage;
use super::arguments::{self, Format};
use super::collection::Input;
use super::ids::Ids;
use super::matches::{Match, Matches};
use super::measure::{DEFAULT_BUDGET, case_of_command, measure_and_print};
use super::output::{Cell, Listing, print, print_rows};
use crate::config::Case;
use crate::console::tell;
use crate::measure::{Limits, Scale};
use crate::scratch::Scratch;
use crate::workloads::{Rivals, reference, tell_absent_terms};
use anyhow::{Context, Error, Result, bail};
use corpus::Key;
use joins::deadline;
use queries::sql::Database;
use queries::topk::{Method, Ranked, Scoring, TopK, rank_results};
use queries::{Query, Workbench};
use reports::Metric;
use serde_json::json;

impl arguments::Query {
    fn names_an_engine(&self) -> bool {
        !self.engine.is_empty() && self.engine != ["auto"]
    }

    fn case(&self, joins: &Rivals) -> Result<Case> {
        let mut keys = json!({ "name": "query", "query": self.expression });
        let mut default = "auto";
        if let Some(k) = self.top {
            keys["top"] = k.into();
            keys["ranking"] = self.ranking.clone().into();
            keys["merging"] = self.merging.clone().into();
            default = "top-k-bag";
        }
        let rivals =
            if self.names_an_engine() { self.engine.clone() } else { vec![default.into()] };
        case_of_command(keys, &rivals, &self.paging, Some(&self.measuring), joins)
    }
}

pub fn query(joins: &Rivals, arguments: &arguments::Query) -> Result<()> {
    let arguments::Query { expression, collection, measuring, .. } = arguments;
    // A malformed query is bad input, where an unknown engine is bad usage. So it is parsed first.
    let bag = match arguments.top {
        Some(_) => queries::parse_bag(expression)?,
        None => vec![expression.parse()?],
    };
    let case = arguments.case(joins)?;
    let excerpt = arguments.excerpt(&bag[0]);
    let is_one_off = arguments.is_one_off();
    let input = Input { collection, is_one_off, excerpt: excerpt.as_ref(), queries: &bag };
    let is_measured = arguments.count || arguments.counts_events() || case.rivals().len() > 1;
    if is_measured && !arguments.explain {
        let mut metrics = vec![Metric::Results];
        metrics.extend(arguments.top.map(|_| Metric::DocumentsAccessed));
        return measure_and_print(joins, &case, input, measuring, "engine", &metrics);
    }

    let (index, sources, files) = input.load()?;
    tell_absent_terms(&index, &bag);
    let scratch = Scratch::within(&std::env::temp_dir())?;
    let create_database = || Database::create(measuring.db.as_deref(), scratch.path());
    let database = case.workload.needs_database().then(create_database).transpose()?;
    let paging = case.workload.engine_paging().unwrap_or_default();
    let budget = measuring.budget.unwrap_or(DEFAULT_BUDGET);
    let workbench = paging
        .workbench(&index, database.as_ref(), scratch.path(), budget)
        .running_once(is_one_off);
    let matches = Matches::new(&index, &sources, &files);

    if let Some(k) = arguments.top {
        let scoring = Scoring::named(&arguments.ranking, &arguments.merging).map_err(Usage)?;
        let method = case.rivals()[0].parse().ok().filter(|_| arguments.names_an_engine());
        let ranked = top(&workbench, joins, &bag, k, scoring, method)?;
        return matches.print_top(&bag, &ranked, collection.format);
    }
    if arguments.explain {
        if arguments.engine.is_empty() {
            tell(
                "note: this is the plan of --engine auto. Without that option a query runs once, and builds no index",
            );
        }
        return explain(&workbench, joins, case.rivals(), &bag[0], collection.format);
    }
    let name = &case.rivals()[0];
    let engine = joins.engine(name).map_err(Error::msg)?;
    let plan = || workbench.plan(&engine, &bag[0])?.run();
    let keys = match measuring.budget {
        Some(budget) => {
            let limit = Limits::held_to(Scale::Quick, budget).first_run;
            deadline::within(limit, plan).unwrap_or(Err(queries::Error::OverBudget(limit)))
        }
        None => plan(),
    };
    let keys = keys.context(name.clone())?;
    if joins.is_added(name) {
        let expected = reference(&bag[0], &[], &index, Limits::held_to(Scale::Quick, budget))?.keys;
        if keys != expected {
            bail!(
                "{name}: wrong answer: {} matches, which are not the reference's {}",
                keys.len(),
                expected.len()
            );
        }
    }
    list(&matches, Ids::of(&index)?, &bag[0], &keys, collection.format)
}

/// Prints each match. A node of a table has its id too.
fn list(
    matches: &Matches<'_>,
    ids: Option<Ids<'_>>,
    query: &Query,
    keys: &[Key],
    format: Format,
) -> Result<()> {
    let header = ["document", "position", "path", "text", "id"];
    let mut listing = match ids {
        Some(_) => Listing::new(format, &header, &[0, 4, 2, 3])?,
        None => Listing::new(format, &header[..4], &[0, 2, 3])?,
    };
    matches.describe(query, keys, &mut |Match { document, position, element, path, text }| {
        let mut row = vec![
            Cell::text(document),
            Cell::Position(position),
            Cell::Text(path),
            Cell::Text(text),
        ];
        row.extend(ids.as_ref().map(|ids| Cell::Text(ids.of_element(element))));
        listing.print(&row)
    })?;
    listing.finish()
}

/// By the method `named`, or else by the best that takes the bag, or else by ranking whole results.
fn top<'a>(
    workbench: &'a Workbench<'a>,
    joins: &Rivals,
    bag: &[Query],
    k: usize,
    scoring: Scoring,
    named: Option<Method>,
) -> Result<Vec<Ranked>> {
    let method = named.unwrap_or(if bag.len() == 1 { Method::Indexed } else { Method::Bag });
    match TopK::new(workbench, bag, method, k, scoring) {
        Err(queries::Error::Declined(_)) if named.is_none() => {
            let auto = joins.engine("auto").map_err(Error::msg)?;
            let results: queries::Result<Vec<_>> =
                bag.iter().map(|query| workbench.plan(&auto, query)?.run()).collect();
            Ok(rank_results(&results?, k, scoring))
        }
        prepared => Ok(prepared.context("this top-k method")?.run()?.0),
    }
}

fn explain(
    workbench: &Workbench<'_>,
    joins: &Rivals,
    engines: &[String],
    query: &Query,
    format: Format,
) -> Result<()> {
    let mut rows = Vec::new();
    for name in engines {
        let engine = joins.engine(name).map_err(Error::msg)?;
        let (text, cells) = match workbench.plan(&engine, query).and_then(|mut plan| plan.explain())
        {
            Err(queries::Error::Declined(why)) if engines.len() > 1 => {
                (format!("== {name} {why}"), [Cell::Missing, Cell::Text(why)])
            }
            plan => {
                let plan = plan.context(name.clone())?;
                (format!("== {name}\n{plan}"), [Cell::Text(plan), Cell::text("")])
            }
        };
        // A plan has several lines, so it stays text in CSV too.
        match format {
            Format::Json => rows.push([Cell::text(name)].into_iter().chain(cells).collect()),
            Format::Table | Format::Csv => print(&text)?,
        }
    }
    if format == Format::Json {
        print_rows(format, &["engine", "plan", "note"], &rows)
    } else {
        Ok(())
    }
}
