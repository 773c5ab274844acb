//! The verdict on a central claim, from those on its parts.

use super::footing::Footing;
use super::{Judgement, Verdict};
use crate::number::list;
use serde::Serialize;

#[derive(Debug, Serialize)]
pub(crate) struct CentralVerdict {
    /// Such as `Z1`.
    pub name: String,
    pub text: String,
    pub verdict: Verdict,
    pub footing: String,
    /// The parameters that turn a part's verdict, and the parts that were not run.
    pub remark: String,
}

impl CentralVerdict {
    /// Each central claim that one of `claims` tests. It is reproduced if all its parts are, and not
    /// reproduced if one is not.
    pub fn all(claims: &[&Judgement]) -> Vec<CentralVerdict> {
        let mut all: Vec<CentralVerdict> = Vec::new();
        for (name, central) in claims.iter().filter_map(|claim| claim.central.as_ref()) {
            let is_part = |claim: &&&Judgement| {
                claim
                    .central
                    .as_ref()
                    .is_some_and(|(own, says)| own == name && says.text == central.text)
            };
            if all.iter().any(|known| known.name == *name && known.text == central.text) {
                continue;
            }
            let parts = || claims.iter().filter(is_part);
            let is_run = |experiment: &String| parts().any(|part| part.experiment == *experiment);
            let missing: Vec<&String> = central.also_in.iter().filter(|own| !is_run(own)).collect();
            let has = |verdict: Verdict| parts().any(|part| part.verdict == verdict);
            let verdict = if has(Verdict::NotReproduced) {
                Verdict::NotReproduced
            } else if has(Verdict::Inconclusive) || !missing.is_empty() {
                Verdict::Inconclusive
            } else {
                Verdict::Reproduced
            };
            let mut open: Vec<&str> =
                parts().flat_map(|part| &part.depends_on).map(String::as_str).collect();
            open.sort_unstable();
            open.dedup();
            let remarks = [
                (!open.is_empty()).then(|| format!("Depends on {}.", open.join("; "))),
                (!missing.is_empty()).then(|| format!("Not run: {}.", list(missing))),
            ];
            all.push(CentralVerdict {
                name: name.clone(),
                text: central.text.clone(),
                verdict,
                footing: Footing::of_all(parts().map(|part| &part.footing)).to_string(),
                remark: Vec::from_iter(remarks.into_iter().flatten()).join(" "),
            });
        }
        // Each paper's claims stand together and by their numbers, whichever experiments have them.
        for of_paper in all.chunk_by_mut(|a, b| a.name.chars().next() == b.name.chars().next()) {
            of_paper.sort_by(|a, b| a.name.cmp(&b.name));
        }
        all
    }
}
