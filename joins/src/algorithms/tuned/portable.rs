//! The kernels in plain Rust. They have no branches and work on whole lines, so that compilers turn
//! them into SSE2 or NEON.

use super::choose;
use super::kernel::{BLOCK, Columns, Kernel, LINE, STEP, Step, window, window_mut};
use super::task::Task;
use crate::{Pair, Pairs};

#[derive(Clone, Copy)]
pub(super) struct Portable;

/// For each count, a mask of that many lanes.
const FIRST_LANES: [usize; LINE + 1] = [0, 1, 3, 7, 15, 31, 63, 127, 255];

/// The lanes that are set in a mask of four. They are stored as pairs whose ancestor is 0, so that
/// one vector addition turns them into output.
#[derive(Clone, Copy)]
struct SetLanes {
    offsets: [Pair; 4],
    count: usize,
}

static SET_LANES: [SetLanes; 16] = {
    let none = SetLanes { offsets: [Pair { ancestor: 0, descendant: 0 }; 4], count: 0 };
    let mut table = [none; 16];
    let mut mask = 0;
    while mask < 16 {
        let mut left = mask;
        while left != 0 {
            table[mask].offsets[table[mask].count].descendant = usize::trailing_zeros(left);
            table[mask].count += 1;
            left &= left - 1;
        }
        mask += 1;
    }
    table
};

pub(super) fn join(task: &Task<'_>, out: &mut Pairs) {
    choose::join(Portable, task, out);
}

impl Kernel for Portable {
    const MERGE_COSTS: [f32; 2] = [0.15, 0.5];
    const FILTER_COST: f32 = 0.3;

    #[inline(never)]
    fn apart<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    /// A binary search in arithmetic. Summing the lanes of a vector would take longer.
    #[inline(always)]
    fn below(self, line: &[u32; LINE], position: u32) -> usize {
        let mut count = 4 * usize::from(line[3] < position);
        count += 2 * usize::from(line[count + 1] < position);
        count += usize::from(line[count] < position);
        count + usize::from(line[count] < position)
    }

    #[inline(always)]
    fn write_run(self, ancestor: u32, first: u32, out: &mut [Pair; LINE]) {
        let (halves, _) = out.as_chunks_mut();
        write_lanes(0b1111, ancestor, first, &mut halves[0]);
        write_lanes(0b1111, ancestor, first + 4, &mut halves[1]);
    }

    #[inline(always)]
    fn write_children(
        self,
        ancestor: u32,
        first: u32,
        count: usize,
        levels: &[u32; LINE],
        level: u32,
        out: &mut [Pair; LINE],
    ) -> usize {
        let bits: [u32; LINE] =
            std::array::from_fn(|lane| u32::from(levels[lane] == level) << lane);
        let children = bits.iter().fold(0, |mask, bit| mask | bit) as usize & FIRST_LANES[count];
        let low = write_lanes(children % 16, ancestor, first, window_mut(out, 0));
        low + write_lanes(children / 16 % 16, ancestor, first + 4, window_mut(out, low.min(4)))
    }

    #[inline(always)]
    fn write_ancestors(self, ancestors: &[u32; LINE], descendant: u32, out: &mut [Pair; LINE]) {
        *out = ancestors.map(|ancestor| Pair { ancestor, descendant });
    }

    /// Compares eight descendants with each of eight stretches. Picking a different stretch's end
    /// for each lane would need a shuffle that SSE2 lacks, so this only writes each one's slot.
    #[inline(always)]
    fn merge_step<const CHILD: bool>(
        self,
        columns: Columns<'_>,
        slot: usize,
        row: usize,
        left: usize,
        out: &mut [Pair; STEP],
    ) -> Step {
        let positions = window::<LINE>(columns.positions, row);
        let begins = window::<LINE>(columns.begins, slot);
        let mut slots = [slot as u32; LINE];
        for &begin in &begins[1..] {
            for lane in 0..LINE {
                // SSE2 compares only signed numbers, and positions fit in them.
                slots[lane] += u32::from((begin as i32) < positions[lane] as i32);
            }
        }
        for lane in 0..LINE {
            out[lane] = Pair { ancestor: slots[lane], descendant: (row + lane) as u32 };
        }
        // A descendant after the window's last begin may belong to the next window.
        let settled = self.below(positions, begins[LINE - 1] + 1).min(left);
        Step { slots: slots[LINE - 1] as usize - slot, rows: settled, written: settled }
    }

    #[inline(always)]
    fn finish_merge<const CHILD: bool>(
        self,
        columns: Columns<'_>,
        written: &mut [Pair; BLOCK],
        count: usize,
    ) -> usize {
        let mut kept = 0;
        for at in 0..count.min(BLOCK) {
            let Pair { ancestor: slot, descendant } = written[at];
            let is_pair = columns.is_pair::<CHILD>(slot as usize, descendant as usize);
            written[kept % BLOCK] = Pair { ancestor: columns.ancestors[slot as usize], descendant };
            kept += usize::from(is_pair);
        }
        kept
    }
}

/// Writes `ancestor` with the row `first` plus each of the four lanes that is set in `mask`.
#[inline(always)]
fn write_lanes(mask: usize, ancestor: u32, first: u32, out: &mut [Pair; 4]) -> usize {
    let SetLanes { offsets, count } = SET_LANES[mask];
    *out = offsets.map(|offset| Pair {
        ancestor: ancestor + offset.ancestor,
        descendant: first + offset.descendant,
    });
    count
}
