//! The kinds of case. Each is one module, which owns its keys, its checks, its rivals and its
//! reference answer. None of them times or counts anything: that is left to [`crate::measure`].

mod foreign;
mod join;
mod keys;
mod paging;
mod query;
mod random_twig;
mod reference;
mod regret;
mod rivals;
mod sizes;
mod top_k;
mod updates;

pub use foreign::Foreign;
pub use join::{JoinLists, Keep, joins_on_tables};
pub use keys::{CaseError, Keys};
pub use paging::Paging;
pub use query::tell_absent_terms;
pub use reference::reference;
pub use rivals::{ADDED, Rivals};

use crate::measure::{CaseRecords, Clock, Contenders, Expected, Limits};
use anyhow::{Context, Result};

use queries::{Workbench, sql::Database};
use std::{path::Path, rc::Rc};

/// A workload's entry in [`KINDS`].
struct Kind {
    /// Every key that it may take.
    keys: &'static [&'static str],
    /// Whether a case is of this kind.
    fits: fn(&Keys) -> bool,
    read: ReadWorkload,
}

type ReadWorkload = fn(&mut Keys, &Rivals) -> Result<Box<dyn Workload>, CaseError>;

/// Every workload. No case fits two of them, unless it is at fault.
const KINDS: [Kind; 6] =
    [join::KIND, updates::KIND, query::KIND, top_k::KIND, regret::KIND, sizes::KIND];

/// What a case asks for, read from its keys and checked.
pub trait Workload {
    /// The names of the rivals, in the config's order.
    fn rivals(&self) -> &[String];

    /// How they are timed.
    fn clock(&self) -> Clock;

    /// Finds what the rivals will work on, and records what that is. Most workloads have one task.
    fn tasks<'a>(
        &'a self,
        environment: &'a Environment<'a>,
        records: &mut CaseRecords,
    ) -> Result<Vec<Box<dyn Task + 'a>>>;

    /// Turns the records of each task into those of the case.
    fn summarise(&self, tasks: Vec<CaseRecords>, records: &mut CaseRecords) {
        tasks.into_iter().for_each(|task| records.append(task));
    }

    /// Whether it reads a data set.
    fn needs_data(&self) -> bool {
        true
    }

    /// Whether a rival needs the indexed collection, even given [`Task::lists`] and the stores' files.
    fn needs_index(&self) -> bool {
        true
    }

    /// Whether a rival runs in a relational database.
    fn needs_database(&self) -> bool {
        false
    }

    /// The pool that it wants of the [`Workbench`], if that matters to any rival.
    fn engine_paging(&self) -> Option<Paging> {
        None
    }
}

/// One question that rivals compete to answer.
pub trait Task {
    /// The right answer, found by code that no rival shares.
    fn reference(&self) -> Result<Expected<'_>>;

    /// Prepares each rival.
    fn contenders(&self) -> Result<Contenders<'_>>;

    /// Turns the records of its rivals into what the workload keeps of them.
    fn summarise(&self, records: CaseRecords) -> CaseRecords {
        records
    }

    /// The lists, if the rivals need nothing else of the data set.
    fn lists(&self) -> Option<Rc<JoinLists>> {
        None
    }
}

/// What tasks and rivals are prepared from.
pub struct Environment<'a> {
    pub joins: &'a Rivals,
    /// The data set, with what the engines have built on it.
    pub workbench: Option<&'a Workbench<'a>>,

    pub database: Option<&'a Database>,
    /// A join's lists, if another process has chosen them already.
    pub lists: Option<Rc<JoinLists>>,
    /// For scratch files.
    pub folder: &'a Path,
    pub limits: Limits,
    pub seed: u64,
}

impl<'a> Environment<'a> {
    fn workbench(&self) -> Result<&'a Workbench<'a>> {
        self.workbench.context("the case has no data")
    }
}

/// Every key that some workload takes. Some come more than once.
pub fn known_keys() -> impl Iterator<Item = &'static str> {
    KINDS.iter().flat_map(|kind| kind.keys).copied()
}

/// Hands a case's keys to the one workload that they fit.
pub fn read(keys: &mut Keys, joins: &Rivals) -> Result<Box<dyn Workload>, CaseError> {
    let fitting: Vec<&Kind> = KINDS.iter().filter(|kind| (kind.fits)(keys)).collect();
    match fitting[..] {
        [kind] => (kind.read)(keys, joins),
        _ => Err("a case needs exactly one of `join`, `query`, `random_paths` and `sizes`".into()),
    }
}

/// Takes `cold` if any rival `has_pool`, and otherwise `untrained`.
fn read_clock(keys: &mut Keys, has_pool: bool) -> Result<Clock, CaseError> {
    if keys.take_if(has_pool, "cold")?.unwrap_or(false) {
        return Ok(Clock::Cold);
    }
    let is_untrained = keys.take("untrained")?.unwrap_or(false);
    Ok(if is_untrained { Clock::Untrained } else { Clock::Warm })
}
