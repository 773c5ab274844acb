//! Structural joins, one to a file, and the paged structures that they run on.
//!
//! To follow `LINE//"king"` through: the two lists make an [`Input`]; an [`Algorithm`] from the
//! [`registry`] prepares whatever index it needs; its [`Join::run`] writes the rows of each
//! matching pair to [`Pairs`]; and the [`Digest`] of those is compared with [`reference()`]'s.
//!
//! This crate is a part of joinlab. Its stable interface is what the `joinlab` library re-exports.

mod anc_des_bplus;
pub mod btree;
pub mod cursor;
mod digest;
pub mod durable;
mod error;
mod forest;
mod hash;
pub mod index_manager;
mod indexed_lists;
mod inlj;
mod join;
pub mod maintenance;
mod merge;
mod mpmgjn;
mod pairs;
mod pipeline;
mod probe;
mod reference;
mod registry;
pub mod relation;
pub mod rtree;
mod rtree_join;
mod self_join;
mod stack_tree;
pub mod storage;
pub mod tuned;
pub mod zigzag;

pub use digest::Digest;
pub use error::{Error, Result};
pub use join::{Algorithm, Input, Join, Prepared, Settings};
pub use pairs::{Pair, Pairs};
pub use probe::{Counts, Probe, Side};
pub use reference::reference;
pub use registry::{find, registry};
pub use relation::{Axis, Relation};
