//! What a second run lacks of a first, so that a comparison passes only what it compared.

use crate::folder::record::INPUT;
use crate::number::list;
use crate::{Manifest, Record, Results, Source};
use std::collections::{BTreeMap, BTreeSet};

/// The experiments of a run, by name.
pub(crate) type Experiments = BTreeMap<String, Results>;

/// The figures of a first run that a second does not have.
#[derive(Debug, Default)]
pub struct Omissions {
    /// How many the first run has.
    pub figures: usize,
    /// How many of those the second lacks.
    pub lacking: usize,
    /// The experiments, cases, rivals and metrics that those belong to, a line for each kind.
    pub lines: Vec<String>,
    /// Those of the first run's figures that are about rivals, and not about cases.
    of_rivals: usize,
    /// How many of those the second has too.
    shared_of_rivals: usize,
}

impl Omissions {
    pub(crate) fn between(first: &Experiments, second: &Experiments) -> Omissions {
        let mut omissions = Omissions::default();
        for (name, before) in first {
            omissions.add(name, before, second.get(name));
        }
        omissions
    }

    /// The lengths of lists say nothing of a rival, so they alone make no comparison.
    pub(crate) fn leave_nothing_to_compare(&self) -> bool {
        self.lacking == self.figures || (self.of_rivals > 0 && self.shared_of_rivals == 0)
    }

    fn add(&mut self, name: &str, before: &Results, after: Option<&Results>) {
        let is_figure = |record: &&Record| record.source != Source::Paper && record.value.is_some();
        let later: Vec<&Record> = after.iter().flat_map(|run| &run.records).collect();
        // A rival that is now over its budget has a bound, which is compared too.
        let known = later.iter().filter(|record| record.value.or(record.low).is_some());
        let known: BTreeSet<_> = known.map(|record| record.key()).collect();
        let known_cases: BTreeSet<&str> = later.iter().map(|record| &record.case[..]).collect();
        let known_rivals: BTreeSet<_> =
            known.iter().map(|&(case, rival, ..)| (case, rival)).collect();

        let mut lacking = BTreeMap::<&str, BTreeSet<&str>>::new();
        for record in before.records.iter().filter(is_figure) {
            let is_of_rival = usize::from(record.algorithm != INPUT);
            self.figures += 1;
            self.of_rivals += is_of_rival;
            if known.contains(&record.key()) {
                self.shared_of_rivals += is_of_rival;
                continue;
            }
            self.lacking += 1;
            let (kind, which) = if !known_cases.contains(&record.case[..]) {
                ("the cases", &record.case)
            } else if !known_rivals.contains(&(&record.case[..], &record.algorithm[..])) {
                ("the rivals", &record.algorithm)
            } else {
                ("the metrics", &record.metric)
            };
            lacking.entry(kind).or_default().insert(which);
        }
        if after.is_none() {
            return self.lines.push(format!("the experiment {name}"));
        }
        let line =
            |(kind, names): (&&str, &BTreeSet<&str>)| format!("in {name}, {kind} {}", list(names));
        self.lines.extend(lacking.iter().map(line));
    }
}

/// Whether the study in `second` set out to run the experiment `wanted`, and did not get to it. A
/// folder of that name may still be there from an earlier study.
pub(crate) fn was_not_reached(wanted: &Manifest, second: &Experiments) -> bool {
    let plan_of = |run: &Results| run.manifest.config.provenance.study.clone();
    let own = second.get(&wanted.experiment).map(plan_of);
    let mut plans = second
        .values()
        .filter_map(plan_of)
        .filter(|plan| plan.experiments.contains(&wanted.experiment));
    plans.any(|plan| {
        own.as_ref().is_none_or(|own| own.as_ref().is_some_and(|own| own.began < plan.began))
    })
}
