//! What the tuned join stores of a list: padded columns of collection-wide positions.
//!
//! Nothing here depends on what the list will be joined with.

use crate::{Error, Result};
use corpus::{Position, Posting};

/// Follows the last position in a column. With 1 added, signed vector compares still allow it.
pub(super) const SENTINEL: u32 = i32::MAX as u32 - 1;

/// The values after each column, so that a kernel may load a whole window at any row.
pub(super) const PADDING: usize = 65;

/// A run of so many rows is leapt over if none has a partner.
pub(super) const LEAP: usize = 32;

/// Stands for no ancestor.
pub(super) const NO_ROW: u32 = SENTINEL;

/// `values`, followed by sentinels.
pub(super) fn padded(values: impl ExactSizeIterator<Item = u32>) -> Vec<u32> {
    let mut column = Vec::with_capacity(values.len() + PADDING);
    column.extend(values);
    column.extend([SENTINEL; PADDING]);
    column
}

/// A column without its padding.
pub(super) fn unpadded(column: &[u32]) -> &[u32] {
    &column[..column.len() - PADDING]
}

/// One position of each posting, made collection-wide and padded. The list must [`fit`](fits).
pub(super) fn positions(
    list: &[Posting],
    document_starts: &[u32],
    position: impl Fn(&Posting) -> Position,
) -> Vec<u32> {
    let start = |posting: &Posting| document_starts[posting.doc.0 as usize - 1];
    let mut column = Vec::with_capacity(list.len() + PADDING);
    for run in list.chunks(64) {
        // Without a lookup for each posting, the compiler makes vector code of it.
        if run[0].doc == run[run.len() - 1].doc {
            let start = start(&run[0]);
            column.extend(run.iter().map(|posting| start + position(posting).0));
        } else {
            column.extend(run.iter().map(|posting| start(posting) + position(posting).0));
        }
    }
    column.extend([SENTINEL; PADDING]);
    column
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

/// Where the elements of a list end.
pub(super) struct Ends {
    pub column: Vec<u32>,
    /// For each [`LEAP`] rows, the last position that they or any before them reach.
    pub reaches: Vec<u32>,
}

impl Ends {
    pub fn new(list: &[Posting], document_starts: &[u32]) -> Ends {
        let column = positions(list, document_starts, |posting| posting.end);
        let mut reach = 0;
        let so_far = |ends: &[u32]| {
            // They fit in 31 bits, and every CPU has vectors that compare signed numbers.
            reach = ends.iter().fold(reach as i32, |reach, &end| reach.max(end as i32)) as u32;
            reach
        };
        Ends { reaches: unpadded(&column).chunks(LEAP).map(so_far).collect(), column }
    }
}

/// The columns that the child axis compares.
#[derive(Clone, Copy)]
pub(super) struct LevelColumns<'a> {
    /// From [`Stretches::child_levels`].
    pub wanted: &'a [u32],
    /// Those of the descendants.
    pub found: &'a [u32],
}

/// The collection, cut at each start tag and end tag of some ancestors. Within a *stretch* the same
/// ancestor is the innermost, or none is. `<a> x <a> y </a> z </a>` has five, and those of `x` and `z`
/// have one owner.
pub(super) struct Stretches {
    /// Stretch `n` has the positions after tag `n - 1`, up to tag `n`.
    pub tags: Vec<u32>,
    /// The row of each one's innermost ancestor, or [`NO_ROW`].
    pub owners: Vec<u32>,

    /// For each row, that of the nearest ancestor around it. It is empty unless some nest.
    pub outer: Vec<u32>,
}

impl Stretches {
    pub fn new(list: &[Posting], document_starts: &[u32]) -> Stretches {
        let mut tags = Vec::with_capacity(2 * list.len() + PADDING);
        let mut owners = Vec::with_capacity(2 * list.len() + 1 + PADDING);
        let mut outer = Vec::new();
        owners.push(NO_ROW);
        // The end and the row of the innermost open ancestor, and of those around it.
        let mut open = [SENTINEL, NO_ROW];
        let mut around: Vec<[u32; 2]> = Vec::new();
        // A word or an attribute contains nothing.
        for (posting, row) in list.iter().zip(0..).filter(|(own, _)| own.begin < own.end) {
            let start = document_starts[posting.doc.0 as usize - 1];
            while open[0] <= start + posting.begin.0 {
                tags.push(open[0]);
                open = around.pop().unwrap_or([SENTINEL, NO_ROW]);
                owners.push(open[1]);
            }
            if open[1] != NO_ROW {
                outer.resize(list.len(), NO_ROW);
                outer[row as usize] = open[1];
                around.push(open);
            }
            open = [start + posting.end.0, row];
            tags.push(start + posting.begin.0);
            owners.push(row);
        }
        while open[1] != NO_ROW {
            tags.push(open[0]);
            open = around.pop().unwrap_or([SENTINEL, NO_ROW]);
            owners.push(open[1]);
        }
        tags.extend([SENTINEL; PADDING]);
        owners.extend([NO_ROW; PADDING]);
        Stretches { tags, owners, outer }
    }

    /// For each, the level of its owner's children in `list`. Without an owner, it is a level that nothing has.
    pub fn child_levels(&self, list: &[Posting]) -> Vec<u32> {
        self.owners
            .iter()
            .map(|&row| list.get(row as usize).map_or(SENTINEL, |owner| owner.level + 1))
            .collect()
    }

    pub fn bytes(&self) -> usize {
        [&self.tags, &self.owners, &self.outer].map(|own| size_of_val(&own[..])).iter().sum()
    }
}
