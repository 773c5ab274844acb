//! The paper's own index nested-loop join (section 3.5.3): the lists as relational rows in the
//! store's B+-tree, which makes it a cover index. The shorter list is the outer.
//!
//! Departures: with words as the outer, the printed start key `end > wordno` fails where elements
//! nest, so a scan starts at the word's position less the longest element, as that of `inlj` does.
//! The outer's rows are all read before the first seek, since BerkeleyDB gives us one cursor.

use super::contents::{Contents, key_of};
use crate::cursor::Entry;
use crate::storage::embedded::{KeyValues, Put};
use crate::{Axis, Input, Join, Pairs, Probe, Relation};
use corpus::{Index, Key, Position, Posting, Term};
use std::io;

/// A row's key is its term and then its numbers, highest byte first so that keys sort as rows do.
/// Its value is its place in its list, which is how the lab names a result.
pub struct Rows;

impl Contents for Rows {
    fn name(&self) -> &'static str {
        "rows"
    }

    fn write(&self, index: &Index, term: &Term, key: &[u8], put: Put<'_>) -> io::Result<()> {
        let mut whole_key = key.to_vec();
        for (posting, row) in index.postings(term).into_iter().zip(0u32..) {
            whole_key.truncate(key.len());
            for number in [posting.doc.0, posting.begin.0, posting.end.0, posting.level] {
                whole_key.extend(number.to_be_bytes());
            }
            put(&whole_key, &row.to_be_bytes())?;
        }
        Ok(())
    }
}

/// The row, if it is one of the term whose key is `term`.
pub(super) fn parse(term: &[u8], key: &[u8], value: &[u8]) -> Option<Entry> {
    let (&[doc, begin, end, level], _) = key.strip_prefix(term)?.as_chunks() else { return None };
    let [doc, begin, end, level] = [doc, begin, end, level].map(u32::from_be_bytes);
    let row = u32::from_be_bytes(*value.first_chunk()?);
    Some(Entry { posting: Posting::new(doc, begin, end, level), row })
}

/// The join, on a store that holds [`Rows`].
pub struct IndexJoin {
    store: Box<dyn KeyValues>,
    outer_term: Vec<u8>,
    inner_term: Vec<u8>,
    /// How far before a descendant its ancestor can begin. `None` if ancestors are the outer.
    look_back: Option<u32>,
    outer: Vec<Entry>,
}

impl IndexJoin {
    /// The join of two `terms`. `input` only tells which list is the shorter, and the longest element.
    pub fn new(
        store: Box<dyn KeyValues>,
        terms: &[Term; 2],
        input: &Input<'_>,
    ) -> crate::Result<IndexJoin> {
        if let Axis::Within(_) = input.axis {
            return Err(crate::Error::Declined("it joins by containment, not proximity".into()));
        }
        let mut keys = terms.each_ref().map(key_of);
        let mut look_back = None;
        if input.ancestors.len() > input.descendants.len() {
            keys.reverse();
            look_back = input.ancestors.iter().map(|posting| posting.end.0 - posting.begin.0).max();
        }
        let [outer_term, inner_term] = keys;
        Ok(IndexJoin { store, outer_term, inner_term, look_back, outer: Vec::new() })
    }
}

impl Join for IndexJoin {
    fn run<R: Relation, P: Probe>(
        &mut self,
        _: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> crate::Result<()> {
        let IndexJoin { store, outer_term, inner_term, look_back, outer } = self;
        outer.clear();
        let mut read = |key: &[u8], value: &[u8]| {
            parse(outer_term, key, value).map(|row| outer.push(row)).is_some()
        };
        store.scan(outer_term, &mut read)?;

        let mut start = inner_term.clone();
        for outer in outer {
            let Posting { doc, begin, end, .. } = outer.posting;
            let (first, last) = match look_back {
                Some(longest) => (Position(begin.0.saturating_sub(*longest)), begin),
                None => (begin, end),
            };
            start.truncate(inner_term.len());
            start.extend([doc.0, first.0].map(u32::to_be_bytes).as_flattened());
            // The index seek, and then the index scan as far as the stop key.
            let mut visit = |key: &[u8], value: &[u8]| {
                let Some(inner) = parse(inner_term, key, value) else { return false };
                probe.compare();
                if inner.posting.key() > Key::new(doc, last) {
                    return false;
                }
                let [above, below] =
                    if look_back.is_some() { [inner, *outer] } else { [*outer, inner] };
                if relation.holds(&above.posting, &below.posting) {
                    out.push(above.row as usize, below.row as usize);
                }
                true
            };
            store.scan(&start, &mut visit)?;
        }
        Ok(())
    }
}
