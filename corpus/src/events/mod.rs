//! What a reader of XML or of a table hands to the indexer: the events of each document, and its remarks.

mod remarks;

pub(crate) use remarks::{Namespaces, Remarks};

/// The deepest nesting of elements that is read.
pub const MAX_DEPTH: usize = 100_000;

/// What a [`Handler`] wants after an end tag.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flow {
    /// The next event.
    Continue,
    /// No more of this document.
    Stop,
}

/// Receives a document's events in order. An `Err` is reported at the current place.
pub(crate) trait Handler {
    /// A document's root comes next. The second in a file is called `file[2]`.
    fn document(&mut self, name: &str);
    /// Whether space in text and values must be normalised as XML says. Words do not depend on it.
    fn wants_exact_text(&self) -> bool {
        false
    }
    /// A start tag. Its attributes follow.
    fn start(&mut self, name: &str) -> std::result::Result<(), String>;
    /// An attribute, written or defaulted, with references expanded. Never `xmlns`.
    fn attribute(&mut self, name: &str, value: &str);
    /// A piece of text. A word may go on in the next piece.
    fn text(&mut self, text: &str);
    /// An end tag, which ends `offset` bytes into the document as UTF-8.
    fn end(&mut self, offset: u64) -> Flow;
    /// The end of a piece of a file. A start tag, or the end of the file, comes next.
    fn end_of_piece(&mut self) {}
}
