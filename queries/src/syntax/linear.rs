//! The queries that Seo et al.'s four indexes answer: a path of names without branches, and what
//! is asked at its end.

use crate::error::decline;
use crate::syntax::{Condition, Filter, Near, Step, Test};
use crate::{Query, Result};
use corpus::Term;

pub(crate) enum Ending<'q> {
    /// The elements themselves.
    Elements,
    /// The elements that hold these words and nothing else.
    Tight(&'q [Term]),
    /// A phrase, in the elements or under them.
    Words(&'q [Term]),
    Near(&'q Near),
}

pub(crate) fn ending(query: &Query) -> Result<Ending<'_>> {
    query.require_only_lists()?;
    let [before @ .., last] = query.steps() else { return decline("an empty path") };
    for step in query.steps() {
        match step.term() {
            _ if step.star => return decline("repeated steps"),
            Term::Attribute(_) => return decline("attributes"),
            _ => {}
        }
    }
    match (before.iter().all(Step::is_plain), &last.test, &last.filters[..]) {
        (true, Test::Node(_), []) => Ok(Ending::Elements),
        (true, Test::Node(_), [Filter::Holds(Condition::Equals(words))]) => {
            Ok(Ending::Tight(words))
        }
        (true, Test::Phrase(words), _) => Ok(Ending::Words(words)),
        (true, Test::Near(near), _) => Ok(Ending::Near(near)),
        _ => decline("predicates"),
    }
}
