//! The database, and the SQL for single joins, as the harness uses them.

pub use crate::database::{
    ChosenOrders, Database, Layout, MergeJoin, Sql, Statement, Tuning, abandon, redact,
};
pub use crate::engines::relational::two_index::containment;
