//! What a join is asked to do.

use super::columns::Ranges;
use super::kernel::Columns;
use super::layout::{Ancestors, Descendants};
use super::nesting::Nesting;
use crate::Pairs;
use std::ops::Range;

/// The ancestors that a descendant is paired with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Partners {
    All,
    /// The innermost, which is all that a semi-join needs.
    Innermost,
    /// The innermost, if it is one level up.
    Parent,
}

/// One thread's share of a join.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub ancestors: &'a Ancestors,
    pub descendants: &'a Descendants,
    pub partners: Partners,
    /// Which thread this is, from 0, and how many there are.
    pub thread: usize,
    pub threads: usize,
}

impl<'a> Task<'a> {
    /// The whole join, for one thread.
    #[inline(always)]
    pub fn new(ancestors: &'a Ancestors, descendants: &'a Descendants, partners: Partners) -> Self {
        Task { ancestors, descendants, partners, thread: 0, threads: 1 }
    }

    /// This thread's part of the list that drives the join.
    #[inline(always)]
    pub fn share_of(&self, all: Range<usize>) -> Range<usize> {
        if self.threads == 1 {
            return all;
        }
        let cut = |thread: usize| all.start + all.len() * thread / self.threads;
        cut(self.thread)..cut(self.thread + 1)
    }

    /// The ranges whose descendants all pair with their ancestor, levels apart.
    #[inline(always)]
    pub fn ranges(&self) -> &Ranges {
        self.nesting().map_or(&self.ancestors.stretches, |nesting| &nesting.whole)
    }

    /// How the ancestors nest, if they do and a descendant is to pair with more than one.
    #[inline(always)]
    pub fn nesting(&self) -> Option<&Nesting> {
        self.ancestors.nesting.as_ref().filter(|_| self.partners == Partners::All)
    }
}

/// A join compiled for one instruction set.
pub(super) type Entry = fn(&Task<'_>, &mut Pairs);

impl<'a> Columns<'a> {
    #[inline(always)]
    pub fn new(ranges: &'a Ranges, descendants: &'a Descendants) -> Columns<'a> {
        let slots = ranges.begins.len();
        Columns {
            begins: &ranges.begins,
            ends: &ranges.ends[..slots],
            child_levels: &ranges.child_levels[..slots],
            ancestors: &ranges.rows[..slots],
            positions: &descendants.begins,
            levels: &descendants.levels[..descendants.begins.len()],
        }
    }
}
