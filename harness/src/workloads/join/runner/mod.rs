//! A join in another process, behind the protocol of docs/own-join.md.
//!
//! The runner times itself, so that neither its start nor the pipes are on the clock.

mod process;

use super::sink::{Buffers, Sink};
use crate::measure::{Answer, Contender, Limits, Outcome, Stop, run_within};
use joins::{Algorithm, Axis, Error, IndexCost, Input, Join, Pairs, Prepared, Probe, Relation};
use process::Process;
use reports::Metric;
use std::fmt::Write;
use std::time::{Duration, Instant};

/// The version of the protocol.
const PROTOCOL: u32 = 1;

/// The words of a runner's command.
#[derive(Clone)]
pub struct RunnerCommand(pub Vec<String>);

impl RunnerCommand {
    /// The runner wherever only its pairs are wanted, and not its time.
    pub fn into_algorithm(self, name: &'static str) -> Algorithm {
        let prepare = move |input: &Input<'_>, _: &_| Runner::start(&self, input);
        Algorithm::new(name, "Added by --runner", prepare).uncounted()
    }
}

/// A runner that has been given its lists.
struct Runner {
    process: Process,
    /// What its index took, by its own clock.
    build_time: Duration,
}

fn nonsense(line: &str, wanted: &str) -> Error {
    let start: String = line.chars().take(60).collect();
    Error::Setting(format!("it wrote {start:?} where the protocol has `{wanted}`"))
}

impl Runner {
    fn start(command: &RunnerCommand, input: &Input<'_>) -> joins::Result<Runner> {
        let Input { ancestors, descendants, axis, .. } = *input;
        if !matches!(axis, Axis::Descendant | Axis::Child) {
            return Err(Error::Declined(format!("a runner is not given the {axis} axis")));
        }
        let process = Process::start(&command.0)
            .map_err(|error| Error::Setting(format!("cannot start {}: {error}", command.0[0])))?;
        let mut runner = Runner { process, build_time: Duration::ZERO };
        let version = runner.number("joinlab")?;
        if version != u64::from(PROTOCOL) {
            return Err(Error::Setting(format!(
                "it speaks protocol {version}, and this lab {PROTOCOL}"
            )));
        }
        let mut request = format!("lists {axis} {} {}\n", ancestors.len(), descendants.len());
        for posting in ancestors.iter().chain(descendants) {
            let corpus::Posting { doc, begin, end, level } = posting;
            let _ = writeln!(request, "{} {} {} {level}", doc.0, begin.0, end.0);
        }
        runner.build_time = runner.timed_request(request, "built")?;
        Ok(runner)
    }

    /// The number of a reply such as `pairs 12`.
    fn number(&mut self, keyword: &str) -> joins::Result<u64> {
        let line = self.process.line().map_err(Error::Setting)?;
        if let Some(why) = line.strip_prefix("declined") {
            return Err(Error::Declined(format!("the runner declined: {}", why.trim())));
        }
        let number = line.split_once(' ').filter(|(own, _)| *own == keyword);
        let number = number.and_then(|(_, number)| number.trim().parse().ok());
        number.ok_or_else(|| nonsense(&line, &format!("{keyword} NUMBER")))
    }

    /// Sends `request`, and gives the nanoseconds that the runner says it took.
    fn timed_request(&mut self, request: String, keyword: &str) -> joins::Result<Duration> {
        let start = Instant::now();
        self.process.send(request);
        let claimed = Duration::from_nanos(self.number(keyword)?);
        // Its clock may be a coarse one.
        let waited = start.elapsed();
        if claimed > waited + Duration::from_millis(20) {
            return Err(Error::Setting(format!(
                "it reported {claimed:?}, and replied in {waited:?}"
            )));
        }
        Ok(claimed)
    }
}

impl Join for Runner {
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        _: R,
        out: &mut Pairs,
        _: &mut P,
    ) -> joins::Result<()> {
        self.process.send("answer\n".into());
        for _ in 0..self.number("pairs")? {
            let line = self.process.line().map_err(Error::Setting)?;
            let rows = line.split_once(' ').and_then(|(ancestor, descendant)| {
                ancestor.parse::<usize>().ok().zip(descendant.trim().parse::<usize>().ok())
            });
            let (ancestor, descendant) =
                rows.ok_or_else(|| nonsense(&line, "ANCESTOR_ROW DESCENDANT_ROW"))?;
            let lengths = [input.ancestors.len(), input.descendants.len()];
            if ancestor >= lengths[0] || descendant >= lengths[1] {
                let why = format!("rows count from 0, and the lists have {lengths:?} postings");
                return Err(Error::Setting(format!("it wrote the pair {line:?}, but {why}")));
            }
            out.push(ancestor, descendant);
        }
        Ok(())
    }
}

/// A runner as a rival.
pub(super) struct InProcess<'a> {
    /// None once it has failed, or been cancelled.
    runner: Option<Runner>,
    input: Input<'a>,
    limits: Limits,
    sink: Sink,
    /// For a semi-join: its pairs, which the lab turns into rows, on the clock as for any join.
    pairs: Option<Pairs>,
}

/// Whatever goes wrong with a runner, the other rivals go on.
fn stop_of(error: Error) -> Stop {
    match error {
        Error::Declined(why) => Stop::Declined(why),
        other => Stop::Broke(other.to_string()),
    }
}

impl<'a> InProcess<'a> {
    pub fn prepare(
        command: &RunnerCommand,
        input: Input<'a>,
        limits: Limits,
        sink: Sink,
    ) -> Outcome<InProcess<'a>> {
        // A runner that waits for something else must not hold up a study for long. This limit must
        // pass before that on building, which would call it declined.
        let limit = (limits.building / 10 * 9).min(limits.first_run.saturating_mul(3));
        let started = joins::deadline::within(limit, || Runner::start(command, &input));
        let unready =
            |_| Stop::Broke(format!("it was not ready after {limit:?}; does it flush each reply?"));
        let runner = started.map_err(unready)?.map_err(stop_of)?;
        Ok(InProcess { runner: Some(runner), input, limits, sink, pairs: None })
    }

    /// Hands the runner to `work`. If that fails or is cancelled, the process is ended at once.
    fn ask<T>(&mut self, work: impl FnOnce(&mut Runner) -> joins::Result<T>) -> Outcome<T> {
        let mut runner = self.runner.take().ok_or(Stop::Broke("it has been ended".into()))?;
        let reply = work(&mut runner).map_err(stop_of)?;
        self.runner = Some(runner);
        Ok(reply)
    }
}

impl Contender for InProcess<'_> {
    fn run(&mut self) -> Outcome<()> {
        self.time_itself(1).map(drop)
    }

    fn time_itself(&mut self, runs: u64) -> Outcome<Option<Duration>> {
        let request = format!("time {runs}\n");
        let mut time = run_within(self.limits.first_run, || {
            self.ask(|runner| runner.timed_request(request, "nanoseconds"))
        })?;
        if let Some((wanted, pairs)) = self.sink.semi_join.zip(self.pairs.as_ref()) {
            let Buffers { rows, spare, .. } = &mut *self.sink.buffers();
            let start = Instant::now();
            for _ in 0..runs {
                *rows = pairs.rows(wanted.kept, |_| true);
                wanted.finish(rows, self.input.list(wanted.kept).len(), spare);
            }
            time += start.elapsed();
        }
        if time.is_zero() {
            return Err(Stop::Broke("it reported a time of 0 ns".into()));
        }
        Ok(Some(time))
    }

    fn answer(&mut self) -> Outcome<Answer> {
        let input = self.input;
        let sink = self.sink.clone();
        let (digest, _) = self.ask(|runner| sink.counted(runner, &input))?;
        if sink.semi_join.is_some() {
            let mut pairs = Pairs::default();
            self.ask(|runner| runner.timed(&input, &mut pairs))?;
            self.pairs = Some(pairs);
        }
        let counts = vec![(Metric::PairsCompared, Err("this join does not count pairs".into()))];
        Ok(Answer { digest, counts, ..Answer::default() })
    }

    fn index_cost(&self) -> Outcome<Option<IndexCost>> {
        Ok(self.runner.as_ref().map(|runner| {
            let mut cost = IndexCost::new(runner.build_time, 0);
            cost.bytes = None;
            cost
        }))
    }

    fn off_thread(&self) -> Option<&'static str> {
        Some("a runner works in its own process, which counters do not follow")
    }
}
