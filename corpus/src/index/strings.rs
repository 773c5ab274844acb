//! The text of nodes as it was written. An index has only their words.

use super::excerpt::Selection;
use super::load::{self, Job, LoadOptions};
use super::tree::Trees;
use crate::{Error, Index, Result, Source, Term};
use std::ops::Range;

/// What gives the same trees when it is read again.
pub(super) struct Origin {
    sources: Vec<Source>,
    options: LoadOptions,
    selection: Option<Selection>,
}

impl Origin {
    pub fn new(sources: &[Source], job: Job<'_>) -> Origin {
        let options = LoadOptions { sequential: true, ..job.options.clone() };
        Origin { sources: sources.to_vec(), options, selection: job.selection.cloned() }
    }

    /// Whether the text of each element of `trees` is read. In an excerpt, not that of mere ancestors.
    fn has_text(&self, trees: &Trees) -> Vec<bool> {
        let is_selected = |name: &str| {
            let is_in = |own: &Selection| {
                own.has_every_element() || own.terms.contains(&Term::Element(name.into()))
            };
            self.selection.as_ref().is_none_or(is_in)
        };
        let by_name: Vec<bool> = trees.element_names.texts().map(is_selected).collect();
        trees.elements.iter().map(|element| by_name[element.name as usize]).collect()
    }

    /// The string values of `trees`, unless the sources have changed.
    fn strings_of(&self, trees: &Trees) -> Result<Option<StringValues>> {
        let job = Job { options: &self.options, selection: self.selection.as_ref() };
        let empty = Trees { strings: Some(StringValues::default()), ..Trees::default() };
        let mut again = load::load_in_order(&self.sources, job, empty)?.trees;
        let mut strings = again.strings.take().unwrap_or_default();

        // Two excerpts may differ in their mere ancestors, so only the others are matched.
        let read = strings.elements.into_iter().zip(self.has_text(&again));
        let mut read = read.filter_map(|(range, has_text)| has_text.then_some(range));
        let own = self.has_text(trees).into_iter();
        let own: Option<_> =
            own.map(|has_text| if has_text { read.next() } else { Some(0..0) }).collect();
        let is_same = read.next().is_none()
            && (again.bytes, again.attributes.len()) == (trees.bytes, trees.attributes.len())
            && self.sources.iter().all(|source| source.check_unchanged().is_ok());
        let Some(own) = own.filter(|_| is_same) else { return Ok(None) };
        strings.elements = own;
        Ok(Some(strings))
    }
}

impl Index {
    /// The text of its nodes as it was written. The first call reads the XML again, and keeps its
    /// text. An excerpt has only that of the selected nodes.
    pub fn string_values(&self) -> Result<&StringValues> {
        let read = || {
            let strings = self.origin.as_ref().map(|origin| origin.strings_of(&self.trees));
            let name = self.trees.documents.first().map_or("", |document| &document.name);
            let cause = "`=` needs the text, and this index cannot reach it as it was; \
                         `~=` compares the indexed words";
            strings.transpose()?.flatten().ok_or_else(|| Error::new(name, cause))
        };
        self.strings.get_or_init(read).as_ref().map_err(Error::clone)
    }
}

/// XPath's string value of every element and attribute. See [`Index::string_values`].
#[derive(Default)]
pub struct StringValues {
    /// All the text of the collection, so that an element's is one stretch of it.
    text: String,
    elements: Vec<Range<usize>>,
    values: String,
    attributes: Vec<Range<usize>>,
}

impl StringValues {
    /// All the text in the element with this number, that of its descendants included.
    pub fn of_element(&self, element: u32) -> &str {
        &self.text[self.elements[element as usize].clone()]
    }

    /// The value of the attribute with this number.
    pub fn of_attribute(&self, attribute: u32) -> &str {
        &self.values[self.attributes[attribute as usize].clone()]
    }

    pub(super) fn open_element(&mut self) {
        self.elements.push(self.text.len()..self.text.len());
    }

    pub(super) fn close_element(&mut self, element: u32) {
        self.elements[element as usize].end = self.text.len();
    }

    pub(super) fn add_text(&mut self, text: &str) {
        self.text.push_str(text);
    }

    pub(super) fn add_attribute(&mut self, value: &str) {
        let start = self.values.len();
        self.values.push_str(value);
        self.attributes.push(start..self.values.len());
    }

    pub(super) fn truncate(&mut self, elements: usize, attributes: usize) {
        self.elements.truncate(elements);
        self.attributes.truncate(attributes);
    }
}
