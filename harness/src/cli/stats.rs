//! `stats`.

use super::arguments::{Collection, Format};
use super::collection::Input;
use super::output::{Cell, print_rows};
use anyhow::Result;

pub fn stats(collection: &Collection) -> Result<()> {
    let stats = Input::whole(collection).load()?.0.stats();
    let others = [
        ("attributes", stats.attributes),
        ("attribute_words", stats.attribute_words),
        ("bytes", stats.bytes as usize),
    ];
    let (figures, format) = (stats.counts().into_iter().chain(others), collection.format);
    let shown = figures.map(|(name, count)| (name, Cell::Number(count as f64)));
    match format {
        Format::Table => {
            let rows: Vec<_> = shown.map(|(name, count)| vec![Cell::text(name), count]).collect();
            print_rows(format, &["figure", "count"], &rows)
        }
        Format::Csv | Format::Json => {
            let (header, row): (Vec<_>, Vec<_>) = shown.unzip();
            print_rows(format, &header, &[row])
        }
    }
}
