//! Padded columns of collection-wide positions, of which every layout is made.

use crate::{Error, Result};
use corpus::{Position, Posting};

/// Follows the last position in a column. It is the largest that signed vector compares allow.
pub(super) const SENTINEL: u32 = i32::MAX as u32;

/// The sentinels after each column, so that a kernel may load whole vectors at any row.
pub(super) const PADDING: usize = 33;

pub(super) fn padded(values: impl ExactSizeIterator<Item = u32>) -> Vec<u32> {
    let mut column = Vec::with_capacity(values.len() + PADDING);
    column.extend(values);
    column.extend([SENTINEL; PADDING]);
    column
}

/// One position of each posting, made collection-wide and padded. The list must [`fit`](fits).
pub(super) fn column(
    list: &[Posting],
    document_starts: &[u32],
    position: impl Fn(&Posting) -> Position,
) -> Vec<u32> {
    match (list.first(), list.last()) {
        // Without a lookup for each posting, the compiler makes vector code of it.
        (Some(first), Some(last)) if first.doc == last.doc => {
            let start = document_starts[first.doc.0 as usize - 1];
            padded(list.iter().map(|posting| start + position(posting).0))
        }
        _ => padded(list.iter().map(|p| document_starts[p.doc.0 as usize - 1] + position(p).0)),
    }
}

/// Of some padded spans, those that no other contains.
pub(super) fn outermost(begins: &[u32], ends: &[u32]) -> [Vec<u32>; 2] {
    let length = begins.len() - PADDING;
    let mut kept_begins = vec![0; begins.len()];
    let mut kept_ends = vec![0; begins.len()];
    let mut count = 0;
    let mut reach = 0;
    for (&begin, &end) in begins[..length].iter().zip(ends) {
        // Writing always and counting sometimes leaves no branch to mispredict.
        kept_begins[count] = begin;
        kept_ends[count] = end;
        count += usize::from(end > reach);
        reach = reach.max(end);
    }
    [kept_begins, kept_ends].map(|mut column| {
        column.truncate(count);
        column.extend([SENTINEL; PADDING]);
        column
    })
}

/// Declines a list whose collection-wide positions would reach the sentinel.
pub(super) fn fits(list: &[Posting], document_starts: &[u32]) -> Result<()> {
    let Some(last) = list.last() else { return Ok(()) };
    let start = u64::from(document_starts[last.doc.0 as usize - 1]);
    // A document ends where the next starts. In the last, only its postings can tell.
    let end = match document_starts.get(last.doc.0 as usize) {
        Some(&next) if next < SENTINEL - 1 => u64::from(next),
        _ => {
            let in_document = &list[list.partition_point(|posting| posting.doc < last.doc)..];
            start + u64::from(in_document.iter().map(|posting| posting.end.0).max().unwrap_or(0))
        }
    };
    if end < u64::from(SENTINEL) - 1 {
        return Ok(());
    }
    Err(Error::Declined(format!("tuned needs a collection of under {SENTINEL} positions")))
}

/// Ranges of positions, each within one ancestor: after `begins[slot]`, up to `ends[slot]`. Slot 0
/// is empty and begins before everything, so that every descendant has a candidate.
pub(super) struct Ranges {
    pub begins: Vec<u32>,
    pub ends: Vec<u32>,
    /// The level of the ancestor's children.
    pub child_levels: Vec<u32>,
    /// The ancestor's row.
    pub rows: Vec<u32>,
}

impl Ranges {
    /// Each of `list` from end to end.
    pub fn whole(list: &[Posting], document_starts: &[u32]) -> Ranges {
        let wide = |posting: &Posting, position: Position| {
            document_starts[posting.doc.0 as usize - 1] + position.0
        };
        let mut ranges = Ranges::with_capacity(list.len());
        ranges.begins.extend(list.iter().map(|posting| wide(posting, posting.begin)));
        ranges.ends.extend(list.iter().map(|posting| wide(posting, posting.end)));
        ranges.child_levels.extend(list.iter().map(|posting| posting.level + 1));
        ranges.rows.extend(0..list.len() as u32);
        ranges.padded()
    }

    /// Only slot 0 so far. The last step is [`Ranges::padded`].
    pub fn with_capacity(count: usize) -> Ranges {
        let column = || {
            let mut column = Vec::with_capacity(1 + count + PADDING);
            column.push(0);
            column
        };
        Ranges { begins: column(), ends: column(), child_levels: column(), rows: column() }
    }

    pub fn padded(mut self) -> Ranges {
        for column in [&mut self.begins, &mut self.ends, &mut self.child_levels, &mut self.rows] {
            column.extend([SENTINEL; PADDING]);
        }
        self
    }

    /// The number of slots, slot 0 included.
    pub fn slots(&self) -> usize {
        self.begins.len() - PADDING
    }

    pub fn bytes(&self) -> usize {
        4 * size_of_val(&self.begins[..])
    }
}
