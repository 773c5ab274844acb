//! The order in which `binary-joins` takes the edges of a twig. It is chosen outside the clock, from
//! the true number of tuples after each join, so that no bad estimate is held against binary plans.

use crate::nodes::Nodes;
use crate::syntax::Twig;
use corpus::{Key, Posting};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Larger twigs are joined as they are written.
const MOST_NODES_PLANNED: usize = 12;

/// The pairs of one edge, without listing them.
struct Edge {
    /// The child's rows: by level on a `/` edge, and then in document order.
    rows: Vec<u32>,
    /// For each row of the parent, where its partners are among those.
    partners: Vec<Range<usize>>,
}

impl Edge {
    fn new(parents: &[Posting], children: &[Posting], is_child: bool) -> Edge {
        let place = |level: u32, key: Key| (if is_child { level } else { 0 }, key);
        let place_of =
            |row: &u32| place(children[*row as usize].level, children[*row as usize].key());
        let mut rows: Vec<u32> = (0..children.len() as u32).collect();
        rows.sort_by_key(place_of);
        let partners = |parent: &Posting| {
            let up_to = |key: Key| {
                rows.partition_point(|row| place_of(row) <= place(parent.level + 1, key))
            };
            up_to(parent.key())..up_to(parent.end_key())
        };
        let partners = parents.iter().map(partners).collect();
        Edge { rows, partners }
    }
}

/// A join of a plan: the edge, by its child, and the tuples that there are after it.
#[derive(Clone, Copy)]
pub(super) struct Join {
    pub child: usize,
    pub tuples: f64,
}

pub(super) struct Orders<'a> {
    twig: &'a Twig,
    lists: &'a [Nodes],
    /// By child.
    edges: FxHashMap<usize, Edge>,
    /// The tuples of each connected part of the twig that has been counted.
    counted: FxHashMap<Vec<bool>, f64>,
}

impl<'a> Orders<'a> {
    pub fn new(twig: &'a Twig, lists: &'a [Nodes]) -> Orders<'a> {
        let edge = |(parent, child): (usize, usize)| {
            let is_child = twig.nodes[child].is_child;
            (child, Edge::new(&lists[parent].postings, &lists[child].postings, is_child))
        };
        Orders {
            twig,
            lists,
            edges: twig.edges().map(edge).collect(),
            counted: FxHashMap::default(),
        }
    }

    /// The edges from the root downwards.
    pub fn as_written(&mut self) -> Vec<Join> {
        let nodes = self.twig.nodes.len();
        let up_to = |child: usize| (0..nodes).map(|node| node <= child).collect();
        (1..nodes).map(|child| Join { child, tuples: self.tuples(up_to(child)) }).collect()
    }

    /// From each node in turn, adds always the edge that gives the fewest tuples. The best of these
    /// plans has the fewest in all.
    pub fn cheapest(&mut self) -> Vec<Join> {
        if self.twig.nodes.len() > MOST_NODES_PLANNED {
            return self.as_written();
        }
        let total = |plan: &Vec<Join>| plan.iter().map(|join| join.tuples).sum::<f64>();
        let plans = (0..self.twig.nodes.len()).map(|start| self.greedy(start));
        plans.min_by(|a, b| total(a).total_cmp(&total(b))).unwrap_or_default()
    }

    fn greedy(&mut self, start: usize) -> Vec<Join> {
        let twig = self.twig;
        let mut joined: Vec<bool> = (0..twig.nodes.len()).map(|node| node == start).collect();
        let mut plan = Vec::new();
        loop {
            let options = twig.edges().filter(|&(parent, child)| joined[parent] != joined[child]);
            let options = options.map(|(parent, child)| {
                let mut larger = joined.clone();
                larger[parent] = true;
                larger[child] = true;
                (Join { child, tuples: self.tuples(larger.clone()) }, larger)
            });
            let Some((join, larger)) = options.min_by(|a, b| a.0.tuples.total_cmp(&b.0.tuples))
            else {
                return plan;
            };
            plan.push(join);
            joined = larger;
        }
    }

    /// The matches of the connected part of the twig whose nodes are `joined`.
    fn tuples(&mut self, joined: Vec<bool>) -> f64 {
        if let Some(&tuples) = self.counted.get(&joined) {
            return tuples;
        }
        joins::deadline::check();
        let top = joined.iter().position(|&is_joined| is_joined).unwrap_or_default();
        let tuples = self.matches_below(top, &joined).into_iter().fold(0.0, |sum, more| sum + more);
        self.counted.insert(joined, tuples);
        tuples
    }

    /// For each row of `node`, the matches of the joined part below it.
    fn matches_below(&self, node: usize, joined: &[bool]) -> Vec<f64> {
        let mut matches = vec![1.0; self.lists[node].len()];
        for child in self.twig.nodes[node].children.iter().filter(|&&child| joined[child]) {
            let of_child = self.matches_below(*child, joined);
            let Edge { rows, partners } = &self.edges[child];
            let mut sums = vec![0.0; rows.len() + 1];
            for (at, &row) in rows.iter().enumerate() {
                sums[at + 1] = sums[at] + of_child[row as usize];
            }
            for (matches, partners) in matches.iter_mut().zip(partners) {
                *matches *= sums[partners.end] - sums[partners.start];
            }
        }
        matches
    }
}
