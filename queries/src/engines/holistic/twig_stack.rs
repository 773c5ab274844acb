//! TwigStack (Bruno, Koudas and Srivastava, SIGMOD 2002): PathStack that looks ahead.
//!
//! A posting is pushed only once [`Streams::get_next`] has seen that it has descendants for the whole
//! twig below its node. If every edge is `//`, each path solution is therefore part of a match. A `/`
//! edge is tested only afterwards, so with those there may be useless path solutions.
//!
//! Cost: each list once, times the number of nodes for `getNext`.
//!
//! Departures: see [`Stacks`]. There is no XB-tree. `twig-stack:skip` gallops over descendants
//! without an ancestor, and over what lies in an ancestor that has ended, but still steps through
//! ancestors that do not nest. Only the paper's abstract could be checked against print.

use super::streams::END;
use super::{Matches, Stacks, Streams};
use corpus::Key;

pub(super) fn join<'a>(streams: &mut Streams<'a>) -> Box<dyn Matches + 'a> {
    let mut stacks = Stacks::new(streams.twig);
    while streams.go_on() {
        let node = streams.get_next();
        if stacks.offer(node, streams.head(node)) {
            streams.advance(node);
        } else {
            streams.pass_orphan(node);
        }
    }
    Box::new(stacks)
}

/// The look ahead, which `tj-strict` borrows.
impl Streams<'_> {
    /// The paper's `getNext` of the root: a node whose head has a *solution extension*. That is, it
    /// contains the head of each child, which has one too. Every edge is taken for `//`.
    ///
    /// The twig must not have ended, and the caller must move that node's stream and no other.
    #[inline]
    pub fn get_next(&mut self) -> usize {
        let next = self.next_below(0);
        // Only the answers on the way up from there can change. A leaf's is always itself.
        let stream = &self.streams[next];
        let mut stale = if stream.children.is_empty() { stream.parent } else { Some(next) };
        while let Some(node) = stale {
            self.streams[node].next = None;
            stale = self.streams[node].parent;
        }
        next
    }

    #[inline]
    fn next_below(&mut self, node: usize) -> usize {
        if let Some(next) = self.streams[node].next {
            return next;
        }
        let next = self.find_next_below(node);
        self.streams[node].next = Some(next);
        next
    }

    fn find_next_below(&mut self, node: usize) -> usize {
        let mut earliest_child = node;
        let mut earliest = END;
        let mut latest = Key(0);
        for &child in self.streams[node].children {
            if self.has_ended(child) {
                // No later posting of `node` can match, but other children may finish earlier ones.
                latest = END;
                continue;
            }
            let next = self.next_below(child);
            if next != child {
                return next;
            }
            let begin = self.begin(child);
            if begin < earliest {
                earliest = begin;
                earliest_child = child;
            }
            latest = latest.max(begin);
        }
        while self.streams[node].end < latest {
            if self.skips {
                // What lies in this head ends earlier still, and so does all of an earlier document.
                self.skip_past(node, self.streams[node].end.max(Key::start_of(latest.doc())));
            } else {
                self.advance(node);
            }
        }
        // On a tie the child goes first, since no element is its own ancestor.
        if self.begin(node) < earliest { node } else { earliest_child }
    }

    /// Moves past a head that lies under no stacked posting of its parent. Nor will those after it,
    /// until the parent's own head.
    #[inline]
    pub fn pass_orphan(&mut self, node: usize) {
        match self.streams[node].parent {
            Some(parent) if self.skips => self.skip_past(node, self.begin(parent)),
            _ => self.advance(node),
        }
    }
}
