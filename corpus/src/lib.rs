//! From XML files to inverted lists.
//!
//! [`collect`] turns paths into [`Source`]s, [`xml`] streams each one as events,
//! [`words`] splits the text, and [`Index::load`] numbers every tag and word and inverts them
//! into Zhang et al.'s E-index and T-index. [`Index::postings`] then hands out the list of any
//! [`Term`]. [`Index::to_bytes`] saves the index, and [`Index::load_excerpt`] reads only what one query needs.
//!
//! The catalogue of [`Metric`]s is here too, because every other crate records or shows them.

pub mod dtd;
mod error;
mod index;
mod markup;
mod metric;
mod posting;
mod size;
mod snippets;
mod source;
mod suggest;
mod term;
pub mod words;
pub mod xml;

pub use error::{Error, Place, Result};
pub use index::{
    Attribute, Element, Index, LoadOptions, NO_PARENT, SavedFrom, Selection, Stats, StringValues,
    Token,
};
pub use metric::{Metric, Unit};
pub use posting::{DocId, Key, Position, Posting};
pub use size::parse_size;
pub use snippets::{Wanted, snippets, snippets_by_document};
pub use source::{Rules, Source, collect};
pub use suggest::unknown;
pub use term::Term;
