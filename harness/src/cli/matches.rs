//! Shows what matched: the document, the path and the text.

use super::arguments::Format;
use super::output::{Cell, print_rows};
use crate::data::Files;
use anyhow::Result;
use corpus::{Index, Key, Posting, Source, Term, Token, Wanted, xml};
use queries::{Query, topk::Ranked};
use std::collections::HashMap;

/// The matches shown for each of the top documents.
const MATCHES_SHOWN: usize = 2;

/// A path of more levels than this is shown by its root and its last few.
const LONGEST_PATH: u32 = 100;
const LEVELS_SHOWN: usize = 10;

/// The words shown for a match that cannot be quoted.
const WORDS_SHOWN: usize = 12;

/// A loaded collection, for showing what matched in it.
pub struct Matches<'a> {
    index: &'a Index,
    /// The files that can be quoted, by name.
    sources: HashMap<&'a str, &'a Source>,
    xml: xml::Options,
}

/// What is shown for a match.
pub struct Match<'a> {
    pub document: &'a str,
    pub position: u32,
    /// The number of the element that it is, or belongs to.
    pub element: u32,
    pub path: String,
    pub text: String,
}

/// The attributes in whose values a query's results are words.
struct Values {
    name: Term,
    list: Vec<Posting>,
    owners: Vec<u32>,
}

/// The matches in one document.
struct Matched<'a> {
    name: &'a str,
    source: Option<&'a Source>,
    keys: &'a [Key],
}

/// The node of a match.
struct Node<'a> {
    /// That of the element or the word, or of an attribute's element.
    key: Key,
    element: u32,
    attribute: Option<&'a Term>,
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

    /// Hands `print` each match, a source at a time.
    pub fn describe(
        &self,
        query: &Query,
        keys: &[Key],
        print: &mut dyn FnMut(Match<'_>) -> Result<()>,
    ) -> Result<()> {
        let values = query.enclosing_values().map(|name| Values {
            list: self.index.postings(&name),
            owners: self.index.owners(&name),
            name,
        });
        let documents: Vec<Matched<'_>> = (keys.chunk_by(|a, b| a.doc() == b.doc()))
            .map(|keys| {
                let name = self.index.document_name(keys[0].doc());
                Matched { name, source: self.source_of(name), keys }
            })
            .collect();
        let locate = |key: Key| self.locate(key, query.result_term(), values.as_ref());

        let share_a_source = |a: &Matched<'_>, b: &Matched<'_>| {
            a.source.map(Source::name) == b.source.map(Source::name)
        };
        for documents in documents.chunk_by(share_a_source) {
            let nodes: Vec<Vec<Node<'_>>> = documents
                .iter()
                .map(|document| document.keys.iter().map(|&key| locate(key)).collect())
                .collect();
            let quotes = self.quote(documents, &nodes)?;
            for (document, nodes) in documents.iter().zip(&nodes) {
                let texts = quotes.get(document.name);
                for (nth, node) in nodes.iter().enumerate() {
                    let text =
                        texts.map_or_else(|| self.indexed_words(node), |texts| texts[nth].clone());
                    let position = self.index.original_position(node.key).0;
                    print(Match {
                        document: document.name,
                        position,
                        element: node.element,
                        path: self.path_of(node),
                        text,
                    })?;
                }
            }
        }
        Ok(())
    }

    /// The source of the document `name`, which may be `file[2]` or `archive/file`.
    fn source_of(&self, name: &str) -> Option<&'a Source> {
        let mut starts = name.rmatch_indices(['[', '/']).map(|(at, _)| &name[..at]);
        self.sources.get(name).or_else(|| starts.find_map(|start| self.sources.get(start))).copied()
    }

    /// The texts of the `nodes` of `documents`, which share a source. A regrouped document has a
    /// name that its source does not know, and so gets none.
    fn quote(
        &self,
        documents: &[Matched<'_>],
        nodes: &[Vec<Node<'_>>],
    ) -> Result<HashMap<String, Vec<String>>> {
        let Some(source) = documents[0].source else { return Ok(HashMap::new()) };
        let wanted_of = |node: &Node<'_>| {
            let position = self.index.original_position(node.key);
            match node.attribute {
                Some(attribute) => Wanted::Attribute(position, attribute.to_string()[1..].into()),
                None => Wanted::Text(position),
            }
        };
        let wanted: Vec<Vec<Wanted>> =
            nodes.iter().map(|nodes| nodes.iter().map(wanted_of).collect()).collect();
        let by_name =
            documents.iter().zip(&wanted).map(|(document, wanted)| (document.name, &wanted[..]));
        Ok(corpus::snippets(source, &self.xml, &by_name.collect())?)
    }

    /// The node of a match from the list of `term`.
    fn locate<'t>(&self, key: Key, term: &'t Term, values: Option<&'t Values>) -> Node<'t> {
        let element_at = |key: Key| self.index.element_at(self.index.collection_position(key));
        let (element, attribute) = match (values, term) {
            (Some(Values { name, list, owners }), _) => {
                (owners[list.partition_point(|value| value.key() < key) - 1], name)
            }
            // An attribute stands at the first position inside its element.
            (None, Term::Attribute(_)) => (element_at(Key(key.0 - 1)), term),
            _ => return Node { key, element: element_at(key), attribute: None },
        };
        Node { key: self.index.element_posting(element).key(), element, attribute: Some(attribute) }
    }

    fn path_of(&self, node: &Node<'_>) -> String {
        let index = self.index;
        let elements = index.elements();
        let own = &elements[node.element as usize];
        let mut path = if own.level < LONGEST_PATH {
            index.path_of(node.element)
        } else {
            let upwards =
                std::iter::successors(Some(own), |inner| elements.get(inner.parent as usize));
            let mut last: Vec<&str> = upwards
                .take(LEVELS_SHOWN)
                .map(|element| index.element_name(element.name))
                .collect();
            last.reverse();
            let root =
                index.element_at(index.collection_position(Key::start_of(node.key.doc()).next()));
            let left_out = own.level as usize - LEVELS_SHOWN;
            format!("{}/…{left_out}…/{}", index.path_of(root), last.join("/"))
        };
        path.extend(node.attribute.map(|attribute| format!("/{attribute}")));
        path
    }

    /// The first words of a node, as the index has them.
    fn indexed_words(&self, node: &Node<'_>) -> String {
        let index = self.index;
        let first_words = |tokens: &[Token], text_of: fn(&Index, u32) -> &str| {
            // A deep nest may have no word for a long way.
            let words = tokens.iter().take(100 * WORDS_SHOWN).filter_map(|token| token.word());
            words.take(WORDS_SHOWN).map(|word| text_of(index, word)).collect::<Vec<_>>().join(" ")
        };
        let Some(name) = node.attribute else {
            let start = index.collection_position(node.key) as usize;
            let end = index.elements()[node.element as usize].end as usize;
            return first_words(&index.tokens()[start..end], Index::word);
        };
        let own = index.attributes_of(node.element..node.element + 1);
        let mut own = own.map(|attribute| index.attributes()[attribute as usize]);
        own.find(|attribute| Some(attribute.name) == index.number(name)).map_or_else(
            String::new,
            |attribute| {
                first_words(
                    &index.value_tokens()[attribute.begin as usize..attribute.end as usize],
                    Index::value_word,
                )
            },
        )
    }

    pub fn print_top(&self, bag: &[Query], ranked: &[Ranked], format: Format) -> Result<()> {
        let row = |(document, rank): (&Ranked, u32)| {
            let mut texts = Vec::new();
            for (query, keys) in bag.iter().zip(&document.matches) {
                self.describe(query, &keys[..keys.len().min(MATCHES_SHOWN)], &mut |found| {
                    texts.push(found.text);
                    Ok(())
                })?;
            }
            let name = self.index.document_name(document.doc);
            let matches: usize = document.matches.iter().map(Vec::len).sum();
            Ok(vec![
                Cell::Position(rank),
                Cell::text(name),
                Cell::Number(document.score),
                Cell::Number(matches as f64),
                Cell::Text(texts.join(" | ")),
            ])
        };
        let rows: Result<Vec<_>> = ranked.iter().zip(1..).map(row).collect();
        print_rows(format, &["rank", "document", "score", "matches", "text"], &rows?)
    }
}
