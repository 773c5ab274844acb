//! A join in another process, as a rival.
//!
//! The lab's clock times it, from a request to the reply. Each request asks for so many runs that the
//! round trip is under a hundredth of that time.

mod process;
mod protocol;

use super::native::BUILDING_IS_TIMED;
use super::sink::{Buffers, Sink};
use crate::measure::{Answer, Contender, Limits, Outcome, Stop, wrong_count};
use joins::{Algorithm, Error, IndexCost, Input, Pairs, Prepared, Settings};
use protocol::{Preparation, Runner};
use reports::{Metric, show_duration, show_number, statistics::median};
use std::time::{Duration, Instant};

/// A batch takes at least so many round trips.
const LEAST_ROUND_TRIPS: u32 = 100;

/// A runner's own clock agrees with the lab's if neither shows more than this many times the other.
const AGREEMENT: f64 = 1.25;

/// The words of a runner's command.
#[derive(Clone)]
pub struct RunnerCommand(pub Vec<String>);

impl RunnerCommand {
    /// The runner wherever only its answer is wanted, and not its time.
    pub fn into_algorithm(self, name: &'static str) -> Algorithm {
        let start = move |input: &Input<'_>, settings: &Settings| {
            Runner::start(&self.0, input, settings, Duration::from_secs(60))
        };
        Algorithm::of_process(name, "Added by --runner", start).uncounted()
    }
}

pub(super) struct AsRival<'a> {
    runner: Runner,
    input: Input<'a>,
    sink: Sink,
    /// For a semi-join that it lacks: its pairs, which the lab turns into rows, on the clock as for any join.
    pairs: Option<Pairs>,
    round_trip: Duration,
    /// So many runs have been enough for a batch.
    least_runs: u64,
    /// For each batch, the time that it reported over the lab's.
    claims: Vec<f64>,
    is_untrained: bool,
}

/// Whatever goes wrong with a runner, the other rivals go on.
fn stop_of(error: Error) -> Stop {
    match error {
        Error::Declined(why) => Stop::Declined(why),
        other => Stop::Broke(other.to_string()),
    }
}

impl<'a> AsRival<'a> {
    pub fn prepare(
        command: &RunnerCommand,
        input: Input<'a>,
        settings: &Settings,
        is_untrained: bool,
        limits: Limits,
        sink: Sink,
    ) -> Outcome<AsRival<'a>> {
        let patience = limits.first_run.saturating_mul(3).min(limits.building / 2);
        let mut runner = Runner::start(&command.0, &input, settings, patience).map_err(stop_of)?;
        let trips: joins::Result<Vec<Duration>> =
            (0..5).map(|_| Ok(runner.time(0, None)?.waited)).collect();
        let mut trips = trips.map_err(stop_of)?;
        trips.sort();
        Ok(AsRival {
            runner,
            input,
            sink,
            pairs: None,
            round_trip: trips[2],
            least_runs: 1,
            claims: Vec::new(),
            is_untrained,
        })
    }

    /// How its clock compares with the lab's, if they disagree in every batch. On a busy machine, the
    /// lab waits for the CPU in some.
    fn disagreement(&self) -> Option<f64> {
        let agrees = |ratio: &f64| (1.0 / AGREEMENT..=AGREEMENT).contains(ratio);
        median(&self.claims).filter(|_| !self.claims.iter().any(agrees))
    }

    /// What a runner of version 1 took to build from both lists. It cannot be asked to do that again,
    /// so its own figure is used, corrected by how its clock compares with the lab's.
    fn building(&self) -> Duration {
        let Preparation::Built { claimed, waited } = self.runner.preparation else {
            return Duration::ZERO;
        };
        let seconds = claimed.as_secs_f64() / self.disagreement().unwrap_or(1.0);
        Duration::try_from_secs_f64(seconds).unwrap_or(waited).min(waited)
    }

    /// The time that the lab takes to turn the runner's pairs into rows, so many times.
    fn finish_semi_join(&self, runs: u64) -> Duration {
        let Some((wanted, pairs)) = self.sink.semi_join.zip(self.pairs.as_ref()) else {
            return Duration::ZERO;
        };
        let Buffers { rows, spare, .. } = &mut *self.sink.buffers();
        let start = Instant::now();
        for _ in 0..runs {
            *rows = pairs.rows(wanted.kept, |_| true);
            wanted.finish(rows, self.input.list(wanted.kept).len(), spare);
        }
        start.elapsed()
    }

    /// The results that one of its own runs gives, if the case has so many.
    fn own_results(&self, of_case: u64) -> u64 {
        match (&self.pairs, self.sink.semi_join) {
            (Some(pairs), _) => pairs.count(),
            (None, Some(wanted)) if wanted.is_anti => {
                self.input.list(wanted.kept).len() as u64 - of_case
            }
            _ => of_case,
        }
    }
}

impl Contender for AsRival<'_> {
    fn run(&mut self) -> Outcome<u64> {
        Ok(self.answer()?.digest.count)
    }

    fn run_elsewhere(&mut self, runs: u64, results: u64) -> Outcome<Option<(u64, Duration)>> {
        let kept = self.sink.semi_join.filter(|_| self.pairs.is_none()).map(|wanted| wanted.kept);
        let results = self.own_results(results);
        let least = self.round_trip * LEAST_ROUND_TRIPS;
        loop {
            let runs = runs.max(self.least_runs);
            let batch = self.runner.time(runs, kept).map_err(stop_of)?;
            if let Some(found) =
                batch.results.filter(|&found| found != runs.saturating_mul(results))
            {
                return Err(wrong_count(found, runs.saturating_mul(results)));
            }
            if batch.waited >= least {
                self.claims.push(batch.claimed.div_duration_f64(batch.waited));
                let building = self.building().mul_f64(runs as f64);
                return Ok(Some((runs, batch.waited + building + self.finish_semi_join(runs))));
            }
            let growth = (1.2 * least.div_duration_f64(batch.waited)).ceil() as u64;
            let too_many =
                || Stop::Broke("more runs take it no longer, so it does not do them".into());
            self.least_runs =
                runs.checked_mul(growth).filter(|&runs| runs < 1 << 32).ok_or_else(too_many)?;
        }
    }

    fn answer(&mut self) -> Outcome<Answer> {
        let (digest, counts) = self.sink.counted(&mut self.runner, &self.input).map_err(stop_of)?;
        if self.sink.semi_join.is_some() && !self.runner.has_semi_join && self.pairs.is_none() {
            let pairs = self.pairs.insert(Pairs::default());
            self.runner.timed(&self.input, pairs).map_err(stop_of)?;
        }
        let compared = counts.has_totals.then_some(counts.pairs_compared as f64);
        let mut work =
            vec![(Metric::PairsCompared, compared.ok_or("this join does not count pairs".into()))];
        work.extend((counts.skips > 0).then_some((Metric::Skips, Ok(counts.skips as f64))));
        Ok(Answer { digest, counts: work, ..Answer::default() })
    }

    fn remarks(&self) -> Vec<String> {
        let mut remarks = Vec::new();
        if let Some(ratio) = self.disagreement() {
            remarks.push(format!(
                "the runner reports {} times the lab's time, which is the one shown",
                show_number(ratio)
            ));
        }
        if let Preparation::Built { .. } = self.runner.preparation {
            let building = show_duration(self.building().as_nanos() as f64);
            remarks.push(format!(
                "{BUILDING_IS_TIMED} ({building}); protocol 1 does not say what a timed run finds"
            ));
        }
        remarks.extend(
            self.is_untrained
                .then(|| "a runner is timed in batches, and so is never untrained".into()),
        );
        remarks
    }

    fn index_cost(&self) -> Outcome<Option<IndexCost>> {
        Ok(Some(match self.runner.preparation {
            Preparation::Indexes(cost) => cost,
            Preparation::Built { .. } => IndexCost::NOTHING,
        }))
    }

    fn off_thread(&self) -> Option<&'static str> {
        Some("a runner works in its own process, which counters do not follow")
    }
}
