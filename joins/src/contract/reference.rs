//! The answer that every join is checked against when it is measured.
//!
//! It shares no code with the joins: it finds each ancestor's partners by two binary searches, and
//! spells out the definitions again. The tests check it against brute force in turn.

use crate::{Axis, Digest, Input, Pair, SemiJoin, Side};
use corpus::Posting;
use std::ops::Range;

/// The digest of the right answer to `input`.
pub fn reference(input: &Input<'_>) -> Digest {
    let mut digest = Digest::default();
    reference_pairs(input, |pair| digest.add(pair.packed()));
    digest
}

/// Hands `take` each pair of that answer, by ancestor and then by descendant.
pub fn reference_pairs(input: &Input<'_>, mut take: impl FnMut(Pair)) {
    let rows = rows_by_place(input);
    each_ancestor(input, &rows, |ancestor, partners| {
        rows[partners].iter().for_each(|&descendant| take(Pair { ancestor, descendant }));
    });
}

/// The number of pairs in that answer. It does not list them, so it is quick however many they are.
pub fn reference_count(input: &Input<'_>) -> u64 {
    let mut count = 0;
    each_ancestor(input, &rows_by_place(input), |_, partners| count += partners.len() as u64);
    count
}

/// The right answer to a semi-join. It lists no pairs either.
pub fn reference_rows(input: &Input<'_>, wanted: SemiJoin) -> Vec<u32> {
    let rows = rows_by_place(input);
    let mut has_partner = vec![false; input.list(wanted.kept).len()];
    // At each place of `rows`, the runs of partners that start there, less those that stop.
    let mut changes = vec![0i64; rows.len() + 1];
    each_ancestor(input, &rows, |ancestor, partners| match wanted.kept {
        Side::Ancestors => has_partner[ancestor as usize] |= !partners.is_empty(),
        Side::Descendants => {
            changes[partners.start] += 1;
            changes[partners.end] -= 1;
        }
    });
    if wanted.kept == Side::Descendants {
        let mut ancestors = 0;
        for (&row, change) in rows.iter().zip(changes) {
            ancestors += change;
            has_partner[row as usize] = ancestors > 0;
        }
    }
    let all = 0..has_partner.len() as u32;
    all.filter(|&row| has_partner[row as usize] != wanted.is_anti).collect()
}

/// On the child axis an ancestor's partners lie together only among those of their level.
fn group(input: &Input<'_>, level: u32) -> u32 {
    if input.axis == Axis::Child { level } else { 0 }
}

fn place(input: &Input<'_>, descendant: &Posting) -> (u32, corpus::DocId, u32) {
    (group(input, descendant.level), descendant.doc, descendant.begin.0)
}

/// The descendants' rows, in an order in which each ancestor's partners lie together.
fn rows_by_place(input: &Input<'_>) -> Vec<u32> {
    let mut rows: Vec<u32> = (0..input.descendants.len() as u32).collect();
    rows.sort_by_key(|&row| place(input, &input.descendants[row as usize]));
    rows
}

/// Hands `take` the row of each ancestor, with where its partners are in `rows`.
fn each_ancestor(input: &Input<'_>, rows: &[u32], mut take: impl FnMut(u32, Range<usize>)) {
    let descendant = |row: &u32| &input.descendants[*row as usize];
    for (a, row) in input.ancestors.iter().zip(0..) {
        let last_begin = match input.axis {
            Axis::Descendant | Axis::Child => a.end.0,
            Axis::Tight => a.end.0.min(a.begin.0 + 1),
            Axis::Within(distance) => a.begin.0.saturating_add(distance),
        };
        let up_to = |begin: u32| {
            let last = (group(input, a.level + 1), a.doc, begin);
            rows.partition_point(|row| place(input, descendant(row)) <= last)
        };
        let candidates = up_to(a.begin.0)..up_to(last_begin);
        if input.axis != Axis::Tight {
            take(row, candidates);
            continue;
        }
        for at in candidates.filter(|&at| descendant(&rows[at]).end.0 + 1 == a.end.0) {
            take(row, at..at + 1);
        }
    }
}
