//! Turns a join's wrong answer into something that can be debugged: the first pairs at fault, and a
//! small XML file on which the join is wrong too.

mod shrink;
mod xml;

use super::JoinLists;
use crate::apart::{apart, within};
use crate::workloads::Foreign;
use corpus::{Index, LoadOptions, Posting, Source, Term};
use joins::{Algorithm, Axis, Input, Pair, Pairs, SemiJoin, Settings, Side, deadline};
use std::env;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

/// So many of each kind of fault are named.
const MOST_NAMED: usize = 3;

/// A larger answer is not held in memory, so its faults are named only once it has been shrunk.
const MOST_PAIRS: u64 = 20_000_000;

/// For one run of the join, and for all the shrinking.
const PATIENCE: Duration = Duration::from_secs(5);

/// XML that is longer than this is only in its file.
const LONGEST_SHOWN: usize = 400;

/// A join that has given a wrong answer, and what it was asked.
pub(super) struct Suspect {
    pub algorithm: Algorithm,
    pub foreign: Option<Foreign>,
    pub settings: Settings,
    pub axis: Axis,
    pub semi_join: Option<SemiJoin>,
}

impl Suspect {
    /// Lines to follow the error. They are found in forks, since the join may crash or not end on smaller lists.
    pub fn diagnose(&self, lists: &JoinLists) -> String {
        let faults = apart(|| within(3 * PATIENCE, || self.faults(lists))).ok().flatten();
        let example = apart(|| within(3 * PATIENCE, || self.counterexample(lists.clone())));
        let example = example.unwrap_or_else(|death| format!("On smaller lists, {death}."));
        faults.into_iter().flatten().chain([example]).map(|line| format!("\n  {line}")).collect()
    }

    /// The join's answer and the right one, sorted. A semi-join's rows stand for pairs of a row with
    /// itself, and are left in their order. `None` if there is no answer to compare.
    fn answers(&self, input: &Input<'_>) -> Option<[Vec<Pair>; 2]> {
        let run = || -> Option<[Vec<Pair>; 2]> {
            let mut join = self.algorithm.prepare(input, &self.settings).ok()?;
            let mut out = Pairs::default();
            if let Some(wanted) = self.semi_join {
                let mut rows = join.semi_join(input, wanted.kept, &mut out).ok()?;
                wanted.finish(&mut rows, input.list(wanted.kept).len(), &mut Vec::new());
                let pair = |row: u32| Pair { ancestor: row, descendant: row };
                let both = [rows, joins::reference_rows(input, wanted)];
                return Some(both.map(|rows| rows.into_iter().map(pair).collect()));
            }
            // It is first only counted, since a wrong join may write far more than the right answer.
            let mut counted = Pairs::streaming();
            join.counted(input, &mut counted).ok()?;
            if counted.count().max(joins::reference_count(input)) > MOST_PAIRS {
                return None;
            }
            join.counted(input, &mut out).ok()?;
            let mut both = [out.iter().collect(), Vec::new()];
            joins::reference_pairs(input, |pair| both[1].push(pair));
            both.iter_mut().for_each(|pairs| pairs.sort_unstable());
            Some(both)
        };
        catch_unwind(AssertUnwindSafe(|| deadline::within(PATIENCE, run))).ok()?.ok()?
    }

    fn is_wrong(&self, lists: &JoinLists) -> bool {
        self.answers(&lists.input(self.axis)).is_some_and(|[found, right]| found != right)
    }

    /// A line for each of the first missing, extra and doubled results.
    fn faults(&self, lists: &JoinLists) -> Option<Vec<String>> {
        let input = lists.input(self.axis);
        let [mut found, right] = self.answers(&input)?;
        let mut lines = Vec::new();
        if !found.is_sorted() {
            lines.push("The rows are not in document order.".into());
            found.sort_unstable();
        }
        let is_in = |pairs: &[Pair], pair: &Pair| pairs.binary_search(pair).is_ok();
        let alike = || found.chunk_by(|one, next| one == next);
        let kinds: [(&str, Vec<Pair>); 3] = [
            ("Missing", right.iter().copied().filter(|pair| !is_in(&found, pair)).collect()),
            ("Extra", alike().map(|run| run[0]).filter(|pair| !is_in(&right, pair)).collect()),
            ("Doubled", alike().filter(|run| run.len() > 1).map(|run| run[0]).collect()),
        ];
        for (kind, pairs) in kinds {
            for pair in pairs.iter().take(MOST_NAMED) {
                let ancestor = place(&input, Side::Ancestors, pair.ancestor);
                let descendant = place(&input, Side::Descendants, pair.descendant);
                lines.push(match self.semi_join.map(|wanted| wanted.kept) {
                    None => format!("{kind}: {ancestor} with {descendant}"),
                    Some(Side::Ancestors) => format!("{kind}: {ancestor}"),
                    Some(Side::Descendants) => format!("{kind}: {descendant}"),
                });
            }
            if pairs.len() > MOST_NAMED {
                lines.push(format!("{kind}: {} more", pairs.len() - MOST_NAMED));
            }
        }
        Some(lines)
    }

    fn counterexample(&self, lists: JoinLists) -> String {
        let stop = Instant::now() + PATIENCE;
        let small = shrink::shrink(lists, |fewer| Instant::now() < stop && self.is_wrong(fewer));
        // XML that is made anew has other positions, so the fault must be seen there again.
        let shows_fault = |(text, terms): &(String, [&str; 2])| {
            lists_of(text, *terms).is_some_and(|lists| self.is_wrong(&lists))
        };
        let Some((text, terms)) = xml::candidates(&small).into_iter().find(shows_fault) else {
            return "No small XML was found on which it is wrong too.".into();
        };
        let file = tempfile::Builder::new().prefix("joinlab-fault-").suffix(".xml").tempfile();
        let kept = file.and_then(|mut file| {
            file.write_all(text.as_bytes())?;
            Ok(file.keep()?.1)
        });
        let path = match kept {
            Ok(path) => path.display().to_string(),
            Err(error) => {
                return format!("A small XML that shows it could not be written: {error}");
            }
        };
        let postings = small.ancestors.len() + small.descendants.len();
        let shown =
            if text.len() <= LONGEST_SHOWN { text.trim().replace('\n', " ") } else { path.clone() };
        let command = self.command(terms, path);
        format!("It is also wrong on these {postings} postings: {shown}\n  To see that: {command}")
    }

    /// The command that runs the join on the XML at `path`.
    fn command(&self, [ancestor, descendant]: [&str; 2], path: String) -> String {
        let program = env::args_os().next().unwrap_or("joinlab".into());
        let program = program.to_string_lossy();
        let axis = self.axis.to_string();
        let name = self.algorithm.name;
        let mut words = vec![&*program, "join", ancestor, descendant, &path];
        words.extend(["--axis", &axis, "--algorithm", name]);
        let parameter = self.settings.parameter.map(|number| format!("--parameter={number}"));
        let threads =
            (self.settings.threads > 1).then(|| format!("--threads={}", self.settings.threads));
        words.extend(parameter.iter().chain(&threads).map(String::as_str));
        if let Some(SemiJoin { kept, is_anti }) = self.semi_join {
            words.extend([
                "--keep",
                if kept == Side::Ancestors { "ancestors" } else { "descendants" },
            ]);
            words.extend(is_anti.then_some("--anti"));
        }
        let option = self.foreign.as_ref().map(Foreign::option);
        words.extend(option.iter().flatten().map(String::as_str));
        shlex::try_join(words).unwrap_or_default()
    }
}

fn place(input: &Input<'_>, side: Side, row: u32) -> String {
    let name = if side == Side::Ancestors { "ancestor" } else { "descendant" };
    match input.list(side).get(row as usize) {
        Some(Posting { doc, begin, end, level }) => {
            format!("{name} {row} (document {}, {} to {}, level {level})", doc.0, begin.0, end.0)
        }
        None => format!("{name} {row} (the list has no such row)"),
    }
}

fn lists_of(xml: &str, terms: [&str; 2]) -> Option<JoinLists> {
    let index = Index::load(&[Source::memory("fault.xml", xml)], &LoadOptions::default()).ok()?;
    let [ancestor, descendant] = terms.map(str::parse::<Term>);
    Some(JoinLists::of_terms(&index, [ancestor.ok()?, descendant.ok()?]))
}
