//! The reference engine: a plain walk of the trees, which reads no inverted list.

mod along;
mod axes;
mod words;

use crate::syntax::{Axis, Condition, Filter, Step, Test};
use crate::workbench::{EngineEntry, Planner, Workbench};
use crate::{Plan, Query, Result, error::within};
use axes::Node;
use corpus::{Index, Key, Term, Token};
use joins::{IndexCost, deadline};
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::{ops::Range, sync::Arc, time::Duration};

pub(super) const ENTRY: EngineEntry = EngineEntry::new("navigate", |given| {
    Ok(Arc::new(TreeWalk { from_list: given.take("from-list") }))
})
.about("A plain tree walk; the reference")
.with_options("from-list");

struct TreeWalk {
    from_list: bool,
}

impl Planner for TreeWalk {
    fn plan<'a>(&self, bench: &Workbench<'a>, query: &Query) -> Result<Box<dyn Plan + 'a>> {
        let index = bench.index();
        let query = query.clone();
        let number = |term: &Term| Some((std::ptr::from_ref(term), index.number(term)?));

        Ok(Box::new(Navigate {
            index,
            numbers: query.terms().into_iter().filter_map(number).collect(),
            query,
            nesting: Cell::default(),
            known: RefCell::default(),
            seen: RefCell::default(),
            from_list: self.from_list,
            budget: bench.options.budget,
        }))
    }
}

struct Navigate<'a> {
    index: &'a Index,
    query: Query,
    /// The number of each of the query's terms that occurs, by the term's address in the query.
    numbers: FxHashMap<*const Term, u32>,
    /// The predicates being tested, one inside the other.
    nesting: Cell<u32>,
    /// An inner predicate meets a node once for each of its ancestors, so its outcomes are kept.
    known: RefCell<FxHashMap<(*const Condition, Node), bool>>,
    /// For each element, the last step that walked over it; then the number of such steps.
    seen: RefCell<(Vec<u64>, u64)>,
    /// Whether a first step `//name` is taken from that name's list, as other engines take it.
    from_list: bool,
    budget: Duration,
}

impl<'a> Navigate<'a> {
    /// Runs `walk` afresh, within the budget.
    fn walk<T>(&self, walk: impl FnOnce() -> T) -> Result<T> {
        self.known.borrow_mut().clear();
        self.nesting.set(0);
        within(self.budget, || Ok(walk()))
    }

    fn number(&self, term: &Term) -> Option<u32> {
        self.numbers.get(&std::ptr::from_ref(term)).copied()
    }

    fn documents(&self) -> Vec<Node> {
        self.index.roots().map(Node::Document).collect()
    }

    fn path_from_documents(&self, steps: &[Step]) -> Vec<Node> {
        match steps.split_first() {
            Some((first @ Step { axis: Axis::Below, test: Test::Node(name), .. }, rest))
                if self.from_list && first.is_plain() && first.is_element() =>
            {
                self.path(self.index.owners(name).into_iter().map(Node::Element).collect(), rest)
            }
            _ => self.path(self.documents(), steps),
        }
    }

    fn path(&self, start: Vec<Node>, steps: &[Step]) -> Vec<Node> {
        steps.iter().fold(start, |context, step| match step.axis {
            _ if step.star => self.repeat(context, step),
            Axis::Child | Axis::Below => self.step_down(&context, step),
            _ => self.step_along(context, step),
        })
    }

    /// Whether `steps` lead anywhere from `node`. A long axis is left at its first match.
    fn leads_somewhere(&self, node: Node, steps: &[Step]) -> bool {
        match steps {
            [before @ .., last] if !last.axis.is_slash() => {
                let context = self.path(vec![node], before);
                context.into_iter().any(|node| self.matches_along(node, last).next().is_some())
            }
            _ => !self.path(vec![node], steps).is_empty(),
        }
    }

    fn repeat(&self, mut frontier: Vec<Node>, step: &Step) -> Vec<Node> {
        let mut reached = std::collections::BTreeSet::from_iter(frontier.iter().copied());
        while !frontier.is_empty() {
            frontier = self.step_down(&frontier, step);
            frontier.retain(|&node| reached.insert(node));
        }
        reached.into_iter().collect()
    }

    /// A step on `/` or `//`.
    fn step_down(&self, context: &[Node], step: &Step) -> Vec<Node> {
        let mut found = Vec::new();
        let mut searched = 0..0;
        for &node in context {
            deadline::check_now_and_then();
            // A subtree inside one already searched holds nothing new.
            if !step.is_child() && matches!(node, Node::Element(_) | Node::Document(_)) {
                if searched.contains(&node.subtree(self.index).start) {
                    continue;
                }
                searched = node.subtree(self.index);
            }
            self.matches(node, step, &mut found);
        }
        found.sort();
        found.dedup();
        for filter in &step.filters {
            match filter {
                Filter::Holds(condition) => found.retain(|&node| self.passes(node, condition)),
                Filter::Nth(nth) => self.keep_nth_siblings(&mut found, *nth),
                Filter::Last => {
                    found.reverse();
                    self.keep_nth_siblings(&mut found, 1);
                    found.reverse();
                }
            }
        }
        found
    }

    fn keep_nth_siblings(&self, nodes: &mut Vec<Node>, nth: u32) {
        let mut counts = FxHashMap::<Option<Node>, u32>::default();
        nodes.retain(|node| {
            let count = counts.entry(node.parent(self.index)).or_default();
            *count += 1;
            *count == nth
        });
    }

    /// A node's tokens, and the positions between its tags.
    fn content(&self, node: Node) -> (&'a [Token], Range<u32>) {
        match node {
            Node::Element(element) => {
                let element = self.index.elements()[element as usize];
                (self.index.tokens(), element.begin + 1..element.end)
            }
            Node::Attribute(attribute) => {
                let attribute = self.index.attributes()[attribute as usize];
                (self.index.value_tokens(), attribute.begin + 1..attribute.end)
            }
            Node::Document(root) => {
                let root = self.index.elements()[root as usize];
                (self.index.tokens(), root.begin..root.end + 1)
            }
            _ => (self.index.tokens(), 0..0),
        }
    }

    fn children(&self, node: Node) -> Vec<u32> {
        match node {
            Node::Document(root) => vec![root],
            Node::Element(element) => self.index.children(element).collect(),
            _ => Vec::new(),
        }
    }

    fn matches(&self, node: Node, step: &Step, found: &mut Vec<Node>) {
        let (index, number) = (self.index, self.number(step.term()));
        let Range { start, end } = node.subtree(self.index);
        let is_element = u32::from(matches!(node, Node::Element(_)));
        match &step.test {
            Test::Node(Term::Attribute(_)) => found.extend(
                index
                    .attributes_of(start..if step.is_child() { start + is_element } else { end })
                    .filter(|&attribute| {
                        Some(index.attributes()[attribute as usize].name) == number
                    })
                    .map(Node::Attribute),
            ),
            Test::Node(term) => {
                let any = *term == Term::AnyElement;
                let named = |&e: &u32| any || Some(index.elements()[e as usize].name) == number;
                if step.is_child() {
                    found.extend(self.children(node).into_iter().filter(named).map(Node::Element));
                } else {
                    found.extend((start + is_element..end).filter(named).map(Node::Element));
                }
            }
            Test::Phrase(_) | Test::Near(_) => self.word_matches(node, step, found),
            // The parser allows `node()` only on the other axes.
            Test::AnyNode => {}
        }
    }

    fn passes(&self, node: Node, condition: &Condition) -> bool {
        deadline::check_now_and_then();
        let key = (std::ptr::from_ref(condition), node);
        let nesting = self.nesting.get();
        if let Some(&known) = self.known.borrow().get(&key) {
            return known;
        }
        self.nesting.set(nesting + 1);
        let holds = self.holds(node, condition);
        self.nesting.set(nesting);
        if nesting > 0 {
            self.known.borrow_mut().insert(key, holds);
        }
        holds
    }

    fn holds(&self, node: Node, condition: &Condition) -> bool {
        let (tokens, content) = self.content(node);
        match condition {
            Condition::And(parts) => parts.iter().all(|part| self.holds(node, part)),
            Condition::Or(parts) => parts.iter().any(|part| self.holds(node, part)),
            Condition::Not(inner) => !self.holds(node, inner),
            Condition::Path(steps) => self.leads_somewhere(node, steps),
            Condition::Equals(words) => {
                content.len() == words.len() && self.spells(tokens, content.start, words)
            }
            Condition::StringIs(_) | Condition::NumberIs(_) => {
                // The plan was made only after they had been read.
                let Ok(strings) = self.index.string_values() else { return false };
                match node {
                    Node::Element(element) => condition.holds_for_text(strings.of_element(element)),
                    Node::Attribute(attribute) => {
                        condition.holds_for_text(strings.of_attribute(attribute))
                    }
                    _ => false,
                }
            }
            Condition::NameStartsWith(prefix) => match node {
                Node::Element(element) => self
                    .index
                    .element_name(self.index.elements()[element as usize].name)
                    .starts_with(prefix),
                _ => false,
            },
            Condition::Near(near) => {
                content.clone().any(|at| self.is_near(tokens, at, content.end, near))
            }
        }
    }
}

impl Plan for Navigate<'_> {
    fn run(&mut self) -> Result<Vec<Key>> {
        let index = self.index;
        let posting = |node: Node| match node {
            Node::Document(_) | Node::Text(_) => None,
            Node::Element(element) => Some(index.element_posting(element)),
            Node::Attribute(attribute) => Some(index.attribute_posting(attribute)),
            // Only the key is kept, which does not depend on the parent.
            Node::Word(position) => Some(index.word_posting(position, 0)),
            Node::ValueWord { position, attribute } => {
                Some(index.value_word_posting(position, attribute))
            }
        };
        let mut keys = Vec::new();
        for steps in self.query.paths() {
            let nodes = self.walk(|| self.path_from_documents(steps))?;
            keys.extend(nodes.into_iter().filter_map(posting).map(|posting| posting.key()));
        }
        keys.sort();
        keys.dedup();
        Ok(keys)
    }

    fn index_cost(&self) -> Result<Option<IndexCost>> {
        Ok(Some(IndexCost::NOTHING))
    }

    fn explain(&mut self) -> Result<String> {
        let mut text = String::new();
        for steps in self.query.paths() {
            let mut nodes = self.documents();
            for step in steps {
                nodes = self.walk(|| self.path(nodes, std::slice::from_ref(step)))?;
                let filters = if step.filters.is_empty() { "" } else { " and test its predicates" };
                text += &format!("walk {step}{filters}: {} nodes\n", nodes.len());
            }
        }
        Ok(text)
    }
}
