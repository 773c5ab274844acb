//! The structural join of two lists, by the joins of the registry, by SQL and on embedded stores.

mod fault;
mod lists;
mod native;
mod nearest;
mod random_pair;
mod runner;
mod sink;
mod sql;
mod stored;
mod whole_table;

pub use lists::JoinLists;
pub(super) use lists::ListKeys;
pub use runner::RunnerCommand;
pub use sink::Keep;

use super::keys::require;
use super::{CaseError, Environment, Keys, Kind, Paging, Rivals, Task, Workload, read_clock};
use crate::measure::{
    Added, CaseRecords, Clock, Contender, Contenders, Entry, Expected, INPUT, Outcome, Stop,
};
use anyhow::Result;
use joins::storage::PoolSettings;
use joins::{Algorithm, Axis, Pairs, SemiJoin, Settings};
use reports::Metric;
use sink::Sink;
use std::rc::Rc;

pub(super) const KIND: Kind = Kind {
    keys: &[
        "rivals",
        "join",
        "nearest",
        "random_pair",
        "lists",
        "joining",
        "clump",
        "trees",
        "axis",
        "keep",
        "anti",
        "frames",
        "page_size",
        "record_bytes",
        "direct",
        "cold",
        "untrained",
        "threads",
        "parameter",
    ],
    fits: |keys| ListKeys::are_in(keys) && !keys.has("updates"),
    read,
};

/// With more results than this, the sink keeps only the latest.
const MOST_PAIRS_KEPT: u64 = 50_000_000;

struct Join {
    rivals: Vec<String>,
    lists: ListKeys,
    axis: Axis,
    /// What is kept, unless that is the pairs.
    semi_join: Option<SemiJoin>,
    paging: Paging,
    clock: Clock,
    threads: usize,
    /// For added joins.
    parameter: Option<f64>,
}

/// The name and summary of each join that needs more than two lists, and so is not in the
/// registry.
pub fn joins_on_tables() -> impl Iterator<Item = (&'static str, &'static str)> {
    let in_sql = sql::SQL_JOINS.iter().map(|join| (join.name, join.summary));
    let on_stores = stored::STORED_JOINS.iter().map(|join| (join.name, join.summary));
    in_sql.chain(on_stores).chain([(whole_table::NAME, whole_table::SUMMARY)])
}

/// The algorithms among `rivals`. Any other rival must be one of [`joins_on_tables`], or the floor.
fn algorithms_among<'a>(
    rivals: &[String],
    joins: &'a Rivals,
) -> Result<Vec<&'a Algorithm>, String> {
    let others = || joins_on_tables().map(|(name, ..)| name).chain([joins::floor().name]);
    let mut algorithms = Vec::new();
    for rival in rivals {
        let Ok(algorithm) = joins::find(&joins.algorithms, rival) else {
            if others().any(|other| other == rival) {
                continue;
            }
            let native = joins.algorithms.iter().map(|algorithm| algorithm.name);
            let known = native.chain(others());
            return Err(corpus::unknown("algorithm", rival, known));
        };
        algorithms.push(algorithm);
    }
    Ok(algorithms)
}

fn read(keys: &mut Keys, joins: &Rivals) -> Result<Box<dyn Workload>, CaseError> {
    let usual = joins.algorithms.iter().filter(|algorithm| !algorithm.is_variant);
    let rivals = keys.take_rivals(usual.map(|algorithm| algorithm.name), &joins.added_joins)?;
    let algorithms = algorithms_among(&rivals, joins)?;
    let any = |uses: fn(&Algorithm) -> bool| algorithms.iter().any(|algorithm| uses(algorithm));

    let threads = keys.take_if(any(Algorithm::uses_threads), "threads")?.unwrap_or(1);
    require((1..=1024).contains(&threads), "there are 1 to 1024 threads")?;
    let has_added = rivals.iter().any(|rival| joins.is_own_join(rival));
    let parameter = keys.take_if(has_added, "parameter")?;
    let axis = match keys.take::<String>("axis")? {
        Some(name) => name.parse()?,
        None => Axis::Descendant,
    };
    let keep: Keep = keys.take("keep")?.unwrap_or_default();
    let semi_join = keep.semi_join(keys.take("anti")?.unwrap_or(false))?;
    let has_pages =
        any(Algorithm::uses_page_size) || rivals.iter().any(|rival| rival == whole_table::NAME);
    Ok(Box::new(Join {
        lists: ListKeys::read(keys)?,
        paging: Paging::read(keys, any(Algorithm::uses_pool), has_pages)?
            .with_records(keys, any(Algorithm::uses_pool))?,
        // `cold` chooses the sink, so it has an effect on joins in memory too.
        clock: read_clock(keys, true)?,
        rivals,
        axis,
        semi_join,
        threads,
        parameter,
    }))
}

impl Workload for Join {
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
        let lists = self.lists.choose(self.axis, environment, records)?;
        if let Some(parameter) = self.parameter {
            records.count(INPUT, Metric::Parameter, parameter);
        }
        Ok(vec![Box::new(JoinTask { join: self, lists, environment })])
    }

    fn needs_data(&self) -> bool {
        self.lists.needs_data()
    }

    fn needs_index(&self) -> bool {
        self.rivals.iter().any(|rival| rival == whole_table::NAME)
    }

    fn needs_database(&self) -> bool {
        self.rivals.iter().any(|rival| sql::find(rival).is_some())
    }
}

struct JoinTask<'a> {
    join: &'a Join,
    lists: Rc<JoinLists>,
    environment: &'a Environment<'a>,
}

impl JoinTask<'_> {
    fn sink(&self) -> Sink {
        if let Some(semi_join) = self.join.semi_join {
            return Sink::of_rows(semi_join);
        }
        let input = self.lists.input(self.join.axis);
        let is_huge = || {
            native::pairs_in_one_document(&input) > MOST_PAIRS_KEPT
                && joins::reference_count(&input) > MOST_PAIRS_KEPT
        };
        // Cold runs are about the pool, and their memory must be bounded by it.
        let streams = self.join.clock == Clock::Cold || is_huge();
        Sink::of_pairs(if streams { Pairs::streaming() } else { Pairs::default() })
    }

    fn settings(&self) -> Settings {
        let pool = self.join.paging.settings(PoolSettings::default(), self.environment.folder);
        Settings { pool, threads: self.join.threads, parameter: self.join.parameter }
    }

    /// What is wrong with the answer of the rival `name`, if that is a join of two lists.
    fn diagnose(&self, name: &str) -> String {
        let rivals = self.environment.joins;
        let Ok(algorithm) = joins::find(&rivals.algorithms, name) else { return String::new() };
        let suspect = fault::Suspect {
            algorithm: algorithm.clone(),
            foreign: rivals.foreign(name).cloned(),
            settings: self.settings(),
            axis: self.join.axis,
            semi_join: self.join.semi_join,
        };
        suspect.diagnose(&self.lists)
    }

    fn contender(&self, name: &str, sink: Sink) -> Outcome<Box<dyn Contender + '_>> {
        let Environment { joins, limits, .. } = *self.environment;
        if let Some(join) = sql::find(name) {
            return Ok(Box::new(join.prepare(
                &self.lists,
                self.join.axis,
                self.environment,
                sink,
            )?));
        }
        if let Some(join) = stored::find(name) {
            return Ok(Box::new(join.prepare(
                &self.lists,
                self.join.axis,
                self.environment,
                sink,
            )?));
        }
        let input = self.lists.input(self.join.axis);
        let settings = self.settings();
        if let Some(command) = joins.runner(name) {
            let is_untrained = self.join.clock == Clock::Untrained;
            return Ok(Box::new(runner::AsRival::prepare(
                &command,
                input,
                &settings,
                is_untrained,
                limits,
                sink,
            )?));
        }
        if name == whole_table::NAME {
            let index = self.environment.workbench.map(|workbench| workbench.index());
            let join = whole_table::prepare(
                index,
                &self.lists,
                self.join.axis,
                settings.pool.page_size,
                sink,
            )?;
            return Ok(Box::new(join));
        }
        let floor = joins::floor();
        if name == floor.name && !joins.is_own_join(name) {
            return Ok(Box::new(
                native::Native::prepare(&floor, input, settings, limits.budget, sink)?
                    .into_yardstick(),
            ));
        }
        let algorithm = joins::find(&joins.algorithms, name).map_err(Stop::Declined)?;
        Ok(Box::new(native::Native::prepare(algorithm, input, settings, limits.budget, sink)?))
    }
}

impl Task for JoinTask<'_> {
    fn reference(&self) -> Result<Expected<'_>> {
        let input = self.lists.input(self.join.axis);
        let mut expected = match self.join.semi_join {
            Some(wanted) => sink::digest_of_rows(&joins::reference_rows(&input, wanted)).into(),
            None => {
                Expected::later(joins::reference_count(&input), move || joins::reference(&input))
            }
        };
        expected.diagnose = Box::new(|name| self.diagnose(name));
        Ok(expected)
    }

    fn contenders(&self) -> Result<Contenders<'_>> {
        let sink = self.sink();
        let limits = self.environment.limits;
        let mut contenders = Contenders::new();
        let named = || self.join.rivals.iter().map(String::as_str);
        let floor = Some(joins::floor().name)
            .filter(|floor| limits.is_diagnosed && named().all(|name| name != *floor));
        for name in named().chain(floor) {
            let sink = sink.clone();
            let prepare = move || self.contender(name, sink);
            let entry = if self.environment.joins.is_own_join(name) {
                let lent = Box::new(|| self.lists.checksum());
                Entry::Added(Added { prepare: Box::new(prepare), threads: self.join.threads, lent })
            } else {
                Entry::BuiltIn(limits.build(prepare))
            };
            contenders.push((name.into(), entry));
        }
        Ok(contenders)
    }

    fn lists(&self) -> Option<Rc<JoinLists>> {
        Some(self.lists.clone())
    }
}
