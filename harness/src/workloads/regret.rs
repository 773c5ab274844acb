//! The mixed-mode optimiser's regret: the time of the plan that it picks over that of the best of
//! all its plans, on random paths and a warm pool.

use super::query::{Planned, digest_of_keys, navigate};
use super::{Contender, Site, Stop};
use crate::config::Case;
use crate::machine::pinned;
use crate::run::Session;
use crate::run::sheet::{INPUT, Sheet};
use anyhow::{Result, ensure};
use corpus::Index;
use generators::Random;
use queries::Query;
use reports::{Source, show_duration};
use std::collections::BTreeSet;
use std::time::{Duration, Instant};

const MOST_STEPS: usize = 4;
const ROUNDS: usize = 5;

/// Different paths, each of some of the names above a random element of a random name.
fn random_paths(index: &Index, count: usize, seed: u64) -> BTreeSet<String> {
    let (mut random, mut paths) = (Random::new(seed), BTreeSet::new());
    let lists: Vec<Vec<u32>> = index
        .element_names()
        .map(|name| index.owners(&corpus::Term::Element(name.into())))
        .collect();
    for _ in 0..count.saturating_mul(50) {
        let list = random.pick(&lists);
        let full = index.path_of(*random.pick(list));
        let names: Vec<&str> = full.split('/').skip(1).collect();
        let (mut steps, mut kept_last) = (Vec::new(), true);
        for (nth, name) in names.iter().enumerate() {
            let kept = nth + 1 == names.len() || random.chance(0.6);
            steps.extend(kept.then(|| format!("{}{name}", if kept_last { "/" } else { "//" })));
            kept_last = kept;
        }
        if paths.len() < count && (2..=MOST_STEPS).contains(&steps.len()) {
            paths.insert(steps.concat());
        }
    }
    paths
}

/// The least time of each plan over some rounds. One far behind the best is tried only twice.
fn least_times(plans: &mut [Planned<'_>]) -> Result<Vec<f64>, Stop> {
    let mut least = vec![f64::INFINITY; plans.len()];
    for round in 0..ROUNDS {
        let best = least.iter().copied().fold(f64::INFINITY, f64::min);
        for (plan, least) in
            plans.iter_mut().zip(&mut least).filter(|(_, least)| round < 2 || **least < 3.0 * best)
        {
            let (start, mut runs) = (Instant::now(), 0.0);
            while runs == 0.0 || start.elapsed() < Duration::from_micros(50) {
                plan.run()?;
                runs += 1.0;
            }
            *least = least.min(start.elapsed().as_nanos() as f64 / runs);
        }
    }
    Ok(least)
}

pub fn regret(
    case: &Case,
    count: usize,
    site: &Site<'_>,
    session: &Session<'_>,
    sheet: &mut Sheet,
) -> Result<()> {
    let (bench, mut regrets, mut log) =
        (site.bench()?, vec![Vec::new(); case.rivals.len()], String::new());
    let paths = random_paths(bench.index(), count, session.seed);
    for path in &paths {
        let query: Query = path.parse()?;
        let (expected, mut plans, mut chosen) =
            (digest_of_keys(&navigate(&query, site)?), Vec::new(), Vec::new());
        for rival in &case.rivals {
            for mut plan in bench.mixed_plans(&query, rival.ends_with("calibrated"))? {
                ensure!(
                    digest_of_keys(&plan.run()?) == expected,
                    "wrong answer to {path} from {}",
                    plan.explain()?
                );
                chosen.extend(plan.facts()?.contains(&("is_chosen", 1.0)).then_some(plans.len()));
                plans.push(Planned(plan));
            }
        }
        let times = pinned(|| least_times(&mut plans)).map_err(Stop::into_error)?;
        let best = times.iter().copied().fold(f64::INFINITY, f64::min);
        log += &format!("{path}: best {}", show_duration(best));
        for ((regrets, chosen), rival) in regrets.iter_mut().zip(chosen).zip(&case.rivals) {
            regrets.push(times[chosen] / best);
            log += &format!(", {rival} {:.2}", times[chosen] / best);
        }
        log.push('\n');
    }
    sheet.count(INPUT, "queries", paths.len() as f64);
    sheet.explain(INPUT, log);
    for (rival, mut regrets) in case.rivals.iter().zip(regrets) {
        regrets.sort_by(f64::total_cmp);
        sheet.median(rival, "regret_median", Source::Clock, &regrets);
        for (metric, value) in
            [("regret_p90", regrets.get(regrets.len() * 9 / 10)), ("regret_worst", regrets.last())]
        {
            sheet.add(
                rival,
                metric,
                Source::Clock,
                value.copied().ok_or("the data has no path of two steps".into()),
            );
        }
    }
    Ok(())
}
