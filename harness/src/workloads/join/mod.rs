//! The structural join of two lists, by the joins of the registry, by SQL and on embedded stores.

mod lists;
mod native;
mod nearest;
mod random_pair;
mod sql;
mod stored;
mod whole_table;

pub use lists::JoinLists;
pub(super) use lists::ListKeys;

use super::keys::require;
use super::{CaseError, Environment, Keys, Kind, Paging, Rivals, Task, Workload, read_clock};
use crate::measure::{CaseRecords, Clock, Contender, Contenders, Expected, Outcome, Stop, trial};
use anyhow::Result;
use joins::storage::PoolSettings;
use joins::{Algorithm, Axis, Colour, Pairs, Settings};
use std::{cell::RefCell, rc::Rc};
use whole_table::WholeTable;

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
        "frames",
        "page_size",
        "direct",
        "cold",
        "untrained",
        "threads",
    ],
    fits: |keys| ListKeys::are_in(keys) && !keys.has("updates"),
    read,
};

/// With more results than this, the sink keeps only the latest.
const MOST_PAIRS_KEPT: u64 = 50_000_000;

/// All of a case's rivals write to the same one.
type Sink = Rc<RefCell<Pairs>>;

struct Join {
    rivals: Vec<String>,
    lists: ListKeys,
    axis: Axis,
    paging: Paging,
    clock: Clock,
    threads: usize,
}

/// The name, summary and colour of each join that needs more than two lists, and so is not in the
/// registry.
pub fn joins_on_tables() -> impl Iterator<Item = (&'static str, &'static str, Colour)> {
    let in_sql = sql::SQL_JOINS.iter().map(|join| (join.name, join.summary, join.colour));
    let on_stores = stored::STORED_JOINS.iter().map(|join| (join.name, join.summary, join.colour));
    in_sql.chain(on_stores).chain([(whole_table::NAME, whole_table::SUMMARY, whole_table::COLOUR)])
}

/// The algorithms among `rivals`. Any other rival must be one of [`joins_on_tables`].
fn algorithms_among<'a>(
    rivals: &[String],
    joins: &'a Rivals,
) -> Result<Vec<&'a Algorithm>, String> {
    let others = || joins_on_tables().map(|(name, ..)| name);
    let mut algorithms = Vec::new();
    for rival in rivals.iter().filter(|rival| others().all(|other| other != *rival)) {
        let Ok(algorithm) = joins::find(&joins.algorithms, rival) else {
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
    let axis = match keys.take::<String>("axis")? {
        Some(name) => name.parse()?,
        None => Axis::Descendant,
    };
    let has_pages =
        any(Algorithm::uses_page_size) || rivals.iter().any(|rival| rival == whole_table::NAME);
    Ok(Box::new(Join {
        lists: ListKeys::read(keys)?,
        paging: Paging::read(keys, any(Algorithm::uses_pool), has_pages)?,
        // `cold` chooses the sink, so it has an effect on joins in memory too.
        clock: read_clock(keys, true)?,
        rivals,
        axis,
        threads,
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
        let input = self.lists.input(self.join.axis);
        let is_huge = || {
            native::pairs_in_one_document(&input) > MOST_PAIRS_KEPT
                && joins::reference_count(&input) > MOST_PAIRS_KEPT
        };
        // Cold runs are about the pool, and their memory must be bounded by it.
        let streams = self.join.clock == Clock::Cold || is_huge();
        Rc::new(RefCell::new(if streams { Pairs::streaming() } else { Pairs::default() }))
    }

    fn try_apart(&self, algorithm: Algorithm, settings: Settings) -> Outcome<()> {
        let lists = JoinLists::clone(&self.lists);
        let axis = self.join.axis;
        trial(algorithm.name, self.environment.limits, move |runner| {
            let input = lists.input(axis);
            let mut join = algorithm.prepare(&input, &settings)?;
            runner(&mut || Ok(join.counted(&input, &mut Pairs::streaming()).map(drop)?))
        })
    }

    fn contender(&self, name: &str, sink: Sink) -> Outcome<Box<dyn Contender + '_>> {
        let Environment { joins, folder, limits, .. } = *self.environment;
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
        let pool = self.join.paging.settings(PoolSettings::default(), folder);
        if name == whole_table::NAME {
            let index = self.environment.workbench.map(|workbench| workbench.index());
            let join =
                WholeTable::prepare(index, &self.lists, self.join.axis, pool.page_size, sink)?;
            return Ok(Box::new(join));
        }
        let algorithm = joins::find(&joins.algorithms, name).map_err(Stop::Declined)?;
        let settings = Settings { pool, threads: self.join.threads };
        if joins.is_own_join(name) {
            self.try_apart(algorithm.clone(), settings.clone())?;
        }
        let input = self.lists.input(self.join.axis);
        Ok(Box::new(native::Native::prepare(algorithm, input, settings, limits.budget, sink)?))
    }
}

impl Task for JoinTask<'_> {
    fn reference(&self) -> Result<Expected<'_>> {
        let input = self.lists.input(self.join.axis);
        Ok(Expected::later(joins::reference_count(&input), move || joins::reference(&input)))
    }

    fn contenders(&self) -> Result<Contenders<'_>> {
        let sink = self.sink();
        let limits = self.environment.limits;
        let prepare =
            |name: &String| (name.clone(), limits.build(|| self.contender(name, sink.clone())));
        Ok(self.join.rivals.iter().map(prepare).collect())
    }

    fn lists(&self) -> Option<Rc<JoinLists>> {
        Some(self.lists.clone())
    }
}
