//! TJStrict (Grimsmo, Bjørklund and Hetland, VLDB 2010): a twig join that is linear with `/` too.
//!
//! Postings are stored in vectors, and each keeps, for every child of its node, the interval of that
//! child's vector which lies in it. Three things make the intervals exact:
//!
//! - *Level-split vectors.* Under a `/` edge there is a vector for each level, so an interval holds
//!   children and no deeper descendants.
//! - *Strict prefix paths.* A posting is stored only if the path from the twig's root down to it
//!   matches, levels included.
//! - *Strict subtrees.* Afterwards, a posting with an empty interval is struck out, from the leaves
//!   upwards. What can then be reached from the root is in a match.
//!
//! Cost: each list at most once, times the number of nodes. It stores at most its input.
//!
//! This follows the preorder variant, TJStrictPre. Its `getPart` is made of TwigStack's `getNext`, and
//! of forwarding a stream to the head of its parent. Only the output node is enumerated. Only the
//! paper's abstract could be checked against print.

use super::Matches;
use super::streams::{END, Streams};
use crate::nodes::Rows;
use crate::syntax::Twig;
use corpus::{Key, Posting};
use std::ops::Range;

struct Stored {
    end: Key,
    row: u32,
    level: u32,
}

/// What is kept for one node of the twig.
#[derive(Default)]
struct Storage {
    /// In document order. Everything else refers to a posting by its place here.
    stored: Vec<Stored>,
    /// Those that contain the current position.
    open: Vec<u32>,
    /// One for each level of the parent under a `/` edge, and else one in all.
    vectors: Vec<Vec<u32>>,
    /// For each stored posting of the parent, the part of a vector that lies in it.
    intervals: Vec<Range<u32>>,
}

struct Vectors<'a> {
    twig: &'a Twig,
    nodes: Vec<Storage>,
}

pub(super) fn join<'a>(streams: &mut Streams<'a>) -> Box<dyn Matches + 'a> {
    let twig = streams.twig;
    let nodes = twig.nodes.iter().map(|_| Storage::default()).collect();
    let mut vectors = Vectors { twig, nodes };
    while streams.go_on() {
        let node = streams.get_next();
        let (row, posting) = streams.head(node);
        let Some(parent) = twig.nodes[node].parent else {
            vectors.open(node, row, posting);
            streams.advance(node);
            continue;
        };
        vectors.close(parent, posting.key());
        let Storage { stored, open, .. } = &vectors.nodes[parent];
        let Some(level) = open.last().map(|&innermost| stored[innermost as usize].level) else {
            streams.pass_orphan(node);
            continue;
        };
        if !twig.nodes[node].is_child || level + 1 == posting.level {
            vectors.add_to_vector(node, level);
            vectors.open(node, row, posting);
        }
        streams.advance(node);
    }
    (0..twig.nodes.len()).for_each(|node| vectors.close(node, END));
    Box::new(vectors)
}

impl Vectors<'_> {
    /// Which of the vectors of `child` belongs to a parent at `level`.
    #[inline]
    fn vector_number(&self, child: usize, level: u32) -> usize {
        if self.twig.nodes[child].is_child { level as usize } else { 0 }
    }

    #[inline]
    fn vector_length(&self, child: usize, level: u32) -> u32 {
        let vector = self.nodes[child].vectors.get(self.vector_number(child, level));
        vector.map_or(0, |vector| vector.len() as u32)
    }

    /// Appends the posting that `node` stores next to the vector for a parent at `level`.
    #[inline]
    fn add_to_vector(&mut self, node: usize, level: u32) {
        let number = self.vector_number(node, level);
        let Storage { stored, vectors, .. } = &mut self.nodes[node];
        if vectors.len() <= number {
            vectors.resize_with(number + 1, Vec::new);
        }
        vectors[number].push(stored.len() as u32);
    }

    /// Stores a posting, and starts its intervals.
    #[inline]
    fn open(&mut self, node: usize, row: u32, posting: &Posting) {
        let children = &self.twig.nodes[node].children;
        if !children.is_empty() {
            self.close(node, posting.key());
            let storage = &mut self.nodes[node];
            storage.open.push(storage.stored.len() as u32);
        }
        self.nodes[node].stored.push(Stored { end: posting.end_key(), row, level: posting.level });
        for &child in children {
            let start = self.vector_length(child, posting.level);
            self.nodes[child].intervals.push(start..start);
        }
    }

    /// Ends the intervals of the open postings of `node` that end before `key`.
    #[inline]
    fn close(&mut self, node: usize, key: Key) {
        while let Some(&innermost) = self.nodes[node].open.last() {
            let Stored { end, level, .. } = self.nodes[node].stored[innermost as usize];
            if end >= key {
                return;
            }
            self.nodes[node].open.pop();
            for &child in &self.twig.nodes[node].children {
                self.nodes[child].intervals[innermost as usize].end =
                    self.vector_length(child, level);
            }
        }
    }

    /// Each stored posting of `parent` that has anything in its interval for `child`: its place,
    /// the vector's number, and the interval.
    fn intervals(
        &self,
        parent: usize,
        child: usize,
    ) -> impl Iterator<Item = (usize, usize, Range<usize>)> {
        let postings =
            self.nodes[parent].stored.iter().zip(&self.nodes[child].intervals).enumerate();
        let filled = postings.filter(|(_, (_, interval))| !interval.is_empty());
        filled.map(move |(at, (posting, interval))| {
            let interval = interval.start as usize..interval.end as usize;
            (at, self.vector_number(child, posting.level), interval)
        })
    }

    /// The strict subtree test: which stored postings have a match for the twig below their node.
    fn with_subtrees(&self) -> Vec<Vec<bool>> {
        let mut kept: Vec<Vec<bool>> =
            self.nodes.iter().map(|node| vec![true; node.stored.len()]).collect();
        for (parent, child) in self.twig.edges().rev() {
            // For each place in each vector, the first from there on that is kept.
            let next_kept = |vector: &Vec<u32>| {
                let mut next = vec![vector.len() as u32; vector.len() + 1];
                for (at, &stored) in vector.iter().enumerate().rev() {
                    next[at] = if kept[child][stored as usize] { at as u32 } else { next[at + 1] };
                }
                next
            };
            let next: Vec<Vec<u32>> = self.nodes[child].vectors.iter().map(next_kept).collect();
            let mut has_child = vec![false; kept[parent].len()];
            for (at, vector, interval) in self.intervals(parent, child) {
                has_child[at] =
                    kept[parent][at] && (next[vector][interval.start] as usize) < interval.end;
            }
            kept[parent] = has_child;
        }
        kept
    }

    /// Strikes out the postings of `child` that lie in no interval of a `kept` parent.
    fn keep_reachable(&self, parent: usize, child: usize, kept: &mut [Vec<bool>]) {
        let vectors = &self.nodes[child].vectors;
        let mut reached = vec![false; kept[child].len()];
        // Intervals nest, so the part of a vector that has been gone through is not taken again.
        let mut done = vec![0; vectors.len()];
        for (_, vector, interval) in
            self.intervals(parent, child).filter(|(at, ..)| kept[parent][*at])
        {
            let new = interval.start.max(done[vector])..interval.end;
            for &stored in vectors[vector].get(new).unwrap_or_default() {
                reached[stored as usize] = kept[child][stored as usize];
            }
            done[vector] = done[vector].max(interval.end);
        }
        kept[child] = reached;
    }
}

impl Matches for Vectors<'_> {
    fn output_rows(&self) -> Rows {
        let mut kept = self.with_subtrees();
        for edge in self.twig.main_path().windows(2) {
            self.keep_reachable(edge[0], edge[1], &mut kept);
        }
        let postings = self.nodes[self.twig.output].stored.iter().zip(&kept[self.twig.output]);
        postings.filter(|&(_, &is_kept)| is_kept).map(|(posting, _)| posting.row).collect()
    }

    fn stored(&self, node: usize) -> usize {
        self.nodes[node].stored.len()
    }

    fn intermediate_results(&self) -> [f64; 2] {
        let mut kept = self.with_subtrees();
        self.twig.edges().for_each(|(parent, child)| self.keep_reachable(parent, child, &mut kept));
        let all = kept.iter().flatten();
        [all.clone().count() as f64, all.filter(|&&is_kept| is_kept).count() as f64]
    }
}
