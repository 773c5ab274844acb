//! Many inverted lists in one B+-tree, with a value for each posting (Seo et al., section 6.1).
//!
//! The paper kept them in BerkeleyDB, and does not say how. So there is a choice of [`Home`]. The
//! dictionary of the lists' numbers is in memory, and is not counted.

use super::btree::Tree;
use super::embedded::{KeyValues, Product, Put};
use super::{Fixed, MemoryPages, Pool};
use crate::{Error, Result};
use corpus::Posting;
use std::{io, path::Path};
use tempfile::TempDir;

/// Where the lists are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Home {
    /// In the lab's own tree, on pages.
    Pages,
    /// In a store, with a key for each posting.
    Rows(Product),
    /// In a store, with each list as one record.
    Records(Product),
}

/// A list's number, a document and a position.
type Place = [u32; 3];

/// Lists whose postings each carry a `V`.
pub struct InvertedLists<V>(Kept<V>);

enum Kept<V> {
    OnPages(Tree<(Place, V)>),
    InStore { store: Box<dyn KeyValues>, has_records: bool, _folder: TempDir },
}

/// Writes lists to their home.
pub struct ListWriter<'a> {
    /// Where they go.
    pub home: Home,
    /// The pages of [`Home::Pages`].
    pub pages: &'a mut MemoryPages,
    /// Where a store's scratch file goes.
    pub folder: &'a Path,
    /// The size of those files so far.
    pub bytes_in_stores: u64,
}

impl ListWriter<'_> {
    /// `postings` each come with their list's number and their value, in ascending order.
    pub fn write<V: Fixed>(
        &mut self,
        postings: impl Iterator<Item = (u32, Posting, V)>,
    ) -> Result<InvertedLists<V>> {
        let mut rows = postings.map(|(list, at, value)| ([list, at.doc.0, at.begin.0], value));
        let (Home::Rows(product) | Home::Records(product)) = self.home else {
            return Ok(InvertedLists(Kept::OnPages(Tree::bulk_load(self.pages, rows)?)));
        };
        let has_records = matches!(self.home, Home::Records(_));
        let failure = |cause| Error::Storage { folder: self.folder.into(), cause };
        let folder = tempfile::tempdir_in(self.folder).map_err(failure)?;
        let file = folder.path().join("lists");
        product.create(&file, &mut |put| {
            if has_records { put_records(&mut rows, put) } else { put_rows(&mut rows, put) }
        })?;
        self.bytes_in_stores += file.metadata().map_err(failure)?.len();
        let store = product.open(&file)?;
        Ok(InvertedLists(Kept::InStore { store, has_records, _folder: folder }))
    }
}

/// A key has its highest bytes first, so that keys sort as places do.
fn put_rows<V: Fixed>(rows: impl Iterator<Item = (Place, V)>, put: Put<'_>) -> io::Result<()> {
    let mut bytes = vec![0; V::BYTES];
    for (place, value) in rows {
        value.write(&mut bytes);
        put(place.map(u32::to_be_bytes).as_flattened(), &bytes)?;
    }
    Ok(())
}

fn put_records<V: Fixed>(rows: impl Iterator<Item = (Place, V)>, put: Put<'_>) -> io::Result<()> {
    let mut rows = rows.peekable();
    let mut record = Vec::new();
    while let Some(([list, doc, position], value)) = rows.next() {
        let start = record.len();
        record.resize(start + <([u32; 2], V)>::BYTES, 0);
        ([doc, position], value).write(&mut record[start..]);
        if rows.peek().is_none_or(|(next, _)| next[0] != list) {
            put(&list.to_be_bytes(), &record)?;
            record.clear();
        }
    }
    Ok(())
}

impl<V: Fixed> InvertedLists<V> {
    /// Hands `found` the document, position and value of each posting of one list.
    pub fn read(
        &self,
        pool: &Pool,
        list: Option<u32>,
        mut found: impl FnMut(u32, u32, V),
    ) -> Result<()> {
        let Some(list) = list else { return Ok(()) };
        crate::deadline::check();
        let list_key = list.to_be_bytes();
        match &self.0 {
            Kept::OnPages(tree) => {
                let mut cursor = tree.cursor_at(pool, [list, 0, 0], &mut ())?;
                while let Some(([_, doc, position], value)) =
                    cursor.record().filter(|(place, _)| place[0] == list)
                {
                    found(doc, position, value);
                    cursor.step()?;
                }
                Ok(())
            }
            Kept::InStore { store, has_records: true, .. } => store.get(&list_key, &mut |record| {
                for row in record.chunks_exact(<([u32; 2], V)>::BYTES) {
                    let ([doc, position], value) = Fixed::read(row);
                    found(doc, position, value);
                }
            }),
            Kept::InStore { store, .. } => store.scan(&list_key, &mut |key, value| {
                let Some(rest) = key.strip_prefix(&list_key) else { return false };
                let [doc, position] = <[u32; 2]>::read(rest).map(u32::swap_bytes);
                found(doc, position, V::read(value));
                true
            }),
        }
    }
}
