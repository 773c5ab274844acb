//! One axis step for a whole set of context nodes (Grust, van Keulen and Teubner, VLDB 2003).
//!
//! In the plane of begins and ends, each of the four main axes is a quadrant, and the quadrants of
//! the context nodes overlap. *Pruning* drops a context node whose quadrant lies in another's. What
//! is left forms a staircase, whose steps cut the candidates into partitions that are scanned once,
//! so the result is in document order and has no duplicates. *Skipping* leaves out the parts of a
//! partition that the tree's shape proves empty.
//!
//! Cost: the context once. On the descendant and following axes, one candidate is read for each
//! result, and at most one more for each context node.
//!
//! Departures: the candidates are the list of the step's name, which for `*` is the whole table, so
//! a skip is a galloping search and not an addition. Begins and ends stand for the paper's pre- and
//! postorder ranks. The child, parent and sibling axes are our own, in the same manner. Only the
//! paper's abstract could be checked against print.

use crate::nodes::{List, Rows};
use crate::syntax::Axis;
use corpus::{Key, Position, Posting};
use joins::Probe;
use joins::cursor::gallop;
use std::ops::Range;

/// The context nodes of a step, in document order.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    nodes: &'a [Posting],
    /// The begin and the end of each one's parent. Attribute values have none.
    parents: &'a [[Position; 2]],
}

impl<'a> Context<'a> {
    pub fn of(list: &'a List, rows: Range<usize>) -> Context<'a> {
        let parents = list.parents.get(rows.clone()).unwrap_or_default();
        Context { nodes: &list.postings[rows], parents }
    }

    /// Each node that has a parent, with that parent.
    fn with_parents(self) -> impl Iterator<Item = (&'a Posting, Posting)> {
        let parent = |node: &Posting, [begin, end]: [Position; 2]| {
            // A document is one level above its root, whose level is 0.
            Posting { doc: node.doc, begin, end, level: node.level.wrapping_sub(1) }
        };
        let pairs = self.nodes.iter().zip(self.parents);
        let children = pairs.filter(|(node, _)| node.begin != Position(0));
        children.map(move |(node, &region)| (node, parent(node, region)))
    }
}

/// One pass over the candidates of a step.
pub(super) struct Scan<'a, P> {
    candidates: &'a [Posting],
    row: usize,
    skips: bool,
    found: &'a mut Rows,
    probe: &'a mut P,
}

impl<'a, P: Probe> Scan<'a, P> {
    /// A scan that adds to `found`. Unless it `skips`, it reads every row that it passes.
    pub fn new(
        candidates: &'a [Posting],
        skips: bool,
        found: &'a mut Rows,
        probe: &'a mut P,
    ) -> Self {
        Scan { candidates, row: 0, skips, found, probe }
    }

    /// Finds, in order, the rows of the candidates that lie on `axis` from any node of `context`.
    pub fn join(mut self, context: Context<'_>, axis: Axis) {
        let nodes = context.nodes;
        match axis {
            Axis::Below | Axis::Descendant => self.descendants(nodes, |node| node.key().next()),
            Axis::DescendantOrSelf => self.descendants(nodes, Posting::key),
            Axis::Ancestor => self.ancestors(nodes, Posting::key),
            Axis::AncestorOrSelf => self.ancestors(nodes, |node| node.key().next()),
            Axis::Following => self.following(nodes),
            Axis::Preceding => self.preceding(nodes),
            Axis::Child => self.children(nodes),
            Axis::FollowingSibling => self.children(&rests_of_parents(context)),
            Axis::PrecedingSibling => self.children(&starts_of_parents(context)),
            Axis::Itself => self.look_up(nodes.iter().map(Posting::key)),
            Axis::Parent => {
                let mut keys: Vec<Key> = context.with_parents().map(|(_, up)| up.key()).collect();
                keys.sort();
                keys.dedup();
                self.look_up(keys);
            }
        }
    }

    /// Reads the candidate here, and gives it if it begins before `limit`.
    #[inline]
    fn read_before(&mut self, limit: Key) -> Option<&'a Posting> {
        let candidate = self.candidates.get(self.row)?;
        self.probe.scan();
        (candidate.key() < limit).then_some(candidate)
    }

    /// Adds the candidate here to the result, and moves on.
    #[inline]
    fn take(&mut self) {
        self.found.push(self.row as u32);
        self.row += 1;
    }

    /// Moves to the first candidate that begins at or after `key`.
    #[inline]
    fn skip_to(&mut self, key: Key) {
        let candidates = self.candidates;
        if self.skips {
            self.row = gallop(self.row, candidates.len(), |row| {
                self.probe.compare_key();
                candidates[row].key() < key
            });
        } else {
            while self.read_before(key).is_some() {
                self.row += 1;
            }
        }
    }

    /// `start` gives the first key of a node's partition.
    fn descendants(&mut self, context: &[Posting], start: impl Fn(&Posting) -> Key) {
        let mut covered = Key(0);
        for node in context {
            // Pruning: a node within the last one adds nothing.
            if node.end_key() <= covered {
                continue;
            }
            covered = node.end_key();
            // Skipping: no candidate between the last node's end and this one is a descendant.
            self.skip_to(start(node));
            while self.read_before(covered.next()).is_some() {
                self.take();
            }
        }
    }

    /// `limit` gives the first key after a node's partition.
    fn ancestors(&mut self, context: &[Posting], limit: impl Fn(&Posting) -> Key) {
        for (at, node) in context.iter().enumerate() {
            // Pruning: a node's ancestors are also those of a node within it.
            if context.get(at + 1).is_some_and(|next| node.contains(next)) {
                continue;
            }
            while let Some(candidate) = self.read_before(limit(node)) {
                if candidate.end_key() >= node.key() {
                    self.take();
                } else {
                    // Skipping: what lies in a preceding candidate precedes the node too.
                    self.row += 1;
                    self.skip_to(candidate.end_key().next().max(Key::start_of(node.doc)));
                }
            }
        }
    }

    fn following(&mut self, context: &[Posting]) {
        for nodes in context.chunk_by(|a, b| a.doc == b.doc) {
            // Pruning leaves one node of a document: that which ends first.
            let Some(first_end) = nodes.iter().map(Posting::end_key).min() else { continue };
            let next_document = Key::new(first_end.doc(), Position(u32::MAX)).next();
            self.skip_to(first_end.next());
            while self.read_before(next_document).is_some() {
                self.take();
            }
        }
    }

    fn preceding(&mut self, context: &[Posting]) {
        for nodes in context.chunk_by(|a, b| a.doc == b.doc) {
            // Pruning leaves one node of a document: the last.
            let last = nodes[nodes.len() - 1].key();
            self.skip_to(Key::start_of(last.doc()));
            while let Some(candidate) = self.read_before(last) {
                if candidate.end_key() < last {
                    self.take();
                } else {
                    self.row += 1;
                }
            }
        }
    }

    /// The candidates that lie in one of `regions`, one level down. Regions nest, so nothing can be
    /// pruned, and a stack holds those that are open.
    fn children(&mut self, regions: &[Posting]) {
        let mut open: Vec<&Posting> = Vec::new();
        let mut regions = regions.iter().peekable();
        while let Some(candidate) = self.read_before(Key(u64::MAX)) {
            while open.last().is_some_and(|region| !region.contains(candidate)) {
                open.pop();
            }
            while let Some(region) = regions.next_if(|next| next.key() < candidate.key()) {
                if region.contains(candidate) {
                    open.push(region);
                }
            }
            let next_region = regions.peek().map(|next| next.key().next());
            let Some(innermost) = open.last() else {
                let Some(next_region) = next_region else { return };
                self.row += 1;
                self.skip_to(next_region);
                continue;
            };
            if innermost.level.wrapping_add(1) == candidate.level {
                self.take();
            } else {
                self.row += 1;
            }
            // What lies in this candidate can only be a child in a region that is still to come.
            let after = candidate.end_key().next();
            self.skip_to(next_region.map_or(after, |next_region| next_region.min(after)));
        }
    }

    fn look_up(&mut self, keys: impl IntoIterator<Item = Key>) {
        for key in keys {
            self.skip_to(key);
            if self.read_before(key.next()).is_some() {
                self.take();
            }
        }
    }
}

/// For each parent of context nodes, its part after the first of them.
fn rests_of_parents(context: Context<'_>) -> Vec<Posting> {
    let rest = |(node, parent): (&Posting, Posting)| Posting { begin: node.end, ..parent };
    let mut regions: Vec<Posting> = context.with_parents().map(rest).collect();
    regions.sort_by_key(Posting::end_key);
    regions.dedup_by_key(|region| region.end_key());
    regions.sort_by_key(Posting::key);
    regions
}

/// For each parent of context nodes, its part before the last of them.
fn starts_of_parents(context: Context<'_>) -> Vec<Posting> {
    let start =
        |(node, parent): (&Posting, Posting)| Posting { end: Position(node.begin.0 - 1), ..parent };
    let mut regions: Vec<Posting> = context.with_parents().map(start).collect();
    regions.sort_by_key(|region| (region.key(), std::cmp::Reverse(region.end)));
    regions.dedup_by_key(|region| region.key());
    regions
}
