//! Made-up words with Zipfian frequencies.

use crate::{Error, Random, Result};
use rand_distr::weighted::WeightedAliasIndex;

/// The most words that have a spelling of their own.
pub(crate) const MAX_WORDS: u64 = 1_000_000;

const CONSONANTS: &[u8; 20] = b"bcdfghjklmnpqrstvwxz";
const VOWELS: &[u8; 5] = b"aeiou";

/// The word of each rank: three syllables, and a seventh letter for every other one.
pub(crate) fn spelling(rank: u64) -> String {
    // The multiplier is coprime to the modulus, so no two ranks are spelt alike.
    let code = (rank * 618_033 % MAX_WORDS) as usize;
    let syllables = [code % 100, code / 100 % 100, code / 10_000];
    let letters =
        syllables.into_iter().flat_map(|syllable| [CONSONANTS[syllable / 5], VOWELS[syllable % 5]]);
    letters.chain(rank.is_multiple_of(2).then_some(b'n')).map(char::from).collect()
}

/// Whether `word` is the [`spelling`] of some rank.
fn is_spelt_by_us(word: &str) -> bool {
    let number = |syllable: &[u8]| {
        let consonant = CONSONANTS.iter().position(|own| *own == syllable[0])?;
        Some(5 * consonant + VOWELS.iter().position(|own| *own == syllable[1])?)
    };
    let Some((syllables, ending)) = word.as_bytes().split_at_checked(6) else { return false };
    // A rank is even exactly if its first syllable's number is.
    let ends_rightly =
        |first: usize| ending == if first.is_multiple_of(2) { &b"n"[..] } else { b"" };
    syllables.chunks(2).all(|own| number(own).is_some())
        && number(syllables).is_some_and(ends_rightly)
}

/// Whether the different `words` of some text are mostly the generators' own. Numbers do not count.
pub fn are_made_up<'a>(words: impl Iterator<Item = &'a str>) -> bool {
    const LEAST: usize = 20;
    let of_letters = words.filter(|word| word.chars().all(char::is_alphabetic));
    let (ours, others): (Vec<&str>, Vec<&str>) = of_letters.partition(|word| is_spelt_by_us(word));
    ours.len() >= LEAST && ours.len() > others.len()
}

/// The shares of ranks 1 to `count` under Zipf's law.
pub(crate) fn zipf_shares(count: u64, exponent: f64) -> Vec<f64> {
    let weights: Vec<f64> = (1..=count).map(|rank| libm::pow(rank as f64, -exponent)).collect();
    let total: f64 = weights.iter().sum();
    weights.into_iter().map(|weight| weight / total).collect()
}

/// Draws indexes with the given shares.
pub(crate) fn sampler(shares: Vec<f64>) -> Result<WeightedAliasIndex<f64>> {
    WeightedAliasIndex::new(shares).map_err(|error| {
        Error::Parameter(format!("the Zipf parameters give no distribution: {error}"))
    })
}

pub(crate) struct Vocabulary {
    words: Vec<String>,
    ranks: WeightedAliasIndex<f64>,
}

impl Vocabulary {
    /// `count` words at exponent 1, spelt unlike those of any vocabulary of `after` words or fewer.
    pub fn new(after: u64, count: u64) -> Result<Vocabulary> {
        Ok(Vocabulary {
            words: (after + 1..=after + count).map(spelling).collect(),
            ranks: sampler(zipf_shares(count, 1.0))?,
        })
    }

    /// Gives a rank a real word, which a query asks for.
    pub fn with(mut self, rank: usize, word: &str) -> Vocabulary {
        self.words[rank - 1] = word.into();
        self
    }

    pub fn word(&self, random: &mut Random) -> &str {
        &self.words[random.sample(&self.ranks)]
    }

    /// From `least` to `most` words.
    pub fn text(&self, random: &mut Random, least: u64, most: u64) -> String {
        (0..random.between(least, most)).map(|_| self.word(random)).collect::<Vec<&str>>().join(" ")
    }
}
