//! Whether a claim was tested on the right data at its full size.

use super::Verdict;
use super::limits::NOISE;
use crate::formula::lookup::{Lookup, Used};
use crate::{Claim, Manifest, Scale};
use std::collections::BTreeSet;

/// How some records fall short of the paper's set-up.
#[derive(Debug, Clone)]
pub(super) struct Footing {
    /// The data sets that were only imitated, by the names that `--data` takes.
    pub stand_ins: BTreeSet<String>,
    /// Those whose files are far smaller than the paper's.
    pub too_small: BTreeSet<String>,
    /// Those whose files are not known to be the paper's.
    other_data: BTreeSet<String>,
    /// The data sets that have none of these faults.
    pub firm: BTreeSet<String>,
    /// Whether `--scale paper` would have given more data.
    pub is_small: bool,
}

impl Footing {
    pub fn of(used: &Used<'_>, lookup: &Lookup<'_>) -> Footing {
        let manifest = &lookup.results.manifest;
        let facts = |name: &str| lookup.provenance.data.get(name);
        // Files are read whole at every scale, unless they are cut. A smoke run is too hasty to count.
        let is_full_size = |name: &str| {
            let is_whole = facts(name).is_some_and(|set| !set.is_generated)
                && manifest.config.data.get(name).is_none_or(|keys| keys.cut.is_none());
            manifest.scale != Scale::Smoke && (manifest.scale != Scale::Quick || is_whole)
        };
        let is_other = |name: &&&str| facts(name).is_some_and(|set| set.is_other_data);
        let is_firm = |name: &&&str| {
            let is_faulty = used.stand_ins.contains(*name) || used.too_small.contains_key(*name);
            is_full_size(name) && !is_faulty && !is_other(name)
        };
        let original = |name: &&str| manifest.original_of(name).to_string();
        Footing {
            stand_ins: used.stand_ins.iter().map(original).collect(),
            too_small: used.too_small.keys().map(original).collect(),
            other_data: used.datasets.iter().filter(is_other).map(original).collect(),
            firm: used.datasets.iter().filter(is_firm).map(original).collect(),
            is_small: !used.datasets.iter().all(|name| is_full_size(name)),
        }
    }

    /// With what `claim` itself asks for.
    pub fn for_claim(mut self, claim: &Claim, manifest: &Manifest) -> Footing {
        self.is_small |= claim.needs_paper_scale && manifest.scale != Scale::Paper;
        self
    }

    pub fn is_firm(&self) -> bool {
        self.stand_ins.is_empty()
            && self.too_small.is_empty()
            && self.other_data.is_empty()
            && !self.is_small
    }

    pub fn describe(&self) -> &'static str {
        match (self.stand_ins.is_empty(), self.is_small) {
            (false, true) => "on a stand-in at this scale",
            (false, false) => "on a stand-in",
            (true, _) if !self.too_small.is_empty() => "on so little data",
            (true, false) if !self.other_data.is_empty() => "on other data than the paper's",
            (true, _) => "at this scale",
        }
    }
}

impl Claim {
    /// Whether it fails whatever its cases on stand-ins, or on too little data, would have given.
    pub(super) fn fails_on_firm_ground(&self, lookup: &Lookup<'_>) -> bool {
        let cases = lookup.cases(&self.cases);
        let firm_estimate = |case: &&str| {
            lookup.take_used();
            let estimate = lookup.value_within(&self.value, case, NOISE);
            estimate.filter(|_| Footing::of(&lookup.take_used(), lookup).is_firm())
        };
        let estimates: Vec<_> = cases.iter().map(firm_estimate).collect();
        !cases.is_empty() && self.outcome(&estimates, &cases).verdict == Verdict::NotReproduced
    }
}
