//! Numbers the tags and words of a stream of XML events.

use super::tree::{Token, Trees};
use crate::words;
use crate::xml::{Flow, Handler};

/// Adds one source to `trees`, as one document or regrouped into several.
pub(super) struct Builder<'a> {
    trees: &'a mut Trees,
    /// The name of the current document. A later piece of a file has none, and starts none.
    document: Option<String>,
    regroup: Option<u64>,
    /// The bytes of this source after which to stop, at the end of a child of the root.
    cut: Option<u64>,
    text: String,
    parts: usize,
    part_start: u64,
    /// The current document is full; the root's next child starts another.
    full: bool,
}

impl<'a> Builder<'a> {
    pub fn new(trees: &'a mut Trees, regroup: Option<u64>, cut: Option<u64>) -> Builder<'a> {
        Builder {
            trees,
            document: None,
            regroup,
            cut,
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
        if let Some(source) = self.document.as_ref().filter(|_| self.trees.open.is_empty()) {
            self.parts += 1;
            let name = match self.regroup {
                Some(_) => format!("{source}#{}", self.parts),
                None => source.into(),
            };
            self.trees.open_document(name, self.trees.tokens.len() as u32);
        }
        self.trees.open_element(name);
        if let Some(strings) = &mut self.trees.strings {
            strings.open_element();
        }
    }

    #[inline]
    fn close_element(&mut self) {
        if let (Some(strings), Some(&element)) = (&mut self.trees.strings, self.trees.open.last()) {
            strings.close_element(element);
        }
        self.trees.close_element();
    }
}

impl Handler for Builder<'_> {
    fn document(&mut self, name: &str) {
        self.document = Some(name.into());
        self.full = false;
    }

    #[inline]
    fn wants_exact_text(&self) -> bool {
        self.trees.strings.is_some()
    }

    #[inline]
    fn start(&mut self, name: &str) -> Result<(), String> {
        self.flush_text();
        if std::mem::take(&mut self.full) {
            let root = self.trees.elements[self.trees.open[0] as usize].name;
            self.close_element();
            self.open_element(root);
        }
        let name = self.trees.element_names.intern_name(name);
        self.open_element(name);
        self.trees.check_size()
    }

    fn attribute(&mut self, name: &str, value: &str) {
        let name = self.trees.attribute_names.intern_name(name);
        if let Some(strings) = &mut self.trees.strings {
            strings.add_attribute(value);
        }
        self.text.push_str(value);
        self.trees.add_attribute(name, |Trees { value_tokens, value_words, .. }| {
            words::drain(&mut self.text, |word| {
                value_tokens.push(Token(value_words.intern_word(word)))
            });
        });
    }

    #[inline]
    fn text(&mut self, text: &str) {
        if let Some(strings) = &mut self.trees.strings {
            strings.add_text(text);
        }
        self.text.push_str(text);
    }

    #[inline]
    fn end(&mut self, offset: u64) -> Flow {
        self.flush_text();
        self.close_element();
        if self.trees.open.len() == 1 {
            if self.cut.is_some_and(|cut| offset >= cut) {
                self.close_element();
                return Flow::Stop;
            }
            if self.regroup.is_some_and(|size| offset - self.part_start >= size) {
                self.full = true;
                self.part_start = offset;
            }
        }
        Flow::Continue
    }

    fn end_of_piece(&mut self) {
        self.flush_text();
    }
}
