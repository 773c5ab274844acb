//! One file or folder for each join. [`crate::registry`] gives them their names.

pub(crate) mod bplus;
pub(crate) mod bplus_psp;
pub(crate) mod bplus_sp;
pub(crate) mod forward_scan;
pub(crate) mod hash;
pub(crate) mod inlj;
pub mod inlj_table;
pub(crate) mod merge;
pub(crate) mod mpmgjn;
pub mod mpmgjn_table4;
pub(crate) mod pipeline;
pub(crate) mod plugin;
pub(crate) mod records;
pub(crate) mod rstar;
pub(crate) mod self_join;
mod semi_joins;
pub(crate) mod stack_tree;
pub(crate) mod stack_tree_anc;
pub mod stored;
pub mod tuned;
pub(crate) mod xr_stack;
pub mod zigzag;
