//! The protocol of docs/own-join.md, in both its versions.

use super::process::Process;
use crate::workloads::foreign::program_of;
use corpus::Posting;
use joins::{
    Axis, Error, IndexCost, Input, Join, Pairs, Probe, Relation, Result, Settings, Side,
    allow_threads,
};
use std::fmt::Write;
use std::time::{Duration, Instant};

/// The latest version.
const PROTOCOL: u64 = 2;

/// A runner that has been given its lists.
pub(super) struct Runner {
    process: Process,
    pub has_semi_join: bool,
    pub preparation: Preparation,
}

/// What a runner did before its first join.
#[derive(Clone, Copy)]
pub(super) enum Preparation {
    /// In version 2, it indexed each list apart.
    Indexes(IndexCost),
    /// In version 1, it built something from both. The lab's wait includes reading them.
    Built { claimed: Duration, waited: Duration },
}

/// The reply to `time`.
pub(super) struct Batch {
    /// By the lab's clock.
    pub waited: Duration,
    /// By the runner's.
    pub claimed: Duration,
    /// Of all the runs together. Version 1 does not say.
    pub results: Option<u64>,
}

fn nonsense(line: &str, wanted: &str) -> Error {
    let start: String = line.chars().take(60).collect();
    Error::Setting(format!("it wrote {start:?} where the protocol has `{wanted}`"))
}

fn lines_of(postings: &[Posting]) -> String {
    let mut text = String::new();
    for Posting { doc, begin, end, level } in postings {
        let _ = writeln!(text, "{} {} {} {level}", doc.0, begin.0, end.0);
    }
    text
}

fn name_of(side: Side) -> &'static str {
    ["ancestors", "descendants"][side as usize]
}

impl Runner {
    /// It has the `patience` to get ready in.
    pub fn start(
        command: &[String],
        input: &Input<'_>,
        settings: &Settings,
        patience: Duration,
    ) -> Result<Runner> {
        if !matches!(input.axis, Axis::Descendant | Axis::Child) {
            return Err(Error::Declined(format!("a runner is not given the {} axis", input.axis)));
        }
        let unstarted =
            |error| Error::Setting(format!("cannot start {}: {error}", program_of(command)));
        let mut process = Process::start(command).map_err(unstarted)?;
        process.set_patience(patience);
        let mut runner = Runner {
            process,
            has_semi_join: false,
            preparation: Preparation::Indexes(IndexCost::NOTHING),
        };
        let greeting = runner.line()?;
        let words: Vec<&str> = greeting.split_whitespace().collect();
        let ["joinlab", version, abilities @ ..] = &words[..] else {
            // The line may repeat its arguments, and an error is stored.
            crate::console::tell(&format!("The runner wrote {greeting:?}"));
            return Err(Error::Setting("its first line is not `joinlab NUMBER`".into()));
        };
        runner.has_semi_join = abilities.contains(&"semi-join");
        allow_threads(settings, if abilities.contains(&"threads") { usize::MAX } else { 1 })?;
        runner.preparation = match version.parse() {
            Ok(1) => runner.send_both_lists(input)?,
            Ok(PROTOCOL) => runner.send_each_list(input, settings)?,
            _ => {
                return Err(Error::Setting(format!(
                    "it speaks protocol {version}, and this lab {PROTOCOL}"
                )));
            }
        };
        runner.process.set_patience(Duration::MAX);
        Ok(runner)
    }

    fn send_both_lists(&mut self, input: &Input<'_>) -> Result<Preparation> {
        let Input { ancestors, descendants, axis, .. } = *input;
        let heading = format!("lists {axis} {} {}\n", ancestors.len(), descendants.len());
        let (numbers, waited) =
            self.ask(&(heading + &lines_of(ancestors) + &lines_of(descendants)), "built")?;
        Ok(Preparation::Built { claimed: Duration::from_nanos(numbers[0]), waited })
    }

    fn send_each_list(&mut self, input: &Input<'_>, settings: &Settings) -> Result<Preparation> {
        let parameter = settings.parameter.map_or("none".into(), |number| number.to_string());
        let lengths =
            input.document_starts.windows(2).map(|ends| format!("{}\n", ends[1] - ends[0]));
        let heading =
            format!("case {} {} {parameter} {}\n", input.axis, settings.threads, lengths.len());
        self.ask(&(heading + &lengths.collect::<String>()), "read")?;
        let mut cost = IndexCost::NOTHING;
        for side in [Side::Ancestors, Side::Descendants] {
            let name = name_of(side);
            let list = input.list(side);
            self.ask(&format!("list {name} {}\n{}", list.len(), lines_of(list)), "read")?;
            let (numbers, time) = self.ask(&format!("index {name}\n"), "indexed")?;
            cost = cost + IndexCost::new(time, numbers[0]);
        }
        Ok(Preparation::Indexes(cost))
    }

    fn line(&mut self) -> Result<String> {
        let line = self.process.line().map_err(Error::Setting)?;
        match line.strip_prefix("declined") {
            Some(why) => Err(Error::Declined(format!("the runner declined: {}", why.trim()))),
            None => Ok(line),
        }
    }

    /// Sends `request`. Gives the one or more numbers of a reply such as `pairs 12`, and the wait for it.
    fn ask(&mut self, request: &str, keyword: &str) -> Result<(Vec<u64>, Duration)> {
        let start = Instant::now();
        self.process.send(request);
        let line = self.line()?;
        let waited = start.elapsed();
        let rest = line.split_once(' ').filter(|(own, _)| *own == keyword);
        let numbers = rest
            .and_then(|(_, rest)| rest.split_whitespace().map(|word| word.parse().ok()).collect());
        Ok((numbers.ok_or_else(|| nonsense(&line, &format!("{keyword} NUMBER")))?, waited))
    }

    /// Has it do so many `runs` of the join, or of its semi-join that keeps a side.
    pub fn time(&mut self, runs: u64, kept: Option<Side>) -> Result<Batch> {
        let (numbers, waited) =
            self.ask(&format!("time {runs}{}\n", self.ending(kept)), "nanoseconds")?;
        let results = numbers.get(1).copied();
        if results.is_none() && matches!(self.preparation, Preparation::Indexes(_)) {
            return Err(nonsense(
                &format!("nanoseconds {}", numbers[0]),
                "nanoseconds TIME RESULTS",
            ));
        }
        Ok(Batch { waited, claimed: Duration::from_nanos(numbers[0]), results })
    }

    /// What version 2 adds to a request.
    fn ending(&self, kept: Option<Side>) -> String {
        match self.preparation {
            Preparation::Indexes(_) => format!(" {}", kept.map_or("pairs", name_of)),
            Preparation::Built { .. } => String::new(),
        }
    }

    /// Asks for an answer, of which each line has a row of each of `lists`.
    fn answer<const N: usize>(
        &mut self,
        kept: Option<Side>,
        lists: [&[Posting]; N],
        probe: &mut impl Probe,
        mut take: impl FnMut([usize; N]),
    ) -> Result<()> {
        let (keyword, form) =
            if kept.is_some() { ("rows", "ROW") } else { ("pairs", "ANCESTOR_ROW DESCENDANT_ROW") };
        let (numbers, _) = self.ask(&format!("answer{}\n", self.ending(kept)), keyword)?;
        if let Some(&compared) = numbers.get(1) {
            probe.totals(compared, numbers.get(2).copied().unwrap_or(0));
        }
        for _ in 0..numbers[0] {
            let line = self.process.line().map_err(Error::Setting)?;
            let rows: Option<Vec<usize>> =
                line.split_whitespace().map(|word| word.parse().ok()).collect();
            let rows: [usize; N] =
                rows.and_then(|rows| rows.try_into().ok()).ok_or_else(|| nonsense(&line, form))?;
            let lengths = lists.map(<[Posting]>::len);
            if rows.iter().zip(lengths).any(|(&row, length)| row >= length) {
                let why = format!("rows count from 0, and the lists have {lengths:?} postings");
                return Err(Error::Setting(format!("it wrote {line:?}, but {why}")));
            }
            take(rows);
        }
        Ok(())
    }
}

impl Join for Runner {
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        _: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        self.answer(None, [input.ancestors, input.descendants], probe, |[a, d]| out.push(a, d))
    }

    fn semi<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        _: R,
        kept: Side,
        rows: &mut Vec<u32>,
        probe: &mut P,
    ) -> Option<Result<()>> {
        self.has_semi_join.then(|| {
            self.answer(Some(kept), [input.list(kept)], probe, |[row]| rows.push(row as u32))
        })
    }
}
