//! `4-btree`: Seo et al.'s four indexes, with the two large ones in B+-trees (section 6.1).
//! It finds the matching paths first, so it reads only the last step's list.

use crate::indexes::paged::{Paged, numbered};
use crate::indexes::structure::{Partition, StructureIndex};
use crate::indexes::summary::{ROOT, Summary};
use crate::nodes::{List, Lists, Nodes, conditions::passing_own_tests};
use crate::syntax::linear::{Ending, ending};
use crate::syntax::path_text;
use crate::workbench::{EngineEntry, Needs, Planner, Workbench};
use crate::{Plan, Query, Result};
use corpus::{Index, Key, Posting, Term};
use joins::storage::inverted::{Home, InvertedLists, ListWriter};
use joins::{IndexCost, storage::Pool};
use std::{rc::Rc, sync::Arc};

pub(super) const ENTRY: EngineEntry =
    EngineEntry::new("4-btree", |given| Ok(Arc::new(FourBTree { home: given.take_home() })))
        .about("Seo's four indexes in B+-trees (Seo 6.1)")
        .with_options("redb, bdb, redb-rows, bdb-rows");

struct FourBTree {
    home: Home,
}

impl Planner for FourBTree {
    fn accepts(&self, query: &Query) -> Result<()> {
        ending(query).map(drop)
    }

    fn needs(&self) -> Needs {
        if self.home == Home::Pages { Needs::Pool } else { Needs::Memory }
    }

    fn plan<'a>(&self, bench: &Workbench<'a>, query: &Query) -> Result<Box<dyn Plan + 'a>> {
        let trees = trees(bench, self.home)?;
        Ok(Box::new(ByPaths { index: bench.index(), trees, query: query.clone(), paths: vec![] }))
    }

    fn sizes(&self, bench: &Workbench<'_>) -> Result<Vec<(&'static str, u64)>> {
        Ok(vec![("trees", trees(bench, self.home)?.cost.bytes.unwrap_or(0))])
    }
}

struct Trees {
    /// The paper's Path.
    paths: StructureIndex,
    /// A list for each path, with each element's end.
    path_index: InvertedLists<u32>,
    /// A list for each word, with the path that it lies on.
    term_index: InvertedLists<u32>,
}

fn trees(bench: &Workbench<'_>, home: Home) -> Result<Rc<Paged<Trees>>> {
    let index = bench.index();
    let build = |writer: &mut ListWriter<'_>| {
        // It derives a summary of its own, so that its build time is the whole of its price.
        let summary = Summary::new(index);
        let paths = StructureIndex::new(&summary, Partition::Paths);
        let elements = summary.elements_by_path(index).map(|(path, at)| (path, at, at.end.0));
        let path_index = writer.write(elements)?;
        let words = numbered(index, index.words(), Term::Word);
        let term_index = writer.write(summary.words_with_paths(index, words))?;
        Ok(Trees { paths, path_index, term_index })
    };
    bench.cache.try_get(&home, || Paged::of_lists(&bench.options.pool, home, build))
}

struct ByPaths<'a> {
    index: &'a Index,
    trees: Rc<Paged<Trees>>,
    query: Query,
    /// Those that matched in the last run.
    paths: Vec<u32>,
}

/// Each list holds only what lies on the matching paths.
impl Lists for ByPaths<'_> {
    fn index(&self) -> &Index {
        self.index
    }

    fn list(&self, term: &Term) -> Result<Nodes> {
        let Paged { indexes: Trees { paths, path_index, term_index }, pool, .. } = &*self.trees;
        let mut list = Vec::new();
        if let Term::Word(_) = term {
            let is_wanted = paths.marked(&self.paths);
            term_index.read(pool, self.index.number(term), |doc, at, path| {
                list.extend(is_wanted[path as usize].then(|| Posting::new(doc, at, at, 0)));
            })?;
            return Ok(List::of(list));
        }
        for &path in &self.paths {
            path_index.read(pool, Some(path), |doc, begin, end| {
                list.push(Posting::new(doc, begin, end, 0));
            })?;
        }
        list.sort();
        Ok(List::of(list))
    }
}

impl Plan for ByPaths<'_> {
    fn run(&mut self) -> Result<Vec<Key>> {
        self.paths = self.trees.indexes.paths.evaluate(self.index, ROOT, self.query.steps());
        Ok(passing_own_tests(self, self.query.last_step())?.keys())
    }

    fn explain(&mut self) -> Result<String> {
        let paths = self.trees.indexes.paths.evaluate(self.index, ROOT, self.query.steps()).len();
        let reads = match ending(&self.query)? {
            Ending::Elements => "read PathIndex for each",
            Ending::Tight(_) => "read PathIndex for each, and merge with TermIndex on those paths",
            Ending::Words(_) | Ending::Near(_) => "read TermIndex, keeping words on those paths",
        };
        Ok(format!("{paths} paths match {}\n{reads}\n", path_text(self.query.steps())))
    }

    fn index_cost(&self) -> Result<Option<IndexCost>> {
        Ok(Some(self.trees.cost))
    }

    fn pool(&self) -> Option<&Pool> {
        self.trees.used_pool()
    }
}
