//! Every engine by name, and the one shape that they all have.

use crate::Result;
use crate::mixed::{Machine, Shape};
use crate::sets::Scan;
use crate::sql::Layout;
use crate::structure::Partition;
use corpus::Key;
use joins::{Algorithm, storage::Pool};

/// A query prepared for one engine. Preparing is not measured, and running is.
pub trait Plan {
    /// The keys of the distinct matching nodes, in document order.
    fn run(&mut self) -> Result<Vec<Key>>;

    /// How the engine answers, in lines of text. It may run the query.
    fn explain(&mut self) -> Result<String>;

    /// Figures about the plan, by metric name. It may run the query.
    fn facts(&mut self) -> Result<Vec<(&'static str, f64)>> {
        Ok(Vec::new())
    }

    /// The buffer pool that a cold run empties.
    fn pool(&self) -> Option<&Pool> {
        None
    }

    /// Whether the work is done on the calling thread, where counters see it.
    fn is_in_process(&self) -> bool {
        true
    }
}

/// The name of each engine that `all` runs, what it is, and the options that may follow a colon.
pub const ENGINES: [(&str, &str, &str); 11] = [
    ("navigate", "A plain tree walk; the reference", ""),
    ("joins", "A structural join for each step", "ALGORITHM, up"),
    ("2-relation", "SQL over ELEMENTS and TEXTS (Zhang 2.3)", "2col"),
    ("2-btree", "MPMGJN over two B+-trees (Seo 6.1)", ""),
    ("4-relation", "SQL over Seo's four relations (Seo 4.2)", ""),
    ("4-btree", "Seo's four indexes in B+-trees (Seo 6.1)", ""),
    ("unnest", "Navigation by state machine (Halverson 3.2)", "da, ca, ends"),
    ("zigzag", "ZigZag joins (Halverson 3.3)", "ends"),
    ("mixed", "The optimiser's mix of the two (Halverson 3.5)", "calibrated, ends"),
    ("structure-index", "Joins skipped by a structure index (Kaushik 3)", "label, a1 to a9, scan"),
    ("auto", "The 1-Index with the tuned join", ""),
];

/// Fixed mixed-mode plans, which run only when named.
const FIXED_PLANS: [&str; 2] = ["unnest-zigzag", "zigzag-unnest"];

/// An engine with its options, as in `joins:mpmgjn:up`.
#[derive(Clone)]
pub struct Engine(pub(crate) Kind);

#[derive(Clone)]
pub(crate) enum Kind {
    Navigate,
    Sets {
        algorithm: Algorithm,
        upwards: bool,
        structure: Option<(Partition, Scan)>,
    },
    Sql(Layout),
    TwoTrees(Algorithm),
    FourTrees,
    /// With the join for queries that are no plain path, if the engine answers those.
    Mixed {
        shape: Shape,
        ends: bool,
        otherwise: Option<Algorithm>,
    },
}

impl Engine {
    /// Reads a name and its options. `joins` may name any of `algorithms`.
    pub fn named(text: &str, algorithms: &[Algorithm]) -> Result<Engine, String> {
        let mut options: Vec<&str> = text.split(':').collect();
        let name = options.remove(0);
        let mut take = |option: &str| {
            options.iter().position(|given| *given == option).map(|at| options.remove(at)).is_some()
        };
        let algorithm = |name: &str| joins::find(algorithms, name).cloned();
        let mixed = |shape: Shape, ends: bool| Kind::Mixed { shape, ends, otherwise: None };
        let kind = match name {
            "navigate" => Kind::Navigate,
            "joins" => {
                let upwards = take("up");
                Kind::Sets {
                    algorithm: algorithm(options.pop().unwrap_or("stack-tree"))?,
                    upwards,
                    structure: None,
                }
            }
            "2-relation" => Kind::Sql(if take("2col") { Layout::TwoColumn } else { Layout::Cover }),
            "4-relation" => Kind::Sql(Layout::Four),
            "2-btree" => Kind::TwoTrees(algorithm("mpmgjn")?),
            "4-btree" => Kind::FourTrees,
            "unnest" => {
                let machines = [("da", Machine::DescendantAxis), ("ca", Machine::ChildAxis)];
                let machine = machines.into_iter().find(|(option, _)| take(option));
                mixed(Shape::Unnest(machine.map(|machine| machine.1)), take("ends"))
            }
            "zigzag" => Kind::Mixed {
                shape: Shape::ZigZag,
                ends: take("ends"),
                otherwise: Some(algorithm("zigzag-memory")?),
            },
            "unnest-zigzag" => mixed(Shape::UnnestZigZag, take("ends")),
            "zigzag-unnest" => mixed(Shape::ZigZagUnnest, take("ends")),
            "mixed" => mixed(Shape::Optimised { calibrated: take("calibrated") }, take("ends")),
            "structure-index" => {
                let k = (0..10).find(|k| take(&format!("a{k}")) || (*k == 0 && take("label")));
                let scan = if take("scan") { Scan::Whole } else { Scan::Chained };
                let structure = Some((k.map_or(Partition::Paths, Partition::Local), scan));
                Kind::Sets { algorithm: algorithm("stack-tree")?, upwards: true, structure }
            }
            "auto" => {
                let structure = Some((Partition::Paths, Scan::Adaptive));
                Kind::Sets { algorithm: algorithm("tuned")?, upwards: false, structure }
            }
            _ => {
                return Err(corpus::unknown(
                    "engine",
                    name,
                    ENGINES.iter().map(|e| e.0).chain(FIXED_PLANS),
                ));
            }
        };
        let known =
            ENGINES.iter().find(|engine| engine.0 == name).map_or("ends", |engine| engine.2);
        match options.first() {
            Some(option) => Err(corpus::unknown(
                &format!("option of {name}"),
                option,
                known.split(", ").filter(|o| !o.is_empty()),
            )),
            None => Ok(Engine(kind)),
        }
    }
}
