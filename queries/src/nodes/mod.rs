//! What engines share: sets of nodes, tests on them, and the joins between them.

pub(crate) mod conditions;
mod joiner;
mod list;
pub(crate) mod positions;
mod semi_joins;
mod trace;

pub(crate) use joiner::{Joiner, zigzag_step};
pub(crate) use list::{List, Lists, MemoryLists, Nodes, Rows};
pub(crate) use semi_joins::{Scan, SemiJoinPlan};
pub(crate) use trace::Trace;
