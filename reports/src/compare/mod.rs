//! Two runs side by side.
//!
//! Exact and simulated counts regress one by one. Times and hardware counts are noisy, so they
//! regress for a rival as a whole, by the geometric mean of the ratios' lower ends. One case's time
//! regresses alone if it grows by several times the threshold.

pub mod omissions;
pub mod several;

use crate::compare::omissions::{Experiments, Omissions, was_not_reached};
use crate::folder::facts::differing;
use crate::folder::statistics::geometric_mean;
use crate::{Error, Record, Result, Results, Source, experiment_folders};
use crate::{Metric, Unit};
use std::collections::{BTreeMap, HashMap};
use std::path::Path;

/// A counter that differs by fewer events than this has not regressed, whatever the ratio.
const LEAST_EVENTS: f64 = 100.0;

/// One case is noisier than a mean, so its time may grow by this many times the threshold.
const SLACK_OF_ONE_CASE: f64 = 3.0;

/// The growth, as a fraction, that counts as a regression.
#[derive(Debug, Clone, Copy)]
pub struct Thresholds {
    /// For exact and simulated counts.
    pub counts: f64,
    /// For times and hardware counts.
    pub times: f64,
}

/// How one figure, or the geometric mean of several, changed.
#[derive(Debug, Clone)]
pub struct Change {
    /// The experiment, the case or how many there are, the rival and the metric.
    pub names: [String; 4],
    /// The second run's figure over the first's, and its interval.
    pub ratio: [f64; 3],
    /// Whether it passes its threshold.
    pub is_regression: bool,
}

/// All that differs between two runs.
#[derive(Debug, Default)]
pub struct Comparison {
    /// Each rival's time, and each count that changed.
    pub changes: Vec<Change>,
    /// The counts that are the same in both.
    pub unchanged: usize,
    /// What keeps the second run from passing, whatever its figures: it failed, it is unfinished,
    /// it lost its counters, an answer changed, a file is cut short, or nothing could be compared.
    pub faults: Vec<String>,
    /// Claims whose verdict changed.
    pub verdicts: Vec<String>,
    /// Differences in machine, build, data or what was measured.
    pub differences: Vec<String>,
    /// What the second run lacks of the first.
    pub omissions: Omissions,
}

/// The experiments in `folder`. Each file that is cut short is added to `faults`.
fn load_all(folder: &Path, faults: &mut Vec<String>) -> Result<Experiments> {
    let mut experiments = Experiments::new();
    for folder in experiment_folders(folder)? {
        let mut results = Results::load(&folder)?;
        results.manifest.failure.take_if(|_| results.damage.is_some());
        faults.extend(results.damage.take());
        experiments.insert(results.manifest.experiment.clone(), results);
    }
    Ok(experiments)
}

/// Compares the run in `after` with the one in `before`, and says what it leaves out of that.
pub fn compare(before: &Path, after: &Path, thresholds: Thresholds) -> Result<Comparison> {
    let mut comparison = Comparison::default();
    let first = load_all(before, &mut comparison.faults)?;
    let second = load_all(after, &mut comparison.faults)?;
    // Whoever names one experiment's folder does not ask about the others.
    for (name, run) in first.iter().filter(|_| !Results::exist(after)) {
        if was_not_reached(&run.manifest, &second) {
            comparison
                .faults
                .push(format!("{name}: the second run did not get to this experiment"));
        }
    }
    if comparison.faults.is_empty() && !first.keys().any(|name| second.contains_key(name)) {
        return Err(Error::new(
            after,
            format!("has no experiment in common with {}", before.display()),
        ));
    }
    for (own, other, folder) in [(&first, &second, before), (&second, &first, after)] {
        let alone = own.keys().filter(|name| !other.contains_key(*name));
        comparison
            .differences
            .extend(alone.map(|name| format!("{name}, which is only in {}", folder.display())));
    }
    for (a, b) in first.iter().filter_map(|(name, a)| Some((a, second.get(name)?))) {
        let (own, other) = (&a.manifest, &b.manifest);
        let facts = [
            differing("machine", &own.machine, &other.machine),
            differing("storage", &own.storage, &other.storage),
        ];
        comparison.differences.extend(own.conflicts(other).into_iter().chain(facts.concat()));
        let later = b.judgements();
        for was in a.judgements() {
            if let Some(now) =
                later.iter().find(|now| now.claim == was.claim && now.verdict != was.verdict)
            {
                comparison.verdicts.push(format!(
                    "{}: {}: {} → {}",
                    own.experiment, was.claim, was.verdict, now.verdict
                ));
            }
        }
        comparison.add_figures(a, b, thresholds);
        comparison
            .faults
            .extend(faults(a, b).into_iter().map(|fault| format!("{}: {fault}", own.experiment)));
    }
    comparison.differences.sort();
    comparison.differences.dedup();
    comparison.omissions = Omissions::between(&first, &second);
    if comparison.omissions.leave_nothing_to_compare() {
        comparison.faults.push("nothing was compared: the runs share no figure of a rival".into());
    }
    Ok(comparison)
}

fn faults(first: &Results, second: &Results) -> Vec<String> {
    let mut faults = Vec::from_iter(
        second.manifest.failure.iter().map(|why| format!("the second run failed: {why}")),
    );
    let (cases, done) = (&second.manifest.cases, &second.manifest.done);
    if let Some(case) =
        first.manifest.done.iter().find(|case| cases.contains(case) && !done.contains(case))
    {
        faults.push(format!("the second run did not get to case `{case}`"));
    }
    let has = |run: &Results, source: Source| {
        run.records.iter().any(|r| r.source == source && r.value.is_some())
    };
    if has(first, Source::Sim) && !has(second, Source::Sim) {
        faults.push("the second run has no simulated counts".into());
    }
    let answers = |run: &Results| -> BTreeMap<String, f64> {
        let counted =
            run.records.iter().filter(|r| r.is(Metric::Results) && r.source == Source::Count);
        counted.filter_map(|record| Some((record.case.clone(), record.value?))).collect()
    };
    let later = answers(second);
    let changed = answers(first)
        .into_iter()
        .filter(|(case, was)| later.get(case).is_some_and(|now| now != was));
    faults.extend(changed.map(|(case, _)| format!("case `{case}` has another answer")));
    faults
}

impl Comparison {
    fn add_figures(&mut self, first: &Results, second: &Results, thresholds: Thresholds) {
        let later: HashMap<_, &Record> =
            second.records.iter().map(|record| (record.key(), record)).collect();
        let mut noisy = BTreeMap::<(&str, &str), Vec<[f64; 3]>>::new();
        let experiment = &first.manifest.experiment;
        let has_repeats = first.manifest.repeats() > 1;
        for a in first.records.iter().filter(|record| record.source != Source::Paper) {
            let Some(was) = a.value else { continue };
            // A rival that is now over its budget took at least that long.
            let Some((b, now)) = later.get(&a.key()).and_then(|b| Some((b, b.value.or(b.low)?)))
            else {
                continue;
            };
            let names = || [experiment, &a.case, &a.algorithm, &a.metric].map(String::clone);
            match a.source {
                Source::Clock | Source::Perf
                    if was > 0.0
                        && now > 0.0
                        && (a.is(Metric::Time) || a.source == Source::Perf) =>
                {
                    let ratio = [
                        now / was,
                        b.low.unwrap_or(now) / a.high.unwrap_or(was),
                        b.high.unwrap_or(now) / a.low.unwrap_or(was),
                    ];
                    noisy.entry((&a.algorithm, &a.metric)).or_default().push(ratio);
                    if a.is(Metric::Time) && ratio[1] > 1.0 + SLACK_OF_ONE_CASE * thresholds.times {
                        self.changes.push(Change { names: names(), ratio, is_regression: true });
                    }
                }
                Source::Clock | Source::Perf => {}
                _ if was == now => self.unchanged += 1,
                _ => {
                    let is_cost = a.metric.parse().is_ok_and(|metric: Metric| {
                        let is_noise = metric.unit() == Unit::Events && now - was < LEAST_EVENTS;
                        metric.is_cost() && !is_noise
                    });
                    // Another build may move a simulated count anywhere within its interval. That of
                    // repeats also spans their seeds, and would hide a real rise.
                    let is_of_layout = a.source == Source::Sim && !has_repeats;
                    let most = a.high.filter(|_| is_of_layout).unwrap_or(was);
                    self.changes.push(Change {
                        names: names(),
                        ratio: [now / was; 3],
                        is_regression: is_cost && now > most * (1.0 + thresholds.counts),
                    });
                }
            }
        }
        for ((algorithm, metric), ratios) in noisy {
            let mean = |part: usize| {
                geometric_mean(&ratios.iter().map(|ratio| ratio[part]).collect::<Vec<_>>())
                    .unwrap_or(1.0)
            };
            self.changes.push(Change {
                names: [
                    experiment.clone(),
                    format!("mean of {}", ratios.len()),
                    algorithm.into(),
                    metric.into(),
                ],
                ratio: [0, 1, 2].map(mean),
                is_regression: mean(1) > 1.0 + thresholds.times,
            });
        }
    }
}
