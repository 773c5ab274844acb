//! The parts of two lists that one method reads, and the method's run on them.

use super::block::{Found, Scratch};
use super::by_ancestor::{self, Spans};
use super::columns::{LevelColumns, Stretches, unpadded};
use super::directory::Ranked;
use super::kernel::{Kernel, Work};
use super::rows::{self, Marks};
use super::{by_descendant, write};
use crate::{Pairs, Side};
use std::ops::Range;

/// What a method reads. Every column is padded.
#[derive(Clone, Copy)]
pub(super) enum Layout<'a> {
    /// By ancestor, on the descendant axis.
    Ranges { ancestors: Spans<'a>, descendants: Ranked<'a> },
    /// By ancestor, on the child axis.
    Children { stretches: &'a Stretches, descendants: Ranked<'a>, levels: LevelColumns<'a> },
    /// By descendant. The child axis has `levels`.
    Innermost {
        stretches: &'a Stretches,
        tags: Ranked<'a>,
        positions: &'a [u32],
        levels: Option<LevelColumns<'a>>,
    },
}

/// Where the answer goes.
pub(super) enum Answer<'a> {
    Pairs(&'a mut Pairs),
    /// A semi-join's: the rows of one list.
    Rows(Side, &'a mut Vec<u32>),
}

impl Layout<'_> {
    /// The `nth` of `shares` equal parts of the rows that are looked up.
    pub fn share(&self, nth: usize, shares: usize) -> Range<usize> {
        let column = match *self {
            Layout::Ranges { ancestors, .. } => ancestors.begins,
            Layout::Children { stretches, .. } => &stretches.tags,
            Layout::Innermost { positions, .. } => positions,
        };
        let rows = unpadded(column).len();
        if shares == 1 { 0..rows } else { rows * nth / shares..rows * (nth + 1) / shares }
    }
}

/// Some `rows` of a layout, to be joined.
pub(super) struct Task<'a, 'b> {
    pub layout: Layout<'a>,
    pub rows: Range<usize>,
    pub scratch: &'a mut Scratch,
    pub answer: Answer<'b>,
}

impl Work for Task<'_, '_> {
    #[inline(always)]
    fn with<K: Kernel>(self, kernel: K) {
        let Task { layout, rows, scratch, answer } = self;
        match layout {
            Layout::Ranges { ancestors, descendants } => match answer {
                Answer::Pairs(out) => by_ancestor::with_ranges(
                    kernel,
                    ancestors,
                    rows,
                    descendants,
                    scratch,
                    #[inline(always)]
                    |ranges| write::ranges(kernel, ranges, out),
                ),
                Answer::Rows(Side::Ancestors, kept) => {
                    by_ancestor::with_any(kernel, ancestors, rows, descendants, scratch, kept)
                }
                Answer::Rows(Side::Descendants, kept) => {
                    let mut done = 0;
                    by_ancestor::with_ranges(
                        kernel,
                        ancestors,
                        rows,
                        descendants,
                        scratch,
                        #[inline(always)]
                        |ranges| rows::of_ranges(kernel, ranges, &mut done, kept),
                    );
                }
            },
            Layout::Children { stretches, descendants, levels } => {
                let mut taker = Taker::new(answer, stretches, true, levels.found.len());
                by_ancestor::with_children(
                    kernel,
                    stretches,
                    rows,
                    descendants,
                    levels,
                    scratch,
                    |found| taker.take(kernel, found),
                );
                taker.finish(kernel);
            }
            Layout::Innermost { stretches, tags, positions, levels } => {
                let mut taker = Taker::new(answer, stretches, levels.is_some(), positions.len());

                by_descendant::with_innermost(
                    kernel,
                    stretches,
                    tags,
                    (positions, levels),
                    rows,
                    scratch,
                    |found| taker.take(kernel, found),
                );
                taker.finish(kernel);
            }
        }
    }
}

/// Makes the answer of descendants that come in order, each with its innermost ancestor.
enum Taker<'a> {
    Pairs { out: &'a mut Pairs, outer: &'a [u32] },
    Ancestors { kept: &'a mut Vec<u32>, marks: Marks<'a>, nest: bool },
    Descendants(&'a mut Vec<u32>),
}

impl<'a> Taker<'a> {
    /// For at `most` so many descendants.
    fn new<'b: 'a>(
        answer: Answer<'b>,
        stretches: &'a Stretches,
        is_child: bool,
        most: usize,
    ) -> Taker<'a> {
        let outer = &stretches.outer[..];
        match answer {
            Answer::Pairs(out) => Taker::Pairs { out, outer: if is_child { &[] } else { outer } },
            Answer::Rows(Side::Ancestors, kept) => Taker::Ancestors {
                kept,
                marks: Marks::new(outer, is_child, most),
                nest: !outer.is_empty(),
            },
            Answer::Rows(Side::Descendants, kept) => Taker::Descendants(kept),
        }
    }

    #[inline(never)]
    fn take(&mut self, kernel: impl Kernel, found: &mut Found) {
        match self {
            Taker::Pairs { out, outer } => write::found(kernel, found, outer, out),
            Taker::Ancestors { kept, marks, .. } => marks.add(kernel, found, kept),
            Taker::Descendants(kept) => kept.extend_from_slice(found.column(1)),
        }
    }

    fn finish(self, kernel: impl Kernel) {
        if let Taker::Ancestors { kept, marks, nest } = self {
            marks.finish(kernel, nest, kept);
        }
    }
}
