//! The E-index and T-index of a collection, with the trees that they were inverted from.
//!
//! A list is stored as 4 bytes an element or 8 bytes a word, and widened into [`Posting`]s when
//! it is asked for.

mod builder;
mod dictionary;
mod excerpt;
mod hint;
mod lists;
mod load;
mod names;
mod nodes;
mod pieces;
mod saved;
mod sieve;
mod strings;
#[cfg(test)]
mod tests;
mod tree;

pub use excerpt::Selection;
pub use load::LoadOptions;
pub use saved::{SavedFrom, sources_to_renew};
pub use strings::StringValues;
pub use tree::{Attribute, Element, NO_PARENT, Token};

use crate::source::has_table_name;
use crate::xml::Remarks;
use crate::{Error, Posting, Result, Source, Term};
use lists::{Lists, Occurrence};
use load::{Job, Loaded};
use std::sync::OnceLock;
use tree::Trees;

/// An indexed collection of documents.
pub struct Index {
    trees: Trees,
    elements: Lists<u32>,
    attributes: Lists<u32>,
    words: Lists<Occurrence>,
    value_words: Lists<Occurrence>,
    remarks: Remarks,
    saved_from: Option<SavedFrom>,
    origin: Option<strings::Origin>,
    strings: OnceLock<Result<StringValues>>,
    max_depth: usize,
}

/// The size of a collection. Attributes and their words are counted apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Stats {
    /// Documents.
    pub documents: usize,
    /// Bytes of XML, as UTF-8.
    pub bytes: u64,
    /// Elements.
    pub elements: usize,
    /// Different element names.
    pub distinct_elements: usize,
    /// Indexed words of element text.
    pub words: usize,
    /// Different words among them.
    pub distinct_words: usize,
    /// Elements on the longest path from a root, the root included.
    pub max_depth: usize,
    /// Attributes.
    pub attributes: usize,
    /// Indexed words of attribute values.
    pub attribute_words: usize,
}

impl Stats {
    /// The figures about elements and their words, by metric name.
    pub fn counts(&self) -> [(&'static str, usize); 6] {
        [
            ("documents", self.documents),
            ("elements", self.elements),
            ("distinct_elements", self.distinct_elements),
            ("words", self.words),
            ("distinct_words", self.distinct_words),
            ("max_depth", self.max_depth),
        ]
    }
}

impl Index {
    /// Reads, numbers and inverts `sources`, which are XML, or else one [saved](Index::to_bytes) index.
    pub fn load(sources: &[Source], options: &LoadOptions) -> Result<Index> {
        let job = Job { options, selection: None };
        let loaded = match sources {
            [source] if source.is_saved_index() => saved::load(source, job),
            _ => load::load(sources, job),
        };
        loaded.map(Index::inverted)
    }

    /// As [`Index::load`], but it may leave out all that is neither selected nor an ancestor of what is.
    ///
    /// The documents, the selected lists' lengths and the order, nesting and levels of their postings
    /// are those of the whole. Positions are not: see [`Index::original_position`].
    pub fn load_excerpt(
        sources: &[Source],
        options: &LoadOptions,
        selection: &Selection,
    ) -> Result<Index> {
        let job = Job { options, selection: Some(selection) };
        // A table's names are settled only once all of them have been read.
        let has_table = sources.iter().any(|source| has_table_name(source.name()));
        match sources {
            [source] if source.is_saved_index() => saved::load(source, job).map(Index::inverted),
            _ if options.regroup.is_some() || options.cut.is_some() || has_table => {
                Index::load(sources, options)
            }
            _ => {
                let excerpt = Index::inverted(load::load(sources, job)?);
                // The hint for a term that does not occur needs all the others.
                let all_occur = selection.terms.iter().all(|term| excerpt.count(term) > 0);
                let is_enough = all_occur && !excerpt.has_table();
                if is_enough { Ok(excerpt) } else { Index::load(sources, options) }
            }
        }
    }

    fn inverted(Loaded { trees, remarks, saved_from, origin }: Loaded) -> Index {
        Index {
            elements: lists::by_name(
                trees.element_names.len(),
                trees.elements.iter().map(|element| element.name),
            ),
            attributes: lists::by_name(
                trees.attribute_names.len(),
                trees.attributes.iter().map(|attribute| attribute.name),
            ),
            words: lists::text_words(&trees),
            value_words: lists::value_words(&trees),
            max_depth: trees
                .elements
                .iter()
                .map(|element| element.level as usize + 1)
                .max()
                .unwrap_or(0),
            trees,
            remarks,
            origin,
            strings: OnceLock::new(),
            saved_from,
        }
    }

    /// Indexes documents given as text, named `1.xml`, `2.xml` and so on.
    pub fn from_texts(texts: &[impl AsRef<str>]) -> Result<Index> {
        let sources: Vec<Source> = texts
            .iter()
            .zip(1..)
            .map(|(text, n)| Source::memory(format!("{n}.xml"), text.as_ref()))
            .collect();
        Index::load(&sources, &LoadOptions { sequential: true, ..LoadOptions::default() })
    }

    /// A hash of all that was indexed. Unlike the files' checksum, it changes with their DTDs too.
    pub fn fingerprint(&self) -> u64 {
        let (trees, mut hasher) = (&self.trees, xxhash_rust::xxh3::Xxh3::new());
        let tokens = trees.tokens.iter().chain(&trees.value_tokens).map(|token| token.0);
        let names = trees.elements.iter().map(|element| element.name);
        let attributes =
            trees.attributes.iter().flat_map(|attribute| [attribute.name, attribute.owner]);
        tokens
            .chain(names)
            .chain(attributes)
            .for_each(|number| hasher.update(&number.to_le_bytes()));
        for text in self
            .element_names()
            .chain(self.attribute_names())
            .chain(self.words())
            .chain(self.value_words())
        {
            hasher.update(text.as_bytes());
            hasher.update(b" ");
        }
        hasher.digest()
    }

    /// What was odd but readable.
    pub fn warnings(&self) -> &[String] {
        &self.remarks.warnings
    }

    /// What is not wrong, and may not be what was expected: files passed over, or read as several.
    pub fn notes(&self) -> &[String] {
        &self.remarks.notes
    }

    /// The DTDs and entities that were read beside the documents.
    pub fn declaration_files(&self) -> impl Iterator<Item = &std::path::Path> {
        self.remarks.files_read.iter().map(|path| path.as_path())
    }

    /// Whether it holds only [a part](Index::load_excerpt) of the collection.
    pub fn is_excerpt(&self) -> bool {
        !self.trees.origins.is_empty()
    }

    /// Whether any of its files is a node table.
    pub fn has_table(&self) -> bool {
        self.remarks.has_table
    }

    /// The number of elements on the longest path from a root, the root included.
    pub fn max_depth(&self) -> usize {
        self.max_depth
    }

    /// The malformed files and documents that were left out.
    pub fn skipped(&self) -> &[Error] {
        &self.remarks.skipped
    }

    /// If it was read from a saved index, the XML that that was made from.
    pub fn saved_from(&self) -> Option<&SavedFrom> {
        self.saved_from.as_ref()
    }

    /// The size of the collection.
    pub fn stats(&self) -> Stats {
        Stats {
            documents: self.trees.documents.len(),
            bytes: self.trees.bytes,
            elements: self.elements.total(),
            distinct_elements: self.elements.terms().count(),
            words: self.words.total(),
            distinct_words: self.words.terms().count(),
            max_depth: self.max_depth,
            attributes: self.attributes.total(),
            attribute_words: self.value_words.total(),
        }
    }

    /// The element names, in order of first occurrence.
    pub fn element_names(&self) -> impl Iterator<Item = &str> {
        self.elements.terms().map(|id| self.trees.element_names.text(id))
    }

    /// The attribute names, in order of first occurrence.
    pub fn attribute_names(&self) -> impl Iterator<Item = &str> {
        self.attributes.terms().map(|id| self.trees.attribute_names.text(id))
    }

    /// The words of element text, in order of first occurrence.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.words.terms().map(|id| self.trees.words.text(id))
    }

    /// The words of attribute values, in order of first occurrence.
    pub fn value_words(&self) -> impl Iterator<Item = &str> {
        self.value_words.terms().map(|id| self.trees.value_words.text(id))
    }

    /// The number of `term` among those of its kind, as [`Element`], [`Attribute`] and [`Token`] hold it.
    pub fn number(&self, term: &Term) -> Option<u32> {
        match term {
            Term::AnyElement => None,
            Term::Element(name) => self.trees.element_names.find(name),
            Term::Attribute(name) | Term::Value(name) => self.trees.attribute_names.find(name),
            Term::Word(word) => self.trees.words.find(word),
            Term::ValueWord(word) => self.trees.value_words.find(word),
        }
    }

    /// The length of the list of `term`.
    pub fn count(&self, term: &Term) -> usize {
        let number = self.number(term);
        match term {
            Term::AnyElement => self.elements.total(),
            Term::Element(_) => self.elements.get(number).len(),
            Term::Attribute(_) | Term::Value(_) => self.attributes.get(number).len(),
            Term::Word(_) => self.words.get(number).len(),
            Term::ValueWord(_) => self.value_words.get(number).len(),
        }
    }

    /// The inverted list of `term`, in document order.
    pub fn postings(&self, term: &Term) -> Vec<Posting> {
        let number = self.number(term);
        match term {
            Term::AnyElement => {
                (0..self.elements.total() as u32).map(|e| self.element_posting(e)).collect()
            }
            Term::Element(_) => {
                self.elements.get(number).iter().map(|&e| self.element_posting(e)).collect()
            }
            Term::Attribute(_) => {
                self.attributes.get(number).iter().map(|&a| self.attribute_posting(a)).collect()
            }
            Term::Value(_) => {
                self.attributes.get(number).iter().map(|&a| self.value_posting(a)).collect()
            }
            Term::Word(_) => {
                self.words.get(number).iter().map(|&[at, e]| self.word_posting(at, e)).collect()
            }
            Term::ValueWord(_) => self
                .value_words
                .get(number)
                .iter()
                .map(|&[at, a]| self.value_word_posting(at, a))
                .collect(),
        }
    }

    /// For each posting of `term`, the number of the element that it is or belongs to.
    pub fn owners(&self, term: &Term) -> Vec<u32> {
        let number = self.number(term);
        let owner = |attribute: u32| self.trees.attributes[attribute as usize].owner;
        match term {
            Term::AnyElement => (0..self.elements.total() as u32).collect(),
            Term::Element(_) => self.elements.get(number).to_vec(),
            Term::Attribute(_) | Term::Value(_) => {
                self.attributes.get(number).iter().map(|&a| owner(a)).collect()
            }
            Term::Word(_) => self.words.get(number).iter().map(|&[_, element]| element).collect(),
            Term::ValueWord(_) => {
                self.value_words.get(number).iter().map(|&[_, a]| owner(a)).collect()
            }
        }
    }
}
