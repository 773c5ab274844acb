//! Hardware counts. Few events fit the CPU at once, so a rival is run in several passes; a count
//! is never scaled up from part of a run.

use super::events::{Event, EventTable, Sum};
use super::kernel::{Counter, explain};
use super::{COUNTER_METRICS, child};
use crate::machine::pinned;
use crate::run::timing::Pace;
use crate::workloads::{Checked, Contender, Outcome};
use reports::Facts;
use std::collections::{BTreeMap, BTreeSet};
use std::hint::black_box;

const EVENTS_PER_PASS: usize = 4;

/// An event's count in each repetition, or why there is none.
type Counts = Result<Vec<f64>, String>;

pub struct Perf {
    table: String,
    /// Each metric's events, or why it cannot be counted here.
    metrics: Vec<(&'static str, Result<Sum, String>)>,
}

/// Work that must move every event: it outgrows L2, faults pages, and runs much branchy code.
struct KnownLoop;

impl Contender for KnownLoop {
    fn run(&mut self) -> Outcome<()> {
        let mut bytes = vec![1u8; 64 << 20];
        child::scan(&bytes);
        bytes.iter_mut().step_by(64).for_each(|byte| *byte += 1);
        black_box((bytes, EventTable::for_cpu("", None).is_ok()));
        Ok(())
    }

    fn check(&mut self) -> Outcome<Checked> {
        self.run().map(|()| Checked::default())
    }
}

/// Counts `events` over one batch. The inner `None` means that they did not fit together.
fn pass(
    events: &[Event],
    rival: &mut dyn Contender,
    pace: Pace,
) -> Outcome<Result<Option<Vec<u64>>, String>> {
    let opened: std::io::Result<Vec<Counter>> =
        events.iter().map(|&event| Counter::open(event)).collect();
    let mut counters = match opened {
        Ok(counters) => counters,
        Err(error) => return Ok(Err(explain(&error))),
    };
    pace.get_ready(rival)?;
    let started = counters.iter_mut().try_for_each(Counter::start);
    pace.run_batch(rival)?;
    let stopped = started.and_then(|()| counters.iter_mut().try_for_each(Counter::stop));
    Ok(stopped
        .and_then(|()| counters.iter_mut().map(Counter::read).collect())
        .map_err(|error| explain(&error)))
}

fn count(
    events: &[Event],
    at_once: usize,
    rival: &mut dyn Contender,
    pace: Pace,
    repetitions: usize,
) -> Outcome<BTreeMap<Event, Counts>> {
    let (mut pending, mut all): (Vec<&[Event]>, _) =
        (events.chunks(at_once).rev().collect(), BTreeMap::new());
    'groups: while let Some(group) = pending.pop() {
        let mut passes = Vec::new();
        for _ in 0..repetitions {
            match (pass(group, rival, pace)?, group) {
                (Ok(Some(counts)), _) => passes.push(counts),
                (failed, [event]) => {
                    all.insert(
                        *event,
                        Err(failed
                            .err()
                            .unwrap_or("other users of the counters crowded it out".into())),
                    );
                    continue 'groups;
                }
                _ => {
                    pending.extend(group.chunks(group.len().div_ceil(2)).rev());
                    continue 'groups;
                }
            }
        }
        for (nth, event) in group.iter().enumerate() {
            all.insert(
                *event,
                Ok(passes.iter().map(|counts| counts[nth] as f64 / pace.batch as f64).collect()),
            );
        }
    }
    Ok(all)
}

fn distinct<'a>(lists: impl Iterator<Item = &'a Vec<Event>>) -> Vec<Event> {
    lists.flatten().copied().collect::<BTreeSet<_>>().into_iter().collect()
}

impl Perf {
    /// Tries each event alone on a known loop, since some machines open an event and count nothing.
    /// Fails if no cache metric works.
    pub fn open(table: &EventTable) -> Result<Perf, String> {
        let events = distinct(table.metrics.values().map(|metric| &metric.1));
        let tried = pinned(|| count(&events, 1, &mut KnownLoop, Pace::ONCE, 1))
            .map_err(|stop| stop.into_error().to_string())?;
        let calibrated = |metric: &str| {
            let (text, events) = table
                .metrics
                .get(metric)
                .ok_or(format!("the table `{}` has no event for it", table.name))?;
            let total = events
                .iter()
                .map(|event| Ok(tried[event].clone()?[0]))
                .sum::<Result<f64, String>>()?;
            if total > 0.0 {
                Ok((text.clone(), events.clone()))
            } else {
                Err(format!("{text} counted nothing in a loop that must move it"))
            }
        };
        let metrics = Vec::from(COUNTER_METRICS.map(|metric| (metric, calibrated(metric))));
        match &metrics[3].1 {
            Err(why) if metrics[..6].iter().all(|metric| metric.1.is_err()) => Err(why.clone()),
            _ => Ok(Perf { table: table.name.clone(), metrics }),
        }
    }

    pub fn facts(&self) -> Facts {
        let events = self.metrics.iter().map(|(metric, events)| {
            (
                metric.to_string(),
                events
                    .as_ref()
                    .map_or_else(|why| format!("missing: {why}"), |events| events.0.clone()),
            )
        });
        events
            .chain([("source".into(), format!("hardware, by the event table `{}`", self.table))])
            .collect()
    }

    /// Each metric's count for one run, from several repetitions if runs are short.
    pub fn measure(
        &self,
        rival: &mut dyn Contender,
        pace: Pace,
    ) -> Outcome<Vec<(&'static str, Counts)>> {
        let events =
            distinct(self.metrics.iter().filter_map(|metric| Some(&metric.1.as_ref().ok()?.1)));
        let repetitions = if pace.batch > 1 { 7 } else { 1 };
        let counted = count(&events, EVENTS_PER_PASS, rival, pace, repetitions)?;
        let sum = |(_, events): Sum| {
            events.iter().try_fold(vec![0.0; repetitions], |sums, event| {
                Ok(sums
                    .iter()
                    .zip(counted[event].clone()?)
                    .map(|(sum, count)| sum + count)
                    .collect())
            })
        };
        Ok(self
            .metrics
            .iter()
            .map(|(metric, events)| (*metric, events.clone().and_then(sum)))
            .collect())
    }
}

#[cfg(all(test, target_os = "linux"))]
#[path = "perf_tests.rs"]
mod tests;
