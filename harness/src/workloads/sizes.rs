//! The size of a data set, and of what engines store for it.
//!
//! A small store could be a broken one, so each engine must also answer a query from it.

use super::query::{answer_of, digest_of_keys, matches_of};
use super::{CaseError, Environment, Keys, Kind, Paging, Rivals, Task, Workload};
use crate::measure::{
    Answer, CaseRecords, Clock, Contender, Contenders, Entry, Expected, INPUT, Outcome, by_metric,
};
use anyhow::Result;
use corpus::{Index, Term};
use joins::IndexCost;
use queries::{Engine, Plan, Query};
use reports::Metric;
use reports::Source;

pub(super) const KIND: Kind =
    Kind { keys: &["rivals", "sizes", "page_size"], fits: |keys| keys.has("sizes"), read };

/// The metric of each relation's size.
const RELATIONS: [(&str, Metric); 8] = [
    ("elements", Metric::ElementsBytes),
    ("elements_2col", Metric::ElementsBytes),
    ("texts", Metric::TextsBytes),
    ("texts_2col", Metric::TextsBytes),
    ("path", Metric::PathBytes),
    ("pathindex", Metric::PathIndexBytes),
    ("term", Metric::TermBytes),
    ("termindex", Metric::TermIndexBytes),
];

/// The query that checks a store has about this many matches: enough to span pages, and few
/// enough to take no time.
const MATCHES_WANTED: usize = 1000;

struct Sizes {
    rivals: Vec<String>,
    /// One for each rival.
    engines: Vec<Engine>,
    paging: Paging,
}

fn read(keys: &mut Keys, joins: &Rivals) -> Result<Box<dyn Workload>, CaseError> {
    keys.take::<bool>("sizes")?;
    let rivals = keys.take_rivals([], &[])?;
    let engines = rivals.iter().map(|name| joins.engine(name)).collect::<Result<Vec<_>, _>>()?;
    let paging = Paging::read(keys, false, engines.iter().any(Engine::uses_page_size))?;
    Ok(Box::new(Sizes { rivals, engines, paging }))
}

/// All the elements of one name, as text and parsed.
fn checking_query(index: &Index) -> Option<(String, Query)> {
    let distance =
        |name: &&str| index.count(&Term::Element(name.to_string())).abs_diff(MATCHES_WANTED);
    let mut names: Vec<&str> = index.element_names().collect();
    names.sort_by_cached_key(distance);
    names
        .into_iter()
        .map(|name| format!("//{name}"))
        .find_map(|text| Some((text.clone(), text.parse().ok()?)))
}

impl Workload for Sizes {
    fn rivals(&self) -> &[String] {
        &self.rivals
    }

    fn clock(&self) -> Clock {
        Clock::Off
    }

    fn tasks<'a>(
        &'a self,
        environment: &'a Environment<'a>,
        records: &mut CaseRecords,
    ) -> Result<Vec<Box<dyn Task + 'a>>> {
        let index = environment.workbench()?.index();
        let stats = index.stats();
        records.count(INPUT, Metric::Bytes, stats.bytes as f64);
        let counts = by_metric(stats.counts().map(|(name, count)| (name, count as f64)).into());
        for (metric, count) in counts.map_err(|stop| stop.into_error())? {
            records.count(INPUT, metric, count);
        }
        let Some((text, query)) = checking_query(index).filter(|_| !self.rivals.is_empty()) else {
            return Ok(Vec::new());
        };
        records.explain(INPUT, format!("Each store is checked with {text}"));
        Ok(vec![Box::new(SizesTask { case: self, query, environment })])
    }

    /// The checking query's own figures are of no interest.
    fn summarise(&self, tasks: Vec<CaseRecords>, records: &mut CaseRecords) {
        for mut task in tasks {
            for rival in &self.rivals {
                let stopped =
                    task.find(rival, Metric::Results).filter(|record| record.value.is_none());
                if let Some(why) = stopped.map(|record| record.note.clone()) {
                    task.add(rival, Metric::Bytes, Source::Count, Err(why));
                }
            }
            task.records.retain(|record| !record.is(Metric::Results) && !record.is(Metric::Time));
            records.append(task);
        }
    }

    fn needs_database(&self) -> bool {
        self.engines.iter().any(Engine::uses_database)
    }

    fn engine_paging(&self) -> Option<Paging> {
        self.engines.iter().any(Engine::uses_page_size).then_some(self.paging)
    }
}

struct SizesTask<'a> {
    case: &'a Sizes,
    query: Query,
    environment: &'a Environment<'a>,
}

impl Task for SizesTask<'_> {
    fn reference(&self) -> Result<Expected<'_>> {
        Ok(Expected::from(digest_of_keys(&matches_of(&self.query, self.environment)?)))
    }

    fn contenders(&self) -> Result<Contenders<'_>> {
        let workbench = self.environment.workbench()?;
        let prepare = |engine: &Engine| -> Outcome<Box<dyn Contender>> {
            let parts = workbench.sizes(engine)?;
            Ok(Box::new(Stored { plan: workbench.plan(engine, &self.query)?, parts }))
        };
        Ok(self
            .case
            .rivals
            .iter()
            .cloned()
            .zip(self.case.engines.iter().map(prepare).map(Entry::BuiltIn))
            .collect())
    }
}

/// What an engine stores, with its plan for the checking query.
struct Stored<'a> {
    plan: Box<dyn Plan + 'a>,
    /// The name and the bytes of each table or file.
    parts: Vec<(&'static str, u64)>,
}

impl Contender for Stored<'_> {
    fn run(&mut self) -> Outcome<u64> {
        Ok(self.plan.run()?.len() as u64)
    }

    fn answer(&mut self) -> Outcome<Answer> {
        answer_of(&mut *self.plan)
    }

    fn facts(&mut self) -> Outcome<Vec<(Metric, f64)>> {
        let total: u64 = self.parts.iter().map(|(_, bytes)| bytes).sum();
        let mut facts = vec![(Metric::Bytes, total as f64)];
        for &(part, bytes) in &self.parts {
            let relation = RELATIONS.iter().find(|(name, _)| *name == part);
            facts.extend(relation.map(|&(_, metric)| (metric, bytes as f64)));
        }
        Ok(facts)
    }

    fn index_cost(&self) -> Outcome<Option<IndexCost>> {
        Ok(self.plan.index_cost()?)
    }
}
