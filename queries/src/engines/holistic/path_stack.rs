//! PathStack (Bruno, Koudas and Srivastava, SIGMOD 2002): a path in one pass over all its lists.
//!
//! The postings of all the lists are taken in document order, and each is pushed if the stack of its
//! parent is not empty. The stacks then hold every solution of the path. A twig is cut into its
//! paths from the root to a leaf, whose solutions are merged. A path knows nothing of the others, so
//! many of its solutions may be in no match of the twig.
//!
//! Cost: each list once, times the number of nodes for finding the earliest head.
//!
//! Departures: the paths of a twig run together, so that the lists which they share are read once;
//! and see [`Stacks`]. Only the paper's abstract could be checked against print.

use super::{Matches, Stacks, Streams};

pub(super) fn join<'a>(streams: &mut Streams<'a>) -> Box<dyn Matches + 'a> {
    let mut stacks = Stacks::new(streams.twig);
    let nodes = 0..streams.twig.nodes.len();
    while streams.go_on() {
        // The paper's `getMinSource`. On a tie the lower node goes first, since no element is its own
        // ancestor.
        let Some(node) = nodes.clone().rev().min_by_key(|&node| streams.begin(node)) else {
            break;
        };
        stacks.offer(node, streams.head(node));
        streams.advance(node);
    }
    Box::new(stacks)
}
