//! The probe of every run that is not timed.

use super::deadline;
use super::probe::{Counts, Probe, Side};
use super::steps::{Log, Step};

/// A probe that counts, and now and then checks the deadline. For a trace it also logs each step.
#[derive(Default)]
pub struct Watched {
    pub(crate) counts: Counts,
    pub(crate) log: Option<Log>,
    turns: u16,
}

impl Watched {
    pub(crate) fn logging(log: Log) -> Watched {
        Watched { log: Some(log), ..Watched::default() }
    }

    #[inline]
    fn turn(&mut self) {
        self.turns = self.turns.wrapping_add(1);
        if self.turns == 0 {
            deadline::check();
        }
    }

    #[inline]
    fn note(&mut self, step: impl FnOnce() -> Step) {
        if let Some(log) = &mut self.log {
            log.add(step());
        }
    }
}

impl Probe for Watched {
    fn totals(&mut self, pairs_compared: u64, skips: u64) {
        self.counts.totals(pairs_compared, skips);
    }
    #[inline]
    fn compare(&mut self) {
        self.counts.compare();
        self.note(|| Step::without_rows("compare"));
        self.turn();
    }
    #[inline]
    fn compare_rows(&mut self, ancestor: u32, descendant: u32) {
        self.counts.compare();
        self.note(|| Step::of_pair("compare", ancestor, descendant));
        self.turn();
    }
    #[inline]
    fn scan(&mut self) {
        self.counts.scan();
    }
    #[inline]
    fn pass(&mut self, side: Side) {
        self.counts.pass(side);
        self.turn();
    }
    #[inline]
    fn pass_row(&mut self, side: Side, row: u32) {
        self.note(|| Step::of_row("pass", side, row));
        self.pass(side);
    }
    #[inline]
    fn compare_key(&mut self) {
        self.counts.compare_key();
        self.turn();
    }
    #[inline]
    fn skip(&mut self) {
        self.counts.skip();
        self.note(|| Step::without_rows("skip"));
    }
    #[inline]
    fn skip_from(&mut self, side: Side, row: u32) {
        self.counts.skip();
        self.note(|| Step::of_row("skip", side, row));
    }
    #[inline]
    fn push(&mut self, ancestor: u32) {
        self.note(|| Step::of_row("push", Side::Ancestors, ancestor));
    }
    #[inline]
    fn pop(&mut self, ancestor: u32) {
        self.note(|| Step::of_row("pop", Side::Ancestors, ancestor));
    }
    #[inline]
    fn turn_to(&mut self, side: Side, row: u32) {
        if let Some(log) = &mut self.log {
            log.at_hand[side as usize] = Some(row);
        }
    }
    #[inline]
    fn leave(&mut self, side: Side, row: u32) {
        self.note(|| Step::of_row("pass", side, row));
    }
    #[inline]
    fn seek_for(&mut self, side: Side, row: u32) {
        self.note(|| Step::of_row("seek", side, row));
    }
    #[inline]
    fn receive(&mut self, postings: usize) {
        self.counts.receive(postings);
    }
}
