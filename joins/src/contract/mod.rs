//! What a join is given and what it gives back, whichever algorithm it is and wherever its lists
//! are stored.

pub mod cursor;
pub mod deadline;
pub(crate) mod digest;
pub(crate) mod input;
pub(crate) mod pairs;
pub(crate) mod probe;
pub(crate) mod reference;
pub mod relation;
pub(crate) mod semi_join;
pub(crate) mod steps;
mod watched;
