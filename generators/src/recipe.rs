//! Every generator by name, with its parameters.

use crate::writer::Writer;
use crate::{DtdRecipe, Random, Result, Size, Target, Written, ZipfRecipe, auction, stand_ins};
use serde::{Deserialize, Serialize};

/// A generator and its parameters.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Recipe {
    /// Zhang et al.'s synthetic documents.
    Zipf(ZipfRecipe),
    /// Documents valid against a DTD.
    Dtd(DtdRecipe),
    /// One auction document of XMark's shape.
    Xmark(Size),
    /// A stand-in for Shakespeare's plays.
    Plays(Size),
    /// A stand-in for the DBLP of 2001.
    Bibliography(Size),
    /// A stand-in for Seo et al.'s Companies.
    Companies(Size),
    /// A stand-in for Seo et al.'s Cars.
    Cars(Size),
    /// A stand-in for NASA's astronomy archive.
    Astronomy(Size),
    /// Halverson et al.'s documents: pairs of a fan-out and how many documents have it.
    Halverson(Vec<[u64; 2]>),
    /// Kaushik et al.'s section 5.2: this many documents with only `a`, as many with only `b`, and
    /// one with both.
    Disjoint(u64),
    /// A stand-in for a treebank of English, with the Penn labels as names.
    Treebank(Size),
    /// A stand-in for the syntax trees of the Greek New Testament.
    Greek(Size),
    /// A number of chains of `a`, and how deep each is nested.
    Nested([u64; 2]),
}

impl Recipe {
    /// Whether the data only imitates a real collection.
    pub fn is_stand_in(&self) -> bool {
        !matches!(
            self,
            Recipe::Zipf(_)
                | Recipe::Dtd(_)
                | Recipe::Halverson(_)
                | Recipe::Disjoint(_)
                | Recipe::Nested(_)
        )
    }

    /// Writes the documents of `seed`.
    pub fn generate(&self, seed: u64, target: &Target) -> Result<Written> {
        let (random, mut writer) = (&mut Random::new(seed), Writer::new(target));
        let out = &mut writer;
        match self {
            Recipe::Zipf(recipe) => recipe.generate(random, out),
            Recipe::Dtd(recipe) => recipe.generate(random, out),
            Recipe::Xmark(size) => auction::generate(size.0, random, out),
            Recipe::Plays(size) => stand_ins::plays(size.0, random, out),
            Recipe::Bibliography(size) => stand_ins::bibliography(size.0, random, out),
            Recipe::Companies(size) => stand_ins::companies(size.0, random, out),
            Recipe::Cars(size) => stand_ins::cars(size.0, random, out),
            Recipe::Astronomy(size) => stand_ins::astronomy(size.0, random, out),
            Recipe::Halverson(groups) => stand_ins::halverson(groups, random, out),
            Recipe::Disjoint(each) => stand_ins::disjoint(*each, out),
            Recipe::Treebank(size) => stand_ins::treebank(size.0, random, out),
            Recipe::Greek(size) => stand_ins::greek(size.0, random, out),
            Recipe::Nested([chains, depth]) => stand_ins::nested(*chains, *depth, out),
        }?;
        Ok(writer.written())
    }
}
