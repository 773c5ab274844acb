//! `trace`: the steps of some joins on two small lists.

mod explain;
mod listings;

use super::Usage;
use super::arguments::{self, Format};
use super::output::{Cell, print_rows};
use super::profile::{refuse_to_overwrite, title_of};
use crate::console::tell;
use crate::scratch::Scratch;
use crate::workloads::{Rivals, joins_on_tables};
use anyhow::{Context, Result, bail};
use corpus::{Index, NO_PARENT, Posting, Term};
use joins::storage::PoolSettings;
use joins::{Algorithm, Digest, Input, Pair, Settings, deadline};
use reports::{Trace, TraceNode, TracedJoin};
use std::collections::BTreeSet;
use std::{fs, ops::Range, time::Duration};

/// More postings than this, in both lists together, cannot be followed by eye.
const MOST_POSTINGS: usize = 100;

/// With more nodes than this, the tree leaves out the elements that are in neither list.
const MOST_NODES: usize = 400;

/// Any join of such short lists ends well within this.
const LIMIT: Duration = Duration::from_secs(2);

pub fn trace(rivals: &Rivals, arguments: &arguments::Trace) -> Result<()> {
    let arguments::Trace { ancestor, descendant, axis, out, .. } = arguments;
    let named = arguments.algorithm.iter().map(|name| traceable(rivals, name));
    let algorithms = match arguments.algorithm[..] {
        [] => usual(rivals),
        _ => named.collect::<Result<_, _>>()?,
    };
    let term = |text: &String| text.parse::<Term>().map_err(Usage);
    let terms: [Term; 2] = Term::joined(&term(ancestor)?, &term(descendant)?).into();
    refuse_to_overwrite(out, "Trace")?;
    let (index, ..) = arguments.reading.load(&arguments.paths, None)?;
    for hint in terms.iter().flat_map(|term| index.notes_on(term)) {
        tell(&format!("note: {hint}"));
    }

    let lists = terms.each_ref().map(|term| index.postings(term));
    let rows = rows_in_window(&lists, arguments.window.clone())?;
    let starts = index.document_starts();
    let input = Input::new(&lists[0][rows[0].clone()], &lists[1][rows[1].clone()], *axis, &starts);
    let mut trace = tree_of(&index, &terms, &input, rows);
    trace.title = title_of(ancestor, descendant, *axis);

    let scratch = Scratch::within(&std::env::temp_dir())?;
    let pool = PoolSettings { folder: scratch.path().into(), ..PoolSettings::default() };
    let settings = Settings { pool, ..Settings::default() };
    for algorithm in algorithms {
        let join = run(algorithm, &input, &settings, &trace).context(algorithm.name)?;
        trace.joins.extend(join);
    }
    if trace.joins.is_empty() {
        bail!("none of these joins takes this input");
    }
    fs::create_dir_all(out).with_context(|| out.display().to_string())?;
    reports::render_trace(arguments.drawing.frame(), &trace, out)?;
    print_counts(&trace, arguments.printing.format)?;
    tell(&format!("Open {}", out.join("index.html").display()));
    Ok(())
}

/// The joins that the papers teach by, and a program's own that count.
fn usual(rivals: &Rivals) -> Vec<&Algorithm> {
    let classic = ["merge", "mpmgjn", "stack-tree", "inlj", "bplus", "zigzag"];
    let added =
        rivals.added_joins.iter().map(String::as_str).filter(|name| !classic.contains(name));
    classic.into_iter().chain(added).filter_map(|name| traceable(rivals, name).ok()).collect()
}

fn traceable<'a>(rivals: &'a Rivals, name: &str) -> Result<&'a Algorithm, Usage> {
    if joins_on_tables().any(|(on_tables, ..)| on_tables == name) {
        return Err(Usage(format!("a trace is of a join of two lists, and `{name}` reads tables")));
    }
    let algorithm = joins::find(&rivals.algorithms, name).map_err(Usage)?;
    if !algorithm.counts_pairs {
        return Err(Usage(format!("`{name}` reports no steps, so it cannot be traced")));
    }
    Ok(algorithm)
}

/// The rows of each list in a `window` of the two, which are counted together in document order.
fn rows_in_window(
    lists: &[Vec<Posting>; 2],
    window: Option<Range<usize>>,
) -> Result<[Range<usize>; 2]> {
    let total = lists[0].len() + lists[1].len();
    let window = window.unwrap_or(0..total);
    if window.start > 0 && window.start >= total {
        bail!("--window starts after the last of the {total} postings");
    }
    let window = window.start..window.end.min(total);
    if window.len() > MOST_POSTINGS {
        bail!(
            "that is {} postings, and a trace shows at most {MOST_POSTINGS}; take some with --window {}..{}",
            window.len(),
            window.start,
            window.start + 30
        );
    }
    let keys = |side: usize| lists[side].iter().map(move |posting| (posting.key(), side));
    let mut both: Vec<_> = keys(0).chain(keys(1)).collect();
    both.sort();
    let before = |end: usize, side: usize| both[..end].iter().filter(|own| own.1 == side).count();
    Ok([0, 1].map(|side| before(window.start, side)..before(window.end, side)))
}

/// A trace without joins: the postings of `input`, which are these `rows` of `terms`, as a tree.
fn tree_of(index: &Index, terms: &[Term; 2], input: &Input<'_>, rows: [Range<usize>; 2]) -> Trace {
    let element_node = |element: u32| {
        let name = index.element_name(index.elements()[element as usize].name);
        (index.element_posting(element), name.to_string())
    };
    let mut listed = [Vec::new(), Vec::new()];
    let mut around = BTreeSet::new();
    for (side, list) in [input.ancestors, input.descendants].into_iter().enumerate() {
        let term = &terms[side];
        for (&posting, &owner) in list.iter().zip(&index.owners(term)[rows[side].clone()]) {
            listed[side].push(match term {
                Term::Element(_) | Term::AnyElement => element_node(owner),
                _ => (posting, term.to_string()),
            });
            // Attribute values are numbered apart from the elements.
            let mut element =
                if matches!(term, Term::Value(_) | Term::ValueWord(_)) { NO_PARENT } else { owner };
            while element != NO_PARENT && around.len() <= MOST_NODES && around.insert(element) {
                element = index.elements()[element as usize].parent;
            }
        }
    }
    let mut all: BTreeSet<(Posting, String)> = listed.iter().flatten().cloned().collect();
    if around.len() <= MOST_NODES {
        all.extend(around.into_iter().map(element_node));
    }

    let all = Vec::from_iter(all);
    let mut nodes = Vec::new();
    let mut open: Vec<usize> = Vec::new();
    for (posting, name) in &all {
        while open.pop_if(|top| !all[*top].0.contains(posting)).is_some() {}
        nodes.push(TraceNode::new(name, *posting, open.last().copied()));
        open.push(nodes.len() - 1);
    }
    let place = |node: &(Posting, String)| all.partition_point(|other| other < node);
    let [ancestors, descendants] = listed.map(|list| list.iter().map(place).collect());
    Trace { title: String::new(), nodes, ancestors, descendants, joins: Vec::new() }
}

/// The steps of a join whose answer is right, or `None` if it declines.
fn run(
    algorithm: &Algorithm,
    input: &Input<'_>,
    settings: &Settings,
    tree: &Trace,
) -> Result<Option<TracedJoin>> {
    let traced = || algorithm.prepare(input, settings)?.traced(input);
    let steps = match deadline::within(LIMIT, traced).ok().context("it did not end")? {
        Err(joins::Error::Declined(why)) => {
            tell(&format!("note: {why}"));
            return Ok(None);
        }
        steps => steps?,
    };
    let listing = listings::of(algorithm.name, &steps);
    let join = TracedJoin {
        algorithm: algorithm.name.into(),
        summary: algorithm.summary.into(),
        lines: listing.iter().map(|(text, _)| *text).collect(),
        steps: explain::explain(&steps, listing, input, tree),
    };
    let pairs = join.all("emit").filter_map(|(ancestor, descendant)| ancestor.zip(descendant));
    let found: Digest =
        pairs.map(|(ancestor, descendant)| Pair { ancestor, descendant }.packed()).collect();
    if found != joins::reference(input) {
        bail!("wrong answer; `join` with the same lists says which pairs are wrong");
    }
    Ok(Some(join))
}

fn print_counts(trace: &Trace, format: Format) -> Result<()> {
    let row = |join: &TracedJoin| {
        let counts = ["compare", "emit", "skip"].map(|action| join.all(action).count());
        let counts = [join.steps.len()].into_iter().chain(counts);
        let counts = counts.map(|count| Cell::Number(count as f64));
        [Cell::text(&join.algorithm)].into_iter().chain(counts).collect()
    };
    let rows: Vec<Vec<Cell>> = trace.joins.iter().map(row).collect();
    print_rows(format, &["algorithm", "steps", "pairs_compared", "results", "skips"], &rows)
}
