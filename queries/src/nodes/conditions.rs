//! Phrases and predicates on a set of nodes. Only their paths differ between engines.

use super::list::{Lists, Nodes, Rows};
use super::positions;
use crate::syntax::{Condition, Step, Test, Twig, TwigNode};
use crate::{Error, Result};
use corpus::{Index, NO_PARENT, Posting, Term};
use joins::cursor::gallop;
use rustc_hash::FxHashMap;

/// Finds the rows of some nodes from which a path leads somewhere.
type HavingPath<'a> = dyn FnMut(&Nodes, &[Step]) -> Result<Rows> + 'a;

fn lists_of(lists: &dyn Lists, terms: &[Term]) -> Result<Vec<Nodes>> {
    terms.iter().map(|term| lists.list(term)).collect()
}

/// Narrows a part of the step's list to where its whole phrase, or its near word, follows.
pub(crate) fn tested(lists: &dyn Lists, nodes: Nodes, step: &Step) -> Result<Nodes> {
    Ok(match &step.test {
        Test::Phrase(words) if words.len() > 1 => {
            let rest = lists_of(lists, &words[1..])?;
            nodes.select(&positions::spelled_after(&nodes.postings, &rest))
        }
        Test::Near(near) => {
            let second = lists.list(&near.words[1])?;
            nodes.select(&positions::near(&nodes.postings, &second.postings, near.distance))
        }
        _ => nodes,
    })
}

/// The step's list, less the postings that fail a test of their own, such as `~="w"`. It is for a
/// step whose only paths are the words of an attribute.
pub(crate) fn passing_own_tests(lists: &dyn Lists, step: &Step) -> Result<Nodes> {
    let mut nodes = tested(lists, lists.list(step.term())?, step)?;
    let mut having_words = |attributes: &Nodes, steps: &[Step]| {
        let phrases = passing_own_tests(lists, &steps[0])?;
        let values = attributes.as_containers();
        let mut next = 0;
        Ok(values.rows_where(|row| {
            let value = values.postings[row];
            next = gallop(next, phrases.len(), |at| phrases.postings[at].key() < value.key());
            phrases.postings.get(next).is_some_and(|phrase| value.contains(phrase))
        }))
    };
    for condition in step.conditions() {
        nodes = nodes.select(&holding(lists, &nodes, condition, &mut having_words)?);
    }
    Ok(nodes)
}

/// The postings that each node of `twig` may have.
pub(crate) fn lists_of_twig(lists: &dyn Lists, twig: &Twig) -> Result<Vec<Nodes>> {
    let of_node = |node: &TwigNode| passing_own_tests(lists, &node.step);
    let mut all: Vec<Nodes> = twig.nodes.iter().map(of_node).collect::<Result<_>>()?;
    // A leading `/` asks for the root of a document.
    if twig.nodes[0].is_child {
        all[0] = all[0].select(&all[0].roots());
    }
    Ok(all)
}

/// The rows of `nodes` for which `condition` holds.
pub(crate) fn holding(
    lists: &dyn Lists,
    nodes: &Nodes,
    condition: &Condition,
    having_path: &mut HavingPath<'_>,
) -> Result<Rows> {
    Ok(match condition {
        Condition::And(parts) => {
            let mut rows = nodes.all_rows();
            for part in parts {
                let passing = holding(lists, &nodes.select(&rows), part, having_path)?;
                rows = passing.into_iter().map(|row| rows[row as usize]).collect();
            }
            rows
        }
        Condition::Or(parts) => {
            let mut rows = Rows::new();
            for part in parts {
                rows.extend(holding(lists, nodes, part, having_path)?);
            }
            rows.sort();
            rows.dedup();
            rows
        }
        Condition::Not(inner) => {
            let mut excluded = holding(lists, nodes, inner, having_path)?.into_iter().peekable();
            nodes.rows_where(|row| excluded.next_if_eq(&(row as u32)).is_none())
        }
        Condition::Path(steps) => having_path(nodes, steps)?,
        Condition::Equals(words) => {
            positions::tight(&nodes.as_containers().postings, &lists_of(lists, words)?)
        }
        Condition::StringIs(_) | Condition::NumberIs(_) => with_text(lists, nodes, condition)?,
        Condition::NameStartsWith(prefix) => nodes.rows_where(|row| {
            let index = lists.index();
            let element = index.elements()[element_of(index, &nodes.postings[row]) as usize];
            index.element_name(element.name).starts_with(prefix)
        }),
        Condition::Near(near) => {
            let words = lists_of(lists, &near.words)?;
            positions::holding_near(&nodes.as_containers().postings, &words, near.distance)
        }
    })
}

/// The rows of `nodes` that are the `nth` among their siblings in `nodes`.
pub(super) fn nth_siblings(index: &Index, nodes: &Nodes, nth: u32) -> Rows {
    let mut seen = FxHashMap::<u32, u32>::default();
    nodes.rows_where(|row| {
        match index.elements()[element_of(index, &nodes.postings[row]) as usize].parent {
            NO_PARENT => nth == 1,
            parent => *seen.entry(parent).and_modify(|count| *count += 1).or_insert(1) == nth,
        }
    })
}

fn element_of(index: &Index, posting: &Posting) -> u32 {
    index.element_at(index.collection_position(posting.key()))
}

/// The rows of `nodes` that may have the string value `text`, going by the lists of its words.
fn with_the_words_of(text: &str, lists: &dyn Lists, nodes: &Nodes) -> Result<Rows> {
    let kind = if nodes.are_attributes() { Term::ValueWord } else { Term::Word };
    let words: Vec<Term> = corpus::words::split(text).into_iter().map(kind).collect();
    // A child's tag may cut a word in two, and a stop word has no list.
    let lists_can_tell = (nodes.are_attributes() || nodes.are_leaves)
        && words.iter().all(|word| lists.index().count(word) > 0);
    Ok(match lists_can_tell {
        true => positions::tight(&nodes.as_containers().postings, &lists_of(lists, &words)?),
        false => nodes.all_rows(),
    })
}

/// The rows of `nodes` for whose string value `condition` holds.
fn with_text(lists: &dyn Lists, nodes: &Nodes, condition: &Condition) -> Result<Rows> {
    let index = lists.index();
    let strings = index.string_values().map_err(|error| Error::Declined(error.to_string()))?;
    let mut rows = match condition {
        Condition::StringIs(text) => with_the_words_of(text, lists, nodes)?,
        _ => nodes.all_rows(),
    };
    let containers = nodes.as_containers();
    let attributes = index.attributes();
    let elements = index.elements();
    // The rows are in document order, so each search goes on from the last.
    let mut node = 0;
    rows.retain(|&row| {
        let posting = &containers.postings[row as usize];
        condition.holds_for_text(if nodes.are_attributes() {
            node = gallop(node, attributes.len(), |at| attributes[at].begin < posting.begin.0);
            strings.of_attribute(node as u32)
        } else {
            let begin = index.collection_position(posting.key());
            node = gallop(node, elements.len(), |at| elements[at].begin < begin);
            strings.of_element(node as u32)
        })
    });
    Ok(rows)
}
