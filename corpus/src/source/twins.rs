//! Takes each file once, however many links lead to it, and whether or not a compressed copy lies beside it.

use super::rules::uncompressed;
use super::{BUFFER_BYTES, Part, Source, Stored, hash};
use std::collections::BTreeMap;
use std::io::BufReader;
use xxhash_rust::xxh3::Xxh3;

/// A hash of what `source` holds, once it is decompressed. None if that cannot be read.
fn contents(source: &Source) -> Option<u128> {
    let mut hasher = Xxh3::new();
    hash(BufReader::with_capacity(BUFFER_BYTES, source.open().ok()?), &mut hasher).ok()?;
    Some(hasher.digest128())
}

/// A file that later ones are compared with.
enum Earlier {
    /// It can be read again, if a namesake comes.
    Stored(Box<Source>),
    /// It was held in memory, and is let go.
    Hashed(Option<u128>),
}

/// The files so far, by their names without the ending of a compression.
#[derive(Default)]
pub(super) struct Namesakes(BTreeMap<String, Vec<(usize, String, Earlier)>>);

impl Namesakes {
    /// The number of the file of which `source` is a compressed copy, or the reverse. If there is
    /// none, `source` is noted under `number`.
    pub fn original_of(&mut self, source: &Source, number: usize) -> Option<usize> {
        let namesakes =
            self.0.entry(uncompressed(source.name.trim_start_matches("./"))).or_default();
        for (number, _, earlier) in
            namesakes.iter().filter(|(_, name, _)| !name.eq_ignore_ascii_case(&source.name))
        {
            let hash = match earlier {
                Earlier::Stored(source) => contents(source),
                Earlier::Hashed(hash) => *hash,
            };
            if hash.is_some() && hash == contents(source) {
                return Some(*number);
            }
        }
        let earlier = match (&source.stored, &source.part) {
            (Stored::Memory(_), Part::All) => Earlier::Hashed(contents(source)),
            _ => Earlier::Stored(Box::new(source.clone())),
        };
        namesakes.push((number, source.name.clone(), earlier));
        None
    }
}

/// `sources` without the files that have come before.
pub(super) fn each_once(sources: Vec<Source>) -> Vec<Source> {
    let mut kept: Vec<Source> = Vec::new();
    // A hash map would free its keys in a random order, which shifts the heap of a simulation.
    let mut by_identity = BTreeMap::<[u64; 2], usize>::new();
    let mut namesakes = Namesakes::default();
    let mut repeated = Vec::new();
    for mut source in sources {
        let Some(identity) = source.identity else {
            kept.push(source);
            continue;
        };
        let original = || namesakes.original_of(&source, kept.len());
        let place = by_identity.get(&identity).copied().or_else(original).unwrap_or(kept.len());
        by_identity.insert(identity, place);
        if let Some(first) = kept.get_mut(place) {
            // It may be the first file of a folder, which has the notes on that.
            source.notes.retain(|note| !first.notes.contains(note));
            first.notes.append(&mut source.notes);
            repeated.push((source.name, place));
        } else {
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
