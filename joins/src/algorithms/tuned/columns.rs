//! How the tuned join stores a list. Nothing here depends on what the list will be joined with.

use super::directory::{Directory, Lifetime};
use super::kernel::Kernel;
use super::nesting::{self, Nesting};
use super::outline::Outline;
use crate::{Error, Result};
use corpus::{Position, Posting};

/// Follows the last position in a column. It is the largest that signed vector compares allow.
pub(super) const SENTINEL: u32 = i32::MAX as u32;

/// The sentinels after each column, so that a kernel may load whole vectors at any row.
const PADDING: usize = 33;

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
        Descendants::lasting(Lifetime::Stored, list, document_starts)
    }

    pub(super) fn lasting(
        lifetime: Lifetime,
        list: &[Posting],
        document_starts: &[u32],
    ) -> Result<Descendants> {
        let wide = widener(list, document_starts)?;
        let begins = padded(list.iter().map(|posting| wide(posting, posting.begin)));
        let keys = &begins[..list.len()];
        let extent = keys.first().copied().zip(keys.last().copied());
        Ok(Descendants {
            levels: padded(list.iter().map(|posting| posting.level)),
            directory: Directory::new(keys, lifetime),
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

impl Ranges {
    /// Each of `list` from end to end.
    fn whole(list: &[Posting], wide: impl Fn(&Posting, Position) -> u32) -> Ranges {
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
        Ancestors::lasting(Lifetime::Stored, list, document_starts)
    }

    pub(super) fn lasting(
        lifetime: Lifetime,
        list: &[Posting],
        document_starts: &[u32],
    ) -> Result<Ancestors> {
        let wide = widener(list, document_starts)?;
        let whole = Ranges::whole(list, wide);
        let nests = list.windows(2).any(|two| two[1].key() < two[0].end_key());
        let (stretches, nesting) = if nests {
            let (stretches, nesting) = nesting::cut_into_stretches(whole);
            if lifetime == Lifetime::Stored {
                nesting.surroundings();
            }
            (stretches, Some(nesting))
        } else {
            (whole, None)
        };
        let begins = &stretches.begins[1..stretches.slots()];
        let ends = &stretches.ends[1..stretches.slots()];
        let extent = begins.first().copied().zip(ends.last().copied());
        Ok(Ancestors {
            directory: Directory::new(begins, lifetime),
            outline: Outline::new(list, extent, document_starts),
            covered: begins.iter().zip(ends).map(|(begin, end)| end - begin).sum(),
            stretches,
            nesting,
        })
    }

    pub(super) fn bytes(&self) -> usize {
        let of_nesting = self.nesting.as_ref().map_or(0, Nesting::bytes);
        self.stretches.bytes() + self.directory.bytes() + of_nesting
    }

    /// The slot of the last stretch to begin before `position`: the only one that may hold it.
    #[inline(always)]
    pub(super) fn candidate(&self, kernel: impl Kernel, position: u32) -> usize {
        self.directory.rank(kernel, &self.stretches.begins[1..], position)
    }
}
