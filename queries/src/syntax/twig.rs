//! A query as a twig: a tree of terms, whose edges are `/` or `//`.

use super::{Condition, Filter, Query, Step, Test};
use crate::Result;
use crate::error::decline;
use corpus::Term;

/// A tree pattern. A *match* gives each of its nodes a posting, so that every edge holds. The
/// answer is the postings that the `output` node has in any match.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Twig {
    /// The root comes first, and every node before its children.
    pub nodes: Vec<TwigNode>,
    /// The last step of the main path.
    pub output: usize,
}

/// A node of a [`Twig`], with the edge that leads to it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TwigNode {
    /// The list that its postings come from.
    pub term: Term,
    /// Whether the edge is `/`. For the twig's root, that asks for the root of a document.
    pub is_child: bool,
    /// The node above it.
    pub parent: Option<usize>,
    /// The nodes below it.
    pub children: Vec<usize>,
    /// The step, with only those of its predicates that are about the node's own words.
    pub(crate) step: Step,
}

impl Query {
    /// The query as a twig of names, attributes and single words. Any other form is declined by
    /// name.
    pub fn twig(&self) -> Result<Twig> {
        let twig = Twig::of(self)?;
        for node in &twig.nodes {
            match &node.step.test {
                Test::Phrase(words) if words.len() > 1 => return decline("phrases"),
                Test::Near(_) => return decline("distance()"),
                _ if !node.step.is_plain() => {
                    return decline("`=`, `~=`, distance() or attribute values");
                }
                _ => {}
            }
        }
        Ok(twig)
    }
}

impl Twig {
    /// The twig of `query`, whose nodes may also ask for a phrase or a value.
    pub(crate) fn of(query: &Query) -> Result<Twig> {
        query.require_named_lists()?;
        if query.enclosing_values().is_some() {
            return decline("words of attributes as results");
        }
        let mut twig = Twig { nodes: Vec::new(), output: 0 };
        twig.output = twig.add_path(None, query.steps())?;
        Ok(twig)
    }

    /// Hangs `steps` below `parent`, and returns the last node.
    fn add_path(&mut self, mut parent: Option<usize>, steps: &[Step]) -> Result<usize> {
        for (at, step) in steps.iter().enumerate() {
            if let (Some(attribute), Term::ValueWord(_)) = (parent, step.term()) {
                self.add_condition(attribute, &Condition::Path(steps[at..].to_vec()))?;
                break;
            }
            if step.star {
                return decline("repeated steps");
            }
            let node = self.nodes.len();
            self.nodes.push(TwigNode {
                term: step.term().clone(),
                is_child: step.is_child(),
                parent,
                children: Vec::new(),
                step: Step::plain(step.axis, step.test.clone()),
            });
            if let Some(parent) = parent {
                self.nodes[parent].children.push(node);
            }
            for filter in &step.filters {
                match filter {
                    Filter::Holds(condition) => self.add_condition(node, condition)?,
                    Filter::Nth(_) | Filter::Last => return decline("positions such as [2]"),
                }
            }
            parent = Some(node);
        }
        Ok(parent.unwrap_or_default())
    }

    fn add_condition(&mut self, node: usize, condition: &Condition) -> Result<()> {
        let is_attribute = matches!(self.nodes[node].term, Term::Attribute(_));
        if is_attribute
            || condition.is_about_text()
            || matches!(condition, Condition::Equals(_) | Condition::Near(_))
        {
            self.nodes[node].step.filters.push(Filter::Holds(condition.clone()));
            return Ok(());
        }
        match condition {
            Condition::And(parts) => {
                parts.iter().try_for_each(|part| self.add_condition(node, part))
            }
            Condition::Path(steps) => self.add_path(Some(node), steps).map(drop),
            Condition::Not(_) => decline("not()"),
            _ => decline("`or` and `|`"),
        }
    }

    /// The nodes from the root down to the output node.
    pub(crate) fn main_path(&self) -> Vec<usize> {
        let upwards = std::iter::successors(Some(self.output), |&node| self.nodes[node].parent);
        let mut path: Vec<usize> = upwards.collect();
        path.reverse();
        path
    }

    /// Each edge as its parent and its child, in the order of the children.
    pub(crate) fn edges(&self) -> impl DoubleEndedIterator<Item = (usize, usize)> + '_ {
        self.nodes.iter().enumerate().filter_map(|(child, node)| Some((node.parent?, child)))
    }

    /// A line for each node, indented by its depth, which `note` ends.
    pub(crate) fn outline(&self, note: impl Fn(usize) -> String) -> String {
        let line = |(at, node): (usize, &TwigNode)| {
            let depth = std::iter::successors(node.parent, |&up| self.nodes[up].parent).count();
            let mark = if at == self.output { " (output)" } else { "" };
            format!("{}{}{mark}: {}\n", "  ".repeat(depth), node.step, note(at))
        };
        self.nodes.iter().enumerate().map(line).collect()
    }
}
