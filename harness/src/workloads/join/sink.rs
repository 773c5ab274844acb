//! What a join case asks its rivals to keep, and where they write it.

use joins::{Counts, Digest, Input, Pairs, Prepared, SemiJoin, Side};
use serde::{Deserialize, Serialize};
use std::cell::{RefCell, RefMut};
use std::rc::Rc;

/// The value of `--keep`, and of a case's `keep`.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Keep {
    #[default]
    Pairs,
    Ancestors,
    Descendants,
}

impl Keep {
    /// The semi-join that is asked for, if any.
    pub fn semi_join(self, is_anti: bool) -> Result<Option<SemiJoin>, &'static str> {
        match self {
            Keep::Pairs if is_anti => Err("an anti-join must keep `ancestors` or `descendants`"),
            Keep::Pairs => Ok(None),
            Keep::Ancestors => Ok(Some(SemiJoin { kept: Side::Ancestors, is_anti })),
            Keep::Descendants => Ok(Some(SemiJoin { kept: Side::Descendants, is_anti })),
        }
    }
}

#[derive(Default)]
pub(super) struct Buffers {
    pub pairs: Pairs,
    /// The result of a semi-join.
    pub rows: Vec<u32>,
    pub spare: Vec<u32>,
}

/// All of a case's rivals write to the same memory.
#[derive(Clone)]
pub(super) struct Sink {
    pub semi_join: Option<SemiJoin>,
    buffers: Rc<RefCell<Buffers>>,
}

impl Sink {
    pub fn of_pairs(pairs: Pairs) -> Sink {
        let buffers = Buffers { pairs, ..Buffers::default() };
        Sink { semi_join: None, buffers: Rc::new(RefCell::new(buffers)) }
    }

    pub fn of_rows(semi_join: SemiJoin) -> Sink {
        Sink { semi_join: Some(semi_join), buffers: Rc::default() }
    }

    pub fn buffers(&self) -> RefMut<'_, Buffers> {
        self.buffers.borrow_mut()
    }

    /// Runs `join` as it is timed, and gives the number of its results.
    #[inline]
    pub fn timed(&self, join: &mut dyn Prepared, input: &Input<'_>) -> joins::Result<u64> {
        if let Some(wanted) = self.semi_join {
            self.keep_rows(join, input, wanted, false)?;
            return Ok(self.buffers().rows.len() as u64);
        }
        let pairs = &mut self.buffers().pairs;
        join.timed(input, pairs)?;
        Ok(pairs.count())
    }

    /// The same run, for its whole answer.
    pub fn timed_answer(
        &self,
        join: &mut dyn Prepared,
        input: &Input<'_>,
    ) -> joins::Result<Digest> {
        if self.semi_join.is_some() {
            self.spoil_rows();
            self.timed(join, input)?;
            return Ok(digest_of_rows(&self.buffers().rows));
        }
        let mut out = Pairs::digesting();
        join.timed(input, &mut out)?;
        Ok(out.digest())
    }

    /// Runs `join` for its answer and its counts.
    pub fn counted(
        &self,
        join: &mut dyn Prepared,
        input: &Input<'_>,
    ) -> joins::Result<(Digest, Counts)> {
        if let Some(wanted) = self.semi_join {
            self.spoil_rows();
            let counts = self.keep_rows(join, input, wanted, true)?;
            return Ok((digest_of_rows(&self.buffers().rows), counts));
        }
        let mut out = Pairs::digesting();
        let counts = join.counted(input, &mut out)?;
        Ok((out.digest(), counts))
    }

    /// Overwrites the last answer. A plugin that gave its count and wrote no row would else pass with it.
    fn spoil_rows(&self) {
        let Buffers { rows, spare, .. } = &mut *self.buffers();
        for rows in [rows, spare] {
            rows.clear();
            rows.resize(rows.capacity(), u32::MAX);
            rows.clear();
        }
    }

    fn keep_rows(
        &self,
        join: &mut dyn Prepared,
        input: &Input<'_>,
        wanted: SemiJoin,
        is_counted: bool,
    ) -> joins::Result<Counts> {
        let Buffers { pairs, rows, spare } = &mut *self.buffers();
        let counts = join.semi_join_into(input, wanted.kept, rows, pairs, is_counted)?;
        wanted.finish(rows, input.list(wanted.kept).len(), spare);
        Ok(counts)
    }
}

/// Each row is digested with its place, since a semi-join's order is a part of its answer.
pub(super) fn digest_of_rows(rows: &[u32]) -> Digest {
    rows.iter().zip(0u64..).map(|(&row, place)| place << 32 | u64::from(row)).collect()
}
