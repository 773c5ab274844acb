//! A rival's first run: its answer is held against the reference's, and its work is recorded.

use super::limits::run_within;
use super::{CaseRecords, Contender, Limits, Outcome, Stop};

use joins::storage::Traffic;
use joins::{Digest, IndexCost};
use reports::Metric;
use reports::Source;
use std::cell::OnceCell;
use std::time::{Duration, Instant};

/// What the first run showed of a rival's size.
pub struct FirstRun {
    pub time: Duration,
    /// About how many simple steps it took, if they were counted.
    pub steps: Option<u64>,
}

/// With more results than this, digesting them takes far longer than the run that finds them.
const MANY_RESULTS: u64 = 50_000_000;

/// The most that digesting a result takes.
const NANOSECONDS_A_RESULT: u64 = 10;

/// The right answer.
pub struct Expected<'a> {
    pub count: u64,
    /// The rivals that it came from, and so is no check of.
    pub unchecked: Vec<String>,
    /// Says more about the wrong answer of the rival that is named, if it can.
    pub diagnose: Box<dyn Fn(&str) -> String + 'a>,
    /// That of billions of pairs is not worked out unless some rival finds them all.
    digest: OnceCell<Digest>,
    find_digest: Box<dyn Fn() -> Digest + 'a>,
}

impl<'a> Expected<'a> {
    /// How long a run may take that also digests its results.
    pub fn limit(&self, limits: Limits) -> Duration {
        limits
            .first_run
            .saturating_add(Duration::from_nanos(self.count.saturating_mul(NANOSECONDS_A_RESULT)))
    }

    pub fn digest(&self) -> Digest {
        *self.digest.get_or_init(&self.find_digest)
    }

    pub fn later(count: u64, digest: impl Fn() -> Digest + 'a) -> Expected<'a> {
        let diagnose = Box::new(|_: &str| String::new());
        Expected {
            count,
            unchecked: Vec::new(),
            diagnose,
            digest: OnceCell::new(),
            find_digest: Box::new(digest),
        }
    }
}

impl From<Digest> for Expected<'_> {
    fn from(digest: Digest) -> Self {
        Expected::later(digest.count, move || digest)
    }
}

/// Fails unless the rival's answer is `expected`. Except for a one-off query, it also records the
/// rival's plan and its own figures, for which the rival may run again.
pub fn verify(
    name: &str,
    rival: &mut dyn Contender,
    expected: &Expected<'_>,
    limits: Limits,
    records: &mut CaseRecords,
) -> Outcome<FirstRun> {
    let in_detail = !limits.is_one_off;
    if in_detail && let Some(plan) = run_within(limits.first_run, || rival.explain())? {
        records.explain(name, plan);
    }
    if expected.count > MANY_RESULTS {
        run_within(limits.first_run / 2, || rival.run())?;
    }
    if let Some(pool) = rival.pool() {
        // Page reads are those from an empty pool, even where times are of a warm one.
        pool.make_cold()?;
        pool.take_traffic();
        records.storage.pages = Some(pool.io_mode().to_string());
    }

    let start = Instant::now();
    let answer = run_within(expected.limit(limits), || rival.answer())?;
    let time = start.elapsed();
    let right = expected.digest();
    require_answer(rival, answer.digest, right, "")?;

    records.count(name, Metric::Results, answer.digest.count as f64);
    let mut steps = answer.steps;
    if let Some(traffic) = answer.traffic.or(rival.pool().map(|pool| pool.take_traffic())) {
        record_traffic(name, traffic, records);
        // Reading a page's entries costs about as much as comparing some hundreds of pairs.
        steps = Some(steps.unwrap_or(0) + 500 * traffic.reads() + 50 * traffic.accesses);
    }
    for (metric, value) in answer.counts {
        records.add(name, metric, Source::Count, value);
    }
    if in_detail {
        for (metric, value) in rival.facts()? {
            records.count(name, metric, value);
        }
    }
    if let Some(cost) = rival.index_cost()? {
        record_index_cost(name, cost, records);
    }
    Ok(FirstRun { time, steps })
}

/// Fails unless `found` is `right`. The error says `when` that was.
pub(super) fn require_answer(
    rival: &dyn Contender,
    found: Digest,
    right: Digest,
    when: &str,
) -> Outcome<()> {
    if found == right || (rival.gives_only_a_count() && found.count == right.count) {
        return Ok(());
    }
    Err(Stop::Wrong(format!("wrong answer{when}: {found}, where the reference has {right}")))
}

#[cold]
pub fn wrong_count(found: u64, right: u64) -> Stop {
    Stop::Wrong(format!(
        "wrong answer on a later call: {found} results, where the reference has {right}"
    ))
}

fn record_traffic(name: &str, traffic: Traffic, records: &mut CaseRecords) {
    records.count(name, Metric::PageReads, traffic.reads() as f64);
    records.count(name, Metric::SequentialReads, traffic.sequential_reads as f64);
    records.count(name, Metric::RandomReads, traffic.random_reads as f64);
    records.count(name, Metric::PageAccesses, traffic.accesses as f64);
    records.count(name, Metric::PageWrites, traffic.writes as f64);
}

fn record_index_cost(name: &str, cost: IndexCost, records: &mut CaseRecords) {
    records.add(name, Metric::BuildTime, Source::Clock, Ok(cost.time.as_nanos() as f64));
    let bytes = cost.bytes.map(|bytes| bytes as f64);
    let bytes = bytes.ok_or("the size of an added rival's index is not known".into());
    records.add(name, Metric::IndexBytes, Source::Count, bytes);
}
