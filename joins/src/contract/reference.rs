//! The answer that every join is checked against when it is measured.
//!
//! It shares no code with the joins: it finds each ancestor's partners by two binary searches, and
//! spells out the definitions again. The tests check it against brute force in turn.

use crate::{Axis, Digest, Input, Pair};
use corpus::Posting;

/// The digest of the right answer to `input`.
pub fn reference(input: &Input<'_>) -> Digest {
    let mut digest = Digest::default();
    each_ancestor(input, |ancestor, partners| {
        partners.iter().for_each(|&descendant| digest.add(Pair { ancestor, descendant }.packed()));
    });
    digest
}

/// The number of pairs in that answer. It does not list them, so it is quick however many they are.
pub fn reference_count(input: &Input<'_>) -> u64 {
    let mut count = 0;
    each_ancestor(input, |_, partners| count += partners.len() as u64);
    count
}

/// Hands `take` the row of each ancestor, with the rows of its partners.
fn each_ancestor(input: &Input<'_>, mut take: impl FnMut(u32, &[u32])) {
    // On the child axis an ancestor's partners lie together only among those of their level.
    let group = |level: u32| if input.axis == Axis::Child { level } else { 0 };
    let descendant = |row: &u32| &input.descendants[*row as usize];
    let place = |d: &Posting| (group(d.level), d.doc, d.begin.0);
    let mut rows: Vec<u32> = (0..input.descendants.len() as u32).collect();
    rows.sort_by_key(|row| place(descendant(row)));

    for (a, row) in input.ancestors.iter().zip(0..) {
        let last_begin = match input.axis {
            Axis::Descendant | Axis::Child => a.end.0,
            Axis::Tight => a.end.0.min(a.begin.0 + 1),
            Axis::Within(distance) => a.begin.0.saturating_add(distance),
        };
        let up_to = |begin: u32| {
            rows.partition_point(|row| place(descendant(row)) <= (group(a.level + 1), a.doc, begin))
        };
        let candidates = &rows[up_to(a.begin.0)..up_to(last_begin)];
        if input.axis != Axis::Tight {
            take(row, candidates);
            continue;
        }
        for candidate in candidates.iter().filter(|row| descendant(row).end.0 + 1 == a.end.0) {
            take(row, &[*candidate]);
        }
    }
}
