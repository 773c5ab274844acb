//! Structural joins, one to a file, and the paged structures that they run on.
//!
//! To follow `LINE//"king"` through: the two lists make an [`Input`]; an [`Algorithm`] from the
//! [`registry`] asks a [`Store`] for whatever index it needs on each; its [`Join::run`] writes the
//! rows of each matching pair to [`Pairs`]; and the [`Digest`] of those is compared with
//! [`reference()`]'s.
//!
//! Each module uses only those below it:
//!
//! | Module | Holds |
//! |---|---|
//! | `registry`, `maintenance` | Every join by name; the joins whose trees can be updated |
//! | `algorithms` | One file or folder for each join |
//! | `join` | The [`Join`] trait, and how a join gets the index of each list |
//! | `storage` | Pages, the pool, the B+-, R*- and XR-trees, the containment forest |
//! | `contract` | [`Input`], [`Pairs`], [`Probe`], [`Relation`], [`cursor::Cursor`] |

mod algorithms;
mod contract;
pub mod durable;
mod error;
mod join;
pub mod maintenance;
mod registry;
pub mod storage;

pub use algorithms::{tuned, zigzag};
#[doc(hidden)]
pub use contract::deadline;
pub use contract::digest::Digest;
pub use contract::input::Input;
pub use contract::pairs::{Pair, Pairs};
pub use contract::probe::{Counts, Probe, Side};
pub use contract::reference::{reference, reference_count};
pub use contract::relation::{Axis, Relation};
pub use contract::{cursor, relation};
pub use error::{Error, Result};
pub use join::{
    Algorithm, Colour, IndexCost, Join, ListIndexes, PagedJoin, PagedList, Prepared, Settings,
    Store,
};
pub use registry::{find, registry};
pub use storage::{btree, index_manager, rtree};
