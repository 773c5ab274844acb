//! The linked stacks of PathStack and TwigStack, and the merging of their path solutions.
//!
//! Each node of the twig has a stack of nested postings. An entry points to what was then the top of
//! its parent's stack. That entry and all below it are its ancestors, so a few entries stand for
//! very many *path solutions*: matches of one path from the twig's root to a leaf.
//!
//! Departure: the paper writes each path solution out, and merges them. There can be as many as the
//! depth to the power of the path's length, and only the output node is asked for here. So popped
//! entries are kept, the merge runs on them, and the path solutions are counted but never listed.

use super::Matches;
use crate::nodes::Rows;
use crate::syntax::Twig;
use corpus::{Key, Posting};

/// Stands for no entry. Looking it up finds nothing.
const NONE: u32 = u32::MAX;

struct Entry {
    end: Key,
    row: u32,
    level: u32,
    /// The entry under it on its own stack.
    below: u32,
    /// The top of the parent's stack when it was pushed.
    parent_top: u32,
}

pub(super) struct Stacks<'a> {
    twig: &'a Twig,
    /// For each node, all that was ever pushed, in document order.
    entries: Vec<Vec<Entry>>,
    tops: Vec<u32>,
}

/// Something about each entry of each node.
type ByEntry<T> = Vec<Vec<T>>;

impl<'a> Stacks<'a> {
    pub fn new(twig: &'a Twig) -> Stacks<'a> {
        let entries = twig.nodes.iter().map(|_| Vec::new()).collect();
        Stacks { twig, entries, tops: vec![NONE; twig.nodes.len()] }
    }

    /// The paper's `cleanStack`: pops what ends before `key`. Returns the new top.
    #[inline]
    fn clean(&mut self, node: usize, key: Key) -> u32 {
        let top = &mut self.tops[node];
        while let Some(ended) = self.entries[node].get(*top as usize).filter(|top| top.end < key) {
            *top = ended.below;
        }
        *top
    }

    /// Pushes a posting of `node`, unless the parent's stack has no ancestor for it.
    #[inline(always)]
    pub fn offer(&mut self, node: usize, (row, posting): (u32, &Posting)) -> bool {
        let mut parent_top = NONE;
        if let Some(parent) = self.twig.nodes[node].parent {
            parent_top = self.clean(parent, posting.key());
            if parent_top == NONE {
                return false;
            }
        }
        let below = self.clean(node, posting.key());
        self.tops[node] = self.entries[node].len() as u32;
        let entry = Entry { end: posting.end_key(), row, level: posting.level, below, parent_top };
        self.entries[node].push(entry);
        true
    }

    /// Whether the edge holds between an entry of `child` and the one that it points to. On a `/`
    /// edge no other can be its parent.
    fn is_linked(&self, parent: usize, child: usize, entry: &Entry) -> bool {
        !self.twig.nodes[child].is_child
            || self.entries[parent][entry.parent_top as usize].level + 1 == entry.level
    }

    fn for_each_entry<T: Clone>(&self, value: T) -> ByEntry<T> {
        self.entries.iter().map(|entries| vec![value.clone(); entries.len()]).collect()
    }

    /// The merge: which entries have a match for the whole twig below their node.
    fn complete_entries(&self) -> ByEntry<bool> {
        let mut complete = self.for_each_entry(true);
        for (parent, child) in self.twig.edges().rev() {
            let mut has_child = vec![false; self.entries[parent].len()];
            for (entry, &is_complete) in self.entries[child].iter().zip(&complete[child]) {
                if is_complete && self.is_linked(parent, child, entry) {
                    has_child[entry.parent_top as usize] = true;
                }
            }
            let is_descendant_edge = !self.twig.nodes[child].is_child;
            for (at, entry) in self.entries[parent].iter().enumerate().rev() {
                if is_descendant_edge && has_child[at] && entry.below != NONE {
                    has_child[entry.below as usize] = true;
                }
                complete[parent][at] &= has_child[at];
            }
        }
        complete
    }

    /// For each entry of `child`, the paths from the root that end in it and have only `allowed`
    /// entries, given those of its parent's entries.
    fn paths_to(
        &self,
        [parent, child]: [usize; 2],
        to_parent: &[f64],
        allowed: &[bool],
    ) -> Vec<f64> {
        let mut through = to_parent.to_vec();
        if !self.twig.nodes[child].is_child {
            for (at, entry) in self.entries[parent].iter().enumerate() {
                through[at] += through.get(entry.below as usize).copied().unwrap_or(0.0);
            }
        }
        let paths = |(entry, &is_allowed): (&Entry, &bool)| {
            let is_reached = is_allowed && self.is_linked(parent, child, entry);
            if is_reached { through[entry.parent_top as usize] } else { 0.0 }
        };
        self.entries[child].iter().zip(allowed).map(paths).collect()
    }

    /// The number of path solutions that have only `allowed` entries.
    fn path_solutions(&self, allowed: &ByEntry<bool>) -> f64 {
        let mut paths: ByEntry<f64> = vec![allowed[0].iter().copied().map(f64::from).collect()];
        for (parent, child) in self.twig.edges() {
            paths.push(self.paths_to([parent, child], &paths[parent], &allowed[child]));
        }
        let leaves =
            self.twig.nodes.iter().zip(&paths).filter(|(node, _)| node.children.is_empty());
        leaves.flat_map(|(_, paths)| paths).fold(0.0, |sum, paths| sum + paths)
    }
}

impl Matches for Stacks<'_> {
    fn output_rows(&self) -> Rows {
        let complete = self.complete_entries();
        let mut paths: Vec<f64> = complete[0].iter().copied().map(f64::from).collect();
        for edge in self.twig.main_path().windows(2) {
            paths = self.paths_to([edge[0], edge[1]], &paths, &complete[edge[1]]);
        }
        let entries = self.entries[self.twig.output].iter().zip(paths);
        entries.filter(|&(_, paths)| paths > 0.0).map(|(entry, _)| entry.row).collect()
    }

    fn stored(&self, node: usize) -> usize {
        self.entries[node].len()
    }

    fn intermediate_results(&self) -> [f64; 2] {
        [self.for_each_entry(true), self.complete_entries()]
            .map(|allowed| self.path_solutions(&allowed))
    }
}
