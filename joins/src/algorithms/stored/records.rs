//! The paper's inverted-list engine (sections 3.1.1 and 3.3): each list is one record, which a join
//! must fetch and parse whole.
//!
//! The paper does not give a record's format, and the time of parsing turns on it. So there are two.

use super::contents::{Contents, key_of};
use super::rows;
use crate::storage::embedded::{KeyValues, Put};
use crate::storage::{Fixed, Pool};
use crate::{Counts, Input, Pairs, Prepared};
use corpus::{Index, Posting, Term};
use std::io::{self, Write};

/// How the numbers of a posting are written: document, begin, for an element its end, and level.
#[derive(Clone, Copy)]
pub enum Format {
    /// In 32 bits each.
    Binary,
    /// In decimal, each followed by a space.
    Text,
}

impl Contents for Format {
    fn name(&self) -> &'static str {
        match self {
            Format::Binary => "binary-records",
            Format::Text => "text-records",
        }
    }

    fn write(&self, index: &Index, term: &Term, key: &[u8], put: Put<'_>) -> io::Result<()> {
        let mut record = Vec::new();
        for Posting { doc, begin, end, level } in index.postings(term) {
            let end = matches!(term, Term::Element(_)).then_some(end.0);
            for number in [doc.0, begin.0].into_iter().chain(end).chain([level]) {
                match self {
                    Format::Binary => record.extend(number.to_le_bytes()),
                    Format::Text => write!(record, "{number} ")?,
                }
            }
        }
        put(key, &record)
    }
}

impl Format {
    /// Adds to `list` the `posting` of each row of a record. A row has `N` numbers.
    fn parse<const N: usize>(
        self,
        record: &[u8],
        list: &mut Vec<Posting>,
        posting: impl Fn([u32; N]) -> Posting,
    ) where
        [u32; N]: Fixed,
    {
        if let Format::Binary = self {
            return list.extend(record.chunks_exact(4 * N).map(Fixed::read).map(posting));
        }
        let mut row = [0; N];
        let mut column = 0;
        let mut number = 0;
        for &byte in record {
            if byte != b' ' {
                number = 10 * number + u32::from(byte - b'0');
                continue;
            }
            row[column] = std::mem::take(&mut number);
            column = (column + 1) % N;
            if column == 0 {
                list.push(posting(row));
            }
        }
    }
}

/// A stored list, with the memory that it is parsed into.
struct StoredList {
    key: Vec<u8>,
    holds_words: bool,
    postings: Vec<Posting>,
}

/// A join on lists in memory, which first fetches them.
pub struct Fetching {
    join: Box<dyn Prepared>,
    store: Box<dyn KeyValues>,
    /// There is none if each posting is a row.
    format: Option<Format>,
    lists: [StoredList; 2],
}

impl Fetching {
    /// `join` on the records of two `terms`, which `store` has in this `format`. Without one, it has [`super::Rows`].
    pub fn new(
        join: Box<dyn Prepared>,
        store: Box<dyn KeyValues>,
        format: Option<Format>,
        terms: &[Term; 2],
    ) -> Fetching {
        let list = |term: &Term| StoredList {
            key: key_of(term),
            holds_words: matches!(term, Term::Word(_)),
            postings: Vec::new(),
        };
        Fetching { join, store, format, lists: terms.each_ref().map(list) }
    }

    /// Fetches and parses both lists, and hands them to `run` with the join.
    fn fetch<T>(
        &mut self,
        input: &Input<'_>,
        run: impl FnOnce(&mut dyn Prepared, &Input<'_>) -> crate::Result<T>,
    ) -> crate::Result<T> {
        let word = |[doc, at, level]: [u32; 3]| Posting::new(doc, at, at, level);
        let element = |[doc, begin, end, level]: [u32; 4]| Posting::new(doc, begin, end, level);
        for StoredList { key, holds_words, postings } in &mut self.lists {
            postings.clear();
            let Some(format) = self.format else {
                let mut read = |row: &[u8], value: &[u8]| {
                    rows::parse(key, row, value).map(|entry| postings.push(entry.posting)).is_some()
                };
                self.store.scan(key, &mut read)?;
                continue;
            };
            let mut parse = |record: &[u8]| match holds_words {
                true => format.parse(record, postings, word),
                false => format.parse(record, postings, element),
            };
            self.store.get(key, &mut parse)?;
        }
        let [ancestors, descendants] = self.lists.each_ref().map(|list| &list.postings);
        run(&mut *self.join, &Input::new(ancestors, descendants, input.axis, input.document_starts))
    }
}

impl Prepared for Fetching {
    fn timed(&mut self, input: &Input<'_>, out: &mut Pairs) -> crate::Result<()> {
        self.fetch(input, |join, fetched| join.timed(fetched, out))
    }

    fn counted(&mut self, input: &Input<'_>, out: &mut Pairs) -> crate::Result<Counts> {
        let counts = self.fetch(input, |join, fetched| join.counted(fetched, out))?;
        Ok(Counts {
            received: self.lists.iter().map(|list| list.postings.len() as u64).sum(),
            ..counts
        })
    }

    fn buffer_pool(&self) -> Option<&Pool> {
        None
    }

    fn thread_count(&self) -> usize {
        1
    }

    fn built(&self) -> Vec<(&'static str, f64)> {
        Vec::new()
    }
}
