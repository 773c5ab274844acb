//! Streams a document as events, checking what quick-xml does not and expanding entities.
//!
//! Nothing here recurses on the input, and nothing opens a network connection.

mod document;
mod entities;
pub(crate) mod pieces;
mod prolog;
mod tags;

pub use crate::events::MAX_DEPTH;
pub(crate) use crate::events::{Flow, Handler, Namespaces, Remarks};
pub use crate::markup::Options;
pub(crate) use crate::markup::syntax::is_name;
pub use crate::markup::syntax::{is_name_char, is_name_start};

use crate::dtd::Resolver;
use crate::markup::decode;
use crate::{Error, Place, Result, Source, table};
use pieces::{Edges, Extent};
use std::io::BufRead;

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

    /// Streams `source`, which is this `extent` of a document, into `handler`. It may be a node table.
    pub fn read(
        &mut self,
        source: &Source,
        extent: Extent,
        handler: &mut impl Handler,
    ) -> Result<Edges> {
        let mut decoded = decode::open(source)?;
        let unreadable = |error| Error::of_reading(source.name(), &error).at(Place::START);
        if table::is_table(source, decoded.reader.fill_buf().map_err(unreadable)?) {
            let bytes = table::read(source, &mut self.remarks, handler)?;
            return Ok(Edges { bytes, ..Edges::default() });
        }
        document::read(source, decoded, extent, &mut self.resolver, &mut self.remarks, handler)
    }

    /// All that there is to say of the documents so far.
    pub fn finish(mut self) -> Remarks {
        self.remarks.files_read.extend(self.resolver.files_read.into_inner());
        self.remarks.files_missed.extend(self.resolver.files_missed.into_inner());
        self.remarks
    }
}
