//! Numbers strings in the order in which they are first seen.

use crate::words::{PACKED_BYTES, Word, nfc};
use rustc_hash::FxHashMap;

/// Short strings, which are nearly all, are looked up as integers without following a pointer.
#[derive(Default)]
pub(super) struct Dictionary {
    short: FxHashMap<(u64, u64), u32>,
    long: FxHashMap<Box<str>, u32>,
    texts: Vec<Box<str>>,
}

#[inline]
fn pack(text: &str) -> Option<u128> {
    // Two loads that may overlap. Copying a slice of unknown length would be a call, and would stall
    // the load that follows it.
    let bytes = text.as_bytes();
    let length = bytes.len();
    if let (Some(&first), Some(&last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let [first, last] = [first, last].map(|eight| u128::from(u64::from_le_bytes(eight)));
        return (length <= PACKED_BYTES).then(|| first | last << (8 * (length - 8)));
    }
    if let (Some(&first), Some(&last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let [first, last] = [first, last].map(|four| u64::from(u32::from_le_bytes(four)));
        return Some(u128::from(first | last << (8 * (length - 4))));
    }
    Some(bytes.iter().rev().fold(0, |packed, &byte| packed << 8 | u128::from(byte)))
}

#[inline]
fn halves(packed: u128) -> (u64, u64) {
    (packed as u64, (packed >> 64) as u64)
}

impl Dictionary {
    #[inline]
    pub fn find(&self, text: &str) -> Option<u32> {
        match pack(text) {
            Some(packed) => self.short.get(&halves(packed)).copied(),
            None => self.long.get(text).copied(),
        }
    }

    #[inline]
    pub fn intern(&mut self, text: &str) -> u32 {
        self.find(text).unwrap_or_else(|| self.add(text))
    }

    /// Names are kept in NFC, and nearly all are written so.
    #[inline]
    pub fn intern_name(&mut self, name: &str) -> u32 {
        self.find(name).unwrap_or_else(|| self.intern(&nfc(name)))
    }

    #[inline]
    pub fn find_word(&self, word: Word<'_>) -> Option<u32> {
        match word {
            Word::Text(text) => self.find(text),
            Word::Packed(packed) => self.short.get(&halves(packed)).copied(),
        }
    }

    #[inline]
    pub fn intern_word(&mut self, word: Word<'_>) -> u32 {
        match word {
            Word::Text(text) => self.intern(text),
            Word::Packed(packed) => match self.short.get(&halves(packed)) {
                Some(&id) => id,
                None => {
                    self.add(String::from_utf8_lossy(&packed.to_le_bytes()).trim_end_matches('\0'))
                }
            },
        }
    }

    #[cold]
    fn add(&mut self, text: &str) -> u32 {
        let id = self.texts.len() as u32;
        match pack(text) {
            Some(packed) => self.short.insert(halves(packed), id),
            None => self.long.insert(text.into(), id),
        };
        self.texts.push(text.into());
        id
    }

    /// Adds the strings of `other`, and returns their numbers here.
    pub fn absorb(&mut self, other: &Dictionary) -> Vec<u32> {
        other.texts.iter().map(|text| self.intern(text)).collect()
    }

    pub fn text(&self, id: u32) -> &str {
        &self.texts[id as usize]
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.texts.iter().map(|text| &**text)
    }

    pub fn len(&self) -> usize {
        self.texts.len()
    }
}
