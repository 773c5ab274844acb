//! Notes on where a query's answer may differ from the one that XPath gives to the same text.

use crate::syntax::{Axis, Departure, Step, Test, text_of};
use crate::{Engine, Options, Query, Workbench};
use corpus::{Index, Term, words};
use std::ops::RangeInclusive;

/// In up to this much XML, `=` is also evaluated as XPath does, and noted only if that differs.
const MOST_BYTES_COMPARED: u64 = 32_000_000;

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
    let others = [
        on_equals(query, index),
        on_other_nodes(query, index),
        on_spaces(query),
        on_joiners(query),
    ];
    for note in of_spelling.chain(others.into_iter().flatten()) {
        if !notes.contains(&note) {
            notes.push(note);
        }
    }
    notes
}

fn on_spelling(departure: &Departure, index: &Index) -> Option<String> {
    Some(match departure {
        Departure::Equals(_) => return None,
        Departure::EqualsAtTheEnd => {
            "a query that ends in `= \"…\"` gives the nodes that are equal, where XPath gives true \
             or false; `[. = \"…\"]` gives the nodes in both"
                .into()
        }
        Departure::SlashInPredicate => {
            "a predicate's path is relative here, even with a slash in front, where XPath starts at \
             the root; write `[.//b]` for this meaning, or `[ancestor::node()[last()]//b]` for XPath's"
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

fn on_equals(query: &Query, index: &Index) -> Option<String> {
    let literals: Vec<&str> = (query.departures.iter())
        .filter_map(|departure| match departure {
            Departure::Equals(literal) => Some(literal.as_str()),
            _ => None,
        })
        .collect();
    if literals.is_empty() {
        return None;
    }
    let counts = counts_if_they_differ(query, index);
    if counts == Some(None) {
        return None;
    }

    let mut note = match counts.flatten() {
        Some([own, xpath]) if own != xpath => format!("XPath finds {xpath}, not {own}. "),
        Some(_) => "XPath finds other nodes. ".into(),
        None => "XPath may find other nodes. ".into(),
    };
    note += "`=` compares only words, in lower case";
    let mut dropped: Vec<char> = literals.iter().flat_map(|literal| literal.chars()).collect();
    dropped.retain(|&c| !c.is_whitespace() && words::split(&c.to_string()).is_empty());
    dropped.sort_unstable();
    dropped.dedup();
    if !dropped.is_empty() {
        note += &format!(", so `{}` was dropped", dropped.into_iter().collect::<String>());
    }
    if counts.is_none() || is_text_of_a_parent(&literals, index) {
        note += ". An element with a child element never equals its text; a phrase, as in \
                 `[a//\"some words\"]`, finds words that no tag parts";
    }
    Some(note + ". Write `==` to compare the exact text, as XPath does")
}

/// The numbers of matches here and in XPath, unless the matches are the same. `None` if that is not known.
fn counts_if_they_differ(query: &Query, index: &Index) -> Option<Option<[usize; 2]>> {
    let exact =
        query.with_exact_comparisons().filter(|_| index.stats().bytes <= MOST_BYTES_COMPARED)?;
    let workbench = Workbench::new(index, None, Options::default());
    let engine = Engine::named("staircase", &[]).ok()?;
    let answer = |query: &Query| workbench.plan(&engine, query).ok()?.run().ok();
    let xpath = answer(&exact)?;
    let own = answer(query)?;
    Some((own != xpath).then_some([own.len(), xpath.len()]))
}

/// Whether an element with a child element has one of `literals` as its string value.
fn is_text_of_a_parent(literals: &[&str], index: &Index) -> bool {
    let Ok(strings) = index.string_values() else { return true };
    let mut elements = index.elements().iter().zip(0..);
    elements.any(|(element, number)| {
        element.after > number + 1 && literals.contains(&strings.of_element(number))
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
         of those comes before its ending; `==` compares the exact text"
            .into()
    })
}
