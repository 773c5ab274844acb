//! Steps on the axes other than `/` and `//`.

use super::Navigate;
use super::axes::{Node, Walk};
use crate::syntax::{Axis, Filter, Step, Test};
use corpus::Term;

impl Navigate<'_> {
    /// A step on any other axis.
    pub(super) fn step_along(&self, mut context: Vec<Node>, step: &Step) -> Vec<Node> {
        let mut found = Vec::new();
        if step.has_position() {
            context.iter().for_each(|&node| found.extend(self.matches_along(node, step)));
        } else {
            // In this order, a walk that meets an earlier one would only repeat it from there on.
            context.sort_by_key(|node| node.place(self.index));
            if step.axis == Axis::Preceding {
                context.reverse();
            }
            self.walk_each_element_once(&context, step, &mut found);
            for condition in step.conditions() {
                found.retain(|&node| self.passes(node, condition));
            }
        }
        found.sort();
        found.dedup();
        found
    }

    fn walk_each_element_once(&self, context: &[Node], step: &Step, found: &mut Vec<Node>) {
        let (last_seen_by, steps) = &mut *self.seen.borrow_mut();
        last_seen_by.resize(self.index.elements().len(), 0);
        *steps += 1;
        let mut is_new = |node: &Node| match *node {
            Node::Element(element) => {
                std::mem::replace(&mut last_seen_by[element as usize], *steps) != *steps
            }
            _ => true,
        };
        let is_taken = self.node_test(step);
        for node in context {
            let walk = node.along(self.index, step.axis, step.test == Test::AnyNode);
            found.extend(walk.take_while(&mut is_new).filter(&is_taken));
        }
    }

    /// What a step gives from one node, in the order of its axis.
    pub(super) fn matches_along<'s>(&'s self, node: Node, step: &'s Step) -> Walk<'s> {
        joins::deadline::check_now_and_then();
        let walk = node.along(self.index, step.axis, step.test == Test::AnyNode);
        let mut walk: Walk<'s> = Box::new(walk.filter(self.node_test(step)));
        for filter in &step.filters {
            walk = match filter {
                Filter::Holds(holds) => Box::new(walk.filter(|&node| self.passes(node, holds))),
                Filter::Nth(nth) => Box::new(walk.nth(*nth as usize - 1).into_iter()),
                Filter::Last => Box::new(walk.last().into_iter()),
            };
        }
        walk
    }

    fn node_test<'s>(&'s self, step: &'s Step) -> impl Fn(&Node) -> bool + 's {
        let number = self.number(step.term());
        move |node| match (&step.test, *node) {
            (Test::AnyNode, _) | (Test::Node(Term::AnyElement), Node::Element(_)) => true,
            (_, Node::Element(e)) => Some(self.index.elements()[e as usize].name) == number,
            _ => false,
        }
    }
}
