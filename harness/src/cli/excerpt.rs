//! Decides whether a query loads the whole collection, or only an excerpt of it.

use super::arguments;
use crate::counters::Mode;
use corpus::{Selection, Source};
use queries::Query;
use std::path::PathBuf;

/// Loading this much XML whole takes about a tenth of a second.
const SMALL_BYTES: u64 = 12_000_000;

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
        // Only the whole index can tell if XPath's `=` would answer otherwise.
        let compares_with_xpath = || query.compares_words() && is_small(&self.collection.paths);
        if !self.is_one_off() || compares_with_xpath() {
            return None;
        }
        let mut selection = query.selection()?;
        selection.is_for_listing = !self.count;
        Some(selection)
    }
}

fn is_small(paths: &[PathBuf]) -> bool {
    // A pipe must be left unread, so it counts as empty.
    let on_disk: Vec<PathBuf> =
        paths.iter().filter(|path| path.is_file() || path.is_dir()).cloned().collect();
    let sources = corpus::collect(&on_disk).unwrap_or_default();
    sources.iter().map(Source::bytes).sum::<u64>() <= SMALL_BYTES
}
