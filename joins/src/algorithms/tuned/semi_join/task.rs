//! What a semi-join is asked to do, and the columns that it reads for that.

use super::super::columns::{column, outermost};
use super::super::layout::{Ancestors, Descendants};
use crate::{Axis, Input, Side};
use std::borrow::Cow;

/// A semi-join to be done, with the layouts of those lists that are stored.
#[derive(Clone, Copy)]
pub(in super::super) struct SemiTask<'a> {
    pub input: Input<'a>,
    pub ancestors: Option<&'a Ancestors>,
    pub descendants: Option<&'a Descendants>,
    pub kept: Side,
}

impl<'a> SemiTask<'a> {
    pub(super) fn is_child(&self) -> bool {
        self.input.axis == Axis::Child
    }

    /// False if the outlines show that there is no pair.
    pub fn may_have_pairs(&self) -> bool {
        match self.ancestors.zip(self.descendants) {
            Some((outer, inner)) => outer.outline.may_contain(&inner.outline, self.is_child()),
            None => !self.input.ancestors.is_empty() && !self.input.descendants.is_empty(),
        }
    }

    /// The padded begins and ends of all the ancestors.
    pub(super) fn spans(&self) -> [Cow<'a, [u32]>; 2] {
        let Input { ancestors: list, document_starts, .. } = self.input;
        match self.ancestors.map(Ancestors::whole) {
            Some(whole) => [whole.begins[1..].into(), whole.ends[1..].into()],
            None => [
                column(list, document_starts, |posting| posting.begin).into(),
                column(list, document_starts, |posting| posting.end).into(),
            ],
        }
    }

    /// The same of those that no other contains.
    pub(super) fn outermost_spans(&self) -> [Cow<'a, [u32]>; 2] {
        match self.ancestors.map(|stored| stored.nesting.as_ref()) {
            Some(Some(nesting)) => nesting.outermost().each_ref().map(|kept| kept[..].into()),
            Some(None) => self.spans(),
            None => {
                let [begins, ends] = self.spans();
                outermost(&begins, &ends).map(Cow::from)
            }
        }
    }

    /// The padded positions of the descendants.
    pub(super) fn positions(&self) -> Cow<'a, [u32]> {
        let Input { descendants: list, document_starts, .. } = self.input;
        match self.descendants {
            Some(stored) => stored.begins[..].into(),
            None => column(list, document_starts, |posting| posting.begin).into(),
        }
    }
}
