//! Notes on where a query's answer may differ from the one that XPath gives to the same text.

use crate::Query;
use crate::syntax::{Axis, Departure, Step, Test, text_of};
use corpus::{Index, Term};
use std::ops::RangeInclusive;

/// Thai, Lao, Myanmar, Khmer, kana and Han, which are written without spaces between words.
const UNSPACED_SCRIPTS: [RangeInclusive<char>; 7] = [
    '\u{0E00}'..='\u{0EFF}',
    '\u{1000}'..='\u{109F}',
    '\u{1780}'..='\u{17FF}',
    '\u{3040}'..='\u{30FF}',
    '\u{3400}'..='\u{9FFF}',
    '\u{F900}'..='\u{FAFF}',
    '\u{20000}'..='\u{3FFFF}',
];

/// Arabic and the scripts of India, which have invisible joiners and non-joiners within words.
const JOINING_SCRIPTS: [RangeInclusive<char>; 2] =
    ['\u{0600}'..='\u{06FF}', '\u{0900}'..='\u{0DFF}'];

/// A line for each way in which the answer on `index` may not be what a user of XPath expects.
pub fn xpath_notes(query: &Query, index: &Index) -> Vec<String> {
    let mut notes: Vec<String> = Vec::new();
    let of_spelling = query.departures.iter().filter_map(|departure| on_spelling(departure, index));
    let others = [on_other_nodes(query, index), on_spaces(query), on_joiners(query)];
    for note in of_spelling.chain(others.into_iter().flatten()) {
        if !notes.contains(&note) {
            notes.push(note);
        }
    }
    notes
}

fn on_spelling(departure: &Departure, index: &Index) -> Option<String> {
    Some(match departure {

        Departure::EqualsAtTheEnd => {
            "a query that ends in `= \"…\"` gives the nodes that are equal, where XPath gives true \
             or false; `[. = \"…\"]` gives the nodes in both"
                .into()
        }

        Departure::WordsAsPredicate => {
            "`[\"w\"]` asks for the words here, and is always true in XPath; `[./\"w\"]` says so plainly"
                .into()
        }
        Departure::NoSlashAtTheStart(term) => {
            if index.postings(term).iter().all(|posting| posting.level == 0) {
                return None;
            }
            format!(
                "without a slash in front, `{term}` is looked for everywhere, where XPath looks only \
                 at the root; write `//{term}` or `/{term}`"
            )
        }
    })
}

fn on_other_nodes(query: &Query, index: &Index) -> Option<String> {
    let takes_texts =
        |step: &Step| step.test == Test::AnyNode && step.axis == Axis::DescendantOrSelf;
    if query.has_step(takes_texts) {
        return Some(
            "comments and text without a word are no nodes here, and no text is a result, which shows \
             when `//` comes right before an axis, `.` or `..`; write `//*/` to start from elements"
                .into(),
        );
    }
    let may_be_a_root = |step: &Step| {
        step.test == Test::AnyNode
            || index.postings(step.term()).iter().any(|posting| posting.level == 0)
    };
    let may_end_at_a_document = |steps: &Vec<Step>| match &steps[..] {
        [.., last] if last.test != Test::AnyNode => false,
        [.., before, last] if last.axis == Axis::Parent => may_be_a_root(before),
        [.., before, last] if last.axis == Axis::Itself => before.test == Test::AnyNode,
        _ => true,
    };
    query.paths().iter().any(may_end_at_a_document).then(|| {
        "the document above the root is never a result here, as it is in XPath; `parent::*` and \
         `ancestor::*` leave it out in both"
            .into()
    })
}

fn has_word_in(query: &Query, scripts: &[RangeInclusive<char>]) -> bool {
    let is_of_them = |c: char| scripts.iter().any(|script| script.contains(&c));
    query.has_step(|step: &Step| {
        matches!(step.term(), Term::Word(_) | Term::ValueWord(_))
            && text_of(step.term()).chars().any(is_of_them)
    })
}

fn on_spaces(query: &Query) -> Option<String> {
    has_word_in(query, &UNSPACED_SCRIPTS).then(|| {
        "text without spaces is one word up to the next punctuation, and a part of a word never \
         matches; quote that whole run, or put spaces between the words of the XML"
            .into()
    })
}

fn on_joiners(query: &Query) -> Option<String> {
    has_word_in(query, &JOINING_SCRIPTS).then(|| {
        "a zero-width non-joiner or joiner ends a word here, so a stem also matches where one \
         of those comes before its ending; `=` compares the exact text"
            .into()
    })
}
