//! What the tuned join stores of ancestors that contain one another.

use super::columns::{self, Ranges};
use super::kernel::LINE;
use std::sync::OnceLock;

/// Stands for the ancestor around an outermost one.
pub(super) const NO_ROW: u32 = u32::MAX;

pub(super) struct Nesting {
    /// Every ancestor from end to end. These overlap.
    pub whole: Ranges,
    /// For each row, that of the nearest ancestor around it, or [`NO_ROW`].
    pub outer: Vec<u32>,
    surroundings: OnceLock<Surroundings>,
    outermost: OnceLock<[Vec<u32>; 2]>,
}

/// For each row, all the ancestors around it. Only a join that lists every pair needs them.
pub(super) struct Surroundings {
    /// The rows of the nearest, innermost first.
    pub nearest: Vec<[u32; LINE]>,
    /// How many there are.
    pub depths: Vec<u32>,
    /// The row of the outermost, or its own.
    pub outermost: Vec<u32>,
}

impl Nesting {
    /// A stored list has them from the start. An intermediate result builds them if it must.
    #[inline]
    pub fn surroundings(&self) -> &Surroundings {
        self.surroundings.get_or_init(|| Surroundings::new(&self.outer))
    }

    /// The padded begins and ends of the ancestors that no other contains, for a semi-join.
    pub fn outermost(&self) -> &[Vec<u32>; 2] {
        let Ranges { begins, ends, .. } = &self.whole;
        self.outermost.get_or_init(|| columns::outermost(&begins[1..], &ends[1..]))
    }

    pub fn bytes(&self) -> usize {
        let columns = if self.surroundings.get().is_some() { 1 + LINE + 2 } else { 1 };
        let outermost = self.outermost.get().map_or(0, |[begins, _]| 2 * size_of_val(&begins[..]));
        self.whole.bytes() + columns * size_of_val(&self.outer[..]) + outermost
    }
}

impl Surroundings {
    fn new(outer: &[u32]) -> Surroundings {
        let mut nearest = vec![[NO_ROW; LINE]; outer.len()];
        let mut depths = vec![0; outer.len()];
        let mut outermost: Vec<u32> = (0..outer.len() as u32).collect();
        // An outer ancestor comes earlier in the list, so its entries are ready.
        for (row, &around) in outer.iter().enumerate().filter(|(_, around)| **around != NO_ROW) {
            let further = nearest[around as usize];
            nearest[row][0] = around;
            nearest[row][1..].copy_from_slice(&further[..LINE - 1]);
            depths[row] = depths[around as usize] + 1;
            outermost[row] = outermost[around as usize];
        }
        Surroundings { nearest, depths, outermost }
    }
}

/// Sweeps over nested ancestors, and cuts at each start tag and each end tag.
pub(super) fn cut_into_stretches(whole: Ranges) -> (Ranges, Nesting) {
    let count = whole.slots() - 1;
    let mut stretches = Ranges::with_capacity(2 * count);
    let mut outer = Vec::with_capacity(count);
    // The innermost open ancestor. With `outer`, it is a stack.
    let mut open = NO_ROW;
    let mut swept = 0;
    // After the last ancestor comes a sentinel, which closes all that are still open.
    for (row, &begin) in whole.begins[1..=count + 1].iter().enumerate() {
        while open != NO_ROW {
            let slot = open as usize + 1;
            let end = whole.ends[slot].min(begin);
            if swept < end {
                stretches.begins.push(swept);
                stretches.ends.push(end);
                stretches.child_levels.push(whole.child_levels[slot]);
                stretches.rows.push(open);
                swept = end;
            }
            if whole.ends[slot] > begin {
                break;
            }
            open = outer[open as usize];
        }
        if row < count {
            outer.push(open);
            open = row as u32;
            swept = begin;
        }
    }
    let nesting =
        Nesting { whole, outer, surroundings: OnceLock::new(), outermost: OnceLock::new() };
    (stretches.padded(), nesting)
}
