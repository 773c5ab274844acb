//! What makes a pair: Zhang et al.'s containment and proximity properties (section 2.2).

use corpus::{Position, Posting};
use std::{fmt, str::FromStr};

/// The relation that a join is asked for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Axis {
    /// The ancestor contains the descendant.
    #[default]
    Descendant,
    /// The ancestor is the descendant's parent.
    Child,
    /// The ancestor contains the descendant and nothing else.
    Tight,
    /// The second begins 1 to this many positions after the first.
    Within(u32),
}

/// An [`Axis`] as a type, so that each join is compiled for each axis.
///
/// A pair holds if the descendant begins in the same document, after the ancestor's begin and no
/// later than its [`reach`](Relation::reach), and the relation [`admits`](Relation::admits) it.
pub trait Relation: Copy {
    /// Whether the stretches of two ancestors are always nested or disjoint.
    const NESTS: bool = true;
    /// Whether only the innermost ancestor that reaches a descendant can be admitted.
    const INNERMOST_ONLY: bool = false;

    /// The last position at which a partner of `ancestor` may begin.
    #[inline]
    fn reach(self, ancestor: &Posting) -> Position {
        ancestor.end
    }

    /// The test that is left once `descendant` is known to be within reach.
    #[inline]
    fn admits(self, _ancestor: &Posting, _descendant: &Posting) -> bool {
        true
    }

    /// The whole test, for two postings of one document.
    #[inline]
    fn holds(self, ancestor: &Posting, descendant: &Posting) -> bool {
        ancestor.begin < descendant.begin
            && descendant.begin <= self.reach(ancestor)
            && self.admits(ancestor, descendant)
    }
}

/// [`Axis::Descendant`].
#[derive(Debug, Clone, Copy)]
pub struct Contains;

impl Relation for Contains {}

/// [`Axis::Child`].
#[derive(Debug, Clone, Copy)]
pub struct DirectlyContains;

impl Relation for DirectlyContains {
    const INNERMOST_ONLY: bool = true;

    #[inline]
    fn admits(self, ancestor: &Posting, descendant: &Posting) -> bool {
        ancestor.level + 1 == descendant.level
    }
}

#[derive(Clone, Copy)]
pub(crate) struct TightlyContains;

impl Relation for TightlyContains {
    const INNERMOST_ONLY: bool = true;

    #[inline]
    fn admits(self, ancestor: &Posting, descendant: &Posting) -> bool {
        ancestor.begin.0 + 1 == descendant.begin.0 && descendant.end.0 + 1 == ancestor.end.0
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Precedes(pub u32);

impl Relation for Precedes {
    const NESTS: bool = false;

    #[inline]
    fn reach(self, first: &Posting) -> Position {
        Position(first.begin.0.saturating_add(self.0))
    }
}

/// For a join that is compiled once for all axes.
impl Relation for Axis {
    const NESTS: bool = false;

    #[inline]
    fn reach(self, ancestor: &Posting) -> Position {
        match self {
            Axis::Within(distance) => Precedes(distance).reach(ancestor),
            _ => ancestor.end,
        }
    }

    #[inline]
    fn admits(self, ancestor: &Posting, descendant: &Posting) -> bool {
        match self {
            Axis::Child => DirectlyContains.admits(ancestor, descendant),
            Axis::Tight => TightlyContains.admits(ancestor, descendant),
            Axis::Descendant | Axis::Within(_) => true,
        }
    }
}

impl FromStr for Axis {
    type Err = String;

    fn from_str(text: &str) -> Result<Axis, String> {
        match text {
            "descendant" => Ok(Axis::Descendant),
            "child" => Ok(Axis::Child),
            "tight" => Ok(Axis::Tight),
            _ => match text.strip_prefix("within:").map(str::parse) {
                Some(Ok(distance)) => Ok(Axis::Within(distance)),
                _ => {
                    Err(corpus::unknown("axis", text, ["descendant", "child", "tight", "within:5"]))
                }
            },
        }
    }
}

impl fmt::Display for Axis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Axis::Descendant => f.write_str("descendant"),
            Axis::Child => f.write_str("child"),
            Axis::Tight => f.write_str("tight"),
            Axis::Within(distance) => write!(f, "within:{distance}"),
        }
    }
}
