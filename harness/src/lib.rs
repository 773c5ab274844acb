//! joinlab as a library: the whole command line, with joins and engines of your own among the rivals.
//!
//! ```no_run
//! use joinlab::{Axis, Lab};
//!
//! fn main() -> std::process::ExitCode {
//!     Lab::new()
//!         .join("nested-loop", |input, out| {
//!             for (a, ancestor) in input.ancestors.iter().enumerate() {
//!                 for (d, descendant) in input.descendants.iter().enumerate() {
//!                     let is_child = ancestor.level + 1 == descendant.level;
//!                     if ancestor.contains(descendant) && (is_child || input.axis != Axis::Child) {
//!                         out.push(a, d);
//!                     }
//!                 }
//!             }
//!         })
//!         .main()
//! }
//! ```

// Each module uses only those after it in this list; docs/architecture.md follows a case through them.
mod lab;

mod cache;
mod cli;

mod study;

mod config;

mod workloads;

mod counters;

mod measure;

#[cfg_attr(not(feature = "fetch"), allow(dead_code, reason = "only downloads use all of it"))]
mod fetch;

mod apart;
mod console;
mod data;
mod machine;
mod scratch;
mod toml_file;

pub use corpus::{DocId, Index, Key, Position, Posting, Term};
pub use joins::cursor::{Cursor, Entry};
pub use joins::{
    Axis, Error as JoinError, Input, Join, List, ListJoin, PagedJoin, PagedList, Pairs, Probe,
    Relation, Side,
};
pub use joins::{IndexCost, storage::Pool};
pub use lab::Lab;
pub use queries::{Error as QueryError, Plan, Query, syntax};
