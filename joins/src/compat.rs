//! Released paths that are no part of the design. They keep working, and the lab does not use them.
#![allow(deprecated, reason = "this is where they are defined")]

/// The `tuned` join, on layouts that the caller keeps.
pub mod tuned {
    pub use crate::algorithms::tuned::{Ancestors, Descendants, Kernels, join, semi_join};
}
