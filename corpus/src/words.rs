//! The word rule: a maximal run of Unicode letters, digits and combining marks, in NFC,
//! lower-cased.

use std::borrow::Cow;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};
use unicode_properties::{GeneralCategoryGroup as Group, UnicodeGeneralCategory};

/// The longest word that travels as an integer.
pub(crate) const PACKED_BYTES: usize = 16;

/// A word in the cheapest form that the splitter has it in.
pub(crate) enum Word<'a> {
    /// Its bytes, little-endian and padded with zeros.
    Packed(u128),
    Text(&'a str),
}

/// The words of `text`.
pub fn split(text: &str) -> Vec<String> {
    nfc(text).split(|c| !is_word_char(c)).filter(|run| !run.is_empty()).map(fold).collect()
}

/// `text` in Unicode normal form C.
pub fn nfc(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc_quick(text.chars()) == IsNormalized::Yes {
        Cow::Borrowed(text)
    } else {
        Cow::Owned(text.nfc().collect())
    }
}

pub(crate) fn is_word_char(c: char) -> bool {
    if c.is_ascii() {
        c.is_ascii_alphanumeric()
    } else {
        matches!(c.general_category_group(), Group::Letter | Group::Number | Group::Mark)
    }
}

fn fold(run: &str) -> String {
    nfc(&run.to_lowercase()).into_owned()
}

/// Hands each word of `text` to `found`, and empties `text`.
#[inline]
pub(crate) fn drain(text: &mut String, mut found: impl FnMut(Word<'_>)) {
    match text.as_bytes() {
        [] | [b'\n'] => {}
        bytes if bytes.is_ascii() => split_ascii(text, found),
        _ => {
            for run in nfc(text).split(|c| !is_word_char(c)).filter(|run| !run.is_empty()) {
                let folded = run.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9'));
                found(Word::Text(&if folded { Cow::Borrowed(run) } else { fold(run).into() }));
            }
        }
    }
    text.clear();
}

/// Finds word edges in a bit mask of 64 bytes at a time, since a branch per byte would be
/// mispredicted at every edge.
#[inline]
fn split_ascii(text: &mut String, mut found: impl FnMut(Word<'_>)) {
    let length = text.len();
    // Padding closes the last word and lets every load be of a fixed size.
    text.push_str("                        ");
    let bytes = text.as_bytes();
    let (mut in_word, mut start) = (0u64, 0usize);
    for base in (0..=length).step_by(64) {
        let (eights, _) = bytes[base..(base + 64).min(length + 8)].as_chunks::<8>();
        let mask = eights.iter().enumerate().fold(0u64, |mask, (i, eight)| {
            mask | alphanumeric_bits(u64::from_le_bytes(*eight)) << (8 * i)
        });
        let shifted = mask << 1 | in_word;
        let (mut starts, mut ends) = (mask & !shifted, !mask & shifted);
        while ends != 0 {
            if in_word == 0 {
                start = base + starts.trailing_zeros() as usize;
                starts &= starts - 1;
            }
            in_word = 0;
            let end = base + ends.trailing_zeros() as usize;
            ends &= ends - 1;
            match bytes[start..].first_chunk::<PACKED_BYTES>() {
                Some(sixteen) if end - start <= PACKED_BYTES => {
                    // Bit 5 lower-cases a letter and is already set in a digit.
                    let lower = u128::from_le_bytes(*sixteen) | u128::from_le_bytes([0x20; 16]);
                    found(Word::Packed(lower & u128::MAX >> (128 - 8 * (end - start))));
                }
                _ => found(Word::Text(&text[start..end].to_ascii_lowercase())),
            }
        }
        if starts != 0 {
            start = base + starts.trailing_zeros() as usize;
        }
        in_word = mask >> 63;
    }
}

/// One bit for each of eight ASCII bytes: set for letters and digits.
#[inline]
fn alphanumeric_bits(eight: u64) -> u64 {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let at_least = |bytes: u64, low: u8| bytes + EACH * u64::from(0x80 - low);
    let lower = eight | (EACH * 0x20);
    let digits = at_least(eight, b'0') & !at_least(eight, b'9' + 1);
    let letters = at_least(lower, b'a') & !at_least(lower, b'z' + 1);
    ((digits | letters) >> 7 & EACH).wrapping_mul(0x0102_0408_1020_4080) >> 56
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_normalised_runs() {
        assert_eq!(
            split("Mu\u{308}ller's B+-tree, 2nd_ed"),
            ["müller", "s", "b", "tree", "2nd", "ed"]
        );
        assert_eq!(split("a =\u{338} b"), split("a ≠ b"));
    }

    #[test]
    fn the_ascii_path_agrees_with_the_plain_rule() {
        let mut state = 7u32;
        for length in 0..400 {
            let mut text: String = (0..length)
                .map(|_| {
                    state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                    if state % 97 < length % 97 { 'Q' } else { char::from((state >> 25) as u8) }
                })
                .collect();
            let (expected, mut found) = (split(&text), Vec::new());
            drain(&mut text, |word| {
                found.push(match word {
                    Word::Text(text) => text.to_string(),
                    Word::Packed(bits) => {
                        String::from_utf8_lossy(&bits.to_le_bytes()).replace('\0', "")
                    }
                })
            });
            assert_eq!(found, expected);
        }
    }
}
