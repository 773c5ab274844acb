//! The tree view of an index, for code that walks documents instead of reading lists.

use super::{Attribute, Element, Index, NO_PARENT, Token};
use crate::{DocId, Key, Position, Posting};
use std::ops::Range;

impl Index {
    /// Every element, in document order.
    pub fn elements(&self) -> &[Element] {
        &self.trees.elements
    }

    /// Every attribute, in document order.
    pub fn attributes(&self) -> &[Attribute] {
        &self.trees.attributes
    }

    /// What stands at each collection-wide position.
    pub fn tokens(&self) -> &[Token] {
        &self.trees.tokens
    }

    /// What stands at each value position.
    pub fn value_tokens(&self) -> &[Token] {
        &self.trees.value_tokens
    }

    /// The name that an [`Element`] holds the number of.
    pub fn element_name(&self, number: u32) -> &str {
        self.trees.element_names.text(number)
    }

    /// The word of element text with this number.
    pub fn word(&self, number: u32) -> &str {
        self.trees.words.text(number)
    }

    /// The word of attribute values with this number.
    pub fn value_word(&self, number: u32) -> &str {
        self.trees.value_words.text(number)
    }

    /// The file that `doc` came from.
    pub fn document_name(&self, doc: DocId) -> &str {
        &self.trees.documents[doc.0 as usize - 1].name
    }

    /// The numbers of the documents' root elements.
    pub fn roots(&self) -> impl Iterator<Item = u32> + '_ {
        self.siblings(0..self.elements().len() as u32)
    }

    /// The numbers of the child elements of `element`.
    pub fn children(&self, element: u32) -> impl Iterator<Item = u32> + '_ {
        self.siblings(element + 1..self.elements()[element as usize].after)
    }

    fn siblings(&self, range: Range<u32>) -> impl Iterator<Item = u32> + '_ {
        let within = move |element: u32| (element < range.end).then_some(element);
        std::iter::successors(within(range.start), move |&element| {
            within(self.elements()[element as usize].after)
        })
    }

    /// The numbers of the attributes of a run of elements.
    pub fn attributes_of(&self, elements: Range<u32>) -> Range<u32> {
        let before = |element: u32| {
            self.attributes().partition_point(|attribute| attribute.owner < element) as u32
        };
        before(elements.start)..before(elements.end)
    }

    /// The number of positions before each document, and last of all that of the whole collection.
    pub fn document_starts(&self) -> Vec<u32> {
        let starts = self.trees.documents.iter().map(|document| document.base);
        starts.chain([self.trees.tokens.len() as u32]).collect()
    }

    /// The collection-wide position of `key`.
    pub fn collection_position(&self, key: Key) -> u32 {
        self.trees.documents[key.doc().0 as usize - 1].base + key.position().0 - 1
    }

    /// The position that the tag or word at `key` has in its document. It differs from the key's only
    /// in an [excerpt](Index::load_excerpt), which must have been selected for listing.
    pub fn original_position(&self, key: Key) -> Position {
        let origins = &self.trees.origins;
        let root = self.trees.documents[key.doc().0 as usize - 1].base;
        match origins.get(self.collection_position(key) as usize) {
            Some(origin) => Position(origin - origins[root as usize] + 1),
            None => key.position(),
        }
    }

    /// The innermost element that begins at or spans a collection-wide position.
    pub fn element_at(&self, position: u32) -> u32 {
        let mut element =
            self.elements().partition_point(|element| element.begin <= position) as u32 - 1;
        while self.elements()[element as usize].end < position {
            element = self.elements()[element as usize].parent;
        }
        element
    }

    /// The names from the root down to `element`, as in `/PLAY/ACT`.
    pub fn path_of(&self, element: u32) -> String {
        let parent = |element: &&Element| {
            (element.parent != NO_PARENT).then(|| &self.elements()[element.parent as usize])
        };
        let upwards: Vec<&Element> =
            std::iter::successors(Some(&self.elements()[element as usize]), parent).collect();
        upwards.iter().rev().flat_map(|element| ["/", self.element_name(element.name)]).collect()
    }

    #[inline]
    fn posting(&self, begin: u32, end: u32, level: u32) -> Posting {
        let doc = self.trees.documents.partition_point(|document| document.base <= begin);
        let base = self.trees.documents[doc - 1].base;
        Posting::new(doc as u32, begin - base + 1, end - base + 1, level)
    }

    /// The posting of an element.
    #[inline]
    pub fn element_posting(&self, element: u32) -> Posting {
        let Element { begin, end, level, .. } = self.elements()[element as usize];
        self.posting(begin, end, level)
    }

    /// The posting of the word at a collection-wide position directly in `parent`.
    #[inline]
    pub fn word_posting(&self, position: u32, parent: u32) -> Posting {
        self.posting(position, position, self.elements()[parent as usize].level + 1)
    }

    /// The posting of an attribute, as a child of its element.
    pub fn attribute_posting(&self, attribute: u32) -> Posting {
        let owner = self.attributes()[attribute as usize].owner;
        self.word_posting(self.elements()[owner as usize].begin + 1, owner)
    }

    /// The posting of an attribute's value, in value positions.
    pub(crate) fn value_posting(&self, attribute: u32) -> Posting {
        let Attribute { begin, end, .. } = self.attributes()[attribute as usize];
        let Posting { doc, level, .. } = self.attribute_posting(attribute);
        Posting::new(doc.0, begin, end, level)
    }

    /// The posting of the word at a value position in `attribute`.
    pub fn value_word_posting(&self, position: u32, attribute: u32) -> Posting {
        let Posting { doc, level, .. } = self.attribute_posting(attribute);
        Posting::new(doc.0, position, position, level + 1)
    }
}
