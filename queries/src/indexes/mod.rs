//! What is derived from a collection beyond its inverted lists, for several engines to share.

pub(crate) mod cache;
pub(crate) mod paged;
pub(crate) mod relevance;
pub(crate) mod structure;
pub(crate) mod summary;
