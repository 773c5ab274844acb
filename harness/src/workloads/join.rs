//! The joins of the registry as rivals.

use super::sql_join::{SQL_JOINS, in_sql};
use super::{Checked, Contender, JoinLists, Outcome, Rivals, Site, Stop, pool_settings};
use crate::config::Case;
use corpus::{DocId, Posting};
use joins::storage::{Pool, PoolSettings};
use joins::{Algorithm, Axis, Input, Pairs, Prepared, Settings, Side};
use std::time::{Duration, Instant};
use std::{cell::RefCell, rc::Rc};

/// With more results than this, the sink keeps only the latest.
const MOST_PAIRS_KEPT: u64 = 50_000_000;

/// The pairs in the sample that a quadratic join's time is projected from.
const SAMPLE_PAIRS: u64 = 20_000_000;

/// All of a case's rivals write to the same one.
pub(super) type Sink = Rc<RefCell<Pairs>>;

struct Native<'a> {
    join: Box<dyn Prepared>,
    input: Input<'a>,
    counts_pairs: bool,
    sink: Sink,
}

impl Contender for Native<'_> {
    fn run(&mut self) -> Outcome<()> {
        Ok(self.join.timed(&self.input, &mut self.sink.borrow_mut())?)
    }

    fn check(&mut self) -> Outcome<Checked> {
        let mut out = Pairs::digesting();
        let counts = self.join.counted(&self.input, &mut out)?;
        let (ancestors, descendants) = (self.input.ancestors.len(), self.input.descendants.len());
        let compared = self.counts_pairs.then_some(counts.pairs_compared as f64);
        let mut figures =
            vec![("pairs_compared", compared.ok_or("this join does not count pairs".into()))];
        // As in Zhang et al.'s Figure 11, lengths are averaged over the shorter list, the outer.
        let (outer, inner) = if ancestors <= descendants {
            (ancestors, Side::Descendants)
        } else {
            (descendants, Side::Ancestors)
        };
        if counts.keys_compared + counts.passed[0] + counts.passed[1] > 0 {
            let lengths = [
                ("seek_length", counts.keys_compared + counts.passed[inner as usize]),
                ("scan_length", counts.scanned),
            ];
            figures.extend(
                lengths.map(|(metric, total)| (metric, Ok(total as f64 / outer.max(1) as f64))),
            );
        }
        let others = [("skips", counts.skips), ("postings_received", counts.received)];
        figures.extend(
            others
                .into_iter()
                .filter(|other| other.1 > 0)
                .map(|(metric, count)| (metric, Ok(count as f64))),
        );
        let work = counts.pairs_compared
            + counts.keys_compared
            + (ancestors + descendants) as u64
            + out.count();
        Ok(Checked { digest: out.digest(), counts: figures, work: Some(work) })
    }

    fn facts(&mut self) -> Outcome<Vec<(&'static str, f64)>> {
        Ok(self.join.built())
    }

    fn pool(&self) -> Option<&Pool> {
        self.join.buffer_pool()
    }

    fn off_thread(&self) -> Option<&'static str> {
        (self.join.thread_count() > 1).then_some("counters follow one thread")
    }
}

/// The pairs that share a document.
fn cross_product(input: &Input<'_>) -> u64 {
    let in_document = |doc: DocId| {
        input.descendants.partition_point(|d| d.doc <= doc)
            - input.descendants.partition_point(|d| d.doc < doc)
    };
    input
        .ancestors
        .chunk_by(|a, b| a.doc == b.doc)
        .map(|group| (group.len() * in_document(group[0].doc)) as u64)
        .sum()
}

/// A join cannot be cancelled, so one that tests every pair is first timed on some of the ancestors.
fn refuse_if_hopeless(
    algorithm: &Algorithm,
    input: &Input<'_>,
    settings: &Settings,
    budget: Duration,
) -> Outcome<()> {
    let pairs = cross_product(input);
    if budget == Duration::MAX || pairs < 5 * SAMPLE_PAIRS {
        return Ok(());
    }
    let some: Vec<Posting> =
        input.ancestors.iter().copied().step_by((pairs / SAMPLE_PAIRS) as usize).collect();
    let sample = Input::new(&some, input.descendants, input.axis, input.document_starts);
    let (mut join, start) = (algorithm.prepare(&sample, settings)?, Instant::now());
    join.timed(&sample, &mut Pairs::streaming())?;
    let projected =
        start.elapsed().as_secs_f64() * pairs as f64 / cross_product(&sample).max(1) as f64;
    if projected > 2.0 * budget.as_secs_f64() {
        Err(Stop::OverBudget("projected from a sample"))
    } else {
        Ok(())
    }
}

pub(super) fn settings(case: &Case, site: &Site<'_>) -> Settings {
    Settings {
        pool: pool_settings(case, site.folder, PoolSettings::default()),
        threads: case.threads.unwrap_or(1),
    }
}

pub(super) fn rivals<'a, 's: 'a>(
    case: &Case,
    lists: &'a JoinLists,
    axis: Axis,
    site: &Site<'s>,
) -> Rivals<'a> {
    let (input, settings) = (lists.input(axis), settings(case, site));
    // Cold runs are about the pool, and their memory must be bounded by it.
    let streams = case.cold
        || (cross_product(&input) > MOST_PAIRS_KEPT
            && joins::reference(&input).count > MOST_PAIRS_KEPT);
    let sink: Sink =
        Rc::new(RefCell::new(if streams { Pairs::streaming() } else { Pairs::default() }));
    let prepare = |name: &str| -> Outcome<Box<dyn Contender + 'a>> {
        if let Some((_, layout)) = SQL_JOINS.iter().find(|sql| sql.0 == name) {
            return Ok(Box::new(in_sql(*layout, lists, axis, site, sink.clone())?));
        }
        let algorithm = joins::find(site.algorithms, name).map_err(Stop::Declined)?;
        if algorithm.is_quadratic {
            refuse_if_hopeless(algorithm, &input, &settings, site.budget)?;
        }
        let join = algorithm.prepare(&input, &settings)?;
        Ok(Box::new(Native {
            join,
            input,
            counts_pairs: algorithm.counts_pairs,
            sink: sink.clone(),
        }))
    };
    case.rivals.iter().map(|name| (name.clone(), prepare(name))).collect()
}
