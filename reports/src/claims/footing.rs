//! How much of a claim's set-up is the paper's. It is worked out without a look at the verdict.

use crate::formula::lookup::{Lookup, Used};
use crate::spec::rivals::Trait;
use crate::{Claim, Scale, Source};
use std::collections::BTreeSet;
use std::fmt;

#[derive(Debug, Clone, Default)]
pub(super) struct Footing {
    /// What is ours, in a word each.
    ours: BTreeSet<String>,
    /// Whether there were any records to have a footing.
    is_known: bool,
    /// The data sets that were only imitated, by the names that `--data` takes.
    pub stand_ins: BTreeSet<String>,
    /// Those whose files are far smaller than the paper's.
    pub too_small: BTreeSet<String>,
    /// Whether `--scale paper` would have given more data.
    pub is_small: bool,
}

impl Footing {
    /// That of `claim`, whose test has `used` these records.
    pub fn of(claim: &Claim, used: &Used<'_>, lookup: &Lookup<'_>) -> Footing {
        let manifest = &lookup.results.manifest;
        let facts = |name: &str| lookup.provenance.data.get(name);
        // Files are read whole at every scale, unless they are cut. A smoke run is too hasty to count.
        let is_full_size = |name: &&str| {
            let is_whole = facts(name).is_some_and(|set| !set.is_generated)
                && manifest.config.data.get(*name).is_none_or(|keys| keys.cut.is_none());
            manifest.scale != Scale::Smoke && (manifest.scale != Scale::Quick || is_whole)
        };
        let is_small = !used.datasets.iter().all(is_full_size)
            || (claim.needs_paper_scale && manifest.scale != Scale::Paper);
        let is_other_data = |name: &&str| facts(name).is_some_and(|set| set.is_other_data);
        let mut rivals = used.cells.iter().filter_map(|[_, rival, _]| manifest.rivals.get(*rival));
        let of_run = [
            ("data", !used.stand_ins.is_empty() || used.datasets.iter().any(is_other_data)),
            ("size", is_small || !used.too_small.is_empty()),
            ("store", rivals.any(|rival| rival.traits.contains(&Trait::IsOnRedb))),
            ("simulation", used.sources.contains(&Source::Sim)),
        ];
        let of_run =
            of_run.into_iter().filter(|(_, is_ours)| *is_ours).map(|(part, _)| part.into());
        let original = |name: &&str| manifest.original_of(name).to_string();
        Footing {
            ours: of_run.chain(claim.ours.iter().cloned()).collect(),
            is_known: !used.datasets.is_empty(),
            stand_ins: used.stand_ins.iter().map(original).collect(),
            too_small: used.too_small.keys().map(original).collect(),
            is_small,
        }
    }

    /// That of several claims taken together.
    pub fn of_all<'a>(footings: impl IntoIterator<Item = &'a Footing>) -> Footing {
        let mut all = Footing::default();
        for own in footings.into_iter().cloned() {
            all.ours.extend(own.ours);
            all.is_known |= own.is_known;
            all.stand_ins.extend(own.stand_ins);
            all.too_small.extend(own.too_small);
            all.is_small |= own.is_small;
        }
        all
    }
}

/// `paper`, or what is ours, as `data; system`.
impl fmt::Display for Footing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Vec::from_iter(self.ours.iter().map(String::as_str)) {
            _ if !self.is_known => Ok(()),
            ours if ours.is_empty() => f.write_str("paper"),
            ours => f.write_str(&ours.join("; ")),
        }
    }
}
