//! Counts a join's work. The timed build uses `()`, which compiles to nothing.

/// One of a join's two lists.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// The ancestor list.
    Ancestors,
    /// The descendant list.
    Descendants,
}

/// Hears of each step of a join.
pub trait Probe {
    /// False in timed runs, so that a join can leave out work that only serves to count.
    #[inline]
    fn is_listening(&self) -> bool {
        true
    }

    /// An ancestor and a descendant were tested for being a pair.
    #[inline]
    fn compare(&mut self) {}
    /// A row was read between a scan's start and its stop.
    #[inline]
    fn scan(&mut self) {}
    /// A row was stepped over on the way to a scan's start: Zhang et al.'s record seek.
    #[inline]
    fn pass(&mut self, _side: Side) {}
    /// A key was compared in an index: Zhang et al.'s index seek.
    #[inline]
    fn compare_key(&mut self) {}
    /// A jump ahead was made in a list.
    #[inline]
    fn skip(&mut self) {}
    /// Postings crossed from a producer to the join.
    #[inline]
    fn receive(&mut self, _postings: usize) {}

    /// The totals of a join that counts for itself, as one in another language does.
    #[inline]
    fn totals(&mut self, _pairs_compared: u64, _skips: u64) {}

    /// As [`Probe::compare`], with the two rows, which `joinlab trace` then shows.
    #[inline]
    fn compare_rows(&mut self, _ancestor: u32, _descendant: u32) {
        self.compare();
    }
    /// As [`Probe::pass`], with the row.
    #[inline]
    fn pass_row(&mut self, side: Side, _row: u32) {
        self.pass(side);
    }
    /// As [`Probe::skip`], with the list and the row that the jump starts from.
    #[inline]
    fn skip_from(&mut self, _side: Side, _row: u32) {
        self.skip();
    }
    /// An ancestor was put on the stack.
    #[inline]
    fn push(&mut self, _ancestor: u32) {}
    /// An ancestor was taken off it.
    #[inline]
    fn pop(&mut self, _ancestor: u32) {}
    /// For a trace only: the steps that follow in the other list are taken because of this row.
    #[inline]
    fn turn_to(&mut self, _side: Side, _row: u32) {}
    /// For a trace only: a row is left behind, in a way that is not counted as a record seek.
    #[inline]
    fn leave(&mut self, _side: Side, _row: u32) {}
    /// For a trace only: the other list's index is searched for the partners of this row.
    #[inline]
    fn seek_for(&mut self, _side: Side, _row: u32) {}
}

impl Probe for () {
    #[inline]
    fn is_listening(&self) -> bool {
        false
    }
}

/// The probe that counts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Counts {
    /// Pairs tested.
    pub pairs_compared: u64,
    /// Rows read in scans.
    pub scanned: u64,
    /// Rows stepped over, by [`Side`].
    pub passed: [u64; 2],
    /// Keys compared in indexes.
    pub keys_compared: u64,
    /// Jumps ahead.
    pub skips: u64,
    /// Postings sent by producers.
    pub received: u64,
    /// Whether the join gave [its own totals](Probe::totals).
    pub has_totals: bool,
}

impl Probe for Counts {
    fn totals(&mut self, pairs_compared: u64, skips: u64) {
        *self = Counts { pairs_compared, skips, has_totals: true, ..*self };
    }
    fn compare(&mut self) {
        self.pairs_compared += 1;
    }
    fn scan(&mut self) {
        self.scanned += 1;
    }
    fn pass(&mut self, side: Side) {
        self.passed[side as usize] += 1;
    }
    fn compare_key(&mut self) {
        self.keys_compared += 1;
    }
    fn skip(&mut self) {
        self.skips += 1;
    }
    fn receive(&mut self, postings: usize) {
        self.received += postings as u64;
    }
}
