//! What a run says of the papers, in a few lines, and what it would take to say more.

use super::central::CentralVerdict;
use super::footing::Footing;
use super::{Judgement, Verdict};
use crate::number::list;
use crate::spec::ClaimKind;
use std::fmt;

/// The verdicts on the papers' claims of a run. Pages, tables and the terminal all count by it.
#[derive(Debug)]
pub struct Summary {
    pub(crate) central: Vec<CentralVerdict>,
    /// On the papers' other claims.
    supporting: Vec<Verdict>,
    /// Against the best rivals, on the claims that have better ones than their paper's.
    today: Vec<Verdict>,
    footing: Footing,
}

/// As "Central claims: 3. Reproduced: 2; not reproduced: 1; inconclusive: 0."
fn tally(of_what: &str, verdicts: &[Verdict]) -> Option<String> {
    let [yes, no, open] =
        Verdict::ALL.map(|own| verdicts.iter().filter(|&&other| other == own).count());
    let all = verdicts.len();
    (all > 0).then(|| {
        format!("{of_what}: {all}. Reproduced: {yes}; not reproduced: {no}; inconclusive: {open}.")
    })
}

impl Summary {
    /// That of these claims.
    pub fn of<'a>(claims: impl IntoIterator<Item = &'a Judgement>) -> Summary {
        let claims: Vec<_> =
            claims.into_iter().filter(|claim| claim.kind != ClaimKind::Own).collect();
        let of_papers = || claims.iter().filter(|claim| claim.is_the_papers());
        let supporting = of_papers().filter(|claim| claim.central.is_none());
        Summary {
            central: CentralVerdict::all(&claims),
            supporting: supporting.map(|claim| claim.verdict).collect(),
            today: of_papers().filter_map(|claim| claim.today()).collect(),
            footing: Footing::of_all(claims.iter().map(|claim| &claim.footing)),
        }
    }

    /// A sentence for each kind of claim that the run has. The first is its headline.
    pub(crate) fn counts(&self) -> Vec<String> {
        let central: Vec<Verdict> = self.central.iter().map(|claim| claim.verdict).collect();
        let others = if central.is_empty() { "The papers' claims" } else { "Supporting claims" };
        let counts = [
            tally("Central claims", &central),
            tally(others, &self.supporting),
            tally("Tests with today's best rivals", &self.today),
        ];
        counts.into_iter().flatten().collect()
    }

    /// The data sets that were only imitated.
    pub fn stand_ins(&self) -> impl Iterator<Item = &str> {
        self.footing.stand_ins.iter().map(String::as_str)
    }

    /// Those whose files are far smaller than the paper's.
    pub fn too_small(&self) -> impl Iterator<Item = &str> {
        self.footing.too_small.iter().map(String::as_str)
    }

    /// Whether `--scale paper` would give more data.
    pub fn wants_paper_scale(&self) -> bool {
        self.footing.is_small
    }

    /// Whether a claim is inconclusive.
    pub fn has_undecided(&self) -> bool {
        let central = self.central.iter().map(|claim| &claim.verdict);
        central.chain(&self.supporting).any(|verdict| *verdict == Verdict::Inconclusive)
    }
}

/// For a terminal. It is empty if the run has no claim of a paper's.
impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts = self.counts();
        let Some((headline, others)) = counts.split_first() else { return Ok(()) };
        writeln!(f, "{headline}")?;
        for CentralVerdict { name, text, verdict, remark, .. } in &self.central {
            writeln!(f, "  {name}  {:<14}  {text}", verdict.wording())?;
            if !remark.is_empty() {
                writeln!(f, "{:width$}{remark}", "", width = name.len() + 20)?;
            }
        }
        others.iter().try_for_each(|count| writeln!(f, "{count}"))?;
        let Footing { stand_ins, too_small, is_small, .. } = &self.footing;
        let lacks = [
            (*is_small || !too_small.is_empty()).then(|| "less data than the paper".into()),
            (!stand_ins.is_empty())
                .then(|| format!("made-up data in place of {}", list(stand_ins))),
        ];
        let lacks: Vec<String> = lacks.into_iter().flatten().collect();
        if !lacks.is_empty() {
            writeln!(f, "This run had {}.", lacks.join(", and "))?;
            writeln!(f, "On the paper's own data, any of these verdicts may turn.")?;
        }
        Ok(())
    }
}
