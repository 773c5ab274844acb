//! The k most relevant documents for a bag of simple paths (Kaushik et al., sections 4 to 6).
//!
//! A document's relevance to one path is a function of its number of matches, and to a bag a
//! function of those. Documents without a match are never listed. Among documents that tie for the
//! last place, the methods may choose differently; their scores are the same.

mod methods;

use crate::error::decline;
use crate::indexes::relevance::RelevanceList;
use crate::indexes::structure::{Partition, StructureIndex};
use crate::syntax::{Step, Test};
use crate::{Engine, Error, Plan, Query, Result, Workbench};
use corpus::{DocId, Index, Key, Term};
use std::collections::BTreeMap;
use std::{rc::Rc, str::FromStr};

/// The ranking and the merging function. Both must be monotonic, and no match must score 0.
#[derive(Debug, Clone, Copy)]
pub struct Scoring {
    /// From a term frequency to a relevance.
    pub rank: fn(usize) -> f64,
    /// Folds the relevances of a bag's paths, starting from 0.
    pub merge: fn(f64, f64) -> f64,
}

impl Default for Scoring {
    fn default() -> Scoring {
        Scoring { rank: |frequency| frequency as f64, merge: |a, b| a + b }
    }
}

impl Scoring {
    /// The built-in functions: `tf` or `log`, and `sum` or `max`.
    pub fn named(rank: &str, merge: &str) -> Result<Scoring, String> {
        let mut scoring = Scoring::default();
        match rank {
            "tf" => {}
            "log" => scoring.rank = |frequency| (frequency as f64).ln_1p(),
            _ => return Err(corpus::unknown("ranking", rank, ["tf", "log"])),
        }
        match merge {
            "sum" => {}
            "max" => scoring.merge = f64::max,
            _ => return Err(corpus::unknown("merging function", merge, ["sum", "max"])),
        }
        Ok(scoring)
    }

    fn score(&self, frequencies: impl IntoIterator<Item = usize>) -> f64 {
        frequencies.into_iter().map(self.rank).fold(0.0, self.merge)
    }
}

/// A way to find the top documents.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// Join the whole lists, then rank.
    Full,
    /// Evaluate each document that has all of a path's terms, and skip the others (section 5.2).
    Skipping,
    /// `compute_top_k` (Figure 6).
    Threshold,
    /// `compute_top_k_with_sindex` (Figure 7).
    Indexed,
    /// `compute_top_k_bag` (Figure 8).
    Bag,
}

impl Method {
    /// The methods by name.
    pub const NAMES: [(&str, Method); 5] = [
        ("full", Method::Full),
        ("skipping", Method::Skipping),
        ("top-k", Method::Threshold),
        ("top-k-sindex", Method::Indexed),
        ("top-k-bag", Method::Bag),
    ];
}

impl FromStr for Method {
    type Err = String;

    fn from_str(name: &str) -> Result<Method, String> {
        let found = Method::NAMES.iter().find(|(known, _)| *known == name).map(|known| known.1);
        found.ok_or_else(|| {
            corpus::unknown("top-k method", name, Method::NAMES.map(|known| known.0))
        })
    }
}

/// A document with its score.
#[derive(Debug, Clone, PartialEq)]
pub struct Ranked {
    /// The document.
    pub doc: DocId,
    /// Its relevance.
    pub score: f64,
    /// Its matches, for each path of the bag.
    pub matches: Vec<Vec<Key>>,
}

/// The top `k` documents, given each path's whole result.
pub fn rank_results(results: &[Vec<Key>], k: usize, scoring: Scoring) -> Vec<Ranked> {
    let mut documents = BTreeMap::<DocId, Vec<Vec<Key>>>::new();
    for (path, keys) in results.iter().enumerate() {
        for key in keys {
            documents.entry(key.doc()).or_insert_with(|| vec![Vec::new(); results.len()])[path]
                .push(*key);
        }
    }
    let ranked = |(doc, matches): (DocId, Vec<Vec<Key>>)| Ranked {
        doc,
        score: scoring.score(matches.iter().map(Vec::len)),
        matches,
    };
    let mut ranked: Vec<Ranked> = documents.into_iter().map(ranked).collect();
    ranked.sort_by(|a, b| b.score.total_cmp(&a.score));
    ranked.truncate(k);
    ranked
}

/// A simple path with the relevance list of each step.
struct SimplePath {
    steps: Vec<Step>,
    lists: Vec<Rc<RelevanceList>>,
}

/// A top-k query, ready to run.
pub struct TopK<'a> {
    index: &'a Index,
    one_index: Rc<StructureIndex>,
    paths: Vec<SimplePath>,
    /// Each path's join plan, for [`Method::Full`].
    plans: Vec<Box<dyn Plan + 'a>>,
    method: Method,
    k: usize,
    scoring: Scoring,
}

impl<'a> TopK<'a> {
    /// Finds the relevance lists that `method` needs for `bag`, or declines it.
    pub fn new(
        bench: &'a Workbench<'a>,
        bag: &[Query],
        method: Method,
        k: usize,
        scoring: Scoring,
    ) -> Result<TopK<'a>> {
        if bag.len() > 1 && matches!(method, Method::Threshold | Method::Indexed) {
            return decline("a bag of several paths");
        }
        let is_simple = |step: &Step| match &step.test {
            Test::Node(term) => step.is_plain() && !matches!(term, Term::Attribute(_)),
            Test::Phrase(words) => words.len() == 1,
            Test::Near(_) | Test::AnyNode => false,
        };
        bag.iter().try_for_each(Query::require_slashes)?;
        if !bag.iter().flat_map(|query| query.steps()).all(is_simple) {
            return decline("anything but simple paths of names and one word");
        }
        let index = bench.index();
        let one_index = bench.structure_index(Partition::Paths);
        let relevance_list = |term: &Term| {
            let build = || RelevanceList::new(&index.postings(term), &one_index.ids(index, term));
            bench.cache.get(term, build)
        };
        let path = |query: &Query| SimplePath {
            steps: query.steps().to_vec(),
            lists: query.steps().iter().map(|step| relevance_list(step.term())).collect(),
        };
        let joins = Engine::named("joins", &joins::registry()).map_err(Error::Declined)?;
        let plans = bag.iter().map(|query| bench.plan(&joins, query)).collect::<Result<_>>()?;
        let paths = bag.iter().map(path).collect();
        Ok(TopK { index, one_index, plans, paths, method, k, scoring })
    }
}
