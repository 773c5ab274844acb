//! Each kind of task, as rivals that all look the same to the runner.

mod join;
mod lists;
mod nearest;
mod query;
mod regret;
mod sizes;
mod sql_join;
mod updates;

pub use lists::JoinLists;
pub use regret::regret;
pub use sizes::sizes;
pub use sql_join::SQL_JOINS;
pub use updates::updates;

use crate::config::{Case, Task};
use crate::run::tell;
use anyhow::{Context, Result};
use joins::storage::{Pool, PoolSettings};
use joins::{Algorithm, Digest};
use queries::{Query, Workbench, sql::Database};
use std::{path::Path, time::Duration};

/// The SQLite database's name in a site's folder.
pub const SQLITE_FILE: &str = "data.sqlite";

/// Why a rival gave no answer.
pub enum Stop {
    Declined(String),
    /// With how that is known.
    OverBudget(&'static str),
    Failed(anyhow::Error),
}

pub type Outcome<T> = Result<T, Stop>;

impl From<queries::Error> for Stop {
    fn from(error: queries::Error) -> Stop {
        match error {
            queries::Error::Declined(why) => Stop::Declined(why),
            queries::Error::OverBudget(_) => Stop::OverBudget("it was cancelled"),
            other => Stop::Failed(other.into()),
        }
    }
}

impl From<joins::Error> for Stop {
    fn from(error: joins::Error) -> Stop {
        queries::Error::from(error).into()
    }
}

impl Stop {
    pub fn into_error(self) -> anyhow::Error {
        match self {
            Stop::Declined(why) => anyhow::Error::msg(why),
            Stop::OverBudget(how) => anyhow::anyhow!("over the time budget ({how})"),
            Stop::Failed(error) => error,
        }
    }
}

/// A rival's answer, with what it counted on the way.
#[derive(Default)]
pub struct Checked {
    pub digest: Digest,
    pub counts: Vec<(&'static str, Result<f64, String>)>,
    /// About how many simple steps a run takes, if that can be counted.
    pub work: Option<u64>,
}

/// A join, a plan or a SQL statement, prepared.
pub trait Contender {
    /// The measured work.
    fn run(&mut self) -> Outcome<()>;
    /// The same work, giving the answer.
    fn check(&mut self) -> Outcome<Checked>;

    fn facts(&mut self) -> Outcome<Vec<(&'static str, f64)>> {
        Ok(Vec::new())
    }
    fn explain(&mut self) -> Outcome<Option<String>> {
        Ok(None)
    }
    fn pool(&self) -> Option<&Pool> {
        None
    }
    /// Why counters on the calling thread would miss some of the work, if they would.
    fn off_thread(&self) -> Option<&'static str> {
        None
    }
}

pub type Rivals<'a> = Vec<(String, Outcome<Box<dyn Contender + 'a>>)>;

/// A case's rivals, and the answer that they must give.
pub struct Field<'a> {
    pub expected: Digest,
    pub rivals: Rivals<'a>,
}

/// What rivals are prepared from.
pub struct Site<'a> {
    pub algorithms: &'a [Algorithm],
    pub bench: Option<&'a Workbench<'a>>,
    pub database: Option<&'a Database>,
    pub folder: &'a Path,
    pub budget: Duration,
}

impl<'a> Site<'a> {
    fn bench(&self) -> Result<&'a Workbench<'a>> {
        self.bench.context("the case has no data")
    }
}

fn pool_settings(case: &Case, folder: &Path, default: PoolSettings) -> PoolSettings {
    PoolSettings {
        page_size: case.page_size.map_or(default.page_size, |size| size.0 as usize),
        frames: case.frames.unwrap_or(default.frames),
        direct: case.direct,
        folder: folder.into(),
        image_folder: Some(folder.into()),
    }
}

pub fn query_options(case: &Case, folder: &Path, budget: Duration) -> queries::Options {
    queries::Options { pool: pool_settings(case, folder, queries::Options::default().pool), budget }
}

/// Prepares the case's rivals. A join needs its `lists`.
pub fn rivals<'a, 's: 'a>(
    case: &Case,
    task: &Task,
    lists: Option<&'a JoinLists>,
    site: &Site<'s>,
) -> Result<Rivals<'a>> {
    match task {
        Task::Join { axis, .. } => {
            Ok(join::rivals(case, lists.context("the join has no lists")?, *axis, site))
        }
        Task::Query(query) => query::engines(case, query, site),
        Task::TopK { bag, k, scoring } => query::top_k_methods(case, bag, *k, *scoring, site),
        Task::Regret(_) | Task::Sizes => Ok(Vec::new()),
    }
}

/// The rivals, with the answer of a reference that shares no code with them.
pub fn field<'a, 's: 'a>(
    case: &Case,
    task: &Task,
    lists: Option<&'a JoinLists>,
    site: &Site<'s>,
) -> Result<Field<'a>> {
    let expected = match (task, lists) {
        (Task::Join { axis, .. }, Some(lists)) => joins::reference(&lists.input(*axis)),
        (Task::Query(query), _) => query::digest_of_keys(&query::navigate(query, site)?),
        (Task::TopK { bag, k, scoring }, _) => {
            let results: Vec<_> =
                bag.iter().map(|query| query::navigate(query, site)).collect::<Result<_>>()?;
            query::digest_of_scores(&queries::topk::rank_results(&results, *k, *scoring))
        }
        _ => Digest::default(),
    };
    Ok(Field { expected, rivals: rivals(case, task, lists, site)? })
}

/// Tells of each term of `queries` that does not occur.
pub fn tell_absent_terms(index: &corpus::Index, queries: &[Query]) {
    let hints = queries.iter().flat_map(Query::terms).filter_map(|term| index.hint(term));
    hints
        .collect::<std::collections::BTreeSet<_>>()
        .iter()
        .for_each(|hint| tell(&format!("note: {hint}")));
}

pub fn tell_hints(task: &Task, site: &Site<'_>) {
    match (task, site.bench) {
        (Task::Query(query), Some(bench)) => {
            tell_absent_terms(bench.index(), std::slice::from_ref(query))
        }
        (Task::TopK { bag, .. }, Some(bench)) => tell_absent_terms(bench.index(), bag),
        _ => {}
    }
}
