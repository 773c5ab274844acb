//! The part of a collection that a query can see.

use super::{Axis, Condition, Query, Step, Test};
use corpus::{Selection, Term};

impl Query {
    /// What an [excerpt](corpus::Index::load_excerpt) must hold to give this query's answer. `None`
    /// if the query passes through every text, and so needs the whole collection.
    pub fn selection(&self) -> Option<Selection> {
        let mut selection =
            Selection { needs_text: self.compares_strings(), ..Selection::default() };
        let named = self.terms().into_iter().filter(|term| **term != Term::AnyElement);
        selection.terms.extend(named.cloned());
        self.paths.iter().try_for_each(|steps| select_for_path(steps, &mut selection))?;
        Some(selection)
    }
}

/// Adds what `steps` need besides the terms that they name.
fn select_for_path(steps: &[Step], selection: &mut Selection) -> Option<()> {
    for (nth, step) in steps.iter().enumerate() {
        match &step.test {
            Test::AnyNode if !stays_on_ancestors(step) => return None,
            // An excerpt has no text for its mere ancestors.
            Test::Node(Term::AnyElement)
                if step.compares_its_text() || !finds_only_ancestors(step, steps.get(nth + 1)) =>
            {
                selection.terms.push(Term::AnyElement);
            }
            Test::Near(near) => selection.distance = selection.distance.max(near.distance),
            _ => {}
        }
        step.conditions().try_for_each(|condition| select_for_condition(condition, selection))?;
    }
    Some(())
}

fn select_for_condition(condition: &Condition, selection: &mut Selection) -> Option<()> {
    match condition {
        Condition::And(parts) | Condition::Or(parts) => {
            parts.iter().try_for_each(|part| select_for_condition(part, selection))?;
        }
        Condition::Not(inner) => select_for_condition(inner, selection)?,
        Condition::Path(steps) => select_for_path(steps, selection)?,
        Condition::Near(near) => selection.distance = selection.distance.max(near.distance),
        Condition::Equals(_) | Condition::NameStartsWith(_) => {}
        Condition::StringIs(_) | Condition::NumberIs(_) => {}
    }
    Some(())
}

fn stays_on_ancestors(step: &Step) -> bool {
    matches!(step.axis, Axis::Itself | Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf)
}

/// Whether every match of `*` that matters is an ancestor of another step's. An excerpt has those
/// anyway, so `/site/*/item` needs no more than `//item` does.
fn finds_only_ancestors(step: &Step, next: Option<&Step>) -> bool {
    let goes_down = |next: &Step| {
        !next.star && matches!(next.axis, Axis::Child | Axis::Below | Axis::Descendant)
    };
    stays_on_ancestors(step) || (!step.has_position() && next.is_some_and(goes_down))
}
