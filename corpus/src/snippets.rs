//! Text to show for a match, as it was written. The index keeps only folded words, so the
//! document is read again.

use crate::words::{is_word_char, nfc};
use crate::xml::{self, Flow, Handler, pieces::Extent};
use crate::{Position, Result, Source};
use std::collections::HashMap;
use std::ops::ControlFlow;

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

/// The snippet of each node that is `wanted`, in document order, for several documents of one source
/// by their names in the index. A name that the source does not have is left out.
pub fn snippets(
    source: &Source,
    options: &xml::Options,
    wanted: &HashMap<&str, &[Wanted]>,
) -> Result<HashMap<String, Vec<String>>> {
    // How many of the documents each file holds. Its second is called `file[2]`.
    let mut in_file: HashMap<&str, usize> = HashMap::new();
    for name in wanted.keys() {
        let numbered = name.strip_suffix(']').and_then(|name| name.rsplit_once('['));
        for file in numbered.map(|(file, _)| file).into_iter().chain([*name]) {
            *in_file.entry(file).or_default() += 1;
        }
    }
    let mut reader = xml::Reader::new(options);
    let mut found = HashMap::new();
    let read = source.each_file(&mut |file| {
        if let Some(&documents_left) = in_file.get(file.name()) {
            let mut collector = Collector::new(wanted, documents_left, &mut found);
            reader.read(file, Extent::Whole, &mut collector)?;
            collector.finish_document();
        }
        Ok(if found.len() == wanted.len() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(0)
        })
    });
    // After an edit, the same positions would hold other text.
    source.check_unchanged()?;
    read.map(|_| found)
}

/// Collects the snippets of one file.
struct Collector<'a> {
    by_document: &'a HashMap<&'a str, &'a [Wanted]>,
    /// The wanted documents of this file that are still to come.
    documents_left: usize,
    found: &'a mut HashMap<String, Vec<String>>,
    /// The name of the current document, if it is wanted.
    document: Option<String>,
    wanted: &'a [Wanted],
    snippets: Vec<String>,
    /// The snippets still growing, outermost first, each with the depth at which it ends.
    growing: Vec<(usize, usize)>,
    position: u32,
    depth: usize,
    text: String,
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

impl<'a> Collector<'a> {
    fn new(
        by_document: &'a HashMap<&'a str, &'a [Wanted]>,
        documents_left: usize,
        found: &'a mut HashMap<String, Vec<String>>,
    ) -> Collector<'a> {
        Collector {
            by_document,
            documents_left,
            found,
            document: None,
            wanted: &[],
            snippets: Vec::new(),
            growing: Vec::new(),
            position: 0,
            depth: 0,
            text: String::new(),
        }
    }

    fn finish_document(&mut self) {
        if let Some(name) = self.document.take() {
            self.snippets.resize(self.wanted.len(), String::new());
            let trimmed = self.snippets.drain(..).map(|snippet| snippet.trim().into());
            self.found.insert(name, trimmed.collect());
        }
    }

    fn advance(&mut self) -> bool {
        self.position += 1;
        matches!(self.wanted.get(self.snippets.len()), Some(Wanted::Text(at)) if at.0 == self.position)
    }

    fn flush(&mut self) {
        // Blank text adds nothing to any snippet, and in a deep nest there are many to visit.
        if self.text.trim().is_empty() {
            return self.text.clear();
        }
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
    fn document(&mut self, name: &str) {
        self.finish_document();
        self.position = 0;
        self.wanted = &[];
        if let Some(wanted) = self.by_document.get(name) {
            self.document = Some(name.into());
            self.wanted = wanted;
            self.documents_left = self.documents_left.saturating_sub(1);
        }
    }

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
        if self.document.is_some() {
            self.text.push_str(text);
        }
    }

    fn end(&mut self, _: u64) -> Flow {
        self.flush();
        self.position += 1;
        self.growing.pop_if(|(_, depth)| *depth == self.depth);
        self.depth -= 1;
        if self.documents_left == 0
            && self.growing.is_empty()
            && self.snippets.len() == self.wanted.len()
        {
            Flow::Stop
        } else {
            Flow::Continue
        }
    }
}
