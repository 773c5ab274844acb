//! The text of nodes as it was written. An index has only their words.

use std::ops::Range;

/// XPath's string value of every element and attribute. See [`Index::string_values`](super::Index::string_values).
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
