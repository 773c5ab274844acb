//! A rival that is ready to run. A join, a plan and a SQL statement all look the same from here.

use joins::storage::{Pool, Traffic};
use joins::{Digest, IndexCost};
use queries::sql::Layout;
use reports::Metric;
use serde::{Deserialize, Serialize};
use std::time::Duration;

/// Why a rival gave no answer.
#[derive(Serialize, Deserialize)]
pub enum Stop {
    /// It does not handle this input. The others go on.
    Declined(String),
    /// It takes too long. The text says how that is known.
    OverBudget(String),
    /// It panicked with this message. The others go on, and the run ends as a failure.
    Panicked(String),
    /// Its process died, or made no sense. That has the same effect as a panic.
    Broke(String),
    /// Its answer is not the reference's. That has the same effect too.
    Wrong(String),
    /// The lab itself cannot go on, which ends the experiment.
    #[serde(skip)]
    Failed(anyhow::Error),
}

pub type Outcome<T> = Result<T, Stop>;

impl From<queries::Error> for Stop {
    fn from(error: queries::Error) -> Stop {
        match error {
            queries::Error::Declined(why) => Stop::Declined(why),
            queries::Error::OverBudget(_) => Stop::OverBudget("it was cancelled".into()),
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
    /// Whether the rival is at fault, so that none of its figures may be trusted.
    pub fn is_a_fault(&self) -> bool {
        !matches!(self, Stop::Declined(_) | Stop::OverBudget(_))
    }

    pub fn into_error(self) -> anyhow::Error {
        match self {
            Stop::Declined(why) => anyhow::Error::msg(why),
            Stop::OverBudget(how) => anyhow::anyhow!("over the time budget ({how})"),
            Stop::Panicked(message) => anyhow::anyhow!("it panicked: {message}"),
            Stop::Broke(why) | Stop::Wrong(why) => anyhow::Error::msg(why),
            Stop::Failed(error) => error,
        }
    }
}

/// A rival's answer, with what it counted on the way.
#[derive(Default)]
pub struct Answer {
    pub digest: Digest,
    /// Each with its value, or the reason why it has none.
    pub counts: Vec<(Metric, Result<f64, String>)>,
    /// About how many simple steps a run takes, if that can be counted.
    pub steps: Option<u64>,
    /// The work's own use of the pool, if giving the answer reads more pages than the work does.
    pub traffic: Option<Traffic>,
}

/// A rival, prepared for one task.
pub trait Contender {
    /// The measured work. It gives the number of results, unless it [needs a reset](Contender::needs_reset).
    fn run(&mut self) -> Outcome<u64>;

    /// For a rival whose runs are no calls: has at least so many `runs` done, each of which must give
    /// so many `results`. Returns how many there were, and their time by the lab's clock.
    fn run_elsewhere(&mut self, _runs: u64, _results: u64) -> Outcome<Option<(u64, Duration)>> {
        Ok(None)
    }

    /// The same work, giving the answer and counting on the way.
    fn answer(&mut self) -> Outcome<Answer>;

    /// The answer of the very code that is timed, if counting compiles to other code.
    fn answer_as_timed(&mut self) -> Outcome<Digest> {
        Ok(self.answer()?.digest)
    }

    /// Whether it is a yardstick, of whose answer only the size is right.
    fn gives_only_a_count(&self) -> bool {
        false
    }

    /// What a reader must know of its time.
    fn remarks(&self) -> Vec<String> {
        Vec::new()
    }

    /// Whether a run changes the data, so that [`Contender::reset`] must come before the next.
    /// [`Contender::answer`] then gives what the last run has left.
    fn needs_reset(&self) -> bool {
        false
    }

    /// Puts the data back as it was before any run. It is not measured.
    fn reset(&mut self) -> Outcome<()> {
        Ok(())
    }

    /// Builds whatever the rival builds on first use, and says how it will go about its task.
    fn explain(&mut self) -> Outcome<Option<String>> {
        Ok(None)
    }

    /// Figures that take no counting run to know.
    fn facts(&mut self) -> Outcome<Vec<(Metric, f64)>> {
        Ok(Vec::new())
    }

    /// The price of what was built for it, if that is known.
    fn index_cost(&self) -> Outcome<Option<IndexCost>> {
        Ok(None)
    }

    /// The buffer pool that it reads through.
    fn pool(&self) -> Option<&Pool> {
        None
    }

    /// The tables that it reads, if it runs in a relational database.
    fn tables(&self) -> Option<Layout> {
        None
    }

    /// Why counters on the calling thread would miss some of the work, if they would.
    fn off_thread(&self) -> Option<&'static str> {
        None
    }
}

/// A rival, unless it could not be prepared.
pub type Prepared<'a> = Outcome<Box<dyn Contender + 'a>>;

/// How a rival enters a task.
pub enum Entry<'a> {
    BuiltIn(Prepared<'a>),
    /// A user's code, which runs only in a process of its own.
    Added(Added<'a>),
}

/// A user's rival, not yet prepared.
pub struct Added<'a> {
    pub prepare: Box<dyn FnOnce() -> Prepared<'a> + 'a>,
    /// The threads that the case allows it.
    pub threads: usize,
    /// A checksum of the memory that it is lent, and must not write to.
    pub lent: Box<dyn Fn() -> u64 + 'a>,
}

/// Each rival, by its name.
pub type Contenders<'a> = Vec<(String, Entry<'a>)>;

/// The figures of a join or a plan, whose public traits give each metric by its name.
pub fn by_metric(facts: Vec<(&'static str, f64)>) -> Outcome<Vec<(Metric, f64)>> {
    let typed = |(name, value): (&str, f64)| match name.parse() {
        Ok(metric) => Ok((metric, value)),
        Err(unknown) => Err(Stop::Failed(anyhow::Error::msg(unknown))),
    };
    facts.into_iter().map(typed).collect()
}
