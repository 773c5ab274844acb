//! The rows of a result folder's CSV files.

use crate::Metric;
use serde::{Deserialize, Serialize, Serializer};

/// The `algorithm` of the records that are about a case, and not about a rival.
pub const INPUT: &str = "input";

/// Where a figure came from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Source {
    /// Timed.
    Clock,
    /// Counted by the program, exactly.
    Count,
    /// Read from the CPU's counters.
    Perf,
    /// Simulated by callgrind.
    Sim,
    /// Printed in the paper.
    Paper,
}

/// Writes a count as `1543`, so that a script can read it as an integer.
fn plain<S: Serializer>(number: &Option<f64>, serializer: S) -> Result<S::Ok, S::Error> {
    match *number {
        Some(whole) if whole == whole as i64 as f64 => serializer.serialize_some(&(whole as i64)),
        other => other.serialize(serializer),
    }
}

/// One figure: a row of `results.csv`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// The experiment.
    pub experiment: String,
    /// The data, marked if it is a stand-in.
    pub dataset: String,
    /// The case.
    pub case: String,
    /// The rival, or `input` for a figure about the case itself.
    pub algorithm: String,
    /// What was measured.
    pub metric: String,
    /// The figure, if it could be had.
    #[serde(serialize_with = "plain")]
    pub value: Option<f64>,
    /// Its unit.
    pub unit: String,
    /// Where it came from.
    pub source: Source,
    /// The lower end of its interval: over rounds, over repeats, or for a simulated count over layouts.
    /// Without a value, a bound that it lies above.
    #[serde(serialize_with = "plain")]
    pub low: Option<f64>,
    /// The upper end.
    #[serde(serialize_with = "plain")]
    pub high: Option<f64>,
    /// Why it is missing, or how it was had.
    pub note: String,
}

/// What tells one figure from another within a run: its case, rival, metric and source.
pub(crate) type Key<'a> = (&'a str, &'a str, &'a str, Source);

impl Record {
    pub(crate) fn key(&self) -> Key<'_> {
        (&self.case, &self.algorithm, &self.metric, self.source)
    }

    /// Whether this is a figure of `metric`.
    pub fn is(&self, metric: Metric) -> bool {
        self.metric == metric.name()
    }

    pub(crate) const HEADER: &str =
        "experiment,dataset,case,algorithm,metric,value,unit,source,low,high,note";
}

/// One timing: a row of `samples.csv`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Sample {
    /// The case.
    pub case: String,
    /// The rival.
    pub algorithm: String,
    /// The round, from 1.
    pub round: usize,
    /// The runs that were timed together.
    pub runs: u64,
    /// The time of one of them.
    pub nanoseconds: f64,
    /// The repeat of the study, from 1. Older folders with several do not say.
    #[serde(default)]
    pub repeat: Option<usize>,
}

impl Sample {
    pub(crate) const HEADER: &str = "case,algorithm,round,runs,nanoseconds,repeat";
}

/// How a rival went about a case: a row of `plans.csv`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Explanation {
    /// The case.
    pub case: String,
    /// The rival, or `input` for the query itself.
    pub algorithm: String,
    /// The plan, or the SQL and the database's plan.
    pub plan: String,
}

impl Explanation {
    pub(crate) const HEADER: &str = "case,algorithm,plan";
}
