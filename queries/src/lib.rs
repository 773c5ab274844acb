//! Path queries, and the engines that answer them.
//!
//! To follow `//SPEECH[SPEAKER="hamlet"]/LINE` through: it parses into a [`Query`]; a [`Workbench`]
//! builds what the chosen engine needs from the index, once, and returns a [`Plan`]; and
//! [`Plan::run`] gives the keys of the matching nodes, which must equal those of `navigate`.
//!
//! Each module uses only those below it:
//!
//! | Module | Holds |
//! |---|---|
//! | `topk`, `xpath` | The k most relevant documents; notes on where an answer may not be XPath's |
//! | `engines` | One file or folder for each engine, their registry, and the [`Workbench`] |
//! | `indexes` | The path summary, structure indexes and relevance lists |
//! | `syntax` | The language and its parser |

mod engines;
mod error;
mod indexes;
mod plan;
pub mod syntax;
pub mod topk;
mod xpath;

pub use engines::registry::{ENGINES, Engine, EngineEntry, engines};
pub use engines::sql;
pub use engines::workbench::{Options, Workbench};
pub use error::{Error, Result};
pub use plan::Plan;
pub use syntax::Query;
pub use syntax::parse::{ParseError, parse_bag};
pub use xpath::xpath_notes;
