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

use super::{Matches, Stacks, Streams};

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
