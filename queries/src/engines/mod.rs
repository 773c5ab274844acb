//! The engines, one to a file or folder, and their registry. No engine imports another.

mod auto;
mod binary_joins;
mod four_btree;
mod holistic;
mod mixed;
mod navigate;
mod rare_first;
pub(crate) mod relational;
mod semi_joins;
mod staircase;
mod two_btree;

use crate::workbench::{Engine, EngineEntry, GivenOptions};
use joins::Algorithm;

/// A line here puts an engine in the tests, the command line and the figures. New ones go last.
pub(crate) const REGISTRY: &[EngineEntry] = &[
    navigate::ENTRY,
    semi_joins::JOINS,
    relational::TWO_RELATION,
    two_btree::ENTRY,
    relational::FOUR_RELATION,
    four_btree::ENTRY,
    mixed::UNNEST,
    mixed::ZIGZAG,
    mixed::OPTIMISED,
    semi_joins::STRUCTURE_INDEX,
    auto::ENTRY,
    mixed::UNNEST_ZIGZAG,
    mixed::ZIGZAG_UNNEST,
    staircase::ENTRY,
    binary_joins::ENTRY,
    holistic::PATH_STACK,
    holistic::TWIG_STACK,
    holistic::TJ_STRICT,
    rare_first::ENTRY,
];

/// All the engines.
pub fn engines() -> &'static [EngineEntry] {
    REGISTRY
}

impl Engine {
    /// Reads a name and its options. `joins` may name any of `algorithms`.
    pub fn named(text: &str, algorithms: &[Algorithm]) -> Result<Engine, String> {
        let mut options: Vec<&str> = text.split(':').collect();
        let name = options.remove(0);
        match REGISTRY.iter().find(|entry| entry.name == name) {
            Some(entry) => entry.engine(GivenOptions { options, algorithms }),
            None => Err(corpus::unknown("engine", name, REGISTRY.iter().map(|entry| entry.name))),
        }
    }
}
