//! Where the words of Zhang et al.'s QG2 to QG5 go. All of this is calibrated to Tables 2 and 4.
//!
//! It moves occurrences and leaves each word its quota, but a small collection gets one occurrence
//! of a word whose quota would be 0. The counts of Table 4 say where the paper's words were, because
//! it counts each result, and each row of the longer list that comes before one of the shorter in
//! its document:
//!
//! | Query | MPMGJN's pairs less the results | So the word follows the elements |
//! |---|---|---|
//! | QG2 | 102,524 = 38 × 2,698 | in 38 of the 50 documents |
//! | QG3 | 588,880, about 42 × 14,020 | in 42 |
//! | QG4 | 0, where the words are the longer list | in all: the element starts its document |
//! | QG5 | 56,080 = 4 × 14,020 | in 4 |

use super::urn::Urn;
use crate::Random;
use crate::spread::Spread;

// A word's index is its rank less one.
const QG2_WORD: usize = 30 - 1;
const QG3_WORD: usize = 10 - 1;
pub(super) const QG4_WORD: usize = 20 - 1;
pub(super) const QG5_WORD: usize = 97_000 - 1;

/// Words that some documents lack, and how many of every 50 documents do.
const ABSENT: [(usize, u64); 2] = [(QG2_WORD, 12), (QG3_WORD, 8)];
/// The share of QG4's word that is in `head`.
const QG4_SHARE: f64 = 12.0 / 82_712.0;
/// The share of QG5's word that is in `e2`.
const QG5_SHARE: f64 = 4.0 / 17.0;

/// The words that one document gets besides those it draws.
#[derive(Default)]
pub(super) struct Planted {
    pub qg4_in_head: u64,
    pub qg5_in_e2: u64,
    pub qg5_in_foot: u64,
}

/// The plan for a whole collection.
pub(super) struct QueryWords {
    documents: u64,
    /// Shifts the plan, so that the seed chooses the documents.
    shift: u64,
    /// Over the documents.
    qg4_in_head: Spread,
    /// Over the documents.
    qg5_in_e2: Spread,
    /// Over the occurrences in `e2`, so that no other document has the word.
    qg5_in_foot: Spread,
}

/// `share` of `count`, but at least one, so that a small collection has an answer too.
fn some_of(count: u64, share: f64) -> u64 {
    ((count as f64 * share).round() as u64).max(1)
}

impl QueryWords {
    /// Takes the words to plant out of `urn`, which holds the quotas of the paper's vocabulary.
    pub fn take_from(urn: &mut Urn, documents: u64, random: &mut Random) -> QueryWords {
        let qg4_results = some_of(urn.count(QG4_WORD), QG4_SHARE);
        urn.set_count(QG4_WORD, urn.count(QG4_WORD) - qg4_results);

        if urn.count(QG5_WORD) == 0 {
            // The commonest word gives up an occurrence, which keeps the total.
            urn.set_count(0, urn.count(0) - 1);
            urn.set_count(QG5_WORD, 1);
        }
        let qg5_words = urn.count(QG5_WORD);
        let qg5_results = some_of(qg5_words, QG5_SHARE);
        urn.set_count(QG5_WORD, 0);

        QueryWords {
            documents,
            shift: random.below(documents),
            qg4_in_head: Spread { total: qg4_results, parts: documents },
            qg5_in_e2: Spread { total: qg5_results, parts: documents },
            qg5_in_foot: Spread { total: qg5_words - qg5_results, parts: qg5_results },
        }
    }

    pub fn planted_in(&self, document: u64) -> Planted {
        let part = (document + self.shift) % self.documents;
        let qg5_results = self.qg5_in_e2.before(part)..self.qg5_in_e2.before(part + 1);
        Planted {
            qg4_in_head: self.qg4_in_head.at(part),
            qg5_in_e2: self.qg5_in_e2.at(part),
            qg5_in_foot: qg5_results.map(|result| self.qg5_in_foot.at(result)).sum(),
        }
    }

    /// Takes out of `urn` the words that `document` must not draw, and returns each with its count
    /// for the caller to put back. It always leaves the `draws` that the document needs.
    pub fn hold_back(&self, urn: &mut Urn, document: u64, draws: u64) -> Vec<(usize, u64)> {
        let mut held = Vec::new();
        for (word, of_fifty) in ABSENT {
            let absences = Spread { total: of_fifty, parts: 50 };
            // Count down, so that the last document lacks nothing: it has to empty the urn.
            let is_absent = absences.at((self.documents - 1 - document) % 50) > 0;
            let count = urn.count(word);
            if is_absent && urn.total() - count >= draws {
                urn.set_count(word, 0);
                held.push((word, count));
            }
        }
        held
    }
}
