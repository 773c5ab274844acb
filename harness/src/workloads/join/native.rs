//! A join of the registry as a rival.

use super::Sink;
use crate::measure::{Answer, Contender, Outcome, Stop, by_metric};
use corpus::{DocId, Posting};
use joins::storage::Pool;
use joins::{
    Algorithm, Counts, Digest, IndexCost, Input, ListIndexes, Pairs, Prepared, Settings, Side,
    Store,
};
use reports::Metric;
use std::time::{Duration, Instant};

/// The pairs in the sample that a quadratic join's time is projected from.
const SAMPLE_PAIRS: u64 = 20_000_000;

pub(super) const BUILDING_IS_TIMED: &str =
    "building is timed with each run, since it sees both lists";

pub(super) struct Native<'a> {
    join: Box<dyn Prepared>,
    input: Input<'a>,
    counts_pairs: bool,
    builds_in_each_run: bool,
    is_join: bool,
    cost: IndexCost,
    sink: Sink,
}

impl<'a> Native<'a> {
    pub fn prepare(
        algorithm: &Algorithm,
        mut input: Input<'a>,
        settings: Settings,
        budget: Duration,
        sink: Sink,
    ) -> Outcome<Native<'a>> {
        refuse_if_hopeless(algorithm, &input, budget)?;
        input.kept = sink.semi_join.map(|wanted| wanted.kept);
        let store = Store::new(settings);
        let indexes = [&ListIndexes::stored(), &ListIndexes::stored()];
        let join = algorithm.prepare_in(&store, &input, indexes)?;
        Ok(Native {
            join,
            input,
            counts_pairs: algorithm.counts_pairs,
            builds_in_each_run: algorithm.builds_in_each_run,
            is_join: true,
            cost: store.cost(),
            sink,
        })
    }

    /// A join that was prepared elsewhere, at this `cost`.
    pub fn of(
        join: Box<dyn Prepared>,
        input: Input<'a>,
        cost: IndexCost,
        sink: Sink,
    ) -> Native<'a> {
        Native {
            join,
            input,
            counts_pairs: true,
            builds_in_each_run: false,
            is_join: true,
            cost,
            sink,
        }
    }

    /// Marks it as a yardstick, of whose answer only the size is right.
    pub fn into_yardstick(self) -> Native<'a> {
        Native { is_join: false, ..self }
    }

    /// What the probe counted, as metrics. Those that this join has no use for are left out.
    fn work(&self, counts: &Counts) -> Vec<(Metric, Result<f64, String>)> {
        let compared =
            (self.counts_pairs || counts.has_totals).then_some(counts.pairs_compared as f64);
        let compared = compared.ok_or("this join does not count pairs".into());
        let mut work = vec![(Metric::PairsCompared, compared)];

        // As in Zhang et al.'s Figure 11, lengths are averaged over the shorter list, the outer.
        let ancestors = self.input.ancestors.len();
        let descendants = self.input.descendants.len();
        let outer_rows = ancestors.min(descendants).max(1) as f64;
        let inner = if ancestors <= descendants { Side::Descendants } else { Side::Ancestors };
        if counts.keys_compared > 0 || counts.passed != [0, 0] {
            let sought = counts.keys_compared + counts.passed[inner as usize];
            work.push((Metric::SeekLength, Ok(sought as f64 / outer_rows)));
            work.push((Metric::ScanLength, Ok(counts.scanned as f64 / outer_rows)));
        }
        if counts.skips > 0 {
            work.push((Metric::Skips, Ok(counts.skips as f64)));
        }
        if counts.received > 0 {
            work.push((Metric::PostingsReceived, Ok(counts.received as f64)));
        }
        work
    }
}

impl Contender for Native<'_> {
    fn run(&mut self) -> Outcome<u64> {
        Ok(self.sink.timed(&mut *self.join, &self.input)?)
    }

    fn answer(&mut self) -> Outcome<Answer> {
        let (digest, counts) = self.sink.counted(&mut *self.join, &self.input)?;
        let postings = (self.input.ancestors.len() + self.input.descendants.len()) as u64;
        Ok(Answer {
            digest,
            counts: self.work(&counts),
            steps: Some(counts.pairs_compared + counts.keys_compared + postings + digest.count),
            traffic: None,
        })
    }

    fn answer_as_timed(&mut self) -> Outcome<Digest> {
        Ok(self.sink.timed_answer(&mut *self.join, &self.input)?)
    }

    fn remarks(&self) -> Vec<String> {
        let building = self.builds_in_each_run.then_some(BUILDING_IS_TIMED);
        let yardstick =
            (!self.is_join).then_some("no join: only the number of its results is right");
        building.into_iter().chain(yardstick).map(String::from).collect()
    }

    fn gives_only_a_count(&self) -> bool {
        !self.is_join
    }

    fn facts(&mut self) -> Outcome<Vec<(Metric, f64)>> {
        by_metric(self.join.built())
    }

    fn index_cost(&self) -> Outcome<Option<IndexCost>> {
        Ok(Some(self.cost))
    }

    fn pool(&self) -> Option<&Pool> {
        self.join.buffer_pool()
    }

    fn off_thread(&self) -> Option<&'static str> {
        (self.join.thread_count() > 1).then_some("counters follow one thread")
    }
}

/// The pairs of an ancestor and a descendant that share a document.
pub(super) fn pairs_in_one_document(input: &Input<'_>) -> u64 {
    let in_document = |doc: DocId| {
        input.descendants.partition_point(|d| d.doc <= doc)
            - input.descendants.partition_point(|d| d.doc < doc)
    };
    let documents = input.ancestors.chunk_by(|a, b| a.doc == b.doc);
    documents.map(|group| (group.len() * in_document(group[0].doc)) as u64).sum()
}

/// A join that tests every pair is first timed on some of the ancestors, which is quicker than
/// waiting to cancel it.
pub(super) fn refuse_if_hopeless(
    algorithm: &Algorithm,
    input: &Input<'_>,
    budget: Duration,
) -> Outcome<()> {
    let pairs = if algorithm.is_quadratic { pairs_in_one_document(input) } else { 0 };
    if budget == Duration::MAX || pairs < 5 * SAMPLE_PAIRS {
        return Ok(());
    }
    let stride = (pairs / SAMPLE_PAIRS) as usize;
    let some: Vec<Posting> = input.ancestors.iter().copied().step_by(stride).collect();
    let sample = Input::new(&some, input.descendants, input.axis, input.document_starts);
    let mut join = algorithm.prepare(&sample, &Settings::default())?;

    let start = Instant::now();
    join.timed(&sample, &mut Pairs::streaming())?;
    let seconds_a_pair =
        start.elapsed().as_secs_f64() / pairs_in_one_document(&sample).max(1) as f64;
    if seconds_a_pair * pairs as f64 > 2.0 * budget.as_secs_f64() {
        return Err(Stop::OverBudget("projected from a sample".into()));
    }
    Ok(())
}
