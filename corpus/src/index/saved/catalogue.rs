//! What a saved index holds, and where. It is stored as JSON at the end of the body.
//!
//! The names of the fields here and in [`super::sources`] are a part of the format.

use super::column::{Column, Numbers};
use super::file::{Checked, Damage, SavedFile, require};
use super::sources::MadeFrom;
use crate::index::tree::MAX_POSITIONS;
use crate::xml::Namespaces;
use crate::{Error, Place};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

#[derive(Serialize, Deserialize)]
pub(super) struct Catalogue {
    pub made_from: MadeFrom,
    pub warnings: Vec<String>,
    #[serde(default)]
    pub notes: Vec<String>,
    #[serde(default)]
    pub namespaces: Namespaces,
    #[serde(default)]
    pub has_table: bool,
    pub skipped: Vec<Skipped>,
    /// The size of the XML, as UTF-8.
    pub bytes: u64,
    pub document_names: Vec<String>,
    /// The number of each document's root.
    pub roots: Column,
    pub elements: Elements,
    pub attributes: Attributes,
    /// The lists of these two hold the numbers of nodes.
    pub element_names: Terms,
    pub attribute_names: Terms,
    /// The lists of these two hold positions.
    pub words: Terms,
    pub value_words: Terms,
    /// The positions of the stop words. With them, every position is in some column.
    pub stop_words: Column,
    pub value_stop_words: Column,
}

/// A row for each element, in document order.
#[derive(Serialize, Deserialize)]
pub(super) struct Elements {
    pub name: Column,
    pub begin: Column,
    /// Its end less its begin.
    pub length: Column,
    /// Its number less its parent's, or 0 for a root.
    pub to_parent: Column,
}

/// A row for each attribute, in document order.
#[derive(Serialize, Deserialize)]
pub(super) struct Attributes {
    pub name: Column,
    pub owner: Column,
    /// The value position before its first word. One more row has the number of value positions.
    pub begin: Column,
}

/// A dictionary and its lists. Terms are numbered as in the index.
#[derive(Serialize, Deserialize)]
pub(super) struct Terms {
    /// Where in the body all their texts lie, back to back.
    pub texts: u64,
    /// For each term and one more, where its text starts among those.
    pub text_starts: Column,
    /// The terms' numbers in the order of their texts.
    pub sorted: Column,
    /// For each term and one more, where its list starts among the entries.
    pub list_starts: Column,
    pub entries: Column,
}

/// A malformed file that was left out.
#[derive(Serialize, Deserialize)]
pub(super) struct Skipped {
    file: String,
    line_and_column: Option<[u64; 2]>,
    cause: String,
}

impl From<&Error> for Skipped {
    fn from(Error { file, place, cause, .. }: &Error) -> Skipped {
        let line_and_column = place.map(|place| [place.line, place.column]);
        Skipped { file: file.clone(), line_and_column, cause: cause.clone() }
    }
}

impl From<Skipped> for Error {
    fn from(Skipped { file, line_and_column, cause }: Skipped) -> Error {
        Error {
            place: line_and_column.map(|[line, column]| Place { line, column }),
            ..Error::new(file, cause)
        }
    }
}

impl Catalogue {
    pub fn read(file: &SavedFile) -> Checked<Catalogue> {
        let catalogue: Catalogue = serde_json::from_slice(&file.catalogue()?)
            .map_err(|_| Damage("its catalogue cannot be read"))?;
        let Catalogue { elements, attributes, words, value_words, .. } = &catalogue;
        // The readers allocate by the lengths of these.
        for column in [elements.begin, words.entries, catalogue.stop_words] {
            column.open(file)?;
        }
        for column in [attributes.owner, value_words.entries, catalogue.value_stop_words] {
            column.open(file)?;
        }
        let most = catalogue.positions().max(catalogue.value_positions());
        require(most <= MAX_POSITIONS, "it has too many positions")?;
        Ok(catalogue)
    }

    pub fn positions(&self) -> usize {
        2 * self.elements.begin.length as usize
            + self.words.entries.length as usize
            + self.stop_words.length as usize
    }

    pub fn value_positions(&self) -> usize {
        2 * self.attributes.owner.length as usize
            + self.value_words.entries.length as usize
            + self.value_stop_words.length as usize
    }
}

/// [`Terms`] being read.
pub(super) struct OpenTerms<'a> {
    file: &'a SavedFile,
    texts: u64,
    text_starts: Numbers<'a>,
    sorted: Numbers<'a>,
    list_starts: Numbers<'a>,
    entries: Numbers<'a>,
}

impl Terms {
    pub fn open<'a>(&self, file: &'a SavedFile) -> Checked<OpenTerms<'a>> {
        Ok(OpenTerms {
            file,
            texts: self.texts,
            text_starts: self.text_starts.open(file)?,
            sorted: self.sorted.open(file)?,
            list_starts: self.list_starts.open(file)?,
            entries: self.entries.open(file)?,
        })
    }
}

impl<'a> OpenTerms<'a> {
    pub fn len(&self) -> u32 {
        self.sorted.len()
    }

    pub fn text(&mut self, term: u32) -> Checked<Cow<'a, str>> {
        let range = self.text_starts.range(term)?;
        let offset = self.texts.saturating_add(range.start.into());
        let text = match self.file.read(offset, range.len() as u64)? {
            Cow::Borrowed(bytes) => str::from_utf8(bytes).ok().map(Cow::from),
            Cow::Owned(bytes) => String::from_utf8(bytes).ok().map(Cow::from),
        };
        text.ok_or(Damage("a term is not UTF-8"))
    }

    /// The number of the term with this text, by a binary search.
    pub fn find(&mut self, text: &str) -> Checked<Option<u32>> {
        let mut rows = 0..self.len();
        while !rows.is_empty() {
            let middle = rows.start.midpoint(rows.end);
            let term = self.sorted.get(middle)?;
            match self.text(term)?.as_ref().cmp(text) {
                std::cmp::Ordering::Less => rows.start = middle + 1,
                std::cmp::Ordering::Equal => return Ok(Some(term)),
                std::cmp::Ordering::Greater => rows.end = middle,
            }
        }
        Ok(None)
    }

    /// Whether its list has any entry. That of a stop word has none.
    pub fn occurs(&mut self, term: u32) -> Checked<bool> {
        Ok(!self.list_starts.range(term)?.is_empty())
    }

    /// Hands `take` each entry of the list of `term`.
    #[inline]
    pub fn each_entry(
        &mut self,
        term: u32,
        mut take: impl FnMut(u32) -> Checked<()>,
    ) -> Checked<()> {
        self.list_starts.range(term)?.try_for_each(|row| take(self.entries.get(row)?))
    }
}
