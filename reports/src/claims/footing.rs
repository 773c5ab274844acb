//! Whether a claim was tested on the right data at its full size. Only then can it be contradicted.

use super::Verdict;
use super::limits::NOISE;
use crate::lookup::{Lookup, Used};
use crate::{Claim, Manifest};
use std::collections::BTreeSet;

/// How some records fall short of the paper's set-up.
#[derive(Debug, Clone)]
pub(super) struct Footing {
    /// The data sets that were only imitated, by the names that `--data` takes.
    pub stand_ins: BTreeSet<String>,
    /// Those whose files are far smaller than the paper's.
    pub too_small: BTreeSet<String>,
    /// Whether `--scale paper` would have given more data.
    pub is_small: bool,
}

impl Footing {
    pub fn of(used: &Used<'_>, lookup: &Lookup<'_>, manifest: &Manifest) -> Footing {
        // Files are read whole at every scale, unless they are cut.
        let is_whole = |&name: &&str| {
            let is_of_files = lookup.provenance.data.get(name).is_some_and(|set| !set.is_generated);
            is_of_files && manifest.config["data"][name]["cut"].is_null()
        };
        let original = |name: &&str| manifest.original_of(name).to_string();
        Footing {
            stand_ins: used.stand_ins.iter().map(original).collect(),
            too_small: used.too_small.keys().map(original).collect(),
            is_small: ["smoke", "quick"].contains(&manifest.scale.as_str())
                && !used.datasets.iter().all(is_whole),
        }
    }

    /// With what `claim` itself asks for.
    pub fn for_claim(mut self, claim: &Claim, manifest: &Manifest) -> Footing {
        self.is_small |= claim.needs_paper_scale && manifest.scale != "paper";
        self
    }

    pub fn is_firm(&self) -> bool {
        self.stand_ins.is_empty() && self.too_small.is_empty() && !self.is_small
    }

    pub fn describe(&self) -> &'static str {
        match (self.stand_ins.is_empty(), self.is_small) {
            (false, true) => "on a stand-in at this scale",
            (false, false) => "on a stand-in",
            (true, _) if !self.too_small.is_empty() => "on so little data",
            (true, _) => "at this scale",
        }
    }
}

impl Claim {
    /// Whether it fails whatever its cases on stand-ins, or on too little data, would have given.
    pub(super) fn fails_on_firm_ground(&self, lookup: &Lookup<'_>, manifest: &Manifest) -> bool {
        let cases = lookup.cases(&self.cases);
        let firm_estimate = |case: &&str| {
            lookup.take_used();
            let estimate = lookup.value_within(&self.value, case, NOISE);
            estimate.filter(|_| Footing::of(&lookup.take_used(), lookup, manifest).is_firm())
        };
        let estimates: Vec<_> = cases.iter().map(firm_estimate).collect();
        self.outcome(&estimates, &cases).verdict == Verdict::NotReproduced
    }
}
