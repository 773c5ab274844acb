//! The input of a join.

use crate::{Axis, Side};
use corpus::Posting;

/// The two lists of a join, each in document order.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Input<'a> {
    /// The ancestor list.
    pub ancestors: &'a [Posting],
    /// The descendant list.
    pub descendants: &'a [Posting],
    /// The relation asked for.
    pub axis: Axis,
    /// The number of positions in the collection before each document, the first being number 1. One more
    /// entry ends the last, so document `n` has `document_starts[n] - document_starts[n - 1]` positions.
    pub document_starts: &'a [u32],
    /// The case's `parameter`, which is for an added join to use as it likes.
    pub parameter: Option<f64>,
    /// The threads that the case allows an added join.
    pub threads: usize,
    /// The list that a semi-join will keep, if one will be asked for. A join may prepare for that.
    pub kept: Option<Side>,
}

impl<'a> Input<'a> {
    /// The input of these lists.
    pub fn new(
        ancestors: &'a [Posting],
        descendants: &'a [Posting],
        axis: Axis,
        document_starts: &'a [u32],
    ) -> Input<'a> {
        Input {
            ancestors,
            descendants,
            axis,
            document_starts,
            parameter: None,
            threads: 1,
            kept: None,
        }
    }

    /// The list on one side.
    pub fn list(&self, side: Side) -> &'a [Posting] {
        match side {
            Side::Ancestors => self.ancestors,
            Side::Descendants => self.descendants,
        }
    }
}
