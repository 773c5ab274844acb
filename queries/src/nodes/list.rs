//! A set of nodes in document order: a term's whole list, or what is left of one.

use crate::Result;
use crate::indexes::cache::Cache;
use crate::indexes::structure::{Chains, StructureIndex};
use corpus::{Index, Key, Position, Posting, Term};
use joins::{IndexCost, ListIndexes, storage::Pool};
use rustc_hash::FxHashSet;
use std::{cell::OnceCell, rc::Rc};

#[derive(Default)]
pub(crate) struct List {
    pub postings: Vec<Posting>,
    /// Each posting's index id, if there is a structure index.
    pub ids: Vec<u32>,
    /// The begin and the end of each posting's parent, for the staircase join.
    pub parents: Vec<[Position; 2]>,
    /// Each posting's value, if these are attributes.
    values: Option<Nodes>,
    /// Whether this is all of a term's list, and kept from one run to the next.
    pub is_whole: bool,
    /// Whether these are known to be elements without child elements.
    pub are_leaves: bool,
    /// Built on first use. A term's whole list keeps them, as an index would.
    chains: OnceCell<Chains>,
    /// What a join has built on an intermediate result. It goes with the list.
    pub indexes: ListIndexes,
}

pub(crate) type Nodes = Rc<List>;

/// Rows of a list, in order.
pub(crate) type Rows = Vec<u32>;

impl List {
    pub fn of(postings: Vec<Posting>) -> Nodes {
        Rc::new(List { postings, ..List::default() })
    }

    /// All of a term's list.
    pub fn whole(index: &Index, term: &Term) -> List {
        let values = match term {
            Term::Attribute(name) => Some(Rc::new(List::whole(index, &Term::Value(name.clone())))),
            _ => None,
        };
        // An excerpt may have left the children out.
        let is_leaf = |&element: &u32| index.elements()[element as usize].after == element + 1;
        let are_leaves = matches!(term, Term::Element(_))
            && !index.is_excerpt()
            && index.owners(term).iter().all(is_leaf);
        List {
            postings: index.postings(term),
            is_whole: true,
            are_leaves,
            values,
            ..List::default()
        }
    }

    pub fn len(&self) -> usize {
        self.postings.len()
    }

    pub fn keys(&self) -> Vec<Key> {
        self.postings.iter().map(Posting::key).collect()
    }

    pub fn all_rows(&self) -> Rows {
        (0..self.len() as u32).collect()
    }

    pub fn rows_where(&self, mut keep: impl FnMut(usize) -> bool) -> Rows {
        (0..self.len() as u32).filter(|&row| keep(row as usize)).collect()
    }

    /// The rows of the documents' roots.
    pub fn roots(&self) -> Rows {
        self.rows_where(|row| self.postings[row].level == 0)
    }

    pub fn select(self: &Nodes, rows: &[u32]) -> Nodes {
        fn pick<T: Copy>(column: &[T], rows: &[u32]) -> Vec<T> {
            let rows = if column.is_empty() { &[] } else { rows };
            rows.iter().map(|&row| column[row as usize]).collect()
        }
        if rows.len() == self.len() {
            return self.clone();
        }
        Rc::new(List {
            postings: pick(&self.postings, rows),
            ids: pick(&self.ids, rows),
            parents: pick(&self.parents, rows),
            values: self.values.as_ref().map(|values| values.select(rows)),
            are_leaves: self.are_leaves,
            ..List::default()
        })
    }

    /// The same rows, numbered as what they contain is.
    pub fn as_containers(self: &Nodes) -> Nodes {
        self.values.as_ref().unwrap_or(self).clone()
    }

    pub fn are_attributes(&self) -> bool {
        self.values.is_some()
    }

    /// The elements of all of `lists`.
    pub fn union(lists: &[Nodes]) -> Nodes {
        let mut entries = Vec::new();
        for list in lists {
            for (row, &posting) in list.postings.iter().enumerate() {
                entries.push((posting, list.ids.get(row).copied(), list.parents.get(row).copied()));
            }
        }
        entries.sort();
        entries.dedup();
        Rc::new(List {
            postings: entries.iter().map(|entry| entry.0).collect(),
            ids: entries.iter().filter_map(|entry| entry.1).collect(),
            parents: entries.iter().filter_map(|entry| entry.2).collect(),
            ..List::default()
        })
    }

    /// The nodes of `pool` that are reached from `start` by taking a `step` once or more. A step
    /// leads from some nodes to rows of the pool.
    pub fn closure(
        start: &Nodes,
        pool: &Nodes,
        mut step: impl FnMut(&Nodes) -> Result<Rows>,
    ) -> Result<Nodes> {
        let mut seen = FxHashSet::<u32>::default();
        let mut frontier = start.clone();
        while frontier.len() > 0 {
            let mut rows = step(&frontier)?;
            rows.retain(|&row| seen.insert(row));
            frontier = pool.select(&rows);
        }
        let mut rows: Rows = seen.into_iter().collect();
        rows.sort_unstable();
        Ok(pool.select(&rows))
    }

    pub fn chains(&self) -> &Chains {
        self.chains.get_or_init(|| Chains::new(&self.ids))
    }
}

/// Where an engine's inverted lists are.
pub(crate) trait Lists {
    fn list(&self, term: &Term) -> Result<Nodes>;

    /// The collection that they are of.
    fn index(&self) -> &Index;

    /// The structure index whose ids they carry, if any.
    fn structure(&self) -> Option<&Rc<StructureIndex>> {
        None
    }

    /// The price of all that they have beyond the collection's own lists.
    fn cost(&self) -> IndexCost {
        self.structure().map_or(IndexCost::NOTHING, |structure| structure.cost())
    }

    /// The pool that they are read through, if they are on pages.
    fn pool(&self) -> Option<&Pool> {
        None
    }
}

/// Lists in memory, each widened from the index once.
pub(crate) struct MemoryLists<'a> {
    pub index: &'a Index,
    pub structure: Option<Rc<StructureIndex>>,
    /// The part of the workbench's cache that holds the lists with these ids.
    pub by_term: Rc<Cache>,
}

impl Lists for MemoryLists<'_> {
    fn index(&self) -> &Index {
        self.index
    }

    fn list(&self, term: &Term) -> Result<Nodes> {
        Ok(self.by_term.get(term, || {
            let ids = self.structure().map(|structure| structure.ids(self.index, term));
            List { ids: ids.unwrap_or_default(), ..List::whole(self.index, term) }
        }))
    }

    fn structure(&self) -> Option<&Rc<StructureIndex>> {
        self.structure.as_ref()
    }
}
