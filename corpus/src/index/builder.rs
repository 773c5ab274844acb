//! Numbers the tags and words of a stream of XML events.

use super::tree::{Attribute, Document, Element, NO_PARENT, Token, Trees};
use crate::words::{self, nfc};
use crate::xml::{Flow, Handler};

/// Adds one source to `trees`, as one document or regrouped into several.
pub(super) struct Builder<'a> {
    trees: &'a mut Trees,
    source: &'a str,
    regroup: Option<u64>,
    /// The bytes of this source after which to stop, at the end of a child of the root.
    cut: Option<u64>,
    open: Vec<u32>,
    text: String,
    parts: usize,
    part_start: u64,
    /// The current document is full; the root's next child starts another.
    full: bool,
}

impl<'a> Builder<'a> {
    pub fn new(
        trees: &'a mut Trees,
        source: &'a str,
        regroup: Option<u64>,
        cut: Option<u64>,
    ) -> Builder<'a> {
        Builder {
            trees,
            source,
            regroup,
            cut,
            open: Vec::new(),
            text: String::new(),
            parts: 0,
            part_start: 0,
            full: false,
        }
    }

    #[inline]
    fn flush_text(&mut self) {
        let Trees { tokens, words, .. } = self.trees;
        words::drain(&mut self.text, |word| tokens.push(Token(words.intern_word(word))));
    }

    #[inline]
    fn open_element(&mut self, name: u32) {
        let begin = self.trees.tokens.len() as u32;
        if self.open.is_empty() {
            self.parts += 1;
            let name = if self.regroup.is_some() {
                format!("{}#{}", self.source, self.parts)
            } else {
                self.source.into()
            };
            self.trees.documents.push(Document { name, base: begin });
        }
        let parent = self.open.last().copied().unwrap_or(NO_PARENT);
        let level = self.open.len() as u32;
        self.open.push(self.trees.elements.len() as u32);
        self.trees.elements.push(Element { name, parent, after: 0, begin, end: 0, level });
        self.trees.tokens.push(Token::START);
    }

    #[inline]
    fn close_element(&mut self) {
        let after = self.trees.elements.len() as u32;
        if let Some(number) = self.open.pop() {
            let element = &mut self.trees.elements[number as usize];
            (element.after, element.end) = (after, self.trees.tokens.len() as u32);
            self.trees.tokens.push(Token::END);
        }
    }
}

impl Handler for Builder<'_> {
    #[inline]
    fn start(&mut self, name: &str) -> Result<(), String> {
        self.flush_text();
        if std::mem::take(&mut self.full) {
            let root = self.trees.elements[self.open[0] as usize].name;
            self.close_element();
            self.open_element(root);
        }
        let names = &mut self.trees.element_names;
        let name = names.find(name).unwrap_or_else(|| names.intern(&nfc(name)));
        self.open_element(name);
        self.trees.check_size()
    }

    fn attribute(&mut self, name: &str, value: &str) {
        let Trees { value_tokens, value_words, attributes, attribute_names, elements, .. } =
            self.trees;
        let begin = value_tokens.len() as u32;
        value_tokens.push(Token::START);
        self.text.push_str(value);
        words::drain(&mut self.text, |word| {
            value_tokens.push(Token(value_words.intern_word(word)))
        });
        let (name, owner) = (attribute_names.intern(&nfc(name)), elements.len() as u32 - 1);
        attributes.push(Attribute { name, owner, begin, end: value_tokens.len() as u32 });
        value_tokens.push(Token::END);
    }

    #[inline]
    fn text(&mut self, text: &str) {
        self.text.push_str(text);
    }

    #[inline]
    fn end(&mut self, offset: u64) -> Flow {
        self.flush_text();
        self.close_element();
        if self.open.len() == 1 {
            if self.cut.is_some_and(|cut| offset >= cut) {
                self.close_element();
                return Flow::Stop;
            }
            if self.regroup.is_some_and(|size| offset - self.part_start >= size) {
                (self.full, self.part_start) = (true, offset);
            }
        }
        Flow::Continue
    }
}
