//! Shows what matched: the document, the path and the text.

use super::arguments::Format;
use super::output::{number, print_rows};
use crate::data::Files;
use anyhow::Result;
use corpus::{Index, Key, Posting, Source, Term, Wanted, xml};
use queries::{Query, topk::Ranked};
use std::collections::HashMap;

/// The matches shown for each of the top documents.
const MATCHES_SHOWN: usize = 2;

/// A loaded collection, for showing what matched in it.
pub struct Matches<'a> {
    index: &'a Index,
    /// The files that can be quoted, by the names of their documents. A regrouped document has a
    /// name of its own, and so is not among them.
    sources: HashMap<&'a str, &'a Source>,
    xml: xml::Options,
}

/// The attributes in whose values a query's results are words.
struct Values {
    name: Term,
    list: Vec<Posting>,
    owners: Vec<u32>,
}

impl<'a> Matches<'a> {
    pub fn new(index: &'a Index, sources: &'a [Source], files: &Files) -> Matches<'a> {
        let (sources, xml) = match index.saved_from() {
            Some(saved_from) => (&saved_from.sources[..], saved_from.xml.clone()),
            None => (sources, files.xml_options()),
        };
        let sources = sources.iter().map(|source| (source.name(), source)).collect();
        Matches { index, sources, xml }
    }

    /// The document, position, path and text of each match.
    pub fn describe(&self, query: &Query, keys: &[Key]) -> Result<Vec<Vec<String>>> {
        let index = self.index;
        let values = query.enclosing_values().map(|name| Values {
            list: index.postings(&name),
            owners: index.owners(&name),
            name,
        });
        let mut rows = Vec::new();
        for keys in keys.chunk_by(|a, b| a.doc() == b.doc()) {
            let name = index.document_name(keys[0].doc());
            let locate = |&key: &Key| self.locate(key, query.result_term(), values.as_ref());
            let (paths, wanted): (Vec<String>, Vec<Wanted>) = keys.iter().map(locate).unzip();
            let texts = match self.sources.get(name) {
                Some(source) => corpus::snippets(source, &self.xml, &wanted)?,
                None => {
                    let matches = keys.iter().zip(&wanted);
                    matches.map(|(&key, wanted)| self.indexed_words(key, wanted)).collect()
                }
            };
            for ((path, wanted), text) in paths.into_iter().zip(wanted).zip(texts) {
                let (Wanted::Text(position) | Wanted::Attribute(position, _)) = wanted;
                rows.push(vec![name.into(), position.0.to_string(), path, text]);
            }
        }
        Ok(rows)
    }

    /// The path of a match from the list of `term`, and where its text is in its file.
    fn locate(&self, key: Key, term: &Term, values: Option<&Values>) -> (String, Wanted) {
        let index = self.index;
        let element_at = |key: Key| index.element_at(index.collection_position(key));
        let (owner, attribute) = match (values, term) {
            (Some(Values { name, list, owners }), _) => {
                (owners[list.partition_point(|value| value.key() < key) - 1], name)
            }
            // An attribute stands at the first position inside its element.
            (None, Term::Attribute(_)) => (element_at(Key(key.0 - 1)), term),
            _ => {
                return (
                    index.path_of(element_at(key)),
                    Wanted::Text(index.original_position(key)),
                );
            }
        };
        let begin = index.original_position(index.element_posting(owner).key());
        let path = format!("{}/{attribute}", index.path_of(owner));
        (path, Wanted::Attribute(begin, attribute.to_string()[1..].into()))
    }

    /// The first words from a match on, as the index has them.
    fn indexed_words(&self, key: Key, wanted: &Wanted) -> String {
        let (index, Wanted::Text(_)) = (self.index, wanted) else { return String::new() };
        let start = index.collection_position(key);
        let end = index.elements()[index.element_at(start) as usize].end;
        let words =
            index.tokens()[start as usize..end as usize].iter().filter_map(|token| token.word());
        words.take(12).map(|word| index.word(word)).collect::<Vec<_>>().join(" ")
    }

    pub fn print_top(&self, bag: &[Query], ranked: &[Ranked], format: Format) -> Result<()> {
        let row = |(document, rank): (&Ranked, usize)| {
            let mut texts = Vec::new();
            for (query, keys) in bag.iter().zip(&document.matches) {
                let rows = self.describe(query, &keys[..keys.len().min(MATCHES_SHOWN)])?;
                texts.extend(rows.into_iter().filter_map(|mut row| row.pop()));
            }
            let (name, matches) = (
                self.index.document_name(document.doc),
                document.matches.iter().map(Vec::len).sum::<usize>(),
            );
            Ok(vec![
                rank.to_string(),
                name.into(),
                number(format, document.score),
                matches.to_string(),
                texts.join(" | "),
            ])
        };
        let rows: Result<Vec<_>> = ranked.iter().zip(1..).map(row).collect();
        print_rows(format, &["rank", "document", "score", "matches", "text"], &rows?)
    }
}
