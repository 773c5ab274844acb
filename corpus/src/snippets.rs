//! Text to show for a match, as it was written. The index keeps only folded words, so the
//! document is read again.

use crate::words::{is_word_char, nfc};
use crate::xml::{self, Flow, Handler, pieces::Extent};
use crate::{Position, Result, Source};

const SNIPPET_CHARS: usize = 70;
const LEAD_CHARS: usize = 25;

/// A node to show.
#[derive(Debug, Clone)]
pub enum Wanted {
    /// The text of the element, or the text around the word, at this position.
    Text(Position),
    /// The value of the named attribute of the element at this position.
    Attribute(Position, String),
}

struct Collector<'a> {
    wanted: &'a [Wanted],
    snippets: Vec<String>,
    /// The snippets still growing, each with the depth at which it ends.
    growing: Vec<(usize, usize)>,
    position: u32,
    depth: usize,
    text: String,
}

/// The snippet of each of `wanted`, which are in document order.
pub fn snippets(source: &Source, options: &xml::Options, wanted: &[Wanted]) -> Result<Vec<String>> {
    let mut collector = Collector {
        wanted,
        snippets: Vec::new(),
        growing: Vec::new(),
        position: 0,
        depth: 0,
        text: String::new(),
    };
    xml::Reader::new(options).read(source, Extent::Whole, &mut collector)?;
    collector.snippets.resize(wanted.len(), String::new());
    Ok(collector.snippets.iter().map(|snippet| snippet.trim().into()).collect())
}

/// Appends `text` with its space collapsed, and says whether there is room for more.
fn append(snippet: &mut String, text: &str) -> bool {
    let mut room = SNIPPET_CHARS.saturating_sub(snippet.chars().count());
    for c in text.chars().map(|c| if c.is_whitespace() || c.is_control() { ' ' } else { c }) {
        if c == ' ' && (snippet.is_empty() || snippet.ends_with(' ')) {
            continue;
        }
        if room == 0 {
            snippet.push('…');
            return false;
        }
        snippet.push(c);
        room -= 1;
    }
    true
}

impl Collector<'_> {
    fn advance(&mut self) -> bool {
        self.position += 1;
        matches!(self.wanted.get(self.snippets.len()), Some(Wanted::Text(at)) if at.0 == self.position)
    }

    fn flush(&mut self) {
        let text = nfc(&std::mem::take(&mut self.text)).into_owned() + " ";
        self.growing.retain(|&(snippet, _)| append(&mut self.snippets[snippet], &text));
        let mut in_word = false;
        for (at, c) in text.char_indices() {
            if !std::mem::replace(&mut in_word, is_word_char(c)) && in_word && self.advance() {
                let lead = text[..at].char_indices().rev().nth(LEAD_CHARS).map(|(from, _)| from);
                let mut snippet = String::from(if lead.is_some() { "…" } else { "" });
                append(&mut snippet, &text[lead.unwrap_or(0)..]);
                self.snippets.push(snippet);
            }
        }
    }
}

impl Handler for Collector<'_> {
    fn start(&mut self, _: &str) -> std::result::Result<(), String> {
        self.flush();
        self.depth += 1;
        if self.advance() {
            self.growing.push((self.snippets.len(), self.depth));
            self.snippets.push(String::new());
        }
        Ok(())
    }

    fn attribute(&mut self, name: &str, value: &str) {
        while matches!(self.wanted.get(self.snippets.len()), Some(Wanted::Attribute(at, wanted)) if at.0 == self.position && *wanted == nfc(name))
        {
            let mut snippet = String::new();
            append(&mut snippet, value);
            self.snippets.push(snippet);
        }
    }

    fn text(&mut self, text: &str) {
        self.text.push_str(text);
    }

    fn end(&mut self, _: u64) -> Flow {
        self.flush();
        self.position += 1;
        self.growing.retain(|&(_, depth)| depth < self.depth);
        self.depth -= 1;
        if self.growing.is_empty() && self.snippets.len() == self.wanted.len() {
            Flow::Stop
        } else {
            Flow::Continue
        }
    }
}
