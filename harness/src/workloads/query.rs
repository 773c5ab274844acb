//! A path query, by each of several engines.

use super::random_twig::{self, RandomTwig};
use super::reference::reference;
use super::{CaseError, Environment, Keys, Kind, Paging, Rivals, Task, Workload, read_clock};
use crate::console::tell;
use crate::measure::{
    Added, Answer, CaseRecords, Clock, Contender, Contenders, Entry, Expected, INPUT, Outcome,
    Prepared, Stop, by_metric,
};
use anyhow::{Context, Result};
use corpus::Key;
use joins::{Digest, IndexCost, storage::Pool};
use queries::{Engine, Plan, Query, sql::Layout};
use reports::Metric;
use std::time::{Duration, Instant};
use std::{collections::BTreeSet, hint::black_box};

pub(super) const KIND: Kind = Kind {
    keys: &[
        "rivals",
        "query",
        "random_twig",
        "frames",
        "page_size",
        "direct",
        "cold",
        "untrained",
        "postings_per_page",
        "elements_per_page",
    ],
    fits: |keys| (keys.has("query") || keys.has("random_twig")) && !keys.has("top"),
    read,
};

pub(super) const IN_SERVER: &str = "the work is done in the database's server";

struct PathQuery {
    rivals: Vec<String>,
    /// One for each rival.
    engines: Vec<Engine>,
    asked: Asked,
    paging: Paging,
    clock: Clock,
}

enum Asked {
    Written(String, Query),
    Drawn(RandomTwig),
}

fn read(keys: &mut Keys, joins: &Rivals) -> Result<Box<dyn Workload>, CaseError> {
    let asked = match (keys.take::<String>("query")?, keys.take("random_twig")?) {
        (None, Some(twig)) => Asked::Drawn(twig),
        (Some(text), None) => {
            let query = text.parse::<Query>().map_err(|error| error.to_string())?;
            Asked::Written(text, query)
        }
        _ => return Err("give either `query` or `random_twig`".to_string().into()),
    };
    let rivals = keys.take_rivals(joins.usual_engines(), &joins.added_engines)?;
    let engines = rivals.iter().map(|name| joins.engine(name)).collect::<Result<Vec<_>, _>>()?;
    let has_pool = engines.iter().any(Engine::uses_pool);
    let paging = Paging::read(keys, has_pool, engines.iter().any(Engine::uses_page_size))?;
    let paging = paging.with_fill(keys, engines.iter().any(Engine::is_mixed_mode))?;
    let clock = read_clock(keys, has_pool)?;
    Ok(Box::new(PathQuery { rivals, engines, asked, paging, clock }))
}

impl Workload for PathQuery {
    fn rivals(&self) -> &[String] {
        &self.rivals
    }

    fn clock(&self) -> Clock {
        self.clock
    }

    fn tasks<'a>(
        &'a self,
        environment: &'a Environment<'a>,
        records: &mut CaseRecords,
    ) -> Result<Vec<Box<dyn Task + 'a>>> {
        let index = environment.workbench()?.index();
        let (text, query) = match &self.asked {
            Asked::Written(text, query) => (text.clone(), query.clone()),
            Asked::Drawn(twig) => random_twig::draw(index, *twig, environment.seed)
                .context("the data is too flat to draw a twig from")?,
        };
        records.explain(INPUT, text);
        tell_absent_terms(index, std::slice::from_ref(&query));
        Ok(vec![Box::new(QueryTask { case: self, query, environment })])
    }

    fn needs_database(&self) -> bool {
        self.engines.iter().any(Engine::uses_database)
    }

    fn engine_paging(&self) -> Option<Paging> {
        self.engines.iter().any(Engine::uses_page_size).then_some(self.paging)
    }
}

struct QueryTask<'a> {
    case: &'a PathQuery,
    query: Query,
    environment: &'a Environment<'a>,
}

impl Task for QueryTask<'_> {
    fn reference(&self) -> Result<Expected<'_>> {
        let PathQuery { rivals, engines, .. } = self.case;
        let query = &self.query;
        let index = self.environment.workbench()?.index();
        let reference = reference(query, engines, index, self.environment.limits)?;
        let mut expected = Expected::from(digest_of_keys(&reference.keys));
        for (rival, engine) in rivals.iter().zip(engines) {
            if reference.only_by.is_some() && engine.answers_by(query) == reference.only_by {
                expected.unchecked.push(rival.clone());
            }
        }
        Ok(expected)
    }

    fn contenders(&self) -> Result<Contenders<'_>> {
        let workbench = self.environment.workbench()?;
        let limits = self.environment.limits;
        let prepare = move |name: &str, engine: &Engine| -> Prepared<'_> {
            let start = Instant::now();
            let plan = workbench.plan(engine, &self.query)?;
            let prepared_in = self.environment.joins.own_engine(name).map(|_| start.elapsed());
            Ok(Box::new(Planned { plan, tables: engine.layout(), prepared_in }))
        };
        let mut contenders = Contenders::new();
        for (name, engine) in self.case.rivals.iter().zip(&self.case.engines) {
            let entry = if self.environment.joins.is_added(name) {
                // Its lists are copies, made in its own process.
                Entry::Added(Added {
                    prepare: Box::new(move || prepare(name, engine)),
                    threads: 1,
                    lent: Box::new(|| 0),
                })
            } else {
                Entry::BuiltIn(limits.build(|| prepare(name, engine)))
            };
            contenders.push((name.clone(), entry));
        }
        Ok(contenders)
    }
}

/// The matches of `query`, for rivals that are none of the reference's engines.
pub(super) fn matches_of(query: &Query, environment: &Environment<'_>) -> Result<Vec<Key>> {
    Ok(reference(query, &[], environment.workbench()?.index(), environment.limits)?.keys)
}

pub(super) fn digest_of_keys(keys: &[Key]) -> Digest {
    keys.iter().map(|key| key.0).collect()
}

/// Runs `plan` for its answer.
pub(super) fn answer_of(plan: &mut dyn Plan) -> Outcome<Answer> {
    let keys = plan.run()?;
    if !keys.is_sorted() {
        return Err(Stop::Wrong("wrong answer: the results are not in document order".into()));
    }
    Ok(Answer { digest: digest_of_keys(&keys), ..Answer::default() })
}

/// Tells of each term of `queries` that does not occur, or that finds less than it seems to.
pub fn tell_absent_terms(index: &corpus::Index, queries: &[Query]) {
    let terms = queries.iter().flat_map(Query::terms);
    let hints: BTreeSet<String> = terms.flat_map(|term| index.notes_on(term)).collect();
    for hint in hints {
        tell(&format!("note: {hint}"));
    }
}

/// An engine's plan as a rival.
struct Planned<'a> {
    plan: Box<dyn Plan + 'a>,
    tables: Option<Layout>,
    /// For an added engine, which may build anything before it is timed.
    prepared_in: Option<Duration>,
}

impl Contender for Planned<'_> {
    fn run(&mut self) -> Outcome<u64> {
        Ok(black_box(self.plan.run()?).len() as u64)
    }

    fn answer(&mut self) -> Outcome<Answer> {
        answer_of(&mut *self.plan)
    }

    fn explain(&mut self) -> Outcome<Option<String>> {
        Ok(Some(self.plan.explain()?))
    }

    fn facts(&mut self) -> Outcome<Vec<(Metric, f64)>> {
        by_metric(self.plan.facts()?)
    }

    fn index_cost(&self) -> Outcome<Option<IndexCost>> {
        let of_unknown_size = |time: Duration| {
            let mut cost = IndexCost::new(time, 0);
            cost.bytes = None;
            cost
        };
        Ok(self.plan.index_cost()?.or(self.prepared_in.map(of_unknown_size)))
    }

    fn pool(&self) -> Option<&Pool> {
        self.plan.pool()
    }

    fn tables(&self) -> Option<Layout> {
        self.tables
    }

    fn off_thread(&self) -> Option<&'static str> {
        let why = if self.tables.is_some() { IN_SERVER } else { "counters follow one thread" };
        (!self.plan.is_in_process()).then_some(why)
    }
}
