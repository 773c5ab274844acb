//! Phrases and predicates on a set of nodes. Only their paths differ between engines.

use super::list::{Lists, Nodes, Rows};
use super::positions;
use crate::syntax::{Condition, Step, Test};
use crate::{Error, Result};
use corpus::{Index, Posting, Term};

/// Finds the rows of some nodes from which a path leads somewhere.
type HavingPath<'a> = dyn FnMut(&Nodes, &[Step]) -> Result<Rows> + 'a;

fn lists_of(lists: &dyn Lists, terms: &[Term]) -> Result<Vec<Nodes>> {
    terms.iter().map(|term| lists.list(term)).collect()
}

fn slices(lists: &[Nodes]) -> Vec<&[Posting]> {
    lists.iter().map(|list| &list.postings[..]).collect()
}

/// Narrows a part of the step's list to where its whole phrase, or its near word, follows.
pub(crate) fn tested(lists: &dyn Lists, nodes: Nodes, step: &Step) -> Result<Nodes> {
    Ok(match &step.test {
        Test::Phrase(words) if words.len() > 1 => {
            let rest = lists_of(lists, &words[1..])?;
            nodes.select(&positions::spelled_after(&nodes.postings, &slices(&rest)))
        }
        Test::Near(near) => {
            let second = lists.list(&near.words[1])?;
            nodes.select(&positions::near(&nodes.postings, &second.postings, near.distance))
        }
        _ => nodes,
    })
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
            positions::tight(&nodes.as_containers().postings, &slices(&lists_of(lists, words)?))
        }
        Condition::StringIs(text) => with_string_value(lists.index(), nodes, text)?,
        Condition::NameStartsWith(prefix) => nodes.rows_where(|row| {
            let index = lists.index();
            let element = index.elements()[element_of(index, &nodes.postings[row]) as usize];
            index.element_name(element.name).starts_with(prefix)
        }),
        Condition::Near(near) => {
            let words = lists_of(lists, &near.words)?;
            let words = [&words[0].postings[..], &words[1].postings[..]];
            positions::holding_near(&nodes.as_containers().postings, words, near.distance)
        }
    })
}

fn element_of(index: &Index, posting: &Posting) -> u32 {
    index.element_at(index.collection_position(posting.key()))
}

fn with_string_value(index: &Index, nodes: &Nodes, text: &str) -> Result<Rows> {
    let strings = index.string_values().map_err(|error| Error::Declined(error.to_string()))?;
    if !nodes.are_attributes() {
        return Ok(nodes.rows_where(|row| {
            strings.of_element(element_of(index, &nodes.postings[row])) == text
        }));
    }
    let values = nodes.as_containers();
    Ok(values.rows_where(|row| {
        let begin = values.postings[row].begin.0;
        let attribute = index.attributes().partition_point(|attribute| attribute.begin < begin);
        strings.of_attribute(attribute as u32) == text
    }))
}
