//! The rows of one list that have a partner in the other. No descendant is paired with more than its
//! innermost ancestor, so the cost is linear however deep the ancestors nest.

use super::columns::{Ancestors, Descendants};
use super::kernel::{Entry, Partners, Task};
use super::nesting::NO_ROW;
use crate::{Pairs, Side};

pub(super) fn semi_join(
    join: Entry,
    ancestors: &Ancestors,
    descendants: &Descendants,
    child: bool,
    kept: Side,
    scratch: &mut Pairs,
) -> Vec<u32> {
    scratch.clear();
    if !ancestors.outline.may_contain(&descendants.outline, child) {
        return Vec::new();
    }
    let partners = if child { Partners::Parent } else { Partners::Innermost };
    join(&Task::new(ancestors, descendants, partners), scratch);
    // Every method writes such pairs in the order of their descendants.
    let pairs = scratch.own();
    if kept == Side::Descendants {
        return pairs.iter().map(|pair| pair.descendant).collect();
    }
    let Some(nesting) = &ancestors.nesting else {
        let mut rows: Vec<u32> = pairs.iter().map(|pair| pair.ancestor).collect();
        rows.dedup();
        return rows;
    };
    let mut marks = Marks(vec![0; nesting.outer.len().div_ceil(64)]);
    for pair in pairs {
        let mut row = pair.ancestor;
        // Those around an ancestor that is already marked have been marked with it.
        while row != NO_ROW && marks.insert(row) && !child {
            row = nesting.outer[row as usize];
        }
    }
    marks.rows()
}

/// A set of rows, a bit for each.
struct Marks(Vec<u64>);

impl Marks {
    /// Returns whether `row` is new.
    fn insert(&mut self, row: u32) -> bool {
        let word = &mut self.0[row as usize / 64];
        let before = *word;
        *word |= 1 << (row % 64);
        *word != before
    }

    fn rows(self) -> Vec<u32> {
        let mut rows = Vec::new();
        for (mut word, first) in self.0.into_iter().zip((0..).step_by(64)) {
            while word != 0 {
                rows.push(first + word.trailing_zeros());
                word &= word - 1;
            }
        }
        rows
    }
}
