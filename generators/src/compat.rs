//! Released paths that are no part of the design. They keep working, and the lab does not use them.
#![allow(deprecated, reason = "this is where they are defined")]

use crate::{AnyRecipe, DtdRecipe, Result, Size, Target, Written, ZipfRecipe};
use serde::{Deserialize, Serialize};

/// One of the first ten generators, and its parameters. Programs may match it in full, so it cannot grow.
#[deprecated(note = "use `AnyRecipe`, which has them all")]
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Recipe {
    /// See [`AnyRecipe::Zipf`].
    Zipf(ZipfRecipe),
    /// See [`AnyRecipe::Dtd`].
    Dtd(DtdRecipe),
    /// See [`AnyRecipe::Xmark`].
    Xmark(Size),
    /// See [`AnyRecipe::Plays`].
    Plays(Size),
    /// See [`AnyRecipe::Bibliography`].
    Bibliography(Size),
    /// See [`AnyRecipe::Companies`].
    Companies(Size),
    /// See [`AnyRecipe::Cars`].
    Cars(Size),
    /// See [`AnyRecipe::Astronomy`].
    Astronomy(Size),
    /// See [`AnyRecipe::Halverson`].
    Halverson(Vec<[u64; 2]>),
    /// See [`AnyRecipe::Disjoint`].
    Disjoint(u64),
}

impl From<Recipe> for AnyRecipe {
    fn from(recipe: Recipe) -> AnyRecipe {
        match recipe {
            Recipe::Zipf(recipe) => AnyRecipe::Zipf(recipe),
            Recipe::Dtd(recipe) => AnyRecipe::Dtd(recipe),
            Recipe::Xmark(size) => AnyRecipe::Xmark(size),
            Recipe::Plays(size) => AnyRecipe::Plays(size),
            Recipe::Bibliography(size) => AnyRecipe::Bibliography(size),
            Recipe::Companies(size) => AnyRecipe::Companies(size),
            Recipe::Cars(size) => AnyRecipe::Cars(size),
            Recipe::Astronomy(size) => AnyRecipe::Astronomy(size),
            Recipe::Halverson(groups) => AnyRecipe::Halverson(groups),
            Recipe::Disjoint(each) => AnyRecipe::Disjoint(each),
        }
    }
}

impl Recipe {
    /// Whether the data only imitates a real collection.
    pub fn is_stand_in(&self) -> bool {
        AnyRecipe::from(self.clone()).is_stand_in()
    }

    /// Writes the documents of `seed`.
    pub fn generate(&self, seed: u64, target: &Target) -> Result<Written> {
        AnyRecipe::from(self.clone()).generate(seed, target)
    }
}
