//! Draws the two terms of a join at random, so that a join can be judged on pairs that nobody chose.

use corpus::{Index, NO_PARENT, Term};
use generators::Random;
use joins::Axis;
use serde::{Deserialize, Serialize};

/// Which pair to draw.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RandomPair {
    /// With the run's seed, this decides the pair.
    draw: u32,
    /// Whether the ancestor is drawn from those that the descendant has, or from all the names.
    related: bool,
    /// The fewest postings that both lists may have together.
    #[serde(default)]
    postings: usize,
}

/// A draw fails if it hits a tag where it wants a word, or a root, or if its lists are too short.
const MOST_TRIES: usize = 1000;

/// `None` if the data has no pair.
pub fn terms(index: &Index, wanted: RandomPair, axis: Axis, seed: u64) -> Option<[Term; 2]> {
    let key = format!("{seed} {} {} {axis}", wanted.draw, wanted.related);
    let mut random = Random::new(xxhash_rust::xxh3::xxh3_64(key.as_bytes()));
    let elements: Vec<Term> =
        index.element_names().map(|name| Term::Element(name.into())).collect();
    let mut names = elements.clone();
    names.extend(index.attribute_names().map(|name| Term::Attribute(name.into())));
    if elements.is_empty() {
        return None;
    }
    (0..MOST_TRIES).find_map(|_| {
        // Names are drawn evenly, so rare ones count as much as common ones. Words are drawn from
        // the text, since most of a vocabulary occurs only once.
        let descendant = if random.chance(0.25) {
            Term::Word(index.word(random.pick(index.tokens()).word()?).into())
        } else {
            random.pick(&names).clone()
        };
        let ancestor = if wanted.related {
            ancestor_of(index, &descendant, axis, &mut random)?
        } else {
            random.pick(&elements).clone()
        };
        let postings = index.count(&ancestor) + index.count(&descendant);
        (postings >= wanted.postings).then_some([ancestor, descendant])
    })
}

/// The name of a random ancestor, or on the child axis the parent, of a random occurrence of `term`.
fn ancestor_of(index: &Index, term: &Term, axis: Axis, random: &mut Random) -> Option<Term> {
    let elements = index.elements();
    let parent = |element: &u32| {
        Some(elements[*element as usize].parent).filter(|&parent| parent != NO_PARENT)
    };
    let owner = *random.pick(&index.owners(term));
    let innermost = if matches!(term, Term::Element(_)) { parent(&owner)? } else { owner };
    let around: Vec<u32> = std::iter::successors(Some(innermost), parent).collect();
    let ancestor = if axis == Axis::Descendant { *random.pick(&around) } else { innermost };
    Some(Term::Element(index.element_name(elements[ancestor as usize].name).into()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use joins::Input;
    use std::collections::HashSet;

    fn draws(axis: Axis, related: bool, seed: u64) -> Vec<(String, u64)> {
        let index = Index::from_texts(&["<r><a k='v'><b>x</b></a><c>y <d/></c></r>"]).unwrap();
        let draw = |draw| {
            let [ancestor, descendant] =
                terms(&index, RandomPair { draw, related, postings: 0 }, axis, seed).unwrap();
            let lists = [index.postings(&ancestor), index.postings(&descendant)];
            let results = joins::reference(&Input::new(&lists[0], &lists[1], axis, &[0])).count;
            (format!("{ancestor} {descendant}"), results)
        };
        (0..400).map(draw).collect()
    }

    #[test]
    fn related_draws_find_every_pair_that_joins_and_no_other() {
        for (axis, pairs) in [(Axis::Child, 7), (Axis::Descendant, 13)] {
            let drawn: HashSet<_> = draws(axis, true, 1).into_iter().collect();
            assert!(drawn.iter().all(|(_, results)| *results > 0));
            assert_eq!(drawn.len(), pairs);
        }
        assert!(draws(Axis::Child, false, 1).iter().any(|(_, results)| *results == 0));
    }

    #[test]
    fn the_seed_decides_the_pairs() {
        assert_eq!(draws(Axis::Child, true, 1), draws(Axis::Child, true, 1));
        assert_ne!(draws(Axis::Child, true, 1), draws(Axis::Child, true, 2));
    }

    #[test]
    fn a_lone_root_has_no_related_pair() {
        let index = Index::from_texts(&["<r/>"]).unwrap();
        assert_eq!(
            terms(&index, RandomPair { draw: 1, related: true, postings: 0 }, Axis::Child, 1),
            None
        );
    }
}
