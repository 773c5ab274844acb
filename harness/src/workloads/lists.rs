//! The two lists of a join case: a term's each, thinned to given shares, or made without XML.

use super::{Site, nearest};
use crate::config::{Case, FlatLists};
use crate::run::sheet::{INPUT, Sheet};
use crate::run::{Session, tell};
use anyhow::{Context, Result};
use corpus::{Posting, Term};
use generators::selectivity;
use joins::{Axis, Input};
use reports::Source;
use serde::{Deserialize, Serialize};

/// In JSON it is only its terms; [`JoinLists::to_bytes`] has the rest.
#[derive(Default, Serialize, Deserialize)]
pub struct JoinLists {
    /// The terms as written, if the lists are exactly theirs.
    pub terms: Option<[String; 2]>,
    #[serde(skip)]
    pub lists: [Vec<Posting>; 2],
    #[serde(skip)]
    pub document_starts: Vec<u32>,
}

fn flat(wanted: FlatLists, seed: u64) -> JoinLists {
    let ancestors =
        (f64::from(wanted.postings) / (1.0 + wanted.descendants_per_ancestor)).round() as u32;
    let lists =
        generators::lists::flat(ancestors, wanted.postings - ancestors, wanted.selectivity, seed);
    JoinLists { terms: None, lists, document_starts: vec![0] }
}

impl JoinLists {
    /// Finds the case's lists and records what they are.
    pub fn choose(
        case: &Case,
        terms: Option<[Term; 2]>,
        axis: Axis,
        site: &Site<'_>,
        session: &Session<'_>,
        sheet: &mut Sheet,
    ) -> Result<JoinLists> {
        let mut chosen = match case.lists {
            Some(wanted) => flat(wanted, session.seed),
            None => {
                let index = site.bench()?.index();
                let occurring =
                    terms.clone().filter(|terms| terms.iter().all(|term| index.count(term) > 0));
                let nearest = || case.nearest.and_then(|wanted| nearest::terms(index, wanted));
                let terms = occurring
                    .or_else(nearest)
                    .or(terms)
                    .context("the data has no words to choose from")?;
                let hints = terms.iter().filter_map(|term| index.hint(term));
                hints.for_each(|hint| session.progress.suspend(|| tell(&format!("note: {hint}"))));
                sheet.explain(INPUT, format!("{} with {} on the {axis} axis", terms[0], terms[1]));
                JoinLists {
                    lists: terms.each_ref().map(|term| index.postings(term)),
                    terms: case.joining.is_none().then(|| terms.map(|term| term.to_string())),
                    document_starts: index.document_starts(),
                }
            }
        };
        if let Some(asked) = case.joining {
            let [ancestors, descendants] = &chosen.lists;
            chosen.lists = selectivity::thin(
                ancestors,
                descendants,
                asked.map(|percent| percent / 100.0),
                session.seed,
            );
            let reached = selectivity::reached(&chosen.lists[0], &chosen.lists[1]);
            for (side, name) in ["ancestors", "descendants"].into_iter().enumerate() {
                sheet.count(INPUT, &format!("{name}_asked"), asked[side]);
                let percent =
                    reached[side].map(|share| 100.0 * share).ok_or("the list is empty".into());
                sheet.add(INPUT, &format!("{name}_joining"), Source::Count, percent);
            }
        }
        for (side, metric) in ["ancestors", "descendants"].into_iter().enumerate() {
            let term = chosen.terms.as_ref().map(|terms| terms[side].clone());
            sheet.count(INPUT, metric, chosen.lists[side].len() as f64).note =
                term.unwrap_or_default();
        }
        Ok(chosen)
    }

    pub fn input(&self, axis: Axis) -> Input<'_> {
        Input::new(&self.lists[0], &self.lists[1], axis, &self.document_starts)
    }

    /// For another process on this machine: the lists' lengths, the postings, the documents' starts.
    pub fn to_bytes(&self) -> Vec<u8> {
        let postings =
            self.lists.iter().flatten().flat_map(|p| [p.doc.0, p.begin.0, p.end.0, p.level]);
        let numbers = self.lists.iter().map(|list| list.len() as u32).chain(postings);
        numbers.chain(self.document_starts.iter().copied()).flat_map(u32::to_ne_bytes).collect()
    }

    pub fn fill_from(&mut self, bytes: &[u8]) {
        let mut numbers = bytes.as_chunks().0.iter().map(|&number| u32::from_ne_bytes(number));
        let mut next = || numbers.next().unwrap_or(0);
        self.lists = [next(), next()].map(|length| {
            (0..length).map(|_| Posting::new(next(), next(), next(), next())).collect()
        });
        self.document_starts = numbers.collect();
    }
}
