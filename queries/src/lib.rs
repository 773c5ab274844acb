//! Path queries, and the engines that answer them.
//!
//! To follow `//SPEECH[SPEAKER="HAMLET"]/LINE` through: it parses into a [`Query`]; a [`Workbench`]
//! hands it to an [`Engine`], which builds what it needs, once, and returns a [`Plan`]; and
//! [`Plan::run`] gives the keys of the matching nodes, which must equal those of `navigate`.
//!
//! Each module uses only those below it:
//!
//! | Module | Holds |
//! |---|---|
//! | `topk`, `xpath` | The k most relevant documents; notes on where an answer may not be XPath's |
//! | `engines` | One file or folder for each engine, and their registry |
//! | `workbench` | The trait that every engine has, and what it plans with |
//! | `database` | What it takes to talk to SQLite, PostgreSQL and DuckDB |
//! | `nodes` | What engines share: node lists, semi-joins, conditions, positions |
//! | `indexes` | The path summary, structure indexes and relevance lists, and their cache |
//! | `syntax` | The language and its parser |

mod database;
mod engines;
mod error;
mod indexes;
mod nodes;
mod plan;
pub mod syntax;
mod workbench;
mod xpath;

pub use error::{Error, Result};
pub use plan::Plan;
pub use syntax::{Query, parse::ParseError};

pub mod sql;
pub mod topk;
pub use {
    engines::engines,
    syntax::parse::parse_bag,
    workbench::{Engine, EngineEntry, Options, Workbench},
    xpath::xpath_notes,
};
