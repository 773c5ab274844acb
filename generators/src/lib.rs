//! Seeded, streaming generators of XML. A recipe and a seed give the same bytes on every machine.
//!
//! A [`Recipe`] names a generator and its parameters, and [`Recipe::generate`] writes its
//! documents to a [`Target`]. [`selectivity`] and [`lists`] work on posting lists instead of XML.

mod auction;
mod dtd;
pub mod lists;
mod random;
mod recipe;
pub mod selectivity;
mod size;
mod spread;
mod stand_ins;
mod vocabulary;
mod writer;
mod zipf;

pub use recipe::Recipe;
pub use size::Size;
pub use writer::{Target, Written};
pub use {dtd::DtdRecipe, zipf::ZipfRecipe};

pub use {random::Random, vocabulary::are_made_up};

/// Changes whenever a recipe's bytes do, so that cached data is not reused.
pub const VERSION: u32 = 4;

/// The result of generating.
pub type Result<T> = std::result::Result<T, Error>;

/// Why nothing could be generated.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The DTD is malformed, or no document satisfies it.
    #[error(transparent)]
    Dtd(#[from] corpus::Error),
    /// A parameter is out of range.
    #[error("{0}")]
    Parameter(String),
    /// The output could not be written.
    #[error("{path}: {1}", path = .0.display())]
    Write(std::path::PathBuf, std::io::Error),
}

fn require(holds: bool, rule: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Parameter(rule.into())) }
}
