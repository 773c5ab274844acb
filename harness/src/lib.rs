//! joinlab as a library: the whole command line, with joins of your own among the rivals.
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
//!
//! What is documented here is the stable interface. The `joinlab-*` crates are its parts, and may
//! change with any release.

mod cli;
mod config;
mod counters;
mod data;
mod lab;
mod machine;
mod run;
mod workloads;

pub use corpus::{DocId, Position, Posting};
pub use joins::{Axis, Input, Pairs};
pub use lab::Lab;
