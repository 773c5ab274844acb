//! The two lists of a join case: a term's each, thinned to given shares, or made without XML.

use super::nearest::{self, Nearest};
use super::random_pair::{self, RandomPair};
use crate::console::tell;
use crate::measure::{CaseRecords, INPUT};
use crate::workloads::keys::require;
use crate::workloads::{CaseError, Environment, Keys};
use anyhow::{Context, Result};
use corpus::{Index, Posting, Term};
use generators::selectivity;
use joins::{Axis, Input};
use reports::Metric;
use reports::Source;
use serde::{Deserialize, Serialize};
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use xxhash_rust::xxh3::Xxh3;

/// Lists in which nothing nests, made without XML.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct FlatLists {
    /// Of both lists together.
    postings: u32,
    descendants_per_ancestor: f64,
    selectivity: f64,
}

/// Ancestors in complete trees that do not join, and then a few that do.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Trees {
    /// About how many in all. There is at least one tree.
    ancestors: u32,
    fan_out: u32,
    levels: u32,
    joining: u32,
}

impl Trees {
    fn in_each(self) -> f64 {
        (0..self.levels).map(|level| f64::from(self.fan_out).powf(level.into())).sum()
    }

    fn count(self) -> f64 {
        (f64::from(self.ancestors) / self.in_each()).round().max(1.0)
    }
}

/// That many take 1.6 GB, before any rival has indexed them.
fn require_room(postings: f64) -> Result<(), CaseError> {
    require(postings <= 1e8, "generated lists have at most 100 million postings")
}

/// The keys that say which lists a case joins.
pub struct ListKeys {
    flat: Option<FlatLists>,
    trees: Option<Trees>,
    terms: Option<[Term; 2]>,
    /// For data in which `terms` do not both occur.
    nearest: Option<Nearest>,
    random_pair: Option<RandomPair>,
    /// The percentages of the ancestors and of the descendants that are to join.
    joining: Option<[f64; 2]>,
    /// The most ancestors that are kept or thinned together.
    clump: Option<usize>,
}

impl ListKeys {
    pub fn are_in(keys: &Keys) -> bool {
        ["join", "nearest", "random_pair", "lists", "trees"].iter().any(|key| keys.has(key))
    }

    pub fn read(keys: &mut Keys) -> Result<ListKeys, CaseError> {
        let flat: Option<FlatLists> = keys.take("lists")?;
        if let Some(lists) = flat {
            require_room(lists.postings.into())?;
            require(lists.descendants_per_ancestor > 0.0, "`lists` has a ratio above 0")?;
            require(
                (0.0..=1.0).contains(&lists.selectivity),
                "`lists` has a selectivity from 0 to 1",
            )?;
        }
        let trees: Option<Trees> = keys.take_if(flat.is_none(), "trees")?;
        if let Some(trees) = trees {
            require(
                trees.fan_out > 0 && (1..=100).contains(&trees.levels),
                "`trees` has a fan-out above 0, and 1 to 100 levels",
            )?;
            require_room(trees.count() * trees.in_each() + 2.0 * f64::from(trees.joining))?;
        }
        let is_from_xml = flat.is_none() && trees.is_none();
        let terms = match keys.take_if::<[String; 2]>(is_from_xml, "join")? {
            Some([ancestor, descendant]) => {
                Some(Term::joined(&ancestor.parse()?, &descendant.parse()?).into())
            }
            None => None,
        };
        let joining: Option<[f64; 2]> = keys.take("joining")?;
        let is_percentage = |share: &f64| *share > 0.0 && *share <= 100.0;
        require(
            joining.iter().flatten().all(is_percentage),
            "`joining` is two percentages above 0",
        )?;
        let clump = keys.take_if(joining.is_some(), "clump")?;
        require(clump != Some(0), "a clump has at least one ancestor")?;
        let nearest = keys.take_if(is_from_xml, "nearest")?;
        let names_no_terms = is_from_xml && terms.is_none() && nearest.is_none();
        let random_pair = keys.take_if(names_no_terms, "random_pair")?;
        Ok(ListKeys { flat, trees, terms, nearest, random_pair, joining, clump })
    }

    pub fn needs_data(&self) -> bool {
        self.flat.is_none() && self.trees.is_none()
    }

    /// Finds the lists, and records what they are.
    pub fn choose(
        &self,
        axis: Axis,
        environment: &Environment<'_>,
        records: &mut CaseRecords,
    ) -> Result<Rc<JoinLists>> {
        if let Some(lists) = &environment.lists {
            return Ok(lists.clone());
        }
        let mut lists = match (self.flat, self.trees) {
            (Some(wanted), _) => JoinLists::flat(wanted, environment.seed),
            (None, Some(wanted)) => JoinLists::trees(wanted)?,
            (None, None) => {
                let index = environment.workbench()?.index();
                let terms = match self.random_pair {
                    Some(wanted) => random_pair::terms(index, wanted, axis, environment.seed)
                        .context("the data has no pair to draw")?,
                    None => self.terms_in(index)?,
                };
                records
                    .explain(INPUT, format!("{} with {} on the {axis} axis", terms[0], terms[1]));
                JoinLists::of_terms(index, terms)
            }
        };
        if let Some(percentages) = self.joining {
            lists = lists.thinned(percentages, self.clump, environment.seed);
            record_shares(&lists, percentages, records);
        }
        let [first, second] = lists.terms.clone().unwrap_or_default();
        records.count(INPUT, Metric::Ancestors, lists.ancestors.len() as f64).note = first;
        records.count(INPUT, Metric::Descendants, lists.descendants.len() as f64).note = second;
        Ok(Rc::new(lists))
    }

    fn terms_in(&self, index: &Index) -> Result<[Term; 2]> {
        let both_occur = |terms: &[Term; 2]| terms.iter().all(|term| index.count(term) > 0);
        let terms = match self.nearest {
            Some(wanted) if !self.terms.as_ref().is_some_and(both_occur) => {
                nearest::terms(index, wanted).or(self.terms.clone())
            }
            _ => self.terms.clone(),
        };
        let terms = terms.context("the data has no words to choose from")?;
        for hint in terms.iter().flat_map(|term| index.notes_on(term)) {
            tell(&format!("note: {hint}"));
        }
        Ok(terms)
    }
}

fn record_shares(lists: &JoinLists, asked: [f64; 2], records: &mut CaseRecords) {
    let reached = selectivity::reached(&lists.ancestors, &lists.descendants);
    let percent =
        |share: Option<f64>| share.map(|share| 100.0 * share).ok_or("the list is empty".into());
    records.count(INPUT, Metric::AncestorsAsked, asked[0]);
    records.add(INPUT, Metric::AncestorsJoining, Source::Count, percent(reached[0]));
    records.count(INPUT, Metric::DescendantsAsked, asked[1]);
    records.add(INPUT, Metric::DescendantsJoining, Source::Count, percent(reached[1]));
    for ((list, asked), reached) in ["ancestors", "descendants"].iter().zip(asked).zip(reached) {
        let reached = 100.0 * reached.unwrap_or(0.0);
        if reports::misses_share(asked, reached) {
            let case = &records.case;
            let reached = reports::show_number(reached);
            tell(&format!(
                "warning: case `{case}` asks that {asked}% of the {list} join, and {reached}% do"
            ));
        }
    }
}

/// The lists of a join.
#[derive(Clone)]
pub struct JoinLists {
    /// The terms as written, if the lists are exactly theirs.
    pub terms: Option<[String; 2]>,
    pub ancestors: Vec<Posting>,
    pub descendants: Vec<Posting>,
    pub document_starts: Vec<u32>,
}

impl JoinLists {
    fn of_one_document(ancestors: Vec<Posting>, descendants: Vec<Posting>) -> JoinLists {
        let length = ancestors.iter().chain(&descendants).map(|posting| posting.end.0).max();
        JoinLists {
            terms: None,
            ancestors,
            descendants,
            document_starts: vec![0, length.unwrap_or(0)],
        }
    }

    fn flat(wanted: FlatLists, seed: u64) -> JoinLists {
        let count = f64::from(wanted.postings) / (1.0 + wanted.descendants_per_ancestor);
        let count = count.round() as u32;
        let [ancestors, descendants] =
            generators::lists::flat(count, wanted.postings - count, wanted.selectivity, seed);
        JoinLists::of_one_document(ancestors, descendants)
    }

    fn trees(wanted: Trees) -> Result<JoinLists> {
        let Trees { fan_out, levels, joining, .. } = wanted;
        let lists =
            generators::lists::complete_trees(wanted.count() as u32, fan_out, levels, joining);
        let [ancestors, descendants] = lists.context("`trees` asks for too many ancestors")?;
        Ok(JoinLists::of_one_document(ancestors, descendants))
    }

    pub(super) fn of_terms(index: &Index, terms: [Term; 2]) -> JoinLists {
        JoinLists {
            ancestors: index.postings(&terms[0]),
            descendants: index.postings(&terms[1]),
            terms: Some(terms.map(|term| term.to_string())),
            document_starts: index.document_starts(),
        }
    }

    fn thinned(self, percentages: [f64; 2], clump: Option<usize>, seed: u64) -> JoinLists {
        let shares = percentages.map(|percent| percent / 100.0);
        let [ancestors, descendants] = match clump {
            Some(size) => {
                selectivity::thin_in_clumps(&self.ancestors, &self.descendants, shares, size, seed)
            }
            None => selectivity::thin(&self.ancestors, &self.descendants, shares, seed),
        };
        JoinLists { terms: None, ancestors, descendants, ..self }
    }

    pub fn input(&self, axis: Axis) -> Input<'_> {
        Input::new(&self.ancestors, &self.descendants, axis, &self.document_starts)
    }

    /// It changes with any write to the lists.
    pub fn checksum(&self) -> u64 {
        let mut hasher = Xxh3::new();
        (&self.ancestors, &self.descendants, &self.document_starts).hash(&mut hasher);
        hasher.finish()
    }

    /// For another process on this machine: the lists' lengths, the postings, the documents' starts.
    pub fn to_bytes(&self) -> Vec<u8> {
        let lengths = [self.ancestors.len() as u32, self.descendants.len() as u32];
        let postings = self.ancestors.iter().chain(&self.descendants);
        let fields = postings.flat_map(|p| [p.doc.0, p.begin.0, p.end.0, p.level]);
        let numbers = lengths.into_iter().chain(fields).chain(self.document_starts.iter().copied());
        numbers.flat_map(u32::to_ne_bytes).collect()
    }

    /// The reverse of [`JoinLists::to_bytes`].
    pub fn from_bytes(terms: Option<[String; 2]>, bytes: &[u8]) -> JoinLists {
        let mut numbers = bytes.as_chunks().0.iter().map(|&number| u32::from_ne_bytes(number));
        let mut next = || numbers.next().unwrap_or(0);
        let [ancestors, descendants] = [next(), next()].map(|length| {
            (0..length).map(|_| Posting::new(next(), next(), next(), next())).collect()
        });
        JoinLists { terms, ancestors, descendants, document_starts: numbers.collect() }
    }
}
