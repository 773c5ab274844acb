//! One case of an experiment: a task, and the rivals that race at it.

use crate::workloads::SQL_JOINS;
use corpus::Term;
use generators::Size;
use joins::{Algorithm, Axis};
use queries::topk::{Method, Scoring};
use queries::{ENGINES, Engine, Query};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// A case as a config has it. Every key is described in docs/formats.md.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Case {
    pub name: String,
    pub data: Option<String>,
    pub rivals: Vec<String>,

    pub join: Option<[String; 2]>,
    pub nearest: Option<Nearest>,
    pub lists: Option<FlatLists>,
    pub axis: Option<String>,
    pub joining: Option<[f64; 2]>,
    pub updates: Option<usize>,

    pub query: Option<String>,
    pub top: Option<usize>,
    pub ranking: Option<String>,
    pub merging: Option<String>,

    pub random_paths: Option<usize>,
    pub sizes: bool,

    pub cold: bool,
    pub direct: bool,
    pub frames: Option<usize>,
    pub page_size: Option<Size>,
    pub threads: Option<usize>,

    pub x: Option<f64>,
    pub y: Option<f64>,
    /// The paper's figures, by algorithm and metric.
    pub printed: BTreeMap<String, BTreeMap<String, f64>>,
}

/// The cardinalities to choose an element and a word by.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Nearest {
    /// Ancestors, words and results.
    pub counts: [f64; 3],
    /// The elements of the collection that had them.
    pub of_elements: f64,
    /// How far a list's length may stray for the sake of a nearer result.
    pub tolerance: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FlatLists {
    /// Of both lists together.
    pub postings: u32,
    pub descendants_per_ancestor: f64,
    pub selectivity: f64,
}

/// What a case asks for, parsed.
pub enum Task {
    Join { terms: Option<[Term; 2]>, axis: Axis },
    Query(Query),
    TopK { bag: Vec<Query>, k: usize, scoring: Scoring },
    Regret(usize),
    Sizes,
}

impl Case {
    pub fn task(&self) -> Result<Task, String> {
        let is_join = self.join.is_some() || self.nearest.is_some() || self.lists.is_some();
        if [is_join, self.query.is_some(), self.random_paths.is_some(), self.sizes]
            .into_iter()
            .filter(|&set| set)
            .count()
            != 1
        {
            return Err(
                "a case needs exactly one of `join`, `query`, `random_paths` and `sizes`".into()
            );
        }
        if !is_join && (self.axis.is_some() || self.joining.is_some() || self.updates.is_some()) {
            return Err("`axis`, `joining` and `updates` belong to a join".into());
        }
        Ok(match (&self.query, self.top, self.random_paths) {
            (Some(text), None, _) => Task::Query(text.parse().map_err(|error| format!("{error}"))?),
            (Some(text), Some(k), _) => Task::TopK {
                bag: queries::parse_bag(text).map_err(|error| error.to_string())?,
                k,
                scoring: Scoring::named(
                    self.ranking.as_deref().unwrap_or("tf"),
                    self.merging.as_deref().unwrap_or("sum"),
                )?,
            },
            (None, Some(_), _) => return Err("`top` needs a `query`".into()),
            (None, _, Some(count)) => Task::Regret(count),
            _ if self.sizes => Task::Sizes,
            _ => Task::Join {
                terms: match &self.join {
                    Some([ancestor, descendant]) => {
                        Some(Term::joined(&ancestor.parse()?, &descendant.parse()?).into())
                    }
                    None => None,
                },
                axis: self.axis.as_deref().map_or(Ok(Axis::Descendant), str::parse)?,
            },
        })
    }

    /// Checks the case and fills in its rivals: all that suit the task if it names none, and for a
    /// join the `added` ones too.
    pub fn resolve(&mut self, algorithms: &[Algorithm], added: &[String]) -> Result<(), String> {
        self.check_ranges()?;
        let task = self.task()?;
        if self.rivals.is_empty() {
            let all: Vec<&str> = match task {
                Task::Join { .. } if self.updates.is_some() => {
                    joins::maintenance::Maintained::NAMES.into()
                }
                Task::Join { .. } => {
                    algorithms.iter().filter(|a| !a.is_variant).map(|a| a.name).collect()
                }
                Task::Query(_) => ENGINES.map(|engine| engine.0).into(),
                Task::TopK { .. } => Method::NAMES.map(|method| method.0).into(),
                Task::Regret(_) => vec!["mixed", "mixed:calibrated"],
                Task::Sizes => Vec::new(),
            };
            self.rivals = all.into_iter().map(String::from).collect();
        }
        if matches!(task, Task::Join { .. }) && self.updates.is_none() {
            self.rivals.extend_from_slice(added);
        }
        let mut seen = std::collections::HashSet::new();
        self.rivals.retain(|rival| seen.insert(rival.clone()));
        let joins: Vec<&str> =
            algorithms.iter().map(|a| a.name).chain(SQL_JOINS.map(|sql| sql.0)).collect();
        self.rivals.iter().try_for_each(|rival| match task {
            Task::Join { .. } if joins.contains(&&rival[..]) => Ok(()),
            Task::Join { .. } => Err(corpus::unknown("algorithm", rival, joins.iter().copied())),
            Task::TopK { .. } => rival.parse::<Method>().map(drop),
            Task::Regret(_) if ["mixed", "mixed:calibrated"].contains(&&rival[..]) => Ok(()),
            Task::Regret(_) => {
                Err(corpus::unknown("optimiser", rival, ["mixed", "mixed:calibrated"]))
            }
            Task::Query(_) | Task::Sizes => Engine::named(rival, algorithms).map(drop),
        })
    }

    fn check_ranges(&self) -> Result<(), String> {
        let lists_fit = |lists: FlatLists| {
            lists.postings <= 500_000_000
                && lists.descendants_per_ancestor > 0.0
                && (0.0..=1.0).contains(&lists.selectivity)
        };
        let rules = [
            (!self.name.is_empty(), "a case needs a `name`"),
            (
                self.joining.iter().flatten().all(|&share| share > 0.0 && share <= 100.0),
                "`joining` is two percentages above 0",
            ),
            (
                self.lists.is_none_or(lists_fit),
                "`lists` has at most 500 million postings, a ratio above 0 and a selectivity from 0 to 1",
            ),
            (
                self.threads.is_none_or(|threads| (1..=1024).contains(&threads)),
                "there are 1 to 1024 threads",
            ),
        ];
        rules.iter().find(|rule| !rule.0).map_or(Ok(()), |rule| Err(rule.1.into()))
    }

    pub fn needs_database(&self) -> bool {
        self.rivals
            .iter()
            .any(|rival| rival.contains("-relation") || SQL_JOINS.iter().any(|sql| sql.0 == rival))
    }
}
