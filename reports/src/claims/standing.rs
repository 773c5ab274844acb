//! A claim's verdict and its size, taken together.

use super::{Judgement, Size, Verdict};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standing {
    ReproducedInSize,
    Reproduced,
    NotReproduced,
    Inconclusive,
}

impl Standing {
    pub const ALL: [Standing; 4] = [
        Standing::ReproducedInSize,
        Standing::Reproduced,
        Standing::NotReproduced,
        Standing::Inconclusive,
    ];

    pub fn wording(self) -> &'static str {
        match self {
            Standing::ReproducedInSize => "reproduced, in size too",
            Standing::Reproduced => Verdict::Reproduced.wording(),
            Standing::NotReproduced => Verdict::NotReproduced.wording(),
            Standing::Inconclusive => Verdict::Inconclusive.wording(),
        }
    }
}

impl Judgement {
    pub(crate) fn class(&self) -> Standing {
        match self.verdict {
            Verdict::Reproduced if self.size() == Some(Size::Matches) => Standing::ReproducedInSize,
            Verdict::Reproduced => Standing::Reproduced,
            Verdict::NotReproduced => Standing::NotReproduced,
            Verdict::Inconclusive => Standing::Inconclusive,
        }
    }

    /// The verdict, and whether the size of a reproduced claim is the paper's too.
    pub fn standing(&self) -> &'static str {
        self.class().wording()
    }
}
