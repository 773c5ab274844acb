//! The catalogue of rivals: what figures call each one, its colour, and what may change its counts.
//!
//! A run stores the entries of its own rivals, so that its folder can be drawn by any later release.

use super::palette::*;
use Trait::*;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// What a report must know before it holds a rival's figures against a paper's or another run's.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Trait {
    /// It chooses its kernels by the CPU's vector instructions.
    AdaptsToCpu,
    /// Its constants are timed, so no two runs need agree.
    IsCalibrated,
    /// It runs on redb, where the papers had BerkeleyDB.
    IsOnRedb,
    /// It is a yardstick, and is never ranked.
    IsNoJoin,
}

/// A name, a label, a colour and traits. A figure tints the second of two rivals that share a colour.
#[rustfmt::skip]
const CATALOGUE: &[(&str, &str, u32, &[Trait])] = &[
    ("input", "input", GREY, &[]),
    // Joins of two lists.
    ("mpmgjn", "MPMGJN", BLUE, &[]),
    ("merge", "Standard merge", VERMILION, &[]),
    ("hash", "Hash join", ORANGE, &[]),
    ("inlj", "Index join", GREEN, &[]),
    ("stack-tree", "Stack-Tree", SKY, &[]),
    ("no-index", "no_index", GREY, &[]),
    ("bplus", "B+", INDIGO, &[]),
    ("bplus-sp", "B+sp", TEAL, &[]),
    ("bplus-psp", "B+psp", SAND, &[]),
    ("rstar", "R*", ROSE, &[]),
    ("rstar2", "R*2", WINE, &[]),
    ("zigzag", "ZigZag", OLIVE, &[]),
    ("stack-tree-anc", "Stack-Tree-Anc", CYAN, &[]),
    ("xr-stack", "XR-stack", FOREST, &[]),
    ("forward-scan", "Forward scan", PINK, &[]),
    ("tuned", "tuned", BLACK, &[AdaptsToCpu]),
    ("bplus-psp-100", "B+psp (over 100)", VERMILION, &[]),
    ("rstar-bfs", "R* (breadth first)", BLUE, &[]),
    ("rstar2-bfs", "R*2 (breadth first)", ORANGE, &[]),
    ("rstar-bulk", "R* (bulk)", CYAN, &[]),
    ("rstar2-bulk", "R*2 (bulk)", FOREST, &[]),
    ("rstar-70", "R* (70% full)", PINK, &[]),
    ("rstar2-70", "R*2 (70% full)", OLIVE, &[]),
    ("rstar-shuffled", "R* (shuffled)", ORANGE, &[]),
    ("rstar2-shuffled", "R*2 (shuffled)", INDIGO, &[]),
    ("self", "Self join", SKY, &[]),
    ("self-links", "Self join (links)", BLUE, &[]),
    ("pipe", "Pipelined", PINK, &[]),
    ("pipe-drop", "Pipelined (drop)", ORANGE, &[]),
    ("pipe-seek", "Pipelined (seek)", VERMILION, &[]),
    ("zigzag-memory", "ZigZag (memory)", SAND, &[]),
    ("tuned-portable", "tuned (portable)", TEAL, &[]),
    ("tuned-avx2", "tuned (AVX2)", WINE, &[]),
    ("tuned-avx512", "tuned (AVX-512)", ROSE, &[]),
    ("tuned-2", "tuned (2 threads)", GREEN, &[AdaptsToCpu]),
    ("tuned-layout", "Stack-Tree (columns)", ORANGE, &[]),
    ("floor", "Floor", GREY, &[AdaptsToCpu, IsNoJoin]),
    ("mpmgjn-records", "MPMGJN (records)", INDIGO, &[]),
    ("merge-records", "Merge (records)", ROSE, &[]),
    ("mpmgjn-table4", "MPMGJN (Table 4)", TEAL, &[]),
    // Joins on tables and stores.
    ("inlj-table", "Index join (table)", FOREST, &[]),
    ("mpmgjn:redb", "MPMGJN (redb)", BLUE, &[IsOnRedb]),
    ("merge:redb", "Merge (redb)", VERMILION, &[IsOnRedb]),
    ("inlj:redb", "Index join (redb)", GREEN, &[IsOnRedb]),
    ("mpmgjn:redb-text", "MPMGJN (redb, text)", TEAL, &[IsOnRedb]),
    ("mpmgjn:redb-rows", "MPMGJN (redb, rows)", ORANGE, &[IsOnRedb]),
    ("mpmgjn:bdb", "MPMGJN (BDB)", INDIGO, &[]),
    ("merge:bdb", "Merge (BDB)", ROSE, &[]),
    ("inlj:bdb", "Index join (BDB)", FOREST, &[]),
    ("sql-cover", "SQL", PINK, &[]),
    ("sql-cover:own-order", "SQL (own order)", ORANGE, &[]),
    ("sql-cover:unbounded", "SQL (unbounded)", GREY, &[]),
    ("sql-cover:as-printed", "SQL (as printed)", OLIVE, &[]),
    ("sql-cover:index-join", "SQL (index join)", VERMILION, &[]),
    ("sql-cover:reversed-index-join", "SQL (reversed index join)", CYAN, &[]),
    ("sql-cover:merge-join", "SQL (all pairs of a document)", SAND, &[]),
    ("sql-merge", "SQL (merge join)", OLIVE, &[]),
    ("sql-mpmgjn", "SQL (MPMGJN operator)", GREEN, &[]),
    ("sql-2col", "SQL (2 columns)", WINE, &[]),
    ("sql-2col:own-order", "SQL (2 columns, own order)", SAND, &[]),
    ("sql-2col:index-join", "SQL (2 columns, index join)", WINE, &[]),
    // Engines. `zigzag` is one too.
    ("navigate", "Navigation", PINK, &[]),
    ("joins", "Semi-joins", SKY, &[]),
    ("2-relation", "2-Relation", VERMILION, &[]),
    ("2-btree", "2-B+Tree", BLUE, &[]),
    ("4-relation", "4-Relation", ORANGE, &[]),
    ("4-btree", "4-B+Tree", GREEN, &[]),
    ("unnest", "Unnest", BLUE, &[]),
    ("mixed", "Mixed", WINE, &[]),
    ("unnest-zigzag", "Unnest-ZigZag", VERMILION, &[]),
    ("zigzag-unnest", "ZigZag-Unnest", ORANGE, &[]),
    ("structure-index", "Structure index", BLUE, &[]),
    ("auto", "auto", BLACK, &[AdaptsToCpu]),
    ("staircase", "Staircase", GREEN, &[]),
    ("binary-joins", "Binary joins", GREY, &[]),
    ("path-stack", "PathStack", ORANGE, &[]),
    ("twig-stack", "TwigStack", VERMILION, &[]),
    ("tj-strict", "TJStrict", INDIGO, &[]),
    ("rare-first", "Rare first", TEAL, &[]),
    // Top-k methods.
    ("full", "Full evaluation", GREY, &[]),
    ("skipping", "Skipping", GREEN, &[]),
    ("top-k", "Top-k", VERMILION, &[]),
    ("top-k-sindex", "Top-k (structure index)", BLUE, &[]),
    ("top-k-bag", "Top-k (bag)", ORANGE, &[]),
];

/// An engine, one of its options, and the colour and traits that the option gives it. Any other
/// option that names a join gives it that join's.
#[rustfmt::skip]
const OPTIONS: &[(&str, &str, u32, &[Trait])] = &[
    ("2-relation", "own-order", WINE, &[]),
    ("2-relation", "unbounded", ROSE, &[]),
    ("2-relation", "as-printed", OLIVE, &[]),
    ("2-btree", "redb", BLUE, &[IsOnRedb]),
    ("2-btree", "bdb", INDIGO, &[]),
    ("2-btree", "redb-rows", SKY, &[IsOnRedb]),
    ("2-btree", "bdb-rows", CYAN, &[]),
    ("4-relation", "own-order", SAND, &[]),
    ("4-btree", "redb", GREEN, &[IsOnRedb]),
    ("4-btree", "bdb", FOREST, &[]),
    ("4-btree", "redb-rows", PINK, &[IsOnRedb]),
    ("4-btree", "bdb-rows", WINE, &[]),
    ("mixed", "calibrated", GREEN, &[IsCalibrated]),
    ("mixed", "per-document", TEAL, &[]),
    ("unnest-zigzag", "ends", SKY, &[]),
    ("structure-index", "label", VERMILION, &[]),
    ("structure-index", "a2", ORANGE, &[]),
    ("structure-index", "scan", SKY, &[]),
    ("staircase", "no-skip", SAND, &[]),
    ("staircase", "per-node", WINE, &[]),
    ("binary-joins", "as-written", OLIVE, &[]),
    ("twig-stack", "skip", ROSE, &[]),
    ("rare-first", "tuned", PINK, &[]),
];

/// An engine or a join, and then each option that follows it, as in `joins:mpmgjn:up`.
pub fn name_parts(name: &str) -> impl Iterator<Item = &str> {
    name.split(':')
}

/// What reports know of a rival.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Rival {
    pub(crate) label: String,
    pub(crate) colour: Rgb,
    pub(crate) traits: BTreeSet<Trait>,
    /// The checksums of the plugins and runners that it runs.
    pub(crate) checksums: Vec<String>,
}

impl Rival {
    /// Whether the catalogue has an entry of this name.
    pub fn is_catalogued(name: &str) -> bool {
        Rival::built_in(name).is_some()
    }

    /// Each of `names`. A user has `added` some joins and engines, of which some have a checksum.
    pub fn all<'a>(
        names: impl IntoIterator<Item = &'a str>,
        added: &[(String, Option<String>)],
    ) -> BTreeMap<String, Rival> {
        let single = |name: &str| {
            let nth = added.iter().position(|(own, _)| own == name);
            let of_user = nth.map(|nth| Rival {
                checksums: added[nth].1.iter().cloned().collect(),
                ..Rival::new(name, SPARE[nth % SPARE.len()], &[])
            });
            of_user.or_else(|| Rival::built_in(name))
        };
        let described = |name: &str| {
            let rival = single(name).or_else(|| Rival::with_options(name, single))?;
            Some((name.into(), rival))
        };
        names.into_iter().filter_map(described).collect()
    }

    fn new(label: &str, colour: u32, traits: &[Trait]) -> Rival {
        let traits = traits.iter().copied().collect();
        Rival { label: label.into(), colour: Rgb(colour), traits, checksums: Vec::new() }
    }

    fn built_in(name: &str) -> Option<Rival> {
        let &(_, label, colour, traits) = CATALOGUE.iter().find(|entry| entry.0 == name)?;
        Some(Rival::new(label, colour, traits))
    }

    /// An engine has the traits of all its options, and the colour of the first that has one.
    fn with_options(name: &str, single: impl Fn(&str) -> Option<Rival>) -> Option<Rival> {
        let mut parts = name_parts(name);
        let engine = parts.next()?;
        let mut rival = single(engine)?;
        let mut labels = Vec::new();
        let mut colours = Vec::new();
        for option in parts {
            let own = OPTIONS.iter().find(|entry| (entry.0, entry.1) == (engine, option));
            let own = own.map(|&(.., colour, traits)| Rival::new(option, colour, traits));
            let join = single(option);
            let without_brackets = |join: &Rival| join.label.replace(" (", ", ").replace(')', "");
            labels.push(join.as_ref().map_or(option.into(), without_brackets));
            for part in own.into_iter().chain(join) {
                colours.push(part.colour);
                rival.traits.extend(part.traits);
                rival.checksums.extend(part.checksums);
            }
        }
        rival.label += &format!(" ({})", labels.join(", "));
        rival.colour = colours.first().copied().unwrap_or(rival.colour);
        Some(rival)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn traits_come_from_entries_and_never_from_the_letters_of_a_name() {
        let added = [("untuned".into(), Some("xxh3:1".into())), ("tuned-2".into(), None)];
        let names = [
            "rare-first:tuned",
            "mixed:calibrated",
            "joins:untuned:up",
            "untuned",
            "tuned-2",
            "automaton",
        ];
        let all = Rival::all(names, &added);
        assert_eq!(all["rare-first:tuned"], Rival::new("Rare first (tuned)", PINK, &[AdaptsToCpu]));
        assert_eq!(all["mixed:calibrated"].traits, [IsCalibrated].into());
        let of_user = &all["joins:untuned:up"];
        assert_eq!(
            (&of_user.label[..], of_user.colour),
            ("Semi-joins (untuned, up)", all["untuned"].colour)
        );
        assert!(of_user.traits.is_empty() && of_user.checksums == ["xxh3:1"]);
        // A user's join that takes a built-in name does not pass for the built-in one.
        assert_eq!(all["tuned-2"], Rival::new("tuned-2", SPARE[1], &[]));
        assert!(!all.contains_key("automaton"));
    }
}
