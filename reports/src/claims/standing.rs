//! What a reader may cite of a claim: its verdict, size and open parameters taken together.

use super::{Judgement, Size, Verdict};
use crate::spec::ClaimKind;
use serde::Serialize;

/// The classes in which the headline counts the papers' claims.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standing {
    DirectionAndSize,
    DirectionOnly,
    Depends,
    DoesNotHold,
    /// It fails, but that may be the fault of our set-up.
    FailsHere,
    CannotBeTold,
}

impl Standing {
    pub const ALL: [Standing; 6] = [
        Standing::DirectionAndSize,
        Standing::DirectionOnly,
        Standing::Depends,
        Standing::DoesNotHold,
        Standing::FailsHere,
        Standing::CannotBeTold,
    ];

    pub fn wording(self) -> &'static str {
        match self {
            Standing::DirectionAndSize => "holds in direction and size",
            Standing::DirectionOnly => "holds in direction only",
            Standing::Depends => "depends on an open parameter",
            Standing::DoesNotHold => "does not hold",
            Standing::FailsHere => "fails in our set-up",
            Standing::CannotBeTold => "cannot be told",
        }
    }

    /// Its class in the pages' style sheet.
    fn style(self) -> &'static str {
        match self {
            Standing::DirectionAndSize => "holds",
            Standing::DirectionOnly => "partly",
            Standing::Depends => "depends",
            Standing::DoesNotHold => "fails",
            Standing::FailsHere => "fails-here",
            Standing::CannotBeTold => "untold",
        }
    }
}

/// A standing as a page shows it.
#[derive(Serialize)]
pub(crate) struct Badge {
    pub text: String,
    style: &'static str,
}

/// How many claims have a standing.
#[derive(Serialize)]
struct Count {
    number: usize,
    #[serde(flatten)]
    badge: Badge,
}

impl Judgement {
    pub(crate) fn class(&self) -> Standing {
        match self.verdict {
            _ if !self.depends_on.is_empty() => Standing::Depends,
            Verdict::Reproduced if self.size() == Some(Size::Matches) => Standing::DirectionAndSize,
            Verdict::Reproduced => Standing::DirectionOnly,
            Verdict::NotReproduced if self.doubt.is_none() => Standing::DoesNotHold,
            Verdict::NotReproduced => Standing::FailsHere,
            Verdict::Inconclusive => Standing::CannotBeTold,
        }
    }

    /// How the claim stands, in a few words. One that is not the paper's says whose it is.
    pub fn standing(&self) -> String {
        let wording = match self.class() {
            Standing::Depends => format!("depends on {}", self.depends_on.join(" and ")),
            Standing::DirectionOnly if self.kind != ClaimKind::Paper => "holds".into(),
            Standing::FailsHere => {
                let doubts = self.doubt.iter().map(|doubt| doubt.describe(self));
                format!("fails {}", doubts.collect::<String>())
            }
            class => class.wording().into(),
        };
        match self.kind {
            ClaimKind::Paper => wording,
            ClaimKind::Calibration => format!("calibration: {wording}"),
            ClaimKind::Own => format!("own: {wording}"),
        }
    }

    pub(crate) fn badge(&self) -> Badge {
        let style = if self.kind == ClaimKind::Paper { self.class().style() } else { "uncounted" };
        Badge { text: self.standing(), style }
    }
}

/// The count of the papers' claims in each standing.
#[derive(Serialize)]
pub(crate) struct Headline {
    claims: usize,
    counts: Vec<Count>,
    /// How those that have a better rival today fare against it.
    today: String,
    /// What the counts leave out.
    remark: String,
}

impl Headline {
    pub fn of(all: &[&Judgement]) -> Headline {
        let of_kind = |kind: ClaimKind| all.iter().filter(move |claim| claim.kind == kind);
        let of_class =
            |class: Standing| of_kind(ClaimKind::Paper).filter(move |claim| claim.class() == class);
        let count = |class: Standing| {
            let number = of_class(class).count();
            let text = format!("{}: {number}", class.wording());
            Count { number, badge: Badge { text, style: class.style() } }
        };
        let without_size = of_class(Standing::DirectionOnly).filter(|claim| claim.size().is_none());
        let verdicts: Vec<&str> =
            of_kind(ClaimKind::Paper).filter_map(|claim| claim.today()).collect();
        let [hold, fail, undecided] = ["holds", "fails", "undecided"]
            .map(|word| verdicts.iter().filter(|own| **own == word).count());
        let today = format!(
            "Today, with a better rival than the paper had: holds: {hold}; fails: {fail}; undecided: {undecided}."
        );
        Headline {
            claims: of_kind(ClaimKind::Paper).count(),
            counts: Standing::ALL.map(count).into(),
            today: if verdicts.is_empty() { String::new() } else { today },
            remark: format!(
                "Of those that hold in direction only, {} have no figure to compare in size. \
                 Not counted: calibrations ({}) and claims of our own ({}).",
                without_size.count(),
                of_kind(ClaimKind::Calibration).count(),
                of_kind(ClaimKind::Own).count()
            ),
        }
    }

    pub fn sentence(&self) -> String {
        let counts: Vec<&str> = self.counts.iter().map(|count| count.badge.text.as_str()).collect();
        let count = format!("The papers' claims: {}, of which {}.", self.claims, counts.join("; "));
        let sentences = [&count[..], &self.today, &self.remark];
        sentences.into_iter().filter(|text| !text.is_empty()).collect::<Vec<_>>().join(" ")
    }
}
