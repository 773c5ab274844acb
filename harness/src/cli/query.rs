//! `query`: matches, counts, plans and top documents.

use super::Usage;
use super::arguments::{self, Format};
use super::collection::{DEFAULT_BUDGET, measure_and_print};
use super::output::{number, print, print_rows};
use crate::Lab;
use crate::config::{Case, Task};
use crate::counters::Mode;
use crate::data::Files;
use crate::run::scratch::Scratch;
use crate::workloads::{query_options, tell_absent_terms};
use anyhow::{Context, Error, Result};
use corpus::{Index, Key, Position, Posting, Source, Term, Wanted};
use queries::sql::Database;
use queries::topk::{Method, Ranked, Scoring, TopK, rank_results};
use queries::{Engine, Query, Workbench};

/// The matches shown for each of the top documents.
const MATCHES_SHOWN: usize = 2;

/// A loaded collection, for showing what matched in it.
struct Shelf<'a> {
    index: &'a Index,
    sources: &'a [Source],
    files: &'a Files,
}

impl Shelf<'_> {
    /// The document, position, path and text of each match.
    fn describe(&self, query: &Query, keys: &[Key]) -> Result<Vec<Vec<String>>> {
        let (index, term) = (self.index, query.result_term());
        let values = query
            .enclosing_values()
            .map(|values| (index.postings(&values), index.owners(&values), values));
        let locate = |key: Key| {
            let element_at = |key: Key| index.element_at(index.collection_position(key));
            let (owner, attribute) = match (&values, term) {
                (Some((list, owners, values)), _) => {
                    (owners[list.partition_point(|value: &Posting| value.key() < key) - 1], values)
                }
                (None, Term::Attribute(_)) => (element_at(Key(key.0 - 1)), term),
                _ => {
                    return (
                        key.position(),
                        index.path_of(element_at(key)),
                        Wanted::Text(key.position()),
                    );
                }
            };
            let begin: Position = index.element_posting(owner).begin;
            (
                begin,
                format!("{}/{attribute}", index.path_of(owner)),
                Wanted::Attribute(begin, attribute.to_string()[1..].into()),
            )
        };
        let by_name: std::collections::HashMap<&str, &Source> =
            self.sources.iter().map(|source| (source.name(), source)).collect();
        let mut rows = Vec::new();
        for keys in keys.chunk_by(|a, b| a.doc() == b.doc()) {
            let (name, places) = (
                index.document_name(keys[0].doc()),
                keys.iter().map(|&key| locate(key)).collect::<Vec<_>>(),
            );
            let wanted: Vec<Wanted> = places.iter().map(|place| place.2.clone()).collect();
            // Regrouped documents are numbered differently from their file.
            let texts = match by_name.get(name).filter(|_| self.files.spec.regroup.is_none()) {
                Some(source) => corpus::snippets(source, &self.files.xml_options(), &wanted)?,
                None => keys
                    .iter()
                    .zip(&wanted)
                    .map(|(&key, wanted)| self.indexed_words(key, wanted))
                    .collect(),
            };
            rows.extend(places.into_iter().zip(texts).map(|((position, path, _), text)| {
                vec![name.into(), position.0.to_string(), path, text]
            }));
        }
        Ok(rows)
    }

    /// The first words from a match on, as the index has them.
    fn indexed_words(&self, key: Key, wanted: &Wanted) -> String {
        let (index, Wanted::Text(_)) = (self.index, wanted) else { return String::new() };
        let start = index.collection_position(key);
        let end = index.elements()[index.element_at(start) as usize].end;
        let words =
            index.tokens()[start as usize..end as usize].iter().filter_map(|token| token.word());
        words.take(12).map(|word| index.word(word)).collect::<Vec<_>>().join(" ")
    }

    fn print_top(&self, bag: &[Query], ranked: &[Ranked], format: Format) -> Result<()> {
        let row = |(document, rank): (&Ranked, usize)| {
            let mut texts = Vec::new();
            for (query, keys) in bag.iter().zip(&document.matches) {
                let rows = self.describe(query, &keys[..keys.len().min(MATCHES_SHOWN)])?;
                texts.extend(rows.into_iter().filter_map(|mut row| row.pop()));
            }
            let (name, matches) = (
                self.index.document_name(document.doc),
                document.matches.iter().map(Vec::len).sum::<usize>(),
            );
            Ok(vec![
                rank.to_string(),
                name.into(),
                number(format, document.score),
                matches.to_string(),
                texts.join(" | "),
            ])
        };
        let rows: Result<Vec<_>> = ranked.iter().zip(1..).map(row).collect();
        print_rows(format, &["rank", "document", "score", "matches", "text"], &rows?)
    }
}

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
