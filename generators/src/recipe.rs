//! Every generator by name, with its parameters.

use crate::writer::Writer;
use crate::{DtdRecipe, Random, Result, Target, Written, ZipfRecipe, auction, stand_ins};
use serde::{Deserialize, Deserializer, Serialize, de};
use std::{fmt, str::FromStr};

/// A number of bytes, written as `8192` or `"1.5 GB"`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub struct Size(pub u64);

impl FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Size, String> {
        corpus::parse_size(text).map(Size)
    }
}

impl<'de> Deserialize<'de> for Size {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Size, D::Error> {
        struct Visitor;
        impl de::Visitor<'_> for Visitor {
            type Value = Size;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a size such as \"10MB\"")
            }
            fn visit_str<E: de::Error>(self, text: &str) -> std::result::Result<Size, E> {
                text.parse().map_err(E::custom)
            }
            fn visit_i64<E: de::Error>(self, bytes: i64) -> std::result::Result<Size, E> {
                self.visit_str(&bytes.to_string())
            }
            fn visit_u64<E: de::Error>(self, bytes: u64) -> std::result::Result<Size, E> {
                self.visit_str(&bytes.to_string())
            }
        }
        deserializer.deserialize_any(Visitor)
    }
}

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
}

impl Recipe {
    /// Whether the data only imitates a real collection.
    pub fn is_stand_in(&self) -> bool {
        !matches!(
            self,
            Recipe::Zipf(_) | Recipe::Dtd(_) | Recipe::Halverson(_) | Recipe::Disjoint(_)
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
        }?;
        Ok(writer.written())
    }
}
