//! Fills in the template for one document, without holding the document in memory.
//!
//! Each element is dealt its share of the words and the children that are left. That is the same
//! as giving each word to a random element, and each child to a random occurrence of its parent.

use super::query_words::{Planted, QG4_WORD, QG5_WORD};
use super::template::{E2, Template};
use crate::Random;
use crate::writer::Writer;

/// What is left to write of one document.
pub(super) struct Document<'a, D> {
    pub template: &'a Template,
    pub spellings: &'a [String],
    /// Gives the index of the next word.
    pub draw_word: D,
    /// By name: the occurrences not yet given a parent.
    pub unplaced: Vec<u64>,
    /// By name: the occurrences not yet opened.
    pub unopened: Vec<u64>,
    /// The sum of `unopened`.
    pub elements: u64,
    /// The words still to draw.
    pub words: u64,
    pub planted: Planted,
}

impl<D: FnMut(&mut Random) -> usize> Document<'_, D> {
    pub fn write(mut self, random: &mut Random, out: &mut Writer<'_>) {
        let template = self.template;
        out.element(&template.names[template.root], |out| {
            out.element("head", |out| self.repeat(QG4_WORD, self.planted.qg4_in_head, out));
            self.content(template.root, random, out);
            out.element("foot", |out| self.repeat(QG5_WORD, self.planted.qg5_in_foot, out));
        });
    }

    /// Writes the words and the children of one occurrence of `name`.
    fn content(&mut self, name: usize, random: &mut Random, out: &mut Writer<'_>) {
        let template = self.template;
        // This occurrence and the later ones share what is left for their name.
        let holders = self.unopened[name];
        let words = random.deal(&mut self.words, self.elements);
        self.unopened[name] -= 1;
        self.elements -= 1;

        for _ in 0..words {
            out.word(&self.spellings[(self.draw_word)(random)]);
        }
        if name == E2 && self.planted.qg5_in_e2 > 0 {
            let times = random.deal(&mut self.planted.qg5_in_e2, holders);
            self.repeat(QG5_WORD, times, out);
        }
        for &child in &template.children[name] {
            for _ in 0..random.deal(&mut self.unplaced[child], holders) {
                out.open(&template.names[child]);
                self.content(child, random, out);
                out.close(&template.names[child]);
            }
        }
    }

    fn repeat(&self, word: usize, times: u64, out: &mut Writer<'_>) {
        for _ in 0..times {
            out.word(&self.spellings[word]);
        }
    }
}
