//! The papers' relations, and their rows.

use crate::Result;
use crate::error::decline;
use crate::indexes::summary::Summary;
use corpus::{DocId, Index, Posting, Term};

/// The Path relation spells out every path, which takes the square of the depth.
const MAX_PATH_DEPTH: usize = 1000;

/// A set of relations with their indexes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// ELEMENTS and TEXTS, with an index on all columns.
    Cover,
    /// ELEMENTS and TEXTS, with an index on term and document.
    TwoColumn,
    /// Path, PathIndex, Term and TermIndex.
    Four,
}

pub(crate) struct Table {
    pub name: &'static str,
    /// The one text column, which comes first.
    pub text: Option<&'static str>,
    pub numbers: &'static [&'static str],
    /// How many of the columns, from the first, are indexed.
    pub indexed: usize,
    /// Whether those are a key.
    pub unique: bool,
}

pub(crate) struct Row<'a> {
    pub text: &'a str,
    pub numbers: [u32; 4],
}

const fn table(
    name: &'static str,
    text: Option<&'static str>,
    numbers: &'static [&'static str],
    indexed: usize,
) -> Table {
    Table { name, text, numbers, indexed, unique: true }
}

const ELEMENT: &[&str] = &["docno", "\"begin\"", "\"end\"", "level"];
const TEXT: &[&str] = &["docno", "wordno", "level"];
const COVER: [Table; 2] =
    [table("elements", Some("term"), ELEMENT, 5), table("texts", Some("term"), TEXT, 4)];
const TWO_COLUMN: [Table; 2] = [
    Table { unique: false, ..table("elements_2col", Some("term"), ELEMENT, 2) },
    Table { unique: false, ..table("texts_2col", Some("term"), TEXT, 2) },
];
/// An export has this too, since a number does not tell a user which file is meant.
pub(super) const DOCUMENTS: Table = table("documents", Some("name"), &["docno"], 2);
const FOUR: [Table; 4] = [
    table("path", Some("path"), &["pathid"], 1),
    table("pathindex", None, &["pathid", "docid", "\"begin\"", "\"end\""], 4),
    table("term", Some("term"), &["termid"], 1),
    table("termindex", None, &["termid", "docid", "\"position\"", "pathid"], 4),
];

impl Layout {
    pub(crate) fn tables(self) -> &'static [Table] {
        match self {
            Layout::Cover => &COVER,
            Layout::TwoColumn => &TWO_COLUMN,
            Layout::Four => &FOUR,
        }
    }
}

impl Table {
    pub fn columns(&self) -> Vec<&'static str> {
        self.text.into_iter().chain(self.numbers.iter().copied()).collect()
    }

    /// The columns with their types.
    pub fn definition(&self, text_type: &str) -> String {
        let text = self.text.map(|name| format!("{name} {text_type} NOT NULL"));
        let numbers = self.numbers.iter().map(|name| format!("{name} INTEGER NOT NULL"));
        text.into_iter().chain(numbers).collect::<Vec<_>>().join(", ")
    }

    pub fn key(&self) -> String {
        self.columns()[..self.indexed].join(", ")
    }
}

/// The rows of ELEMENTS or TEXTS, clustered by term.
fn postings<'a>(
    index: &'a Index,
    texts: impl Iterator<Item = &'a str>,
    kind: fn(String) -> Term,
    numbers: fn(Posting) -> [u32; 4],
) -> impl Iterator<Item = Row<'a>> {
    let mut texts: Vec<&str> = texts.collect();
    texts.sort_unstable();
    texts.into_iter().flat_map(move |text| {
        let list = index.postings(&kind(text.into()));
        list.into_iter().map(move |posting| Row { text, numbers: numbers(posting) })
    })
}

pub(super) fn documents(index: &Index) -> impl Iterator<Item = Row<'_>> {
    let numbers = 1..=index.stats().documents as u32;
    numbers
        .map(|number| Row { text: index.document_name(DocId(number)), numbers: [number, 0, 0, 0] })
}

/// The rows of Path or Term: each text with its place, from 0.
fn dictionary<'a>(texts: impl Iterator<Item = &'a str>) -> impl Iterator<Item = Row<'a>> {
    let mut entries: Vec<(&str, u32)> = texts.zip(0..).collect();
    entries.sort_unstable();
    entries.into_iter().map(|(text, id)| Row { text, numbers: [id, 0, 0, 0] })
}

/// Hands `load` each table of `layout` with its rows, in key order.
pub(super) fn load(
    index: &Index,
    layout: Layout,
    mut load: impl FnMut(&Table, &mut dyn Iterator<Item = Row<'_>>) -> Result<()>,
) -> Result<()> {
    let tables = layout.tables();
    if layout != Layout::Four {
        let element = |p: Posting| [p.doc.0, p.begin.0, p.end.0, p.level];
        load(&tables[0], &mut postings(index, index.element_names(), Term::Element, element))?;
        let word = |p: Posting| [p.doc.0, p.begin.0, p.level, 0];
        return load(&tables[1], &mut postings(index, index.words(), Term::Word, word));
    }
    if index.stats().max_depth > MAX_PATH_DEPTH {
        return decline(&format!("queries on documents more than {MAX_PATH_DEPTH} deep"));
    }
    let summary = Summary::new(index);
    // The summary's path 0 is the root, which has no row.
    let paths = summary.texts(index);
    load(&tables[0], &mut dictionary(paths[1..].iter().map(String::as_str)))?;
    let row = |numbers: [u32; 4]| Row { text: "", numbers };
    let elements = summary.elements_by_path(index);
    let mut elements = elements.map(|(path, at)| row([path - 1, at.doc.0, at.begin.0, at.end.0]));
    load(&tables[1], &mut elements)?;
    load(&tables[2], &mut dictionary(index.words()))?;
    let words = (0..).zip(index.words().map(|word| Term::Word(word.into())));
    let words = summary.words_with_paths(index, words);
    let mut words = words.map(|(word, at, path)| row([word, at.doc.0, at.begin.0, path - 1]));
    load(&tables[3], &mut words)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rows_are_those_of_seos_figures_3_and_5() {
        let books = "<books><book><title>Data on the Web</title><author><family>Abiteboul</family>\
            <given>Serge</given><family>Buneman</family><given>Peter</given><family>Suciu</family>\
            <given>Dan</given></author><summary>This book mainly mentions <keyword>semistructured \
            data</keyword> and <keyword>XML</keyword></summary></book></books>";
        let stop_words = vec!["on the this mainly and".into()];
        let options = corpus::LoadOptions { stop_words, ..Default::default() };
        let index = Index::load(&[corpus::Source::memory("books", books)], &options).unwrap();
        let mut tables: Vec<Vec<String>> = Vec::new();
        let mut record = |table: &Table, rows: &mut dyn Iterator<Item = Row<'_>>| {
            let show = |row: Row| {
                let text = table.text.map(|_| row.text.to_string());
                let numbers = row.numbers[..table.numbers.len()].iter().map(u32::to_string);
                text.into_iter().chain(numbers).collect::<Vec<_>>().join(",")
            };
            tables.push(rows.map(show).collect());
            Ok(())
        };
        load(&index, Layout::Cover, &mut record).unwrap();
        load(&index, Layout::Four, &mut record).unwrap();
        let printed = [
            "books,1,1,44,0 book,1,2,43,1 title,1,3,8,2 author,1,9,28,2 family,1,10,12,3 \
             given,1,13,15,3 family,1,16,18,3 given,1,19,21,3 family,1,22,24,3 given,1,25,27,3 \
             summary,1,29,42,2 keyword,1,34,37,3 keyword,1,39,41,3",
            "data,1,4,3 web,1,7,3 abiteboul,1,11,4 serge,1,14,4 buneman,1,17,4 peter,1,20,4 \
             suciu,1,23,4 dan,1,26,4 book,1,31,3 mentions,1,33,3 semistructured,1,35,4 \
             data,1,36,4 xml,1,40,4",
            "/books,0 /books/book,1 /books/book/title,2 /books/book/author,3 \
             /books/book/author/family,4 /books/book/author/given,5 /books/book/summary,6 \
             /books/book/summary/keyword,7",
            "0,1,1,44 1,1,2,43 2,1,3,8 3,1,9,28 4,1,10,12 5,1,13,15 4,1,16,18 5,1,19,21 \
             4,1,22,24 5,1,25,27 6,1,29,42 7,1,34,37 7,1,39,41",
            "data,0 web,1 abiteboul,2 serge,3 buneman,4 peter,5 suciu,6 dan,7 book,8 mentions,9 \
             semistructured,10 xml,11",
            // The figure has the path before the position.
            "0,1,4,2 1,1,7,2 2,1,11,4 3,1,14,5 4,1,17,4 5,1,20,5 6,1,23,4 7,1,26,5 8,1,31,6 \
             9,1,33,6 10,1,35,7 0,1,36,7 11,1,40,7",
        ];
        assert_eq!(tables.len(), printed.len());
        for (mut rows, printed) in tables.into_iter().zip(printed) {
            let mut printed: Vec<&str> = printed.split(' ').collect();
            rows.sort();
            printed.sort();
            assert_eq!(rows, printed);
        }
    }
}
