//! Loads the XML, or the saved index, that a command names.

use super::arguments::Collection;
use crate::console::tell;
use crate::data::Files;
use anyhow::Result;
use corpus::{Index, Selection, Source};
use queries::Query;

/// What a command works on.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub collection: &'a Collection,
    /// Whether the user waits for a query's answer, and does not study its time.
    pub is_one_off: bool,
    /// What is loaded, if that is not the whole collection.
    pub excerpt: Option<&'a Selection>,
    /// The user's queries, which get notes where they may not mean what they do in XPath.
    pub queries: &'a [Query],
}

impl<'a> Input<'a> {
    pub fn whole(collection: &'a Collection) -> Input<'a> {
        Input { collection, is_one_off: false, excerpt: None, queries: &[] }
    }

    pub fn load(&self) -> Result<(Index, Vec<Source>, Files)> {
        let Collection { reading, paths, .. } = self.collection;
        let loaded = reading.load(paths, self.excerpt)?;
        for note in self.queries.iter().flat_map(|query| queries::xpath_notes(query, &loaded.0)) {
            tell(&format!("note: {note}"));
        }
        Ok(loaded)
    }
}
