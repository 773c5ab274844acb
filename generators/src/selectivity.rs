//! Control of the share of each list that joins (Chien et al., section 6.2).
//!
//! As in the paper, elements are removed from the lists. The unit is an outermost ancestor with all
//! that it contains. A random unit keeps both its ancestors and its descendants, or loses one kind
//! so that the other no longer joins.

use crate::Random;
use corpus::Posting;
use std::ops::Range;

/// The shares of the ancestors and of the descendants that join, each from 0 to 1.
pub type Shares = [f64; 2];

/// The rows of `list` that begin in `outer`, `outer` itself included.
fn rows_in(list: &[Posting], outer: &Posting) -> Range<usize> {
    list.partition_point(|posting| posting.key() < outer.key())
        ..list.partition_point(|posting| posting.key() <= outer.end_key())
}

/// Thins two lists until about `wanted` of each joins on the descendant axis.
pub fn thin(
    ancestors: &[Posting],
    descendants: &[Posting],
    wanted: Shares,
    seed: u64,
) -> [Vec<Posting>; 2] {
    let (mut units, mut row) = (Vec::new(), 0);
    while let Some(outer) = ancestors.get(row) {
        units.push([rows_in(ancestors, outer), rows_in(descendants, outer)]);
        row = units[units.len() - 1][0].end;
    }
    Random::new(seed).shuffle(&mut units);
    let joining = 1.0 / (1.0 / wanted[0] + 1.0 / wanted[1] - 1.0);
    // How many ancestors' worth of units may still keep both kinds, and only their descendants.
    let mut room =
        [joining, joining / wanted[1] - joining].map(|share| share * ancestors.len() as f64);
    let mut kept = [vec![true; ancestors.len()], vec![true; descendants.len()]];
    for [own, inner] in units {
        let weight = own.len() as f64;
        let fate = room.iter().position(|&room| weight < 2.0 * room);
        fate.into_iter().for_each(|fate| room[fate] -= weight);
        match fate {
            Some(0) => {}
            Some(_) => kept[0][own].fill(false),
            None => kept[1][inner].fill(false),
        }
    }
    [(ancestors, &kept[0]), (descendants, &kept[1])].map(|(list, kept)| {
        list.iter().zip(kept).filter(|(_, kept)| **kept).map(|(posting, _)| *posting).collect()
    })
}

/// The shares that join on the descendant axis. An empty list has none.
pub fn reached(ancestors: &[Posting], descendants: &[Posting]) -> [Option<f64>; 2] {
    let (mut joined, mut first, mut covered) = ([0usize; 2], 0, 0);
    for ancestor in ancestors {
        first += descendants[first..]
            .iter()
            .take_while(|posting| posting.key() <= ancestor.key())
            .count();
        joined[0] +=
            usize::from(descendants.get(first).is_some_and(|posting| ancestor.contains(posting)));
        covered = covered.max(first);
        let new =
            descendants[covered..].iter().take_while(|posting| ancestor.contains(posting)).count();
        (joined[1], covered) = (joined[1] + new, covered + new);
    }
    [(joined[0], ancestors.len()), (joined[1], descendants.len())]
        .map(|(joined, all)| (all > 0).then(|| joined as f64 / all as f64))
}
