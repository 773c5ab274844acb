//! Durable numbering (Chien et al., section 2): gaps between positions, so that an element can be
//! inserted without renumbering any other.

use crate::{Error, Result};
use corpus::{Position, Posting};

/// The unused positions after each used one, plus one.
pub const SPACING: u32 = 8;

/// `list` with gaps between its positions.
pub fn spread(list: &[Posting]) -> Result<Vec<Posting>> {
    let spread = |position: Position| position.0.checked_add(1)?.checked_mul(SPACING).map(Position);
    list.iter()
        .map(|posting| {
            Some(Posting { begin: spread(posting.begin)?, end: spread(posting.end)?, ..*posting })
        })
        .collect::<Option<_>>()
        .ok_or_else(|| {
            Error::Declined(format!(
                "a document of over {} positions leaves no room for gaps",
                u32::MAX / SPACING
            ))
        })
}

/// A new first child for a spread element.
pub(crate) fn first_child(parent: &Posting) -> Posting {
    Posting::new(parent.doc.0, parent.begin.0 + 2, parent.begin.0 + 3, parent.level + 1)
}

/// A new element around a run of spread siblings, from `first` to `last`. Their levels are left as
/// they are, so only the descendant axis stays exact.
pub(crate) fn wrapper(first: &Posting, last: &Posting) -> Posting {
    Posting::new(first.doc.0, first.begin.0 - 1, last.end.0 + 1, first.level)
}
