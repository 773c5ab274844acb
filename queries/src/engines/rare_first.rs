//! `rare-first`: a twig as semi-joins, in an order that is found from the lengths of the lists.
//!
//! Hold the twig by its output node. Each of that node's neighbours is then the top of a *branch*,
//! whether it lies above or below. A node is reduced by its branches, each of which is first reduced by
//! its own (Yannakakis's method for acyclic queries). That is one semi-join for each edge.
//!
//! Two things make a rare term pay, wherever it is written. The branch that is expected to leave the
//! least comes first. And once a node's list is far shorter than what a branch would leave, it is joined
//! *into* that branch before the branch's own joins, which then start from a short list too.

use crate::nodes::{Joiner, MemoryLists, Nodes, Trace, conditions::lists_of_twig};
use crate::plan::facts_of;
use crate::workbench::{EngineEntry, Needs, Planner, Workbench};
use crate::{Plan, Query, Result, syntax::Twig};
use corpus::Key;
use joins::{Algorithm, Axis, IndexCost, Side, storage::Pool};
use std::sync::Arc;

pub(super) const ENTRY: EngineEntry =
    EngineEntry::new("rare-first", |given| Ok(Arc::new(RareFirst(given.take_algorithm()?))))
        .about("Semi-joins that start from the shortest lists")
        .with_options("ALGORITHM");

/// A list that is this many times shorter than what a branch would leave is first joined into it.
const FAR_SHORTER: f64 = 4.0;

struct RareFirst(Algorithm);

impl Planner for RareFirst {
    fn accepts(&self, query: &Query) -> Result<()> {
        Twig::of(query).map(drop)
    }

    fn needs(&self) -> Needs {
        Needs::of(&self.0)
    }

    fn plan<'a>(&self, bench: &Workbench<'a>, query: &Query) -> Result<Box<dyn Plan + 'a>> {
        let twig = Twig::of(query)?;
        Ok(Box::new(RareFirstPlan {
            twig,
            lists: bench.lists(None),
            joiner: bench.joiner(&self.0),
        }))
    }
}

struct RareFirstPlan<'a> {
    twig: Twig,
    lists: MemoryLists<'a>,
    joiner: Joiner,
}

impl RareFirstPlan<'_> {
    fn traced(&mut self, trace: Trace) -> Result<(Nodes, Trace)> {
        self.joiner.store.free_intermediate_pages();
        let twig = &self.twig;
        let lists = lists_of_twig(&self.lists, twig)?;
        let mut run = Run { twig, lists: &lists, joiner: &mut self.joiner, trace };
        run.trace.say(|| {
            twig.outline(|node| format!("{} postings", lists[node].len())).trim_end().into()
        });
        let matches = run.reduce(twig.output, None, lists[twig.output].clone())?;
        Ok((matches, run.trace))
    }
}

/// One run of a plan.
struct Run<'a> {
    twig: &'a Twig,
    /// For each node of the twig, the postings that it may have.
    lists: &'a [Nodes],
    joiner: &'a mut Joiner,
    trace: Trace,
}

impl Run<'_> {
    /// Those of `list`, which is a part of `node`'s, that match in every branch but the one `from`.
    fn reduce(&mut self, node: usize, from: Option<usize>, mut list: Nodes) -> Result<Nodes> {
        let with_share = |top: usize| (self.share_kept(node, top), top);
        let mut branches: Vec<_> = self.neighbours(node, from).map(with_share).collect();
        // Where the estimates cannot tell, the shorter list is the cheaper join.
        let length = |node: usize| self.lists[node].len();
        branches.sort_by(|a, b| a.0.total_cmp(&b.0).then(length(a.1).cmp(&length(b.1))));
        for (_, top) in branches {
            if list.len() == 0 {
                break;
            }
            let mut branch = self.lists[top].clone();
            let has_joins = self.neighbours(top, Some(node)).next().is_some();
            if has_joins && list.len() as f64 * FAR_SHORTER < self.left_of(top, node) {
                branch = self.semi_join(top, &branch, node, &list)?;
            }
            let branch = self.reduce(top, Some(node), branch)?;
            list = self.semi_join(node, &list, top, &branch)?;
        }
        Ok(list)
    }

    /// The parent and the children of `node`, but for the one `from`.
    fn neighbours(&self, node: usize, from: Option<usize>) -> impl Iterator<Item = usize> {
        let node = &self.twig.nodes[node];
        let all = node.parent.into_iter().chain(node.children.iter().copied());
        all.filter(move |&neighbour| Some(neighbour) != from)
    }

    /// An estimate of the postings of `top` that match in its branch, which leads away `from` a node.
    fn left_of(&self, top: usize, from: usize) -> f64 {
        let shares = self.neighbours(top, Some(from)).map(|next| self.share_kept(top, next));
        self.lists[top].len() as f64 * shares.fold(1.0, f64::min)
    }

    /// An estimate of the share of `node`'s list that has a partner in the branch of `top`.
    fn share_kept(&self, node: usize, top: usize) -> f64 {
        // A posting below keeps about one ancestor. Those above keep their share of the descendants.
        let out_of = self.lists[node.min(top)].len().max(1);
        (self.left_of(top, node) / out_of as f64).min(1.0)
    }

    /// Those of `list`, which is of `node`, with a partner among `partners`, which are of `other`.
    fn semi_join(
        &mut self,
        node: usize,
        list: &Nodes,
        other: usize,
        partners: &Nodes,
    ) -> Result<Nodes> {
        // Every node of a twig comes before its children.
        let is_child = self.twig.nodes[node.max(other)].is_child;
        let axis = if is_child { Axis::Child } else { Axis::Descendant };
        let rows = if node < other {
            self.joiner.semi_join(list, partners, axis, Side::Ancestors)?
        } else {
            self.joiner.semi_join(partners, list, axis, Side::Descendants)?
        };
        self.trace.joined(rows.len(), || {
            let name = self.joiner.algorithm.name;
            let [kept, by] = [node, other].map(|node| &self.twig.nodes[node].term);
            let sizes = format!("{} of {} {kept}", rows.len(), list.len());
            format!("{name} join on the {axis} axis: {} {by} keep {sizes}", partners.len())
        });
        Ok(list.select(&rows))
    }
}

impl Plan for RareFirstPlan<'_> {
    fn run(&mut self) -> Result<Vec<Key>> {
        Ok(self.traced(Trace::default())?.0.keys())
    }

    fn explain(&mut self) -> Result<String> {
        Ok(self.traced(Trace::with_lines())?.1.lines.unwrap_or_default())
    }

    fn facts(&mut self) -> Result<Vec<(&'static str, f64)>> {
        let (_, trace) = self.traced(Trace::default())?;
        Ok(facts_of(&[
            ("joins", trace.joins),
            ("intermediate_results", trace.intermediate_results),
        ]))
    }

    fn index_cost(&self) -> Result<Option<IndexCost>> {
        Ok(Some(self.joiner.store.cost()))
    }

    fn pool(&self) -> Option<&Pool> {
        self.joiner.store.pool()
    }

    fn is_in_process(&self) -> bool {
        self.joiner.threads == 1
    }
}
