//! What a reader must know of some figures. It goes with them into every caption.

use super::lookup::Lookup;
use crate::number::list;
use crate::spec::rivals::Trait;
use crate::{Machine, Manifest, Metric, Rival, Shortfall, Source, show_number};
use std::collections::BTreeSet;

/// If other work took more than this percentage of a case's timed stretches, the machine was busy.
pub const MOST_BUSY_SHARE: f64 = 10.0;

/// The share of each list that a case asks to join, and the share that does.
pub(crate) const SHARES: [(&str, Metric, Metric); 2] = [
    ("ancestors", Metric::AncestorsAsked, Metric::AncestorsJoining),
    ("descendants", Metric::DescendantsAsked, Metric::DescendantsJoining),
];

/// Whether a share that was `reached` is off by more than a fifth of what was `asked`.
pub fn misses_share(asked: f64, reached: f64) -> bool {
    (reached - asked).abs() > asked / 5.0
}

pub(crate) fn busy_caveat(cases: &BTreeSet<&str>) -> Option<String> {
    (!cases.is_empty()).then(|| format!("The machine was busy during {}.", list(cases)))
}

/// What must be said if any of the `simulated` rivals ran other code on the clock. Valgrind has no AVX-512.
pub fn kernel_caveat<'a>(
    machine: &Machine,
    simulated: impl Iterator<Item = &'a Rival>,
) -> Option<String> {
    let adapting = simulated.filter(|rival| rival.traits.contains(&Trait::AdaptsToCpu));
    let labels: Vec<&String> = adapting.map(|rival| &rival.label).collect();
    (machine.has_avx512() && !labels.is_empty())
        .then(|| format!("Timed with AVX-512, but counted with AVX2: {}.", list(labels)))
}

/// What must be said wherever simulated counts appear.
pub fn simulation_caveat(caches: &str) -> String {
    let has_none = caches.starts_with("L1-I") && !caches.contains("prefetch");
    let unless = if has_none { "" } else { " unless one is named" };
    format!(
        "Simulated by callgrind ({caches}): no prefetcher{unless}, and instructions stand for fetches."
    )
}

/// What must be said of a data set whose files are far smaller than the paper's.
pub(crate) fn size_caveat(dataset: &str, sizes: Shortfall) -> String {
    format!("The data {dataset} has only {sizes}.")
}

/// What must be said wherever a run's times or hardware counts appear.
pub(crate) fn timing_caveats(manifest: &Manifest) -> Vec<String> {
    let interval = match manifest.repeats() {
        1 => {
            "A single run: intervals span its own rounds, and a rerun may fall outside them.".into()
        }
        runs => format!("Medians of {runs} runs, with 95% confidence intervals."),
    };
    let unfit = manifest
        .build
        .warning
        .as_ref()
        .map(|_| "A debug build: its times are unfit to cite.".into());
    unfit.into_iter().chain([interval]).collect()
}

impl Lookup<'_> {
    /// The shares that join in `case`, where they are not what it asked for.
    pub fn missed_shares(&self, case: &str) -> Option<String> {
        let missed = |(name, asked, reached): (&str, Metric, Metric)| {
            let asked = self.of_input(case, asked)?;
            let reached = self.of_input(case, reached).unwrap_or(0.0);
            misses_share(asked, reached)
                .then(|| format!("{}% of {name} join", show_number(reached)))
        };
        let missed: Vec<String> = SHARES.into_iter().filter_map(missed).collect();
        (!missed.is_empty()).then(|| missed.join(", "))
    }

    /// What a reader must know of the records used since the last call.
    pub fn take_caveats(&self) -> Vec<String> {
        let used = self.take_used();
        let mut caveats = Vec::new();
        if !used.stand_ins.is_empty() {
            caveats.push(format!(
                "Generated stand-in data: {}.",
                Vec::from_iter(used.stand_ins).join(", ")
            ));
        }
        caveats.extend(used.too_small.iter().map(|(name, sizes)| size_caveat(name, *sizes)));
        match &Vec::from_iter(used.caches)[..] {
            [] => {}
            [caches] => caveats.push(simulation_caveat(caches)),
            _ => caveats.push(simulation_caveat("each case with its own caches")),
        }
        if used.sources.contains(&Source::Perf) {
            caveats.push("Hardware counters.".into());
        }
        if used.sources.contains(&Source::Clock) || used.sources.contains(&Source::Perf) {
            caveats.extend(timing_caveats(&self.results.manifest));
        } else if used.has_interval {
            caveats.push(match self.results.manifest.repeats() {
                1 => "Intervals span layouts of SQLite's code and data.".into(),
                runs => format!(
                    "Medians of {runs} runs: intervals span the runs, and layouts of SQLite."
                ),
            });
        }
        caveats.extend(busy_caveat(&used.busy));
        let of_simulation =
            used.simulated.iter().filter_map(|name| self.results.manifest.rivals.get(*name));
        caveats.extend(kernel_caveat(&self.results.manifest.machine, of_simulation));
        caveats.extend(
            used.remarks.iter().take(3).map(|(rival, remark)| format!("{rival}: {remark}.")),
        );
        let missed: Vec<String> = used
            .cases
            .iter()
            .filter_map(|case| Some(format!("{case} ({})", self.missed_shares(case)?)))
            .collect();
        if !missed.is_empty() {
            caveats
                .push(format!("The joining share is not the one asked for in {}.", list(missed)));
        }
        if !used.empty.is_empty() {
            caveats.push(format!("The answer is empty in {}.", list(&used.empty)));
        }
        if !used.floored.is_empty() {
            caveats
                .push(format!("† A divisor was raised to its floor in {}.", list(&used.floored)));
        }
        if !used.left_out.is_empty() {
            caveats.push(format!(
                "Missing: all that needs {}, which --algorithm left out.",
                list(&used.left_out)
            ));
        }
        caveats.extend(used.gaps.iter().take(3).map(|why| format!("Missing: {why}.")));
        caveats
    }
}
