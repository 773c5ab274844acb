//! The collection as numbered trees, from which the lists are inverted.
//!
//! Positions here are *collection-wide* and count from 0: the offset of a token in `tokens`.

use super::dictionary::Dictionary;
use super::strings::StringValues;

/// The `parent` of a root.
pub const NO_PARENT: u32 = u32::MAX;

/// What stands at a position: a tag, a stop word, or a word's number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Token(pub(super) u32);

impl Token {
    pub(super) const START: Token = Token(u32::MAX);
    pub(super) const END: Token = Token(u32::MAX - 1);
    pub(super) const STOP_WORD: Token = Token(u32::MAX - 2);

    /// The number of the indexed word, if this is one.
    #[inline]
    pub fn word(self) -> Option<u32> {
        (self.0 < Token::STOP_WORD.0).then_some(self.0)
    }
}

/// An element. Elements are numbered in document order through the whole collection.
#[derive(Debug, Clone, Copy)]
pub struct Element {
    /// The number of its name.
    pub name: u32,
    /// Its parent's number, or [`NO_PARENT`].
    pub parent: u32,
    /// The number of the first element after its subtree.
    pub after: u32,
    /// The collection-wide position of its start tag.
    pub begin: u32,
    /// The collection-wide position of its end tag.
    pub end: u32,
    /// The number of its ancestors.
    pub level: u32,
}

/// An attribute. Its value is numbered like a tiny element, among the other values.
#[derive(Debug, Clone, Copy)]
pub struct Attribute {
    /// The number of its name.
    pub name: u32,
    /// Its element's number.
    pub owner: u32,
    /// The value position before its first word.
    pub begin: u32,
    /// The value position after its last word.
    pub end: u32,
}

pub(super) struct Document {
    pub name: String,
    /// The collection-wide position of the root's start tag.
    pub base: u32,
}

#[derive(Default)]
pub(super) struct Trees {
    pub documents: Vec<Document>,
    pub elements: Vec<Element>,
    pub attributes: Vec<Attribute>,
    pub tokens: Vec<Token>,
    pub value_tokens: Vec<Token>,
    pub element_names: Dictionary,
    pub attribute_names: Dictionary,
    pub words: Dictionary,
    pub value_words: Dictionary,
    /// The size of the XML, as UTF-8.
    pub bytes: u64,
    /// The elements whose end tags are still to come, outermost first.
    pub open: Vec<u32>,
    /// In a later piece of a file: the positions of end tags whose start tags are in an earlier one.
    pub early_ends: Vec<u32>,
    /// In an excerpt: each token's position in the whole collection.
    pub origins: Vec<u32>,
    /// In an excerpt: the positions of the whole collection so far.
    pub original_length: usize,
    /// The text as it was written, if that is to be kept. Such trees are never appended to others.
    pub strings: Option<StringValues>,
}

/// The most positions that a collection may have, in its text or in its attribute values.
pub(super) const MAX_POSITIONS: usize = 2_000_000_000;

impl Trees {
    pub fn check_size(&self) -> Result<(), String> {
        if self.tokens.len().max(self.value_tokens.len()).max(self.original_length) > MAX_POSITIONS
        {
            return Err(format!(
                "the collection passes the limit of {MAX_POSITIONS} tags and words"
            ));
        }
        Ok(())
    }

    /// Starts a document, whose root's start tag is at `base`.
    pub fn open_document(&mut self, name: String, base: u32) {
        self.documents.push(Document { name, base });
    }

    /// Adds a start tag.
    #[inline]
    pub fn open_element(&mut self, name: u32) {
        self.begin_element(name, self.tokens.len() as u32);
        self.tokens.push(Token::START);
    }

    /// Adds an end tag.
    #[inline]
    pub fn close_element(&mut self) {
        self.end_element(self.tokens.len() as u32);
        self.tokens.push(Token::END);
    }

    /// Adds the element whose start tag is at `begin`.
    #[inline(always)]
    pub fn begin_element(&mut self, name: u32, begin: u32) {
        let parent = self.open.last().copied().unwrap_or(NO_PARENT);
        let level = self.open.len() as u32;
        self.open.push(self.elements.len() as u32);
        self.elements.push(Element { name, parent, after: 0, begin, end: 0, level });
    }

    /// Completes the innermost open element, whose end tag is at `end`.
    #[inline]
    pub fn end_element(&mut self, end: u32) {
        let after = self.elements.len() as u32;
        match self.open.pop() {
            Some(number) => {
                let element = &mut self.elements[number as usize];
                element.after = after;
                element.end = end;
            }
            None => self.early_ends.push(end),
        }
    }

    /// Gives the latest element an attribute. `add_words` pushes the tokens of its value.
    #[inline]
    pub fn add_attribute(&mut self, name: u32, add_words: impl FnOnce(&mut Trees)) {
        let begin = self.value_tokens.len() as u32;
        self.value_tokens.push(Token::START);
        add_words(self);
        let owner = self.elements.len() as u32 - 1;
        self.attributes.push(Attribute { name, owner, begin, end: self.value_tokens.len() as u32 });
        self.value_tokens.push(Token::END);
    }

    /// Drops the documents after the first `documents`, such as one that proved malformed.
    pub fn truncate(&mut self, documents: usize) {
        let Some(base) = self.documents.get(documents).map(|document| document.base) else {
            return;
        };
        self.documents.truncate(documents);
        self.open.clear();
        self.tokens.truncate(base as usize);
        self.origins.truncate(base as usize);
        self.original_length = self.next_origin();
        self.elements.truncate(self.elements.partition_point(|element| element.begin < base));
        let kept = self
            .attributes
            .partition_point(|attribute| (attribute.owner as usize) < self.elements.len());
        self.attributes.truncate(kept);
        if let Some(strings) = &mut self.strings {
            strings.truncate(self.elements.len(), kept);
        }
        self.value_tokens.truncate(self.attributes.last().map_or(0, |last| last.end as usize + 1));
    }

    /// Appends `other`, renumbering its nodes and terms. If it is a later piece of a file, it must
    /// not close more elements than are open.
    pub fn append(&mut self, other: Trees) {
        let positions = self.tokens.len() as u32;
        let values = self.value_tokens.len() as u32;
        let elements = self.elements.len() as u32;
        let element_names = self.element_names.absorb(&other.element_names);
        let attribute_names = self.attribute_names.absorb(&other.attribute_names);
        self.documents.extend(
            other.documents.into_iter().map(|d| Document { base: d.base + positions, ..d }),
        );
        self.elements.reserve(other.elements.len());
        let mut early_ends = other.early_ends.into_iter().peekable();
        for element in other.elements {
            while let Some(end) = early_ends.next_if(|&end| end < element.begin) {
                self.end_element(end + positions);
            }
            self.elements.push(Element {
                name: element_names[element.name as usize],
                parent: match element.parent {
                    NO_PARENT => self.open.last().copied().unwrap_or(NO_PARENT),
                    parent => parent + elements,
                },
                after: element.after + elements,
                begin: element.begin + positions,
                end: element.end + positions,
                level: element.level + self.open.len() as u32,
            });
        }
        early_ends.for_each(|end| self.end_element(end + positions));
        self.open.extend(other.open.iter().map(|element| element + elements));
        self.attributes.extend(other.attributes.into_iter().map(|attribute| Attribute {
            name: attribute_names[attribute.name as usize],
            owner: attribute.owner + elements,
            begin: attribute.begin + values,
            end: attribute.end + values,
        }));
        let renumbered = |tokens: Vec<Token>, ids: Vec<u32>| {
            tokens
                .into_iter()
                .map(move |token| ids.get(token.0 as usize).map_or(token, |&id| Token(id)))
        };
        self.tokens.extend(renumbered(other.tokens, self.words.absorb(&other.words)));
        self.value_tokens
            .extend(renumbered(other.value_tokens, self.value_words.absorb(&other.value_words)));
        let before = self.original_length as u32;
        self.origins.extend(other.origins.iter().map(|origin| origin + before));
        self.original_length += other.original_length;
        self.bytes += other.bytes;
    }
}
