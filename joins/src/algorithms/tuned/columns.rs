//! How the tuned join stores a list. Nothing here depends on what the list will be joined with.

use super::directory::Directory;
use super::kernel::{Kernel, LINE};
use super::outline::Outline;
use crate::{Error, Result};
use corpus::{Position, Posting};

/// Follows the last position in a column. It is the largest that signed vector compares allow.
pub(super) const SENTINEL: u32 = i32::MAX as u32;

/// The sentinels after each column, so that a kernel may load whole vectors at any row.
const PADDING: usize = 33;

/// In [`Nesting::around`], follows the outermost ancestor.
pub(super) const NO_ROW: u32 = u32::MAX;

fn padded(values: impl ExactSizeIterator<Item = u32>) -> Vec<u32> {
    let mut column = Vec::with_capacity(values.len() + PADDING);
    column.extend(values);
    column.extend([SENTINEL; PADDING]);
    column
}

/// Turns postings' positions into collection-wide ones.
fn widener(
    list: &[Posting],
    document_starts: &[u32],
) -> Result<impl Fn(&Posting, Position) -> u32> {
    let wide = |posting: &Posting, position: Position| {
        u64::from(document_starts[posting.doc.0 as usize - 1]) + u64::from(position.0)
    };
    if list.iter().any(|posting| wide(posting, posting.end) >= u64::from(SENTINEL) - 1) {
        return Err(Error::Declined(format!(
            "tuned needs a collection of under {SENTINEL} positions"
        )));
    }
    Ok(move |posting: &Posting, position: Position| wide(posting, position) as u32)
}

/// A list laid out to be the descendants of a join.
pub struct Descendants {
    pub(super) begins: Vec<u32>,
    pub(super) levels: Vec<u32>,
    pub(super) directory: Directory,
    pub(super) outline: Outline,
}

impl Descendants {
    /// Lays out `list`, given the positions before each document.
    pub fn new(list: &[Posting], document_starts: &[u32]) -> Result<Descendants> {
        let wide = widener(list, document_starts)?;
        let begins = padded(list.iter().map(|posting| wide(posting, posting.begin)));
        let keys = &begins[..list.len()];
        let extent = keys.first().copied().zip(keys.last().copied());
        Ok(Descendants {
            levels: padded(list.iter().map(|posting| posting.level)),
            directory: Directory::new(keys),
            outline: Outline::new(list, extent, document_starts),
            begins,
        })
    }

    pub(super) fn bytes(&self) -> usize {
        2 * size_of_val(&self.begins[..]) + self.directory.bytes()
    }

    pub(super) fn len(&self) -> usize {
        self.begins.len() - PADDING
    }

    /// The first row that begins after `position`.
    #[inline(always)]
    pub(super) fn first_after(&self, kernel: impl Kernel, position: u32) -> usize {
        self.directory.rank(kernel, &self.begins, position + 1)
    }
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

/// One slot of [`Ranges`].
#[derive(Clone, Copy, Default)]
struct Range {
    begin: u32,
    end: u32,
    child_level: u32,
    row: u32,
}

impl Ranges {
    fn new(ranges: impl ExactSizeIterator<Item = Range> + Clone) -> Ranges {
        let column = |field: fn(Range) -> u32| {
            let mut column = Vec::with_capacity(1 + ranges.len() + PADDING);
            column.push(0);
            column.extend(ranges.clone().map(field));
            column.extend([SENTINEL; PADDING]);
            column
        };
        Ranges {
            begins: column(|range| range.begin),
            ends: column(|range| range.end),
            child_levels: column(|range| range.child_level),
            rows: column(|range| range.row),
        }
    }

    /// The number of slots, slot 0 included.
    pub fn slots(&self) -> usize {
        self.begins.len() - PADDING
    }

    fn bytes(&self) -> usize {
        4 * size_of_val(&self.begins[..])
    }
}

/// What a list needs besides its stretches if some of its elements contain others.
pub(super) struct Nesting {
    /// Every ancestor from end to end. These overlap.
    pub whole: Ranges,
    /// For each row, those of the nearest ancestors around it, innermost first, then [`NO_ROW`].
    pub around: Vec<[u32; LINE]>,
    /// For each row, the number of all the ancestors around it.
    pub depths: Vec<u32>,
    /// For each row, that of the outermost ancestor around it, or its own.
    pub outermost: Vec<u32>,
}

/// A list laid out to be the ancestors of a join.
pub struct Ancestors {
    /// The ranges in which each ancestor is the innermost. No two overlap. In
    /// `<a> x <a> y </a> z </a>` there are three, and those of `x` and `z` belong to one ancestor.
    pub(super) stretches: Ranges,
    /// Over the stretches' begins, from slot 1 on.
    pub(super) directory: Directory,
    pub(super) nesting: Option<Nesting>,
    pub(super) outline: Outline,
    /// The positions that lie in some ancestor.
    pub(super) covered: u32,
}

impl Ancestors {
    /// Lays out `list`, given the positions before each document.
    pub fn new(list: &[Posting], document_starts: &[u32]) -> Result<Ancestors> {
        let wide = widener(list, document_starts)?;
        let whole = Ranges::new(list.iter().enumerate().map(|(row, posting)| Range {
            begin: wide(posting, posting.begin),
            end: wide(posting, posting.end),
            child_level: posting.level + 1,
            row: row as u32,
        }));
        let nests = list.windows(2).any(|two| two[1].key() < two[0].end_key());
        let (stretches, nesting) = if nests {
            let (stretches, nesting) = cut_into_stretches(whole);
            (stretches, Some(nesting))
        } else {
            (whole, None)
        };
        let begins = &stretches.begins[1..stretches.slots()];
        let ends = &stretches.ends[1..stretches.slots()];
        let extent = begins.first().copied().zip(ends.last().copied());
        Ok(Ancestors {
            directory: Directory::new(begins),
            outline: Outline::new(list, extent, document_starts),
            covered: begins.iter().zip(ends).map(|(begin, end)| end - begin).sum(),
            stretches,
            nesting,
        })
    }

    pub(super) fn bytes(&self) -> usize {
        let nested = |nesting: &Nesting| {
            nesting.whole.bytes() + (LINE + 2) * size_of_val(&nesting.depths[..])
        };
        self.stretches.bytes() + self.directory.bytes() + self.nesting.as_ref().map_or(0, nested)
    }

    /// The slot of the last stretch to begin before `position`: the only one that may hold it.
    #[inline(always)]
    pub(super) fn candidate(&self, kernel: impl Kernel, position: u32) -> usize {
        self.directory.rank(kernel, &self.stretches.begins[1..], position)
    }
}

/// Sweeps over nested ancestors with a stack. Each start tag and end tag ends a stretch.
fn cut_into_stretches(whole: Ranges) -> (Ranges, Nesting) {
    let count = whole.slots() - 1;
    let mut stretches: Vec<Range> = Vec::with_capacity(2 * count);
    let mut around: Vec<[u32; LINE]> = Vec::with_capacity(count);
    let mut depths = Vec::with_capacity(count);
    let mut outermost = Vec::with_capacity(count);
    let mut open: Vec<Range> = Vec::new();
    let mut swept = 0;
    // The slot after the last is a sentinel, which closes all that are still open.
    for slot in 1..=count + 1 {
        let begin = whole.begins[slot];
        while let Some(&innermost) = open.last() {
            let end = innermost.end.min(begin);
            if swept < end {
                stretches.push(Range { begin: swept, end, ..innermost });
                swept = end;
            }
            if innermost.end > begin {
                break;
            }
            open.pop();
        }
        if slot <= count {
            let row = whole.rows[slot];
            let mut nearest = [NO_ROW; LINE];
            if let Some(outer) = open.last() {
                nearest[0] = outer.row;
                nearest[1..].copy_from_slice(&around[outer.row as usize][..LINE - 1]);
            }
            around.push(nearest);
            depths.push(open.len() as u32);
            outermost.push(open.first().map_or(row, |outer| outer.row));
            let end = whole.ends[slot];
            open.push(Range { begin, end, child_level: whole.child_levels[slot], row });
            swept = begin;
        }
    }
    (Ranges::new(stretches.iter().copied()), Nesting { whole, around, depths, outermost })
}
