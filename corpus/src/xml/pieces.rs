//! Cuts one file into pieces that threads can read side by side.
//!
//! A cut is made at what looks like a start tag. It may really lie in a comment or a CDATA section,
//! but then the piece before ends in the middle of that, and fails. So if every piece can be read,
//! and their tags match up, the whole is well formed and has just those events.

use crate::Source;
use crate::markup::decode;
use quick_xml::events::Event;
use std::io::Read;

/// How far to look for the root's start tag, and for a start tag to cut at.
const SEARCHED_BYTES: u64 = 1 << 20;

/// Which of a document is being read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    Whole,
    FirstPiece,
    /// It comes with a copy of all before the root, which gives it the encoding and the DTD.
    LaterPiece,
}

/// What reading found besides the events.
#[derive(Debug, Default)]
pub(crate) struct Edges {
    /// The bytes read, as UTF-8.
    pub bytes: u64,
    /// Those of a later piece's copy of the prolog, which are not among them.
    pub bytes_of_copy: u64,
    /// The names of the end tags whose start tags are in an earlier piece.
    pub early_ends: Vec<String>,
    /// Whether text or an element comes after the last of those, which then cannot be the root's.
    pub goes_on: bool,
    /// The most elements of its own that were open at once.
    pub greatest_depth: usize,
}

/// `source` in at most `count` pieces, or `None` if its bytes cannot be cut.
pub(crate) fn cut(source: &Source, count: u64) -> Option<Vec<Source>> {
    let head = bytes_at(source, 0)?;
    if !source.is_all_stored() || !decode::can_start_at_any_tag(&head) {
        return None;
    }
    let prolog = length_of_prolog(&head)?;
    let mut starts = vec![0];
    for nth in 1..count {
        let from = (source.bytes() / count * nth).max(prolog + 1);
        let bytes = bytes_at(source, from)?;
        // Any byte of a character beyond ASCII may begin a name.
        let is_start_tag = |two: &[u8]| two[0] == b'<' && (two[1] == b'_' || two[1] >= b'A');
        starts.extend(bytes.windows(2).position(is_start_tag).map(|at| from + at as u64));
    }
    starts.push(source.bytes());
    starts.dedup();
    let piece = |two: &[u64]| source.piece(prolog.min(two[0]), two[0]..two[1]);
    (starts.len() > 2).then(|| starts.windows(2).map(piece).collect())
}

fn bytes_at(source: &Source, from: u64) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    source.open_stored_at(from).ok()?.take(SEARCHED_BYTES).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

/// The number of bytes before the root's start tag.
fn length_of_prolog(head: &[u8]) -> Option<u64> {
    let text = head.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(head);
    let mut tokens = quick_xml::Reader::from_reader(text);
    loop {
        let start = tokens.buffer_position();
        match tokens.read_event().ok()? {
            Event::Start(_) => return Some((head.len() - text.len()) as u64 + start),
            Event::Empty(_) | Event::End(_) | Event::Eof => return None,
            _ => {}
        }
    }
}
