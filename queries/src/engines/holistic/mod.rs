//! The holistic twig joins, which match a whole [`Twig`] where other engines take a step at a time.
//!
//! It is one engine with three joins. All read their lists through [`streams`]. Those of Bruno et
//! al., [`path_stack`] and [`twig_stack`], keep what they find on [`stacks`].

mod path_stack;
mod stacks;
mod streams;
mod tj_strict;
mod twig_stack;

use crate::nodes::{MemoryLists, Rows, conditions::lists_of_twig};
use crate::workbench::{EngineEntry, Planner, Workbench};
use crate::{Plan, Query, Result, syntax::Twig};
use corpus::{Key, Posting};
use joins::IndexCost;
use stacks::Stacks;
use std::sync::Arc;
use streams::Streams;

pub(super) const PATH_STACK: EngineEntry =
    EngineEntry::new("path-stack", |_| Ok(Arc::new(Holistic::PathStack)))
        .about("PathStack on each path of a twig (Bruno 2002)");

pub(super) const TWIG_STACK: EngineEntry = EngineEntry::new("twig-stack", |given| {
    Ok(Arc::new(Holistic::TwigStack { skips: given.take("skip") }))
})
.about("The holistic twig join (Bruno 2002)")
.with_options("skip");

pub(super) const TJ_STRICT: EngineEntry =
    EngineEntry::new("tj-strict", |_| Ok(Arc::new(Holistic::TjStrict)))
        .about("A twig join that is always linear (Grimsmo 2010)");

#[derive(Clone, Copy, PartialEq)]
enum Holistic {
    PathStack,
    /// With whether its streams skip, or move one posting at a time as in the paper.
    TwigStack {
        skips: bool,
    },
    TjStrict,
}

impl Planner for Holistic {
    fn accepts(&self, query: &Query) -> Result<()> {
        Twig::of(query).map(drop)
    }

    fn plan<'a>(&self, bench: &Workbench<'a>, query: &Query) -> Result<Box<dyn Plan + 'a>> {
        Ok(Box::new(HolisticPlan { twig: Twig::of(query)?, lists: bench.lists(None), join: *self }))
    }
}

/// What a holistic join holds once it has read its streams.
trait Matches {
    /// The rows, in order, that the output node has in any match.
    fn output_rows(&self) -> Rows;

    /// The postings that it holds for a node of the twig.
    fn stored(&self, node: usize) -> usize;

    /// Its intermediate results, and those of them that are part of any match.
    fn intermediate_results(&self) -> [f64; 2];
}

struct HolisticPlan<'a> {
    twig: Twig,
    lists: MemoryLists<'a>,
    join: Holistic,
}

impl HolisticPlan<'_> {
    /// Runs the join, and hands `report` what it holds, and its streams.
    fn join<T>(&self, report: impl FnOnce(&dyn Matches, &Streams<'_>) -> T) -> Result<T> {
        let lists = lists_of_twig(&self.lists, &self.twig)?;
        let lists: Vec<&[Posting]> = lists.iter().map(|list| &list.postings[..]).collect();
        let skips = matches!(self.join, Holistic::TjStrict | Holistic::TwigStack { skips: true });
        let mut streams = Streams::new(&self.twig, &lists, skips);
        let matches = match self.join {
            Holistic::PathStack => path_stack::join(&mut streams),
            Holistic::TwigStack { .. } => twig_stack::join(&mut streams),
            Holistic::TjStrict => tj_strict::join(&mut streams),
        };
        Ok(report(&*matches, &streams))
    }
}

impl Plan for HolisticPlan<'_> {
    fn run(&mut self) -> Result<Vec<Key>> {
        self.join(|matches, streams| {
            let list = streams.list(self.twig.output);
            matches.output_rows().into_iter().map(|row| list[row as usize].key()).collect()
        })
    }

    fn explain(&mut self) -> Result<String> {
        self.join(|matches, streams| {
            let outline = self.twig.outline(|node| {
                format!("{} of {} postings stored", matches.stored(node), streams.list(node).len())
            });
            let [all, useful] = matches.intermediate_results();
            let what = if self.join == Holistic::TjStrict { "stored" } else { "path solutions" };
            format!("{outline}{all} {what}, of which {useful} are in a match\n")
        })
    }

    fn facts(&mut self) -> Result<Vec<(&'static str, f64)>> {
        self.join(|matches, streams| {
            let nodes = 0..self.twig.nodes.len();
            let input: usize = nodes.clone().map(|node| streams.list(node).len()).sum();
            let stored: usize = nodes.map(|node| matches.stored(node)).sum();
            let [all, useful] = matches.intermediate_results();
            let mut facts = vec![
                ("input_postings", input as f64),
                ("nodes_touched", streams.touched as f64),
                ("nodes_stored", stored as f64),
                ("intermediate_results", all),
                ("useless_results", all - useful),
            ];
            // A long path over deep recursion can have more solutions than a float can count.
            facts.retain(|(_, value)| value.is_finite());
            facts
        })
    }

    fn index_cost(&self) -> Result<Option<IndexCost>> {
        Ok(Some(IndexCost::NOTHING))
    }
}
