//! Builds an [excerpt](super::excerpt) from a stream of XML events.

use super::excerpt::{Selection, fill_gap};
use super::tree::{Token, Trees};
use crate::Term;
use crate::words::{self, nfc};
use crate::xml::{Flow, Handler};

/// An open element in which nothing has been selected yet.
struct Waiting {
    name: u32,
    origin: usize,
}

/// Adds what is selected of one source to `trees`.
pub(super) struct Sieve<'a> {
    trees: &'a mut Trees,
    /// Whether the next element is a root, which is always kept.
    is_at_root: bool,
    /// The selected element names are the first in their dictionary. This is how many they are.
    selected_names: u32,
    longest_gap: usize,
    /// If neither words nor positions matter, text is not even split.
    reads_text: bool,
    /// The open elements inside those of `trees`, outermost first.
    waiting: Vec<Waiting>,
    /// How many selected elements are open, if their text is kept.
    open_selected: usize,
    text: String,
}

impl<'a> Sieve<'a> {
    /// Puts the selected terms in the dictionaries. Only that of element names ever gets others.
    pub fn new(trees: &'a mut Trees, selection: &Selection) -> Self {
        let mut selected_names = 0;
        let look_alikes: Vec<Term> = selection.terms.iter().flat_map(Term::look_alikes).collect();
        for term in selection.terms.iter().chain(&look_alikes) {
            match term {
                Term::AnyElement => selected_names = u32::MAX,
                Term::Element(name) => {
                    selected_names = selected_names.max(trees.element_names.intern(name) + 1);
                }
                Term::Attribute(name) | Term::Value(name) => _ = trees.attribute_names.intern(name),
                Term::Word(word) => _ = trees.words.intern(word),
                Term::ValueWord(word) => _ = trees.value_words.intern(word),
            }
        }
        Sieve {
            is_at_root: false,
            selected_names,
            longest_gap: selection.longest_gap(),
            reads_text: selection.is_for_listing || trees.words.len() > 0,
            waiting: Vec::new(),
            open_selected: 0,
            text: String::new(),
            trees,
        }
    }

    /// The position in the whole collection of the token just read.
    #[inline]
    fn next_position(&mut self) -> usize {
        self.trees.original_length += 1;
        self.trees.original_length - 1
    }

    /// Something in the waiting elements is selected, so they are kept.
    #[inline]
    fn keep_waiting(&mut self) {
        for Waiting { name, origin } in self.waiting.drain(..) {
            self.trees.keep_next(origin, self.longest_gap);
            self.trees.open_element(name);
            if let Some(strings) = &mut self.trees.strings {
                strings.open_element();
                self.open_selected += usize::from(name < self.selected_names);
            }
        }
    }

    #[inline]
    fn flush_text(&mut self) {
        if self.text.is_empty() {
            return;
        }
        let mut text = std::mem::take(&mut self.text);
        words::drain(&mut text, |word| {
            let origin = self.next_position();
            if let Some(number) = self.trees.words.find_word(word) {
                self.keep_word(number, origin);
            }
        });
        self.text = text;
    }

    #[inline(never)]
    fn keep_word(&mut self, number: u32, origin: usize) {
        self.keep_waiting();
        self.trees.keep_next(origin, self.longest_gap);
        self.trees.tokens.push(Token(number));
    }
}

impl Handler for Sieve<'_> {
    fn document(&mut self, name: &str) {
        self.trees.open_document(name.into(), self.trees.tokens.len() as u32);
        self.is_at_root = true;
    }

    #[inline]
    fn wants_exact_text(&self) -> bool {
        self.trees.strings.is_some()
    }

    #[inline]
    fn start(&mut self, name: &str) -> Result<(), String> {
        self.flush_text();
        let name = self.trees.element_names.intern_name(name);
        let origin = self.next_position();
        self.waiting.push(Waiting { name, origin });
        if std::mem::take(&mut self.is_at_root) || name < self.selected_names {
            self.keep_waiting();
        }
        self.trees.check_size()
    }

    #[inline]
    fn attribute(&mut self, name: &str, value: &str) {
        let names = &self.trees.attribute_names;
        if names.len() == 0 {
            return;
        }
        let Some(name) = names.find(&nfc(name)) else { return };
        self.keep_waiting();
        if let Some(strings) = &mut self.trees.strings {
            strings.add_attribute(value);
        }
        if self.trees.value_words.len() > 0 {
            self.text.push_str(value);
        }
        self.trees.add_attribute(name, |Trees { value_tokens, value_words, .. }| {
            let mut gap = 0;
            words::drain(&mut self.text, |word| match value_words.find_word(word) {
                Some(number) => {
                    fill_gap(value_tokens, std::mem::take(&mut gap), self.longest_gap);
                    value_tokens.push(Token(number));
                }
                None => gap += 1,
            });
            fill_gap(value_tokens, gap, self.longest_gap);
        });
    }

    #[inline]
    fn text(&mut self, text: &str) {
        if let Some(strings) = self.trees.strings.as_mut().filter(|_| self.open_selected > 0) {
            strings.add_text(text);
        }
        if self.reads_text {
            self.text.push_str(text);
        }
    }

    #[inline]
    fn end(&mut self, _: u64) -> Flow {
        self.flush_text();
        let origin = self.next_position();
        if self.waiting.pop().is_none() {
            self.trees.keep_next(origin, self.longest_gap);
            if let (Some(strings), Some(&element)) =
                (&mut self.trees.strings, self.trees.open.last())
            {
                strings.close_element(element);
                let name = self.trees.elements[element as usize].name;
                self.open_selected -= usize::from(name < self.selected_names);
            }
            self.trees.close_element();
        }
        Flow::Continue
    }

    /// The next piece may select something in the open elements, or right after this gap.
    fn end_of_piece(&mut self) {
        self.flush_text();
        self.keep_waiting();
        self.trees.skip_to(self.trees.original_length, self.longest_gap);
    }
}
