//! Zhang et al.'s generator (section 3.1.2): a random template tree, filled in for each document.
//!
//! Element `e<r>` has rank `r`. Each occurrence falls to a random occurrence of its parent in the
//! template, and each word to a random element. `doc`, `head`, `body` and `foot` occur once a document.
//!
//! The paper gives neither its template nor its queries' terms. So that these queries have the
//! counts of Tables 2 and 4, two things are calibrated to print: the outline of the template
//! ([`template`]), and the places of four words ([`query_words`]). The words are placed only with
//! the paper's vocabulary and exact quotas.
//!
//! | Query | Element | Word | The word's rank |
//! |---|---|---|---|
//! | QG1 | `body` | viragin | 1,654 |
//! | QG2 | `e6` | xacunun | 30 |
//! | QG3 | `e2` | jabofon | 10 |
//! | QG4 | `head` | qaceken | 20 |
//! | QG5 | `e2` | badagan | 97,000 |

mod document;
mod query_words;
mod template;
mod urn;

use crate::spread::Spread;
use crate::vocabulary::{MAX_WORDS, sampler, spelling, zipf_shares};
use crate::writer::Writer;
use crate::{Random, Result, Size, require};
use document::Document;
use query_words::{Planted, QueryWords};
use serde::{Deserialize, Serialize};
use template::{E2, Template};
use urn::{Urn, quotas};

// Table 1's collection, which other sizes are scaled from.
const PAPER_BYTES: f64 = 200e6;
const PAPER_ELEMENTS: f64 = 4_999_500.0;
/// Table 1 has 19,952,000, but the lists of Table 2 are Zipf's shares of 20 million.
const PAPER_WORDS: f64 = 20e6;

/// `doc`, `head`, `body` and `foot`.
const SINGLETONS: u64 = 4;
/// With fewer words than this, the quotas have too few to spare for planting.
const LEAST_WORDS_TO_PLANT: u64 = 1000;

/// The parameters of Zipfian documents. The defaults are the paper's.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ZipfRecipe {
    /// The size of the collection.
    pub size: Size,
    /// The number of documents.
    pub documents: u64,
    /// The most element names. Small documents have room for fewer.
    pub names: u64,
    /// The number of different words.
    pub vocabulary: u64,
    /// Zipf's exponent for elements.
    pub element_skew: f64,
    /// Zipf's exponent for words.
    pub word_skew: f64,
    /// Draw each element and word independently, instead of meeting exact quotas.
    pub sample: bool,
}

impl Default for ZipfRecipe {
    fn default() -> ZipfRecipe {
        ZipfRecipe {
            size: Size(200_000_000),
            documents: 50,
            names: 715,
            vocabulary: 100_000,
            element_skew: 1.5,
            word_skew: 1.0,
            sample: false,
        }
    }
}

impl ZipfRecipe {
    pub(crate) fn generate(&self, random: &mut Random, out: &mut Writer<'_>) -> Result<()> {
        self.check()?;
        let elements = self.scaled(PAPER_ELEMENTS);
        let words = self.scaled(PAPER_WORDS);
        let documents = out.documents(self.documents.min(elements / 8));

        // Every document has this many elements besides the singletons.
        let ranked = (elements / documents).saturating_sub(SINGLETONS).max(1);
        let element_shares = self.element_shares(ranked);
        let template = Template::new(&element_shares, random);

        let spellings: Vec<String> = (1..=self.vocabulary).map(spelling).collect();
        let word_shares = zipf_shares(self.vocabulary, self.word_skew);
        let mut urn = Urn::new(&quotas(words, &word_shares));
        let word_sampler = sampler(word_shares)?;

        let has_e2 = element_shares.len() > E2;
        let mut query_words = None;
        if self.has_papers_words() && has_e2 && words >= LEAST_WORDS_TO_PLANT {
            query_words = Some(QueryWords::take_from(&mut urn, documents, random));
        }
        let draws = Spread { total: urn.total(), parts: documents };

        for number in 0..documents {
            let mut planted = Planted::default();
            let mut held_back = Vec::new();
            if let Some(query_words) = &query_words {
                planted = query_words.planted_in(number);
                held_back = query_words.hold_back(&mut urn, number, draws.at(number));
            }
            let counts = self.element_counts(ranked, &element_shares, random)?;
            let document = Document {
                template: &template,
                spellings: &spellings,
                draw_word: |random: &mut Random| {
                    if self.sample { random.sample(&word_sampler) } else { urn.draw(random) }
                },
                elements: counts.iter().sum(),
                unplaced: counts.clone(),
                unopened: counts,
                words: draws.at(number),
                planted,
            };
            out.document(|out| document.write(random, out))?;
            for (word, count) in held_back {
                urn.set_count(word, count);
            }
        }
        Ok(())
    }

    fn check(&self) -> Result<()> {
        require(
            (1..=MAX_WORDS).contains(&self.vocabulary),
            "the vocabulary has 1 to 1000000 words",
        )?;
        require((4..=100_000).contains(&self.names), "there are 4 to 100000 element names")?;
        require(
            [self.element_skew, self.word_skew].iter().all(|skew| (0.0..=10.0).contains(skew)),
            "a skew is from 0 to 10",
        )
    }

    /// A count of the paper's collection, at this size.
    fn scaled(&self, count: f64) -> u64 {
        (count * self.size.0 as f64 / PAPER_BYTES).round() as u64
    }

    /// Whether each word has the quota that it has in the paper, scaled to the size.
    fn has_papers_words(&self) -> bool {
        let paper = ZipfRecipe::default();
        !self.sample && self.vocabulary == paper.vocabulary && self.word_skew == paper.word_skew
    }

    /// The shares of the names that a document of `ranked` elements has room for.
    fn element_shares(&self, ranked: u64) -> Vec<f64> {
        let all = zipf_shares(self.names - SINGLETONS, self.element_skew);
        let names = all.partition_point(|share| share * ranked as f64 >= 1.0).max(1);
        zipf_shares(names as u64, self.element_skew)
    }

    /// How often each name of the template occurs in one document.
    fn element_counts(&self, ranked: u64, shares: &[f64], random: &mut Random) -> Result<Vec<u64>> {
        let mut counts = vec![0; shares.len()];
        if self.sample {
            let names = sampler(shares.to_vec())?;
            for _ in 0..ranked {
                counts[random.sample(&names)] += 1;
            }
        } else {
            counts = quotas(ranked, shares);
        }
        // A name that never occurs would take its whole subtree with it.
        for count in &mut counts {
            *count = (*count).max(1);
        }
        // `body` and `doc`.
        counts.extend([1, 1]);
        Ok(counts)
    }
}
