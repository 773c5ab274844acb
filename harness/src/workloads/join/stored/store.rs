//! The store of a data set, which is written once and shared by all its cases.

use crate::measure::{Outcome, Stop};
use crate::workloads::Environment;
use anyhow::Error;
use corpus::{Index, Term};
use joins::IndexCost;
use joins::storage::embedded::{KeyValues, Product, Put};
use std::time::{Duration, Instant};
use std::{fs, io, path::Path};

/// A way to lay a collection out in a store.
pub trait Contents {
    /// A part of its file's name.
    fn name(&self) -> &'static str;

    /// Puts the list of `term`, whose [`key_of`] is `key`.
    fn write(&self, index: &Index, term: &Term, key: &[u8], put: Put<'_>) -> io::Result<()>;
}

/// Elements come before words, as two tables would. No name or word holds a zero byte.
pub fn key_of(term: &Term) -> Vec<u8> {
    match term {
        Term::Word(word) => [b"T", word.as_bytes(), b"\0"].concat(),
        element => [b"E", element.to_string().as_bytes(), b"\0"].concat(),
    }
}

/// The store of the case's data set, with its price. It is written unless an earlier case did that.
pub fn open(
    product: Product,
    contents: &dyn Contents,
    environment: &Environment<'_>,
) -> Outcome<(Box<dyn KeyValues>, IndexCost)> {
    let file = environment.folder.join(format!("{}.{product:?}", contents.name()));
    // It is written last, so a load that was cancelled has none.
    let price_file = file.with_extension(format!("{product:?}-price"));
    let failed = |cause| Stop::Failed(Error::new(cause).context(price_file.display().to_string()));
    if !price_file.exists() {
        let start = Instant::now();
        write(product, contents, environment.workbench().map_err(Stop::Failed)?.index(), &file)?;
        save_price(&price_file, start.elapsed(), &file).map_err(failed)?;
    }
    Ok((product.open(&file)?, read_price(&price_file).map_err(failed)?))
}

/// The file always has the same length. Otherwise the time's digits would shift the heap of a
/// simulation that reads it, and with that its misses.
fn save_price(price_file: &Path, time: Duration, store_file: &Path) -> io::Result<()> {
    let json = serde_json::to_string(&(time, store_file.metadata()?.len()))?;
    fs::write(price_file, format!("{json:100}"))
}

fn read_price(price_file: &Path) -> io::Result<IndexCost> {
    let (time, bytes) = serde_json::from_slice(&fs::read(price_file)?)?;
    Ok(IndexCost::new(time, bytes))
}

fn write(
    product: Product,
    contents: &dyn Contents,
    index: &Index,
    file: &Path,
) -> joins::Result<()> {
    let elements = index.element_names().map(|name| Term::Element(name.into()));
    let mut terms: Vec<Term> =
        elements.chain(index.words().map(|word| Term::Word(word.into()))).collect();
    terms.sort_by_cached_key(key_of);
    let _ = fs::remove_file(file);
    product.create(file, &mut |put| {
        terms.iter().try_for_each(|term| contents.write(index, term, &key_of(term), put))
    })
}
