//! From XML files, or tables of nodes, to inverted lists.
//!
//! [`collect`] turns paths into [`Source`]s, [`xml`] streams each one as events,
//! [`words`] splits the text, and [`Index::load`] numbers every tag and word and inverts them
//! into Zhang et al.'s E-index and T-index. [`Index::postings`] then hands out the list of any
//! [`Term`]. [`Index::to_bytes`] saves the index, and [`Index::load_excerpt`] reads only what one query needs.
//!
//! The catalogue of [`Metric`]s is here too, because every other crate records or shows them.

mod compat;
#[doc(hidden)]
pub mod dtd;
mod error;
mod events;
mod index;
mod markup;
mod metric;
mod posting;
mod size;
mod snippets;
mod source;
mod suggest;
mod table;
mod term;
#[doc(hidden)]
pub mod words;
#[doc(hidden)]
pub mod xml;

pub use index::{Attribute, Element, Index, NO_PARENT, Token};
pub use posting::{DocId, Key, Position, Posting};
pub use term::Term;

// The rest is for the lab's other crates.
#[doc(hidden)]
pub use {
    error::{Error, Place, Result},
    index::{LoadOptions, SavedFrom, Selection, Stats, StringValues},
    metric::{Metric, Unit},
    size::parse_size,
    snippets::{Wanted, snippets_by_document},
    source::{Rules, Source, collect},
    suggest::unknown,
};

#[doc(hidden)]
pub use compat::*;
