//! The candidates of each step, every one with the region of its parent.
//!
//! A document is a node too: the parent of its root, from position 0 to the last there can be.

use crate::indexes::cache::Cache;
use crate::nodes::{List, Lists, Nodes};
use crate::syntax::{Axis, Step, Test};
use crate::{Query, Result, Workbench};
use corpus::{Index, NO_PARENT, Position, Posting, Term};
use joins::IndexCost;
use rustc_hash::FxHashSet;
use std::{rc::Rc, time::Instant};

type Region = [Position; 2];

const DOCUMENT: Region = [Position(0), Position(u32::MAX)];
/// The parent of a document. No node begins there.
const NOTHING: Region = [Position(u32::MAX); 2];

/// Each list is made in the first run, which is never timed.
pub(super) struct TreeLists<'a> {
    index: &'a Index,
    pub documents: Nodes,
    cache: Rc<Cache>,
}

/// A list, with the price of what it has beyond a term's postings.
struct Priced(Nodes, IndexCost);

/// The two lists of `node()`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum AnyNode {
    /// Documents and elements.
    Containers,
    /// Those, and the first word of each text.
    All,
}

impl AnyNode {
    fn of(step: &Step) -> Option<AnyNode> {
        // A text is nobody's ancestor.
        let is_upwards = matches!(step.axis, Axis::Parent | Axis::Ancestor);
        let list = if is_upwards { AnyNode::Containers } else { AnyNode::All };
        (step.test == Test::AnyNode).then_some(list)
    }
}

fn list_of(nodes: impl Iterator<Item = (Posting, Region)>) -> Nodes {
    let mut list = List::default();
    (list.postings, list.parents) = nodes.unzip();
    Rc::new(list)
}

impl<'a> TreeLists<'a> {
    pub fn new(bench: &Workbench<'a>) -> TreeLists<'a> {
        let index = bench.index();
        let document = |root: u32| {
            let [begin, end] = DOCUMENT;
            (Posting { begin, end, level: u32::MAX, ..index.element_posting(root) }, NOTHING)
        };
        let documents = list_of(index.roots().map(document));
        TreeLists { index, documents, cache: bench.cache.clone() }
    }

    /// The nodes that may pass the test of `step`.
    pub fn candidates(&self, step: &Step) -> Nodes {
        let list = AnyNode::of(step).map(|which| self.any_node(which));
        list.unwrap_or_else(|| self.of_term(step.term())).0.clone()
    }

    /// The price of all the lists that `query` reads.
    pub fn cost_for(&self, query: &Query) -> IndexCost {
        let terms: FxHashSet<&Term> = query.terms().into_iter().collect();
        let mut lists: Vec<Rc<Priced>> = terms.into_iter().map(|term| self.of_term(term)).collect();
        if query.has_step(|step| AnyNode::of(step).is_some()) {
            lists.push(self.any_node(AnyNode::Containers));
        }
        if query.has_step(|step| AnyNode::of(step) == Some(AnyNode::All)) {
            lists.push(self.any_node(AnyNode::All));
        }
        lists.iter().fold(IndexCost::NOTHING, |cost, list| cost + list.1)
    }

    fn of_term(&self, term: &Term) -> Rc<Priced> {
        self.cache.get(term, || {
            let mut list = List::whole(self.index, term);
            let start = Instant::now();
            // A word's or an attribute's owner is its parent. An element's is itself.
            let parent = |owner: u32| match term {
                Term::Element(_) | Term::AnyElement => self.index.elements()[owner as usize].parent,
                _ => owner,
            };
            let owners = self.index.owners(term).into_iter();
            list.parents = owners.map(|owner| self.region(parent(owner))).collect();
            let cost = IndexCost::new(start.elapsed(), size_of_val(&list.parents[..]) as u64);
            Priced(Rc::new(list), cost)
        })
    }

    fn any_node(&self, which: AnyNode) -> Rc<Priced> {
        self.cache.get(&which, || {
            let base = match which {
                AnyNode::Containers => self.of_term(&Term::AnyElement),
                AnyNode::All => self.any_node(AnyNode::Containers),
            };
            let start = Instant::now();
            let more = if which == AnyNode::All { self.texts() } else { self.documents.clone() };
            let list = List::union(&[base.0.clone(), more]);
            let bytes = size_of_val(&list.postings[..]) + size_of_val(&list.parents[..]);
            Priced(list, IndexCost::new(start.elapsed(), bytes as u64))
        })
    }

    fn region(&self, element: u32) -> Region {
        if element == NO_PARENT {
            return DOCUMENT;
        }
        let posting = self.index.element_posting(element);
        [posting.begin, posting.end]
    }

    /// A text starts after each tag that no other tag follows. They are in no order.
    fn texts(&self) -> Nodes {
        let elements = self.index.elements();
        let mut is_tag = vec![false; self.index.tokens().len()];
        for element in elements {
            is_tag[element.begin as usize] = true;
            is_tag[element.end as usize] = true;
        }
        let after_tags = elements.iter().zip(0..).flat_map(|(element, number)| {
            [(element.begin + 1, number), (element.end + 1, element.parent)]
        });
        let texts = after_tags.filter(|&(at, parent)| parent != NO_PARENT && !is_tag[at as usize]);
        list_of(
            texts.map(|(at, parent)| (self.index.word_posting(at, parent), self.region(parent))),
        )
    }
}

impl Lists for TreeLists<'_> {
    fn index(&self) -> &Index {
        self.index
    }

    fn list(&self, term: &Term) -> Result<Nodes> {
        Ok(self.of_term(term).0.clone())
    }
}
