//! Takes each file once, however many links lead to it, and whether or not a compressed copy lies beside it.

use super::rules::uncompressed;
use super::{BUFFER_BYTES, Source, hash};
use std::collections::BTreeMap;
use std::io::BufReader;
use xxhash_rust::xxh3::Xxh3;

/// A hash of what `source` holds, once it is decompressed. None if that cannot be read.
fn contents(source: &Source) -> Option<u128> {
    let mut hasher = Xxh3::new();
    hash(BufReader::with_capacity(BUFFER_BYTES, source.open().ok()?), &mut hasher).ok()?;
    Some(hasher.digest128())
}

/// Whether one is a compressed copy of the other. Their names differ at most in case and ending.
fn is_copy(one: &Source, other: &Source) -> bool {
    !one.name.eq_ignore_ascii_case(&other.name)
        && contents(one).is_some_and(|own| contents(other) == Some(own))
}

/// `sources` without the files that have come before.
pub(super) fn each_once(sources: Vec<Source>) -> Vec<Source> {
    let mut kept: Vec<Source> = Vec::new();
    // A hash map would free its keys in a random order, which shifts the heap of a simulation.
    let mut by_identity = BTreeMap::<[u64; 2], usize>::new();
    let mut by_name = BTreeMap::<String, Vec<usize>>::new();
    let mut repeated = Vec::new();
    for mut source in sources {
        let Some(identity) = source.identity else {
            kept.push(source);
            continue;
        };
        let namesakes =
            by_name.entry(uncompressed(source.name.trim_start_matches("./"))).or_default();
        let original = || namesakes.iter().copied().find(|&nth| is_copy(&kept[nth], &source));
        let place = by_identity.get(&identity).copied().or_else(original).unwrap_or(kept.len());
        by_identity.insert(identity, place);
        if let Some(first) = kept.get_mut(place) {
            // It may be the first file of a folder, which has the notes on that.
            source.notes.retain(|note| !first.notes.contains(note));
            first.notes.append(&mut source.notes);
            repeated.push((source.name, place));
        } else {
            namesakes.push(place);
            kept.push(source);
        }
    }
    if let Some((name, first)) = repeated.first() {
        let others = match repeated.len() - 1 {
            0 => String::new(),
            count => format!(", and so are {count} more"),
        };
        kept[*first].notes.push(format!("{name} is reached twice and read once{others}"));
    }
    kept
}
