//! Decides whether a query loads the whole collection, or only an excerpt of it.

use super::arguments;
use crate::counters::Mode;
use corpus::Selection;
use queries::Query;

impl arguments::Query {
    pub(super) fn counts_events(&self) -> bool {
        self.measuring.choice(Mode::Off).mode != Mode::Off
    }

    /// Whoever names an engine or a way of measuring studies it. Anyone else wants the answer.
    pub(super) fn is_one_off(&self) -> bool {
        let is_studied = self.explain || self.counts_events() || self.measuring.untrained;
        self.engine.is_empty() && self.top.is_none() && !is_studied
    }

    /// What is to be loaded for `query`, if that is less than all. The loader may still give more.
    pub(super) fn excerpt(&self, query: &Query) -> Option<Selection> {
        let mut selection = query.selection().filter(|_| self.is_one_off())?;
        selection.is_for_listing = !self.count;
        Some(selection)
    }
}
