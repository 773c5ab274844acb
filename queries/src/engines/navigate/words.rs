//! Phrases and near words, read off the tokens of a node.

use super::Navigate;
use super::axes::Node;
use crate::syntax::{Axis, Near, Step, Test};
use corpus::{Term, Token};
use std::ops::Range;

impl Navigate<'_> {
    pub(super) fn word_matches(&self, node: Node, step: &Step, found: &mut Vec<Node>) {
        let Some(first) = self.number(step.term()) else { return };
        let (tokens, mut content) = self.content(node);
        let mut search = |stretch: Range<u32>| {
            for position in stretch.filter(|&at| tokens[at as usize].word() == Some(first)) {
                let matches = match &step.test {
                    Test::Phrase(words) => self.spells(tokens, position, words),
                    Test::Near(near) => {
                        let upwards = Node::Word(position).along(self.index, Axis::Ancestor, false);
                        let end = upwards.last().map_or(0, |document| self.content(document).1.end);
                        self.is_near(tokens, position, end, near)
                    }
                    Test::Node(_) | Test::AnyNode => false,
                };
                found.extend(matches.then_some(match node {
                    Node::Attribute(attribute) => Node::ValueWord { position, attribute },
                    _ => Node::Word(position),
                }));
            }
        };
        for child in if step.is_child() { self.children(node) } else { Vec::new() } {
            let child = self.index.elements()[child as usize];
            search(content.start..child.begin);
            content.start = child.end + 1;
        }
        search(content);
    }

    pub(super) fn spells(&self, tokens: &[Token], position: u32, words: &[Term]) -> bool {
        words.iter().zip(position as usize..).all(|(word, at)| {
            tokens
                .get(at)
                .and_then(|token| token.word())
                .is_some_and(|w| Some(w) == self.number(word))
        })
    }

    pub(super) fn is_near(&self, tokens: &[Token], position: u32, end: u32, near: &Near) -> bool {
        let mut following = (position + 1..end).take(near.distance as usize);
        self.spells(tokens, position, &near.words[..1])
            && following.any(|at| self.spells(tokens, at, &near.words[1..]))
    }
}
