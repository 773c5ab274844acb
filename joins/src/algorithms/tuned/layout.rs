//! How the tuned join stores a list. Nothing here depends on what the list will be joined with.

use super::columns::{PADDING, Ranges, column, fits, padded};
use super::directory::{Directory, Lifetime};
use super::kernel::Kernel;
use super::nesting::{self, Nesting};
use super::outline::Outline;
use crate::join::Indexer;
use crate::{Axis, Error, Input, Result, Side};
use corpus::Posting;
use std::rc::Rc;

/// A list laid out to be the descendants of a join.
pub(super) struct Descendants {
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
        fits(list, document_starts)?;
        let begins = column(list, document_starts, |posting| posting.begin);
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

/// A list laid out to be the ancestors of a join.
pub(super) struct Ancestors {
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
        fits(list, document_starts)?;
        let whole = Ranges::whole(list, document_starts);
        let nests = list.windows(2).any(|two| two[1].key() < two[0].end_key());
        let (stretches, nesting) = if nests {
            let (stretches, nesting) = nesting::cut_into_stretches(whole);
            if lifetime == Lifetime::Stored {
                nesting.surroundings();
                nesting.outermost();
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

    /// Every ancestor from end to end.
    pub(super) fn whole(&self) -> &Ranges {
        self.nesting.as_ref().map_or(&self.stretches, |nesting| &nesting.whole)
    }

    /// The slot of the last stretch to begin before `position`: the only one that may hold it.
    #[inline(always)]
    pub(super) fn candidate(&self, kernel: impl Kernel, position: u32) -> usize {
        self.directory.rank(kernel, &self.stretches.begins[1..], position)
    }
}

/// The layouts of those lists that are stored. They are built unless the store has them.
pub(super) struct Layouts {
    pub ancestors: Option<Rc<Ancestors>>,
    pub descendants: Option<Rc<Descendants>>,
}

impl Layouts {
    pub fn of(indexer: &Indexer<'_>) -> Result<Layouts> {
        if !matches!(indexer.input.axis, Axis::Descendant | Axis::Child) {
            let why = "tuned joins on the descendant and child axes only";
            return Err(Error::Declined(why.into()));
        }
        let starts = indexer.input.document_starts;
        let mut layouts = Layouts { ancestors: None, descendants: None };
        if indexer.is_stored(Side::Ancestors) {
            layouts.ancestors = Some(indexer.in_memory(Side::Ancestors, |list| {
                let columns = Ancestors::new(list, starts)?;
                let bytes = columns.bytes();
                Ok((columns, bytes))
            })?);
        } else {
            fits(indexer.input.ancestors, starts)?;
        }
        if indexer.is_stored(Side::Descendants) {
            layouts.descendants = Some(indexer.in_memory(Side::Descendants, |list| {
                let columns = Descendants::new(list, starts)?;
                let bytes = columns.bytes();
                Ok((columns, bytes))
            })?);
        } else {
            fits(indexer.input.descendants, starts)?;
        }
        Ok(layouts)
    }

    /// Both layouts. An intermediate result gets its own only now, since a semi-join needs none.
    #[inline]
    pub fn complete(&mut self, input: &Input<'_>) -> Result<(&Ancestors, &Descendants)> {
        let starts = input.document_starts;
        let lifetime = Lifetime::Intermediate;
        let ancestors = match &mut self.ancestors {
            Some(ancestors) => ancestors,
            none => none.insert(Rc::new(Ancestors::lasting(lifetime, input.ancestors, starts)?)),
        };
        let descendants = match &mut self.descendants {
            Some(descendants) => descendants,
            none => {
                none.insert(Rc::new(Descendants::lasting(lifetime, input.descendants, starts)?))
            }
        };
        Ok((ancestors, descendants))
    }
}
