//! An excerpt: the part of a collection that one query can see.
//!
//! It holds the selected elements, attributes and words, all their ancestors, and every root. Each
//! run of what is left out shrinks to a few stop words, so that two words are neighbours, or near
//! each other, exactly if they were. It is an [`Index`](super::Index) like any other.

use super::tree::{Token, Trees};
use crate::Term;

/// What an excerpt must hold. See [`Index::load_excerpt`](super::Index::load_excerpt).
#[derive(Debug, Clone, Default)]
pub struct Selection {
    /// Each of their postings is kept. A value word is kept only in the attributes among these.
    pub terms: Vec<Term>,
    /// The greatest distance between two words that must stay exact. Neighbours always stay so.
    pub distance: u32,
    /// Whether matches will be shown, so that their places in the documents are needed.
    pub is_for_listing: bool,
    /// Whether the [text](super::Index::string_values) of the selected nodes is needed.
    pub needs_text: bool,
}

impl Selection {
    pub(super) fn has_every_element(&self) -> bool {
        self.terms.contains(&Term::AnyElement)
    }

    /// The most stop words that stand for a run of what is left out.
    pub(super) fn longest_gap(&self) -> usize {
        let is_word = |term: &Term| matches!(term, Term::Word(_) | Term::ValueWord(_));
        if self.terms.iter().any(is_word) { self.distance.max(1) as usize } else { 0 }
    }
}

/// Adds what stands for `gap` tokens that are left out.
#[inline]
pub(super) fn fill_gap(tokens: &mut Vec<Token>, gap: usize, longest_gap: usize) {
    tokens.resize(tokens.len() + gap.min(longest_gap), Token::STOP_WORD);
}

impl Trees {
    /// The position in the whole collection after that of the latest token.
    #[inline]
    pub fn next_origin(&self) -> usize {
        self.origins.last().map_or(0, |&last| last as usize + 1)
    }

    /// Leaves out all up to the position `origin` of the whole collection.
    #[inline]
    pub fn skip_to(&mut self, origin: usize, longest_gap: usize) {
        if longest_gap > 0 {
            let next = self.next_origin();
            fill_gap(&mut self.tokens, origin - next, longest_gap);
            self.origins.resize(self.tokens.len(), next as u32);
        }
    }

    /// Says that the token that is added next stood at `origin`.
    #[inline]
    pub fn keep_next(&mut self, origin: usize, longest_gap: usize) {
        self.skip_to(origin, longest_gap);
        self.origins.push(origin as u32);
    }
}
