//! When a claim that fails may be called *contradicted*.
//!
//! That word accuses the authors. It needs their data at their size, their queries and their limit,
//! a failure at every setting of what they left open, our calibration holding, and a tested cause.
//! Anything less is a finding about our set-up.

use super::{Judgement, Verdict};
use crate::Claim;
use crate::formula::lookup::Lookup;
use crate::number::list;
use crate::spec::ClaimKind;

/// Why a failure says less than that the paper is wrong.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Doubt {
    /// It fails only through cases on stand-ins, on other data or at a small scale.
    Footing,
    /// These parts of the test are ours, and not the paper's.
    Ours(Vec<String>),
    /// It is undecided at some setting of these open parameters.
    Unsettled(Vec<String>),
    /// A check of our set-up on the same data does not hold.
    Calibration,
    /// No change of the set-up has been seen to make it hold.
    NoCause,
}

impl Doubt {
    /// What follows "fails" in a standing.
    pub fn describe(&self, judgement: &Judgement) -> String {
        match self {
            Doubt::Footing => judgement.footing.describe().into(),
            Doubt::Ours(parts) => format!("with our {}", parts.join(" and ")),
            Doubt::Unsettled(open) => format!("or is undecided, by {}", list(open)),
            Doubt::Calibration => "where our calibration is off".into(),
            Doubt::NoCause => "for no tested cause".into(),
        }
    }
}

impl Claim {
    /// The first doubt that the claim's own evidence leaves, given the open parameters that are
    /// `unsettled`. Only a paper's claim needs more than a firm footing.
    pub(super) fn doubt(
        &self,
        kind: ClaimKind,
        unsettled: Vec<String>,
        lookup: &Lookup<'_>,
    ) -> Option<Doubt> {
        let holds_without = |cause| self.under(cause).test(lookup).verdict == Verdict::Reproduced;
        match kind {
            ClaimKind::Own => None,
            _ if !self.fails_on_firm_ground(lookup) => Some(Doubt::Footing),
            ClaimKind::Calibration => None,
            _ if !self.ours.is_empty() => Some(Doubt::Ours(self.ours.clone())),
            _ if !unsettled.is_empty() => Some(Doubt::Unsettled(unsettled)),
            _ if !self.cause.as_ref().is_some_and(holds_without) => Some(Doubt::NoCause),
            ClaimKind::Paper => None,
        }
    }
}

/// Doubts each of the paper's claims that shares a data set with a calibration that does not hold.
pub(super) fn require_calibration(all: &mut [Judgement]) {
    let is_off =
        |own: &&Judgement| own.kind == ClaimKind::Calibration && own.verdict != Verdict::Reproduced;
    let uncalibrated: Vec<String> =
        all.iter().filter(is_off).flat_map(|own| own.footing.firm.clone()).collect();
    for claim in all.iter_mut().filter(|claim| claim.is_the_papers()) {
        let is_touched = claim.footing.firm.iter().any(|data| uncalibrated.contains(data));
        if is_touched && matches!(claim.doubt, None | Some(Doubt::NoCause)) {
            claim.doubt = Some(Doubt::Calibration);
        }
    }
}
