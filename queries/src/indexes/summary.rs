//! The path summary: one node for each different path of names from a root.
//!
//! It is Seo et al.'s Path relation, Kaushik et al.'s 1-Index of a tree, and the source of
//! Halverson et al.'s statistics.

use corpus::{Index, NO_PARENT, Posting, Term};
use rustc_hash::FxHashMap;

/// The node above the documents' roots.
pub(crate) const ROOT: u32 = 0;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Path {
    /// Always a smaller number than this path's own. The root is its own parent.
    pub parent: u32,
    /// The number of the last name; none for the root.
    pub name: Option<u32>,
    pub elements: u32,
    /// The elements that have a child element.
    pub inner: u32,
}

pub(crate) struct Summary {
    /// In order of first occurrence.
    pub paths: Vec<Path>,
    pub of_element: Vec<u32>,
}

impl Summary {
    pub fn new(index: &Index) -> Summary {
        let mut paths = vec![Path { parent: ROOT, name: None, elements: 1, inner: 1 }];
        let mut of_element = Vec::with_capacity(index.elements().len());
        let mut known = FxHashMap::<(u32, u32), u32>::default();
        for (element, next) in index.elements().iter().zip(1..) {
            let parent = match element.parent {
                NO_PARENT => ROOT,
                parent => of_element[parent as usize],
            };
            let path = *known.entry((parent, element.name)).or_insert_with(|| {
                paths.push(Path { parent, name: Some(element.name), elements: 0, inner: 0 });
                paths.len() as u32 - 1
            });
            paths[path as usize].elements += 1;
            paths[path as usize].inner += u32::from(element.after > next);
            of_element.push(path);
        }
        Summary { paths, of_element }
    }

    /// The paper's PathIndex: each element with its path, by path and then in document order.
    pub fn elements_by_path(&self, index: &Index) -> impl Iterator<Item = (u32, Posting)> {
        let mut elements: Vec<(u32, u32)> = self.of_element.iter().copied().zip(0..).collect();
        elements.sort_unstable();
        elements.into_iter().map(|(path, element)| (path, index.element_posting(element)))
    }

    /// The paper's TermIndex: each posting of some numbered `words`, with its path.
    pub fn words_with_paths(
        &self,
        index: &Index,
        words: impl Iterator<Item = (u32, Term)>,
    ) -> impl Iterator<Item = (u32, Posting, u32)> {
        words.flat_map(move |(word, term)| {
            let postings = index.postings(&term).into_iter().zip(index.owners(&term));
            postings.map(move |(at, owner)| (word, at, self.of_element[owner as usize]))
        })
    }

    /// Each path as text, such as `/books/book`. The root's is empty.
    pub fn texts(&self, index: &Index) -> Vec<String> {
        let mut texts = Vec::<String>::new();
        for path in &self.paths {
            texts.push(path.name.map_or_else(String::new, |name| {
                format!("{}/{}", texts[path.parent as usize], index.element_name(name))
            }));
        }
        texts
    }
}
