//! Measures and wraps text in the figures' built-in font.

use ab_glyph::{FontRef, InvalidFont};
use plotters::style::{FontDesc, FontStyle, IntoFont};
use std::sync::{LazyLock, Once};

/// Pixels to a unit of layout, so that the bitmap is fit to print.
pub(super) const SCALE: f64 = 2.5;
const FONT: &str = "sans-serif";

pub(super) static FACE: LazyLock<Result<FontRef<'static>, InvalidFont>> =
    LazyLock::new(|| FontRef::try_from_slice(dejavu::sans::regular()));

// A size is the height of a line, from the highest letter to the lowest.
pub(super) const TEXT: f64 = 14.0;
pub(super) const SMALL: f64 = 12.0;

/// An unseen place at which a line may break.
const BREAK: char = '\u{200B}';

pub(super) fn font(size: f64) -> FontDesc<'static> {
    static REGISTERED: Once = Once::new();
    REGISTERED.call_once(|| {
        drop(plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular()))
    });
    (FONT, size * SCALE).into_font()
}

pub(super) fn text_width(text: &str, size: f64) -> f64 {
    font(size).box_size(text).map_or(0.0, |(width, _)| f64::from(width) / SCALE)
}

pub(super) fn widest<T: AsRef<str>>(texts: impl IntoIterator<Item = T>, size: f64) -> f64 {
    texts.into_iter().map(|text| text_width(text.as_ref(), size)).fold(0.0, f64::max)
}

/// Breaks `text` after spaces, slashes and [`BREAK`]s into lines of at most `width`, where it can.
pub(super) fn wrap(text: &str, size: f64, width: f64) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for word in text.split_inclusive([' ', '/', BREAK]).map(|word| word.trim_end_matches(BREAK)) {
        match lines.last_mut() {
            Some(line)
                if line.trim_matches('/').is_empty()
                    || word == "/"
                    || text_width(format!("{line}{word}").trim_end(), size) <= width =>
            {
                *line += word
            }
            _ => lines.push(word.into()),
        }
    }
    lines.iter().map(|line| line.trim_end().into()).collect()
}

/// The names, with a [`BREAK`] after each hyphen.
pub(super) fn breakable(names: &[String]) -> Vec<String> {
    names.iter().map(|name| name.replace('-', &format!("-{BREAK}"))).collect()
}

/// The least width of a column that holds each label, broken where it can be.
pub(super) fn label_width(labels: &[String]) -> f64 {
    widest(labels.iter().flat_map(|label| wrap(label, SMALL, 0.0)), SMALL) + 8.0
}

/// `text`, without its middle if it is wider than `width`. Names often differ only at their end.
pub(super) fn shortened(text: &str, size: f64, width: f64) -> String {
    const MOST_KEPT: usize = 100;
    if text_width(text, size) <= width {
        return text.into();
    }
    let letters: Vec<char> = text.chars().collect();
    let with_ends = |kept: usize| -> String {
        letters[..kept].iter().chain(&['…']).chain(&letters[letters.len() - kept..]).collect()
    };
    let mut shorter = (0..=MOST_KEPT.min(letters.len() / 2)).rev().map(with_ends);
    shorter.find(|text| text_width(text, size) <= width).unwrap_or_default()
}
