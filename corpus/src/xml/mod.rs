//! Streams a document as events, checking what quick-xml does not and expanding entities.
//!
//! Nothing here recurses on the input, and nothing opens a network connection.

mod document;
mod entities;
pub(crate) mod pieces;
mod prolog;
mod remarks;
mod tags;

pub use crate::markup::Options;
pub(crate) use crate::markup::syntax::is_name;
pub use crate::markup::syntax::{is_name_char, is_name_start};
pub(crate) use remarks::Remarks;

use crate::dtd::Resolver;
use crate::{Result, Source};
use pieces::{Edges, Extent};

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

/// Reads documents one after another, parsing a DTD that they share only once.
pub(crate) struct Reader {
    resolver: Resolver,
    pub remarks: Remarks,
}

impl Reader {
    /// A reader that finds DTDs as `options` say.
    pub fn new(options: &Options) -> Reader {
        Reader { resolver: Resolver::new(options), remarks: Remarks::default() }
    }

    /// Streams `source`, which is this `extent` of a document, into `handler`.
    pub fn read(
        &mut self,
        source: &Source,
        extent: Extent,
        handler: &mut impl Handler,
    ) -> Result<Edges> {
        document::read(source, extent, &mut self.resolver, &mut self.remarks, handler)
    }

    /// All that there is to say of the documents so far.
    pub fn finish(mut self) -> Remarks {
        self.remarks.files_read.extend(self.resolver.files_read.into_inner());
        self.remarks
    }
}
