//! Draws a twig at random, so that engines can be judged on queries that nobody chose.
//!
//! A twig is read off the data: a random element is its top, and each branch leads to something
//! below that element. So every twig has a match.

use corpus::{Index, Term};
use generators::Random;
use queries::Query;
use serde::{Deserialize, Serialize};

/// Which twig to draw.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RandomTwig {
    /// With the run's seed, this decides the twig.
    draw: u32,
    /// Whether one branch, which may be any of them, ends in a rare term.
    rare: bool,
    /// Whether it is a plain path, and so has only one branch.
    #[serde(default)]
    path: bool,
}

/// A draw fails if its top has too little below it, or if it hits a name that no query can spell.
const MOST_TRIES: usize = 10_000;
const FEWEST_DESCENDANTS: u32 = 4;
/// A rare term is the rarest of this many elements and as many words below the top.
const CANDIDATES: usize = 8;

/// The twig as text and parsed, or `None` if the data is too flat to have one.
pub fn draw(index: &Index, wanted: RandomTwig, seed: u64) -> Option<(String, Query)> {
    let key = format!("twig {seed} {} {}", wanted.draw, wanted.rare);
    let random = Random::new(xxhash_rust::xxh3::xxh3_64(key.as_bytes()));
    let mut drawer = Drawer { index, random };
    (0..MOST_TRIES).find_map(|_| {
        let text = drawer.twig(wanted)?;
        let query = text.parse().ok()?;
        Some((text, query))
    })
}

struct Drawer<'a> {
    index: &'a Index,
    random: Random,
}

impl Drawer<'_> {
    /// One to three predicates, unless it is a plain path, and then the main path. No two are the same.
    fn twig(&mut self, wanted: RandomTwig) -> Option<String> {
        let elements = self.index.elements();
        let top = self.random.below(elements.len().max(1) as u64) as u32;
        if elements.get(top as usize)?.after - top <= FEWEST_DESCENDANTS {
            return None;
        }
        let count = if wanted.path { 1 } else { self.random.between(2, 4) };
        let rare_branch = wanted.rare.then(|| self.random.below(count));
        let mut branches: Vec<String> = Vec::new();
        for nth in 0..count {
            let branch = if Some(nth) == rare_branch {
                self.rare_branch(top)?
            } else {
                let end = self.element_below(top);
                self.path(top, end)
            };
            if branches.contains(&branch) {
                return None;
            }
            branches.push(branch);
        }
        let main_path = branches.pop()?;
        let predicates: String = branches.iter().map(|branch| format!("[.{branch}]")).collect();
        Some(format!("//{}{predicates}{main_path}", self.name(top)))
    }

    fn rare_branch(&mut self, top: u32) -> Option<String> {
        let mut candidates: Vec<(usize, String)> = Vec::new();
        for _ in 0..CANDIDATES {
            let element = self.element_below(top);
            let count = self.index.count(&Term::Element(self.name(element).into()));
            candidates.push((count, self.path(top, element)));

            let span = self.index.elements()[top as usize];
            let position = self.random.between(span.begin.into(), span.end.into()) as u32;
            if let Some(word) = self.index.tokens()[position as usize].word() {
                let word = Term::Word(self.index.word(word).into());
                let path = self.path(top, self.index.element_at(position));
                candidates.push((self.index.count(&word), format!("{path}//{word}")));
            }
        }
        candidates.into_iter().min().map(|(_, branch)| branch)
    }

    /// From `top` down to `end` in one or two steps, or in none if they are the same.
    fn path(&mut self, top: u32, end: u32) -> String {
        let elements = self.index.elements();
        let parent = |element: u32| elements[element as usize].parent;
        let upwards = std::iter::successors(Some(end), |&element| Some(parent(element)));
        let on_the_way: Vec<u32> = upwards.take_while(|&element| element != top).collect();
        let Some((_, between)) = on_the_way.split_first() else { return String::new() };
        let has_middle = !between.is_empty() && self.random.chance(0.5);
        let middle = has_middle.then(|| *self.random.pick(between));

        let mut text = String::new();
        let mut above = top;
        for step in middle.into_iter().chain([end]) {
            let is_child = parent(step) == above && self.random.chance(0.5);
            text += if is_child { "/" } else { "//" };
            text += self.name(step);
            above = step;
        }
        text
    }

    fn element_below(&mut self, top: u32) -> u32 {
        let after = self.index.elements()[top as usize].after;
        self.random.between(u64::from(top) + 1, u64::from(after) - 1) as u32
    }

    fn name(&self, element: u32) -> &str {
        self.index.element_name(self.index.elements()[element as usize].name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use queries::{Engine, Options, Workbench};

    fn index() -> Index {
        let common = "<a><b><c>x</c><d>x</d></b><c>x</c><e/></a>".repeat(20);
        let odd = "<a><b><c>x</c><d>seldom</d></b><c>x</c><e/></a>";
        Index::from_texts(&[format!("<r>{common}{odd}</r>")]).unwrap()
    }

    fn draws(index: &Index, rare: bool, seed: u64) -> Vec<(String, Query)> {
        (0..600)
            .map(|nth| draw(index, RandomTwig { draw: nth, rare, path: false }, seed).unwrap())
            .collect()
    }

    #[test]
    fn every_twig_branches_and_has_a_match_and_a_rare_term_falls_in_any_branch() {
        let index = index();
        let bench = Workbench::new(&index, None, Options::default());
        let navigate = Engine::named("navigate", &[]).unwrap();
        let twigs = [draws(&index, false, 1), draws(&index, true, 1)];
        for (text, query) in twigs.iter().flatten() {
            let matches = bench.plan(&navigate, query).unwrap().run().unwrap();
            assert!(text.contains('[') && !matches.is_empty(), "{text}");
        }
        assert!(twigs[0].iter().all(|(text, _)| !text.contains('"')));
        let places: [fn(&str) -> bool; 3] = [
            |text| text.split(']').next().unwrap().ends_with("\"seldom\""),
            |text| {
                text.split(']').skip(1).any(|part| part.starts_with('[') && part.contains("sel"))
            },
            |text| text.ends_with("\"seldom\""),
        ];
        assert!(places.iter().all(|is_there| twigs[1].iter().any(|(text, _)| is_there(text))));
    }

    #[test]
    fn the_seed_decides_the_twigs_and_flat_data_has_none() {
        let texts = |seed| draws(&index(), true, seed).into_iter().map(|(text, _)| text);
        assert!(texts(1).eq(texts(1)) && !texts(1).eq(texts(2)));
        let flat = Index::from_texts(&["<r><a/></r>"]).unwrap();
        assert!(draw(&flat, RandomTwig { draw: 1, rare: false, path: false }, 1).is_none());
    }
}
