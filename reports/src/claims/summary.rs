//! What a run says of the papers, in a few lines, and what it would take to say more.

use super::{Doubt, Judgement, Standing, Verdict};
use crate::spec::ClaimKind;
use std::collections::BTreeSet;
use std::fmt;

const CONTRADICTED: &str = "contradicted, on the paper's set-up and for a tested cause";

/// The papers' claims of a run, counted so that a contradiction stands apart from a failure on a
/// stand-in or at a small scale.
#[derive(Debug, Default)]
pub struct Summary {
    holding: usize,
    depending: usize,
    /// By their texts.
    contradicted: Vec<String>,
    /// By the words for what the run lacked.
    not_judged: Vec<&'static str>,
    /// They fail on the right data, but that may be the fault of our set-up.
    failing_here: usize,
    /// They hold on the paper's set-up, and fail against a better rival.
    overturned: usize,
    undecided: usize,
    /// Calibrations that wait for real data or for the full scale.
    waiting_checks: usize,
    stand_ins: BTreeSet<String>,
    too_small: BTreeSet<String>,
    is_small: bool,
}

impl Summary {
    /// That of these claims.
    pub fn of<'a>(claims: impl IntoIterator<Item = &'a Judgement>) -> Summary {
        let mut summary = Summary::default();
        for claim in claims.into_iter().filter(|claim| claim.kind != ClaimKind::Own) {
            let is_open = matches!(claim.class(), Standing::FailsHere | Standing::CannotBeTold);
            let is_footing_at_fault =
                claim.class() != Standing::FailsHere || claim.doubt == Some(Doubt::Footing);
            let waits = is_open && is_footing_at_fault && !claim.footing.is_firm();
            let holds = claim.is_the_papers() && claim.verdict == Verdict::Reproduced;
            summary.overturned += usize::from(holds && claim.today() == Some("fails"));
            if waits {
                summary.stand_ins.extend(claim.footing.stand_ins.iter().cloned());
                summary.too_small.extend(claim.footing.too_small.iter().cloned());
                summary.is_small |= claim.footing.is_small;
            }
            match claim.class() {
                _ if !claim.is_the_papers() => summary.waiting_checks += usize::from(waits),
                _ if waits => summary.not_judged.push(claim.footing.describe()),
                Standing::DirectionAndSize | Standing::DirectionOnly => summary.holding += 1,
                Standing::Depends => summary.depending += 1,
                Standing::DoesNotHold => summary.contradicted.push(claim.claim.clone()),
                Standing::FailsHere => summary.failing_here += 1,
                Standing::CannotBeTold => summary.undecided += 1,
            }
        }
        summary
    }

    /// The data sets whose stand-ins keep a claim from being judged.
    pub fn stand_ins(&self) -> impl Iterator<Item = &str> {
        self.stand_ins.iter().map(String::as_str)
    }

    /// Those whose files do, by being far smaller than the paper's.
    pub fn too_small(&self) -> impl Iterator<Item = &str> {
        self.too_small.iter().map(String::as_str)
    }

    /// Whether the scale does.
    pub fn wants_paper_scale(&self) -> bool {
        self.is_small
    }

    /// Whether a claim is undecided although its data was right.
    pub fn has_undecided(&self) -> bool {
        self.undecided > 0
    }
}

/// A line for each class. There is none if the run has no claim of a paper's.
impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reason = match &self.not_judged[..] {
            [first, others @ ..] if others.iter().all(|other| other == first) => first,
            _ => "on this data or at this scale",
        };
        let not_judged = format!("cannot be judged {reason}, which says nothing against the paper");
        let classes = [
            (self.holding, "reproduced"),
            (self.depending, "dependent on a parameter that the paper leaves open"),
            (self.contradicted.len(), CONTRADICTED),
            (
                self.failing_here,
                "failing in our set-up, which does not show that the paper is wrong",
            ),
            (self.not_judged.len(), &not_judged),
            (self.undecided, "undecided: too close to call, or not measured"),
        ];
        let claims: usize = classes.iter().map(|(count, _)| count).sum();
        if claims > 0 {
            writeln!(f, "The papers' claims in this run: {claims}")?;
            for (count, class) in classes {
                // That nothing is contradicted is worth saying.
                if count > 0 || class == CONTRADICTED {
                    writeln!(f, "{count:>5}  {class}")?;
                }
                for claim in self.contradicted.iter().filter(|_| class == CONTRADICTED) {
                    writeln!(f, "         - {claim}")?;
                }
            }
        }
        if self.overturned > 0 {
            writeln!(
                f,
                "Reproduced, but failing today against a better rival: {}",
                self.overturned
            )?;
        }
        if self.waiting_checks > 0 {
            let checks = self.waiting_checks;
            writeln!(
                f,
                "Checks of the set-up that wait for real data or the full scale: {checks}"
            )?;
        }
        Ok(())
    }
}
