//! Structural joins, one to a file, and the paged structures that they run on.
//!
//! To follow `LINE//"king"` through: the two lists make an [`Input`]; an [`Algorithm`] from the
//! `registry` asks a [`Store`] for whatever index it needs on each; its [`Join::run`] writes the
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

pub use contract::cursor;
pub use contract::input::Input;
pub use contract::pairs::Pairs;
pub use contract::probe::{Probe, Side};
pub use contract::relation::{Axis, Relation};
pub use error::{Error, Result};
pub use join::{IndexCost, Join, List, ListJoin, PagedJoin, PagedList};

pub use {
    algorithms::{
        inlj_table::WholeTable, plugin::plugin, stored, tuned::Kernels, tuned::floor, zigzag,
    },
    contract::reference::{reference, reference_count, reference_pairs, reference_rows},
    contract::{deadline, digest::Digest, pairs::Pair, probe::Counts, relation},
    contract::{semi_join::SemiJoin, steps::Step},
    join::{Algorithm, ListIndexes, Prepared, Settings, Store, allow_threads},
    registry::{find, registry},
    storage::{btree, index_manager, rtree},
};
