//! Inversion: all the lists of one kind, back to back in one array.

use super::tree::{Token, Trees};

#[derive(Default)]
pub(super) struct Lists<T> {
    starts: Vec<u32>,
    entries: Vec<T>,
}

/// An occurrence of a word: its collection-wide position, and the element or attribute that it is in.
pub(super) type Occurrence = [u32; 2];

impl<T: Copy + Default> Lists<T> {
    /// A counting sort. `terms` gives each entry's term, and `fill` the entries, in the same order.
    fn invert(
        count: usize,
        terms: impl Iterator<Item = u32>,
        fill: impl FnOnce(&mut Filler<'_, T>),
    ) -> Lists<T> {
        let mut starts = vec![0u32; count + 1];
        terms.for_each(|term| starts[term as usize + 1] += 1);
        for term in 0..count {
            starts[term + 1] += starts[term];
        }
        let mut entries = vec![T::default(); starts[count] as usize];
        fill(&mut Filler { next: starts.clone(), entries: &mut entries });
        Lists { starts, entries }
    }

    pub fn get(&self, term: Option<u32>) -> &[T] {
        term.map_or(&[], |term| {
            &self.entries
                [self.starts[term as usize] as usize..self.starts[term as usize + 1] as usize]
        })
    }

    /// The terms whose lists are not empty.
    pub fn terms(&self) -> impl Iterator<Item = u32> + '_ {
        (0..self.starts.len() as u32 - 1).filter(|&term| !self.get(Some(term)).is_empty())
    }

    /// Where each term's list starts among the entries, and then their number.
    pub fn starts(&self) -> &[u32] {
        &self.starts
    }

    pub fn entries(&self) -> &[T] {
        &self.entries
    }

    pub fn total(&self) -> usize {
        self.entries.len()
    }
}

struct Filler<'a, T> {
    next: Vec<u32>,
    entries: &'a mut [T],
}

impl<T> Filler<'_, T> {
    #[inline]
    fn put(&mut self, term: u32, entry: T) {
        let next = &mut self.next[term as usize];
        self.entries[*next as usize] = entry;
        *next += 1;
    }
}

/// For each name, the numbers of the nodes that have it.
pub(super) fn by_name(count: usize, names: impl Iterator<Item = u32> + Clone) -> Lists<u32> {
    Lists::invert(count, names.clone(), |lists| {
        names.zip(0..).for_each(|(name, node)| lists.put(name, node))
    })
}

pub(super) fn text_words(trees: &Trees) -> Lists<Occurrence> {
    words(trees.words.len(), &trees.tokens, |element| trees.elements[element as usize].parent)
}

pub(super) fn value_words(trees: &Trees) -> Lists<Occurrence> {
    words(trees.value_words.len(), &trees.value_tokens, |attribute| attribute)
}

fn words(count: usize, tokens: &[Token], parent: impl Fn(u32) -> u32) -> Lists<Occurrence> {
    // An excerpt often has no word at all.
    let tokens = if count == 0 { &[] } else { tokens };
    Lists::invert(count, tokens.iter().filter_map(|token| token.word()), |lists| {
        let (mut current, mut started) = (0, 0);
        for (&token, position) in tokens.iter().zip(0..) {
            match token {
                Token::START => (current, started) = (started, started + 1),
                Token::END => current = parent(current),
                Token::STOP_WORD => {}
                Token(word) => lists.put(word, [position, current]),
            }
        }
    })
}
