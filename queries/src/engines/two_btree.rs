//! `2-btree`: the E-index and the T-index in two B+-trees (Seo et al., section 6.1). It
//! reads a list for each step, and joins them with MPMGJN.

use crate::indexes::paged::{Paged, numbered};
use crate::nodes::{List, Lists, Nodes, SemiJoinPlan};
use crate::workbench::{EngineEntry, Needs, Planner, Workbench};
use crate::{Plan, Query, Result, error::decline};
use corpus::{Index, Posting, Term};
use joins::storage::inverted::{Home, InvertedLists, ListWriter};
use joins::{Algorithm, IndexCost, storage::Pool};
use std::{rc::Rc, sync::Arc};

pub(super) const ENTRY: EngineEntry = EngineEntry::new("2-btree", |given| {
    Ok(Arc::new(TwoBTree { mpmgjn: given.algorithm("mpmgjn")?, home: given.take_home() }))
})
.about("MPMGJN over two B+-trees (Seo 6.1)")
.with_options("redb, bdb, redb-rows, bdb-rows");

struct TwoBTree {
    mpmgjn: Algorithm,
    home: Home,
}

impl Planner for TwoBTree {
    fn accepts(&self, query: &Query) -> Result<()> {
        query.require_only_lists()?;
        let has_attribute = query.has_step(|step| matches!(step.term(), Term::Attribute(_)));
        if has_attribute { decline("attributes") } else { Ok(()) }
    }

    fn needs(&self) -> Needs {
        if self.home == Home::Pages { Needs::Pool } else { Needs::Memory }
    }

    fn plan<'a>(&self, bench: &Workbench<'a>, query: &Query) -> Result<Box<dyn Plan + 'a>> {
        let lists = ListsInTrees { index: bench.index(), trees: trees(bench, self.home)? };
        Ok(SemiJoinPlan::new(query, lists, bench.joiner(&self.mpmgjn)))
    }

    fn sizes(&self, bench: &Workbench<'_>) -> Result<Vec<(&'static str, u64)>> {
        Ok(vec![("trees", trees(bench, self.home)?.cost.bytes.unwrap_or(0))])
    }
}

struct Trees {
    /// With each element's end and level.
    elements: InvertedLists<[u32; 2]>,
    /// With each word's level.
    words: InvertedLists<u32>,
}

fn trees(bench: &Workbench<'_>, home: Home) -> Result<Rc<Paged<Trees>>> {
    let index = bench.index();
    let build = |writer: &mut ListWriter<'_>| {
        let postings = |(number, term): (u32, Term)| {
            index.postings(&term).into_iter().map(move |posting| (number, posting))
        };
        let elements = numbered(index, index.element_names(), Term::Element).flat_map(postings);
        let elements = elements.map(|(name, at)| (name, at, [at.end.0, at.level]));
        let elements = writer.write(elements)?;
        let words = numbered(index, index.words(), Term::Word).flat_map(postings);
        let words = writer.write(words.map(|(word, at)| (word, at, at.level)))?;
        Ok(Trees { elements, words })
    };
    bench.cache.try_get(&home, || Paged::of_lists(&bench.options.pool, home, build))
}

struct ListsInTrees<'a> {
    index: &'a Index,
    trees: Rc<Paged<Trees>>,
}

impl Lists for ListsInTrees<'_> {
    fn index(&self) -> &Index {
        self.index
    }

    fn list(&self, term: &Term) -> Result<Nodes> {
        let Paged { indexes: Trees { elements, words }, pool, .. } = &*self.trees;
        let mut list = Vec::new();
        let mut read_elements = |name: Option<u32>| {
            elements.read(pool, name, |doc, begin, [end, level]| {
                list.push(Posting::new(doc, begin, end, level));
            })
        };
        match term {
            Term::Element(_) => read_elements(self.index.number(term))?,
            // `*` has no list of its own.
            Term::AnyElement => {
                numbered(self.index, self.index.element_names(), Term::Element)
                    .try_for_each(|(name, _)| read_elements(Some(name)))?;
                list.sort();
            }
            _ => words.read(pool, self.index.number(term), |doc, at, level| {
                list.push(Posting::new(doc, at, at, level));
            })?,
        }
        Ok(List::of(list))
    }

    fn cost(&self) -> IndexCost {
        self.trees.cost
    }

    fn pool(&self) -> Option<&Pool> {
        self.trees.used_pool()
    }
}
