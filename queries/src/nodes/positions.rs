//! Phrases, tight containment and proximity: the tests on positions alone.

use super::list::{Nodes, Rows};
use corpus::{Key, Posting};
use joins::cursor::gallop;

/// The rows of `first` with a posting of `second` from `least` to `most` positions after their
/// begin, in the same document, each with the nearest such position.
fn followed(first: &[Posting], second: &[Posting], least: u32, most: u32) -> Vec<(u32, u32)> {
    let shifted = |posting: &Posting, by: u32| {
        Key::new(posting.doc, corpus::Position(posting.begin.0.saturating_add(by)))
    };
    let (mut found, mut row, mut other) = (Vec::new(), 0, 0);
    while let Some(posting) = first.get(row) {
        other = gallop(other, second.len(), |at| second[at].key() < shifted(posting, least));
        let Some(next) = second.get(other) else { break };
        if next.key() <= shifted(posting, most) {
            found.push((row as u32, next.begin.0));
        }
        row = gallop(row + 1, first.len(), |at| shifted(&first[at], most) < next.key());
    }
    found
}

/// The rows of `list` that `words` follow at consecutive positions.
pub(crate) fn spelled_after(list: &[Posting], words: &[Nodes]) -> Rows {
    let mut rows: Option<Rows> = None;
    for (word, offset) in words.iter().zip(1..) {
        let here = followed(list, &word.postings, offset, offset).into_iter().map(|(row, _)| row);
        let kept = |row: &u32| rows.as_ref().is_none_or(|rows| rows.binary_search(row).is_ok());
        rows = Some(here.filter(kept).collect());
    }
    rows.unwrap_or_else(|| (0..list.len() as u32).collect())
}

/// The rows of `list` that hold `words` and nothing else.
pub(crate) fn tight(list: &[Posting], words: &[Nodes]) -> Rows {
    let mut rows = spelled_after(list, words);
    let width = |posting: Posting| (posting.end.0 - posting.begin.0) as usize;
    rows.retain(|&row| width(list[row as usize]) == words.len() + 1);
    rows
}

/// The rows of `first` that a posting of `second` follows within `distance`.
pub(crate) fn near(first: &[Posting], second: &[Posting], distance: u32) -> Rows {
    followed(first, second, 1, distance).into_iter().map(|(row, _)| row).collect()
}

/// The rows of `list` that contain both words of such a pair.
pub(crate) fn holding_near(list: &[Posting], words: &[Nodes], distance: u32) -> Rows {
    let first = &words[0].postings;
    let pairs = followed(first, &words[1].postings, 1, distance);
    let mut at = 0;
    let rows = list.iter().zip(0..).filter(|(node, _)| {
        // The first pair to begin inside a node is also the first to end.
        at = gallop(at, pairs.len(), |at| first[pairs[at].0 as usize].key() <= node.key());
        pairs
            .get(at)
            .is_some_and(|&(row, end)| first[row as usize].doc == node.doc && end < node.end.0)
    });
    rows.map(|(_, row)| row).collect()
}
