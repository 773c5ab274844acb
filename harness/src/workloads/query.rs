//! Query engines and top-k methods as rivals.

use super::{Checked, Contender, Outcome, Rivals, Site, Stop};
use crate::config::Case;
use anyhow::{Error, Result, anyhow};
use corpus::Key;
use joins::{Digest, storage::Pool};
use queries::topk::{Ranked, Scoring, TopK};
use queries::{Engine, Plan, Query};
use std::hint::black_box;

pub(super) const IN_SERVER: &str = "the work is done in the database's server";

pub(super) fn navigate(query: &Query, site: &Site<'_>) -> Result<Vec<Key>> {
    let engine = Engine::named("navigate", site.algorithms).map_err(Error::msg)?;
    Ok(site.bench()?.plan(&engine, query)?.run()?)
}

pub(super) fn digest_of_keys(keys: &[Key]) -> Digest {
    keys.iter().map(|key| key.0).collect()
}

/// A tie for the last place may be broken in any way, so there only the scores count. Above it,
/// the documents and their matches do too.
pub(super) fn digest_of_scores(ranked: &[Ranked]) -> Digest {
    let item = |(document, place): (&Ranked, u64)| {
        let is_settled = ranked.last().is_some_and(|last| document.score > last.score);
        let matches =
            if is_settled { digest_of_keys(&document.matches.concat()).hash } else { place };
        document.score.to_bits() ^ matches
    };
    ranked.iter().zip(0..).map(item).collect()
}

pub(super) struct Planned<'a>(pub Box<dyn Plan + 'a>);

impl Contender for Planned<'_> {
    fn run(&mut self) -> Outcome<()> {
        black_box(self.0.run()?);
        Ok(())
    }

    fn check(&mut self) -> Outcome<Checked> {
        let keys = self.0.run()?;
        if !keys.is_sorted() {
            return Err(Stop::Failed(anyhow!(
                "wrong answer: the results are not in document order"
            )));
        }
        Ok(Checked { digest: digest_of_keys(&keys), ..Checked::default() })
    }

    fn facts(&mut self) -> Outcome<Vec<(&'static str, f64)>> {
        Ok(self.0.facts()?)
    }

    fn explain(&mut self) -> Outcome<Option<String>> {
        Ok(Some(self.0.explain()?))
    }

    fn pool(&self) -> Option<&Pool> {
        self.0.pool()
    }

    fn off_thread(&self) -> Option<&'static str> {
        (!self.0.is_in_process()).then_some(IN_SERVER)
    }
}

pub(super) fn engines<'a, 's: 'a>(
    case: &Case,
    query: &Query,
    site: &Site<'s>,
) -> Result<Rivals<'a>> {
    let bench = site.bench()?;
    let prepare = |name: &str| -> Outcome<Box<dyn Contender + 'a>> {
        let engine = Engine::named(name, site.algorithms).map_err(Stop::Declined)?;
        Ok(Box::new(Planned(bench.plan(&engine, query)?)))
    };
    Ok(case.rivals.iter().map(|name| (name.clone(), prepare(name))).collect())
}

impl Contender for TopK<'_> {
    fn run(&mut self) -> Outcome<()> {
        black_box(TopK::run(self)?);
        Ok(())
    }

    fn check(&mut self) -> Outcome<Checked> {
        let (ranked, accesses) = TopK::run(self)?;
        let counts = vec![("documents_accessed", Ok(accesses as f64))];
        Ok(Checked { digest: digest_of_scores(&ranked), counts, work: None })
    }
}

pub(super) fn top_k_methods<'a, 's: 'a>(
    case: &Case,
    bag: &[Query],
    k: usize,
    scoring: Scoring,
    site: &Site<'s>,
) -> Result<Rivals<'a>> {
    let bench = site.bench()?;
    let prepare = |name: &str| -> Outcome<Box<dyn Contender + 'a>> {
        Ok(Box::new(TopK::new(bench, bag, name.parse().map_err(Stop::Declined)?, k, scoring)?))
    };
    Ok(case.rivals.iter().map(|name| (name.clone(), prepare(name))).collect())
}
