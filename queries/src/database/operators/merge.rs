//! The two merge joins as a database runs them: they pull rows from two inputs, and hand up one pair at a time.
//!
//! An input cannot go back, so the inner rows that a later outer row may need are kept. The two joins
//! differ only in which rows those are, and in where a scan of them stops.

use corpus::{Key, Position, Posting};
use joins::{Axis, Relation};
use std::collections::VecDeque;

/// Which merge join.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MergeJoin {
    /// It merges on the document, and tests every pair within one (Zhang et al., 3.5.1).
    Standard,
    /// It merges on the positions too (Figure 7).
    Mpmgjn,
}

/// Rows in document order.
pub(super) trait Rows {
    type Error;

    /// The next row. It is not called again after the last.
    fn next(&mut self) -> Result<Option<Posting>, Self::Error>;
}

pub(super) struct Merge<R> {
    join: MergeJoin,
    axis: Axis,
    outer: R,
    inner: R,
    is_inner_spent: bool,
    /// The outer row in hand, with the last key that its scan takes.
    ancestor: Option<(Posting, Key)>,
    /// The inner rows from the mark on, as far as they have been read.
    kept: VecDeque<Posting>,
    /// The place in `kept` that the scan has reached.
    place: usize,
    pub pairs_compared: u64,
}

/// What one step of a merge came to.
pub(super) enum Step {
    Pair([Posting; 2]),
    /// An outer row has no more partners.
    Scanned,
    End,
}

impl<R: Rows> Merge<R> {
    pub fn new(join: MergeJoin, axis: Axis, [outer, inner]: [R; 2]) -> Merge<R> {
        Merge {
            join,
            axis,
            outer,
            inner,
            is_inner_spent: false,
            ancestor: None,
            kept: VecDeque::new(),
            place: 0,
            pairs_compared: 0,
        }
    }

    pub fn step(&mut self) -> Result<Step, R::Error> {
        let Some((ancestor, last)) = self.ancestor else { return self.seek() };
        self.scan(ancestor, last)
    }

    /// The record seek: takes the next outer row, and moves the mark to where its scan starts.
    fn seek(&mut self) -> Result<Step, R::Error> {
        let Some(ancestor) = self.outer.next()? else { return Ok(Step::End) };
        let [first, last] = match self.join {
            MergeJoin::Standard => {
                [Position(0), Position(u32::MAX)].map(|position| Key::new(ancestor.doc, position))
            }
            MergeJoin::Mpmgjn => {
                [ancestor.key().next(), Key::new(ancestor.doc, self.axis.reach(&ancestor))]
            }
        };
        while self.kept.front().is_some_and(|row| row.key() < first) {
            self.kept.pop_front();
        }
        while self.kept.is_empty() {
            let Some(row) = self.read()? else { return Ok(Step::End) };
            if row.key() >= first {
                self.kept.push_back(row);
            }
        }
        self.place = 0;
        self.ancestor = Some((ancestor, last));
        self.scan(ancestor, last)
    }

    /// The record scan, as far as the next pair.
    fn scan(&mut self, ancestor: Posting, last: Key) -> Result<Step, R::Error> {
        loop {
            for descendant in self.kept.range(self.place..) {
                if descendant.key() > last {
                    self.ancestor = None;
                    return Ok(Step::Scanned);
                }
                self.place += 1;
                self.pairs_compared += 1;
                if self.axis.holds(&ancestor, descendant) {
                    return Ok(Step::Pair([ancestor, *descendant]));
                }
            }
            let Some(row) = self.read()? else {
                self.ancestor = None;
                return Ok(Step::Scanned);
            };
            self.kept.push_back(row);
        }
    }

    fn read(&mut self) -> Result<Option<Posting>, R::Error> {
        let row = if self.is_inner_spent { None } else { self.inner.next()? };
        self.is_inner_spent = row.is_none();
        Ok(row)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use corpus::Index;

    impl Rows for std::vec::IntoIter<Posting> {
        type Error = ();

        fn next(&mut self) -> Result<Option<Posting>, ()> {
            Ok(Iterator::next(self))
        }
    }

    #[test]
    fn the_standard_merge_tests_each_pair_of_a_document_and_mpmgjn_only_those_that_join() {
        let index = Index::from_texts(&[
            "<r><a><d/><a><d/></a></a><d/><a/></r>",
            "<r><d/></r>",
            "<a><d/></a>",
        ])
        .unwrap();
        for (join, expected) in [(MergeJoin::Standard, 3 * 3 + 1), (MergeJoin::Mpmgjn, 4)] {
            let lists = ["a", "d"].map(|term| index.postings(&term.parse().unwrap()).into_iter());
            let mut merge = Merge::new(join, Axis::Descendant, lists);
            while !matches!(merge.step(), Ok(Step::End)) {}
            assert_eq!(merge.pairs_compared, expected);
        }
    }
}
