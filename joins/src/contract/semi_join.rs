//! A join that keeps postings of one list, where a full join lists pairs.

use crate::Side;

/// What a semi-join keeps. Each posting is kept at most once, in document order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SemiJoin {
    /// The list whose postings are kept.
    pub kept: Side,
    /// Whether it keeps those without a partner, in place of those with one.
    pub is_anti: bool,
}

impl SemiJoin {
    /// Turns the `rows` that have a partner, in a list of this `length`, into the rows that are
    /// kept. Every join's anti-join is made so. `spare` is working space.
    pub fn finish(self, rows: &mut Vec<u32>, length: usize, spare: &mut Vec<u32>) {
        if !self.is_anti {
            return;
        }
        std::mem::swap(rows, spare);
        rows.clear();
        let mut next = 0;
        for &partnered in &*spare {
            // A wrong join may name a row that the list does not have.
            rows.extend(next..partnered.min(length as u32));
            next = partnered.saturating_add(1);
        }
        rows.extend(next..length as u32);
    }
}
