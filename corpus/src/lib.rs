//! From XML files, or tables of nodes, to inverted lists.
//!
//! [`collect`] turns paths into [`Source`]s, [`xml`] streams each one as events,
//! [`words`] splits the text, and [`Index::load`] numbers every tag and word and inverts them
//! into Zhang et al.'s E-index and T-index. [`Index::postings`] then hands out the list of any
//! [`Term`]. [`Index::to_bytes`] saves the index, and [`Index::load_excerpt`] reads only what one query needs.

pub mod dtd;
mod error;
mod events;
mod index;
mod markup;
mod posting;
mod size;
mod snippets;
mod source;
mod suggest;
mod table;
mod term;
pub mod words;
pub mod xml;

pub use index::{Attribute, Element, Index, NO_PARENT, Token};
pub use posting::{DocId, Key, Position, Posting};
pub use term::Term;

pub use {
    error::{Error, Place, Result},
    index::{LoadOptions, SavedFrom, Selection, Stats, StringValues, sources_to_renew},
    size::parse_size,
    snippets::{Wanted, snippets},
    source::{Headings, Rules, Source, TableRules, collect},
    suggest::unknown,
};
