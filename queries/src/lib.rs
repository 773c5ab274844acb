//! Path queries, and every way that the five papers answer them.
//!
//! To follow `//SPEECH[SPEAKER="hamlet"]/LINE` through: it parses into a [`Query`]; a [`Workbench`]
//! builds what the chosen engine needs from the index, once, and returns a [`Plan`]; and
//! [`Plan::run`] gives the keys of the matching nodes, which must equal those of `navigate`.
//!
//! This crate is a part of joinlab. Its stable interface is what the `joinlab` library re-exports.

mod btrees;
mod engine;
mod error;
mod linear;
mod mixed;
mod navigate;
mod parse;
mod sets;
pub mod sql;
mod structure;
mod summary;
mod syntax;
pub mod topk;
mod workbench;

pub use engine::{ENGINES, Engine, Plan};
pub use error::{Error, Result};
pub use parse::{ParseError, parse_bag};
pub use syntax::Query;
pub use workbench::{Options, Workbench};
