//! The candidates of each step, every one with the region of its parent.
//!
//! A document is a node too: the parent of its root, from position 0 to the last there can be.

use crate::Result;
use crate::engines::sets::{List, Lists, Nodes};
use crate::syntax::{Axis, Step, Test};
use corpus::{Index, NO_PARENT, Position, Posting, Term};
use joins::IndexCost;
use rustc_hash::FxHashMap;
use std::cell::{Cell, OnceCell, RefCell};
use std::{rc::Rc, time::Instant};

type Region = [Position; 2];

const DOCUMENT: Region = [Position(0), Position(u32::MAX)];
/// The parent of a document. No node begins there.
const NOTHING: Region = [Position(u32::MAX); 2];

/// Each list is made in the first run, which is never timed.
pub(super) struct TreeLists<'a> {
    index: &'a Index,
    pub documents: Nodes,
    of_terms: RefCell<FxHashMap<Term, Nodes>>,
    /// Documents and elements.
    containers: OnceCell<Nodes>,
    /// Those, and the first word of each text.
    all_nodes: OnceCell<Nodes>,
    /// The price of the parents, and of the lists that are no term's.
    pub cost: Cell<IndexCost>,
}

fn list_of(nodes: impl Iterator<Item = (Posting, Region)>) -> Nodes {
    let mut list = List::default();
    (list.postings, list.parents) = nodes.unzip();
    Rc::new(list)
}

impl<'a> TreeLists<'a> {
    pub fn new(index: &'a Index) -> TreeLists<'a> {
        let document = |root: u32| {
            let [begin, end] = DOCUMENT;
            (Posting { begin, end, level: u32::MAX, ..index.element_posting(root) }, NOTHING)
        };
        TreeLists {
            index,
            documents: list_of(index.roots().map(document)),
            of_terms: RefCell::default(),
            containers: OnceCell::new(),
            all_nodes: OnceCell::new(),
            cost: Cell::new(IndexCost::NOTHING),
        }
    }

    /// The nodes that may pass the test of `step`.
    pub fn candidates(&self, step: &Step) -> Result<Nodes> {
        if step.test != Test::AnyNode {
            return self.list(step.term());
        }
        let elements = self.list(&Term::AnyElement)?;
        let containers = self.merged(&self.containers, || [self.documents.clone(), elements]);
        // A text is nobody's ancestor.
        if matches!(step.axis, Axis::Parent | Axis::Ancestor) {
            return Ok(containers);
        }
        Ok(self.merged(&self.all_nodes, || [containers, self.texts()]))
    }

    fn merged(&self, kept: &OnceCell<Nodes>, parts: impl FnOnce() -> [Nodes; 2]) -> Nodes {
        let merge = || {
            let start = Instant::now();
            let list = List::union(&parts());
            self.charge(start, size_of_val(&list.postings[..]) + size_of_val(&list.parents[..]));
            list
        };
        kept.get_or_init(merge).clone()
    }

    fn charge(&self, start: Instant, bytes: usize) {
        self.cost.set(self.cost.get() + IndexCost::new(start.elapsed(), bytes as u64));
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
        if let Some(list) = self.of_terms.borrow().get(term) {
            return Ok(list.clone());
        }
        let mut list = List::whole(self.index, term);
        let start = Instant::now();
        let parent = |owner: u32| match term {
            Term::Element(_) | Term::AnyElement => self.index.elements()[owner as usize].parent,
            _ => owner,
        };
        let owners = self.index.owners(term).into_iter();
        list.parents = owners.map(|owner| self.region(parent(owner))).collect();
        self.charge(start, size_of_val(&list.parents[..]));

        let list = Rc::new(list);
        self.of_terms.borrow_mut().insert(term.clone(), list.clone());
        Ok(list)
    }
}
