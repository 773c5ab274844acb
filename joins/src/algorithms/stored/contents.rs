//! How a collection gets into a store.

use crate::Result;
use crate::storage::embedded::{Product, Put};
use corpus::{Index, Term};
use std::{fs, io, path::Path};

/// A way to lay a collection out in a store.
pub trait Contents {
    /// A part of its file's name.
    fn name(&self) -> &'static str;

    /// Puts the list of `term`, whose keys begin with `key`.
    fn write(&self, index: &Index, term: &Term, key: &[u8], put: Put<'_>) -> io::Result<()>;
}

/// Elements come before words, as two tables would. No name or word holds a zero byte.
pub(super) fn key_of(term: &Term) -> Vec<u8> {
    match term {
        Term::Word(word) => [b"T", word.as_bytes(), b"\0"].concat(),
        element => [b"E", element.to_string().as_bytes(), b"\0"].concat(),
    }
}

/// Writes all the elements and words of `index` into a new store in `file`.
pub fn create(product: Product, contents: &dyn Contents, index: &Index, file: &Path) -> Result<()> {
    let elements = index.element_names().map(|name| Term::Element(name.into()));
    let mut terms: Vec<Term> =
        elements.chain(index.words().map(|word| Term::Word(word.into()))).collect();
    terms.sort_by_cached_key(key_of);
    let _ = fs::remove_file(file);
    product.create(file, &mut |put| {
        terms.iter().try_for_each(|term| contents.write(index, term, &key_of(term), put))
    })
}
