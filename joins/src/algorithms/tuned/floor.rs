//! The least that a join which reads both lists can cost. It is a yardstick, and no join.
//!
//! It reads 8 bytes of each ancestor and 4 of each descendant, compares nothing, and writes as many
//! pairs or rows as the answer has. A join that skips can be faster.

use super::columns::{Ends, unpadded};
use super::cpu::Kernels;
use super::kernel::{Kernel, Work};
use super::layout::Answer;
use super::parts::{Begins, begins, ends};
use super::write;
use crate::join::Indexer;
use crate::{
    Algorithm, Input, Join, Pairs, Probe, Relation, Result, SemiJoin, Side, reference_count,
    reference_rows,
};
use std::{hint::black_box, rc::Rc};

/// The yardstick `floor`. Only the number of its results is right, so it is not in the registry.
pub fn floor() -> Algorithm {
    let summary = "No join: reads both lists, and writes as many results as there are";
    Algorithm::built_in("floor", summary, Floor::new).with_proximity().uncounted().variant()
}

struct Floor {
    begins: Rc<Begins>,
    ends: Rc<Ends>,
    positions: Rc<Begins>,
    /// The size of the answer that [`Input::kept`] asks for.
    results: u64,
    kernels: Kernels,
}

impl Floor {
    fn new(indexer: &Indexer<'_>) -> Result<Floor> {
        let input = &indexer.input;
        Ok(Floor {
            begins: begins(indexer, Side::Ancestors)?,
            ends: ends(indexer)?,
            positions: begins(indexer, Side::Descendants)?,
            results: input.kept.map_or_else(
                || reference_count(input),
                |kept| reference_rows(input, SemiJoin { kept, is_anti: false }).len() as u64,
            ),
            kernels: Kernels::best(),
        })
    }
}

impl Work for (&Floor, Answer<'_>) {
    #[inline(always)]
    fn with<K: Kernel>(self, kernel: K) {
        let (floor, answer) = self;
        for column in [&floor.begins.0, &floor.ends.column, &floor.positions.0] {
            black_box(unpadded(column).iter().fold(0, |seen, position| seen | position));
        }
        match answer {
            Answer::Pairs(out) => write::run(kernel, 0, 0, floor.results, out),
            Answer::Rows(_, rows) => rows.extend(0..floor.results as u32),
        }
    }
}

impl Join for Floor {
    fn run<R: Relation, P: Probe>(
        &mut self,
        _: &Input<'_>,
        _: R,
        out: &mut Pairs,
        _: &mut P,
    ) -> Result<()> {
        self.kernels.run((&*self, Answer::Pairs(out)))
    }

    fn semi<R: Relation, P: Probe>(
        &mut self,
        _: &Input<'_>,
        _: R,
        kept: Side,
        rows: &mut Vec<u32>,
        _: &mut P,
    ) -> Option<Result<()>> {
        Some(self.kernels.run((&*self, Answer::Rows(kept, rows))))
    }
}
