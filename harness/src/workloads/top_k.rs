//! The k most relevant documents for a bag of paths, by each of Kaushik et al.'s methods.

use super::query::{digest_of_keys, matches_of, tell_absent_terms};
use super::{CaseError, Environment, Keys, Kind, Rivals, Task, Workload};
use crate::measure::{
    Answer, CaseRecords, Clock, Contender, Contenders, Entry, Expected, INPUT, Outcome, Stop,
};
use anyhow::Result;
use joins::Digest;
use queries::Query;
use queries::topk::{Method, Ranked, Scoring, TopK, rank_results};
use reports::Metric;
use std::hint::black_box;

pub(super) const KIND: Kind = Kind {
    keys: &["rivals", "query", "top", "ranking", "merging"],
    fits: |keys| keys.has("query") && keys.has("top"),
    read,
};

struct TopDocuments {
    rivals: Vec<String>,
    text: String,
    bag: Vec<Query>,
    k: usize,
    scoring: Scoring,
}

fn read(keys: &mut Keys, _: &Rivals) -> Result<Box<dyn Workload>, CaseError> {
    let text: String = keys.take("query")?.unwrap_or_default();
    let bag = queries::parse_bag(&text).map_err(|error| error.to_string())?;
    let k = keys.take("top")?.unwrap_or_default();
    let ranking: String = keys.take("ranking")?.unwrap_or("tf".into());
    let merging: String = keys.take("merging")?.unwrap_or("sum".into());
    let scoring = Scoring::named(&ranking, &merging)?;
    let rivals = keys.take_rivals(Method::NAMES.map(|(name, _)| name), &[])?;
    for rival in &rivals {
        rival.parse::<Method>()?;
    }
    Ok(Box::new(TopDocuments { rivals, text, bag, k, scoring }))
}

impl Workload for TopDocuments {
    fn rivals(&self) -> &[String] {
        &self.rivals
    }

    fn clock(&self) -> Clock {
        Clock::Warm
    }

    fn tasks<'a>(
        &'a self,
        environment: &'a Environment<'a>,
        records: &mut CaseRecords,
    ) -> Result<Vec<Box<dyn Task + 'a>>> {
        records.explain(INPUT, self.text.clone());
        tell_absent_terms(environment.workbench()?.index(), &self.bag);
        Ok(vec![Box::new(TopTask { case: self, environment })])
    }
}

struct TopTask<'a> {
    case: &'a TopDocuments,
    environment: &'a Environment<'a>,
}

impl Task for TopTask<'_> {
    fn reference(&self) -> Result<Expected<'_>> {
        let TopDocuments { bag, k, scoring, .. } = self.case;
        let results = bag.iter().map(|query| matches_of(query, self.environment));
        let results: Vec<_> = results.collect::<Result<_>>()?;
        Ok(Expected::from(digest_of_scores(&rank_results(&results, *k, *scoring))))
    }

    fn contenders(&self) -> Result<Contenders<'_>> {
        let TopDocuments { rivals, bag, k, scoring, .. } = self.case;
        let workbench = self.environment.workbench()?;
        let prepare = |name: &str| -> Outcome<Box<dyn Contender>> {
            let method = name.parse().map_err(Stop::Declined)?;
            Ok(Box::new(TopK::new(workbench, bag, method, *k, *scoring)?))
        };
        Ok(rivals.iter().map(|name| (name.clone(), Entry::BuiltIn(prepare(name)))).collect())
    }
}

/// A tie for the last place may be broken in any way, so there only the scores count. Above it,
/// the documents and their matches do too.
fn digest_of_scores(ranked: &[Ranked]) -> Digest {
    let item = |(document, place): (&Ranked, u64)| {
        let is_settled = ranked.last().is_some_and(|last| document.score > last.score);
        let matches =
            if is_settled { digest_of_keys(&document.matches.concat()).hash } else { place };
        document.score.to_bits() ^ matches
    };
    ranked.iter().zip(0..).map(item).collect()
}

impl Contender for TopK<'_> {
    fn run(&mut self) -> Outcome<u64> {
        Ok(black_box(TopK::run(self)?).0.len() as u64)
    }

    fn answer(&mut self) -> Outcome<Answer> {
        let (ranked, accesses) = TopK::run(self)?;
        let counts = vec![(Metric::DocumentsAccessed, Ok(accesses as f64))];
        Ok(Answer { digest: digest_of_scores(&ranked), counts, ..Answer::default() })
    }
}
