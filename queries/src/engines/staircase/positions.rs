//! `[n]` and `[last()]`, for all context nodes at once.
//!
//! Seen from one context node, the candidates on an axis are a run of rows, or a stack. So the nth
//! is found by arithmetic, without listing the others.

use crate::nodes::{List, Rows};
use crate::syntax::Axis;
use corpus::{Key, Position, Posting};
use joins::cursor::gallop;
use rustc_hash::FxHashMap;

/// A place along an axis.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    /// From 1.
    Nth(usize),
    Last,
}

impl Place {
    /// Its offset in `length` nodes that are in the order of the axis.
    fn among(self, length: usize) -> Option<usize> {
        match self {
            Place::Nth(nth) => (nth <= length).then(|| nth - 1),
            Place::Last => length.checked_sub(1),
        }
    }

    /// The same for a reverse axis, whose nodes are given in document order.
    fn among_reversed(self, length: usize) -> Option<usize> {
        self.among(length).map(|offset| length - 1 - offset)
    }
}

fn parent_key(list: &List, row: usize) -> Key {
    Key::new(list.postings[row].doc, list.parents[row][0])
}

/// The rows of `nodes` that have this `place` among their siblings in `nodes`.
pub(super) fn among_siblings(nodes: &List, place: Place) -> Rows {
    // For each parent, its children so far and the one at `place`.
    let mut families = FxHashMap::<Key, (usize, Option<u32>)>::default();
    for row in 0..nodes.len() {
        let (children, chosen) = families.entry(parent_key(nodes, row)).or_default();
        *children += 1;
        if place == Place::Last || place == Place::Nth(*children) {
            *chosen = Some(row as u32);
        }
    }
    let mut rows: Rows = families.into_values().filter_map(|(_, chosen)| chosen).collect();
    rows.sort_unstable();
    rows
}

/// For each context node, the row of the candidate that has this `place` on `axis` from it.
pub(super) fn pick(
    context: &List,
    axis: Axis,
    candidates: &List,
    place: Place,
) -> Vec<Option<usize>> {
    let list = &candidates.postings[..];
    let first_from = |key: Key| list.partition_point(|candidate| candidate.key() < key);
    // The candidate at `place` among those from one key up to another.
    let between = |from: Key, limit: Key| {
        let first = first_from(from);
        let length = gallop(first, list.len(), |row| list[row].key() < limit) - first;
        place.among(length).map(|offset| first + offset)
    };
    let in_a_run = |(row, node): (usize, &Posting)| match axis {
        Axis::Itself => between(node.key(), node.key().next()),
        Axis::Parent => between(parent_key(context, row), parent_key(context, row).next()),
        Axis::DescendantOrSelf => between(node.key(), node.end_key().next()),
        Axis::Following => {
            between(node.end_key().next(), Key::new(node.doc, Position(u32::MAX)).next())
        }
        _ => between(node.key().next(), node.end_key().next()),
    };
    match axis {
        Axis::Ancestor | Axis::AncestorOrSelf | Axis::Preceding => {
            pick_by_stack(&context.postings, axis, list, place)
        }
        Axis::FollowingSibling | Axis::PrecedingSibling => {
            pick_siblings(context, axis, candidates, place)
        }
        _ => context.postings.iter().enumerate().map(in_a_run).collect(),
    }
}

/// Of the candidates that begin before a node, its ancestors are on a stack, and the rest precede it.
fn pick_by_stack(
    context: &[Posting],
    axis: Axis,
    candidates: &[Posting],
    place: Place,
) -> Vec<Option<usize>> {
    let mut picks = Vec::with_capacity(context.len());
    // Each ancestor's row, and the number of rows before it that are not on the stack.
    let mut stack: Vec<(usize, usize)> = Vec::new();
    let mut next = 0;
    for node in context {
        while stack.last().is_some_and(|&(row, _)| candidates[row].end_key() < node.key()) {
            stack.pop();
        }
        let limit = if axis == Axis::AncestorOrSelf { node.key().next() } else { node.key() };
        while let Some(candidate) = candidates.get(next).filter(|next| next.key() < limit) {
            if candidate.end_key() >= node.key() {
                stack.push((next, next - stack.len()));
            }
            next += 1;
        }
        picks.push(if axis == Axis::Preceding {
            let first = candidates.partition_point(|candidate| candidate.doc < node.doc);
            place.among_reversed(next - first - stack.len()).map(|offset| {
                let rank = first + offset;
                rank + stack.partition_point(|&(_, others_before)| others_before <= rank)
            })
        } else {
            place.among_reversed(stack.len()).map(|height| stack[height].0)
        });
    }
    picks
}

fn pick_siblings(
    context: &List,
    axis: Axis,
    candidates: &List,
    place: Place,
) -> Vec<Option<usize>> {
    let mut families = FxHashMap::<Key, Vec<usize>>::default();
    for row in 0..candidates.len() {
        families.entry(parent_key(candidates, row)).or_default().push(row);
    }
    let pick = |(row, node): (usize, &Posting)| {
        let family = families.get(&parent_key(context, row))?;
        let before = |key: Key| family.partition_point(|&row| candidates.postings[row].key() < key);
        if axis == Axis::FollowingSibling {
            let later = &family[before(node.key().next())..];
            place.among(later.len()).map(|offset| later[offset])
        } else {
            place.among_reversed(before(node.key())).map(|offset| family[offset])
        }
    };
    context.postings.iter().enumerate().map(pick).collect()
}
