//! What a second run lacks of a first, so that a comparison passes only what it compared.

use crate::lookup::list;
use crate::record::INPUT;
use crate::{Manifest, Record, Results, Source};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The experiments of a run, by name.
pub(crate) type Experiments = BTreeMap<String, Results>;

/// The figures of a first run that a second does not have.
#[derive(Debug, Default)]
#[non_exhaustive]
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
    let own = second.get(&wanted.experiment).map(|run| run.provenance().study);
    second.values().any(|other| match (other.provenance().study, &own) {
        (Some(plan), _) if !plan.experiments.contains(&wanted.experiment) => false,
        (Some(plan), Some(own)) => own.as_ref().is_some_and(|own| own.began < plan.began),
        (Some(_), None) => true,
        (None, Some(_)) => false,
        // Up to format 2 there was no plan. The command named the experiment, or a group that
        // meant the same within one format.
        (None, None) => {
            let names = named_by(&other.manifest);
            let is_its_name = |name: &&String| {
                Path::new(name).file_stem().is_some_and(|own| *own == *wanted.experiment)
            };
            let is_same_group = other.manifest.format == wanted.format && names == named_by(wanted);
            names.iter().any(is_its_name) || (is_same_group && !names.is_empty())
        }
    })
}

/// The words of its command up to the first option.
fn named_by(manifest: &Manifest) -> Vec<&String> {
    manifest.command.iter().skip(1).take_while(|word| !word.starts_with('-')).collect()
}
