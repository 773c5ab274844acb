//! The store of a data set, which is written once and shared by all its cases.

use crate::measure::{Outcome, Stop};
use crate::workloads::Environment;
use anyhow::Error;

use joins::IndexCost;
use joins::storage::embedded::{KeyValues, Product};
use joins::stored::{Contents, create};
use std::time::{Duration, Instant};
use std::{fs, io, path::Path};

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
        create(product, contents, environment.workbench().map_err(Stop::Failed)?.index(), &file)?;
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
