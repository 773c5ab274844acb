//! Seo et al.'s two IR engines (section 6.1): the inverted indexes in B+-trees on pages.
//!
//! `2-btree` reads a list for each step and joins them with MPMGJN. `4-btree` finds the matching
//! paths first, so it reads only the last step's list. Both find a term's number in the
//! collection's dictionary, which is in memory and is not counted in their sizes.

use crate::engines::sets::{List, Lists, Nodes, positions};
use crate::indexes::structure::{Partition, StructureIndex};
use crate::indexes::summary::{ROOT, Summary};
use crate::syntax::linear::{Ending, ending};
use crate::syntax::path_text;
use crate::{Plan, Query, Result};
use corpus::{Index, Key, Posting, Term};
use joins::IndexCost;
use joins::btree::Tree;
use joins::storage::{Fixed, MemoryPages, Pages, Pool, PoolSettings};
use std::{rc::Rc, time::Duration};

/// A tree on (list, document, position).
struct Postings<V>(Tree<([u32; 3], V)>);

impl<V: Fixed> Postings<V> {
    fn load(
        pages: &mut MemoryPages,
        records: impl Iterator<Item = (u32, Posting, V)>,
    ) -> Result<Self> {
        let records = records.map(|(list, at, value)| ([list, at.doc.0, at.begin.0], value));
        Ok(Postings(Tree::bulk_load(pages, records)?))
    }

    /// Hands `found` the document, position and value of each posting of one list.
    fn read(
        &self,
        pool: &Pool,
        list: Option<u32>,
        mut found: impl FnMut(u32, u32, V),
    ) -> Result<()> {
        let Some(list) = list else { return Ok(()) };
        let mut cursor = self.0.cursor_at(pool, [list, 0, 0], &mut ())?;
        while let Some(([_, doc, position], value)) =
            cursor.record().filter(|(key, _)| key[0] == list)
        {
            found(doc, position, value);
            cursor.step()?;
        }
        Ok(())
    }
}

/// The terms of one kind with their numbers, which ascend.
fn numbered<'a>(
    index: &'a Index,
    texts: impl Iterator<Item = &'a str> + 'a,
    kind: fn(String) -> Term,
) -> impl Iterator<Item = (u32, Term)> + 'a {
    texts.map(move |text| kind(text.into())).filter_map(|term| Some((index.number(&term)?, term)))
}

pub(crate) fn file_bytes(pool: &Pool) -> u64 {
    u64::from(pool.page_count()) * pool.page_size() as u64
}

/// The E-index, with each element's end and level, and the T-index, with each word's level.
pub(crate) struct TwoTrees<'a> {
    index: &'a Index,
    pub pool: Pool,
    elements: Postings<[u32; 2]>,
    words: Postings<u32>,
}

impl<'a> TwoTrees<'a> {
    pub fn new(index: &'a Index, settings: &PoolSettings) -> Result<TwoTrees<'a>> {
        let mut pages = MemoryPages::new(settings.page_size)?;
        let postings = |(number, term): (u32, Term)| {
            index.postings(&term).into_iter().map(move |posting| (number, posting))
        };
        let elements = numbered(index, index.element_names(), Term::Element).flat_map(postings);
        let elements =
            Postings::load(&mut pages, elements.map(|(n, p)| (n, p, [p.end.0, p.level])))?;
        let words = numbered(index, index.words(), Term::Word).flat_map(postings);
        let words = Postings::load(&mut pages, words.map(|(n, p)| (n, p, p.level)))?;
        Ok(TwoTrees { index, pool: Pool::new(pages, settings)?, elements, words })
    }
}

impl Lists for TwoTrees<'_> {
    fn index(&self) -> &Index {
        self.index
    }

    fn list(&self, term: &Term) -> Result<Nodes> {
        let mut list = Vec::new();
        let mut read_elements = |name: Option<u32>| {
            self.elements.read(&self.pool, name, |doc, begin, [end, level]| {
                list.push(Posting::new(doc, begin, end, level));
            })
        };
        match term {
            Term::Element(_) => read_elements(self.index.number(term))?,
            Term::AnyElement => {
                numbered(self.index, self.index.element_names(), Term::Element)
                    .try_for_each(|(name, _)| read_elements(Some(name)))?;
                list.sort();
            }
            Term::Word(_) => {
                self.words.read(&self.pool, self.index.number(term), |doc, at, level| {
                    list.push(Posting::new(doc, at, at, level));
                })?
            }
            _ => return crate::error::decline("attributes"),
        }
        Ok(List::of(list))
    }

    fn pool(&self) -> Option<&Pool> {
        Some(&self.pool)
    }
}

/// Path; PathIndex, with each element's end; and TermIndex, with each word's path.
pub(crate) struct FourTrees<'a> {
    index: &'a Index,
    pub pool: Pool,
    paths: StructureIndex,
    path_index: Postings<u32>,
    term_index: Postings<u32>,
}

impl<'a> FourTrees<'a> {
    pub fn new(
        index: &'a Index,
        summary: &Summary,
        settings: &PoolSettings,
    ) -> Result<FourTrees<'a>> {
        let mut pages = MemoryPages::new(settings.page_size)?;
        let paths = StructureIndex::new(summary, Partition::Paths);
        let elements = summary.elements_by_path().map(|(path, element)| {
            let posting = index.element_posting(element);
            (path, posting, posting.end.0)
        });
        let path_index = Postings::load(&mut pages, elements)?;
        let words = numbered(index, index.words(), Term::Word).flat_map(|(number, term)| {
            let postings = index.postings(&term).into_iter().zip(paths.ids(index, &term));
            postings.map(move |(posting, path)| (number, posting, path))
        });
        let term_index = Postings::load(&mut pages, words)?;
        Ok(FourTrees { index, pool: Pool::new(pages, settings)?, paths, path_index, term_index })
    }

    fn elements(&self, paths: &[u32]) -> Result<Vec<Posting>> {
        let mut list = Vec::new();
        for &path in paths {
            self.path_index.read(&self.pool, Some(path), |doc, begin, end| {
                list.push(Posting::new(doc, begin, end, 0));
            })?;
        }
        list.sort();
        Ok(list)
    }

    /// The occurrences of each of `words` on the paths marked in `wanted`.
    fn words(&self, words: &[Term], wanted: &[bool]) -> Result<Vec<Vec<Posting>>> {
        let read = |word: &Term| {
            let mut list = Vec::new();
            self.term_index.read(&self.pool, self.index.number(word), |doc, at, path| {
                list.extend(wanted[path as usize].then(|| Posting::new(doc, at, at, 0)));
            })?;
            Ok(list)
        };
        words.iter().map(read).collect()
    }
}

pub(crate) struct FourTreePlan<'a> {
    pub trees: Rc<FourTrees<'a>>,
    pub build_time: Duration,
    pub query: Query,
}

impl Plan for FourTreePlan<'_> {
    fn run(&mut self) -> Result<Vec<Key>> {
        let trees = &*self.trees;
        let paths = trees.paths.evaluate(trees.index, ROOT, self.query.steps());
        let mut wanted = vec![false; trees.paths.classes()];
        paths.iter().for_each(|&path| wanted[path as usize] = true);
        let keys = |list: &[Posting], rows: Vec<u32>| {
            rows.into_iter().map(|row| list[row as usize].key()).collect()
        };
        Ok(match ending(&self.query)? {
            Ending::Elements => trees.elements(&paths)?.iter().map(Posting::key).collect(),
            Ending::Tight(words) => {
                let (elements, words) = (trees.elements(&paths)?, trees.words(words, &wanted)?);
                let words: Vec<&[Posting]> = words.iter().map(Vec::as_slice).collect();
                keys(&elements, positions::tight(&elements, &words))
            }
            Ending::Words(words) => {
                let words = trees.words(words, &wanted)?;
                let words: Vec<&[Posting]> = words.iter().map(Vec::as_slice).collect();
                keys(words[0], positions::spelled_after(words[0], &words[1..]))
            }
            Ending::Near(near) => {
                let words = trees.words(&near.words, &wanted)?;
                keys(&words[0], positions::near(&words[0], &words[1], near.distance))
            }
        })
    }

    fn explain(&mut self) -> Result<String> {
        let paths = self.trees.paths.evaluate(self.trees.index, ROOT, self.query.steps()).len();
        let reads = match ending(&self.query)? {
            Ending::Elements => "read PathIndex for each",
            Ending::Tight(_) => "read PathIndex for each, and merge with TermIndex on those paths",
            Ending::Words(_) | Ending::Near(_) => "read TermIndex, keeping words on those paths",
        };
        Ok(format!("{paths} paths match {}\n{reads}\n", path_text(self.query.steps())))
    }

    fn index_cost(&self) -> Result<Option<IndexCost>> {
        Ok(Some(IndexCost::new(self.build_time, file_bytes(&self.trees.pool))))
    }

    fn pool(&self) -> Option<&Pool> {
        Some(&self.trees.pool)
    }
}
