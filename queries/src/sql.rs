//! The database, and the SQL for single joins, as the harness uses them.

pub use crate::database::{
    ChosenOrders, Database, Layout, MergeJoin, Product, Sql, Statement, Tuning, Wording, abandon,
    redact,
};
pub use crate::engines::relational::two_index::containment;
