//! The size of a data set, and of what engines store for it.

use super::Site;
use crate::config::Case;
use crate::run::sheet::{INPUT, Sheet};
use anyhow::{Error, Result};
use queries::Engine;
use reports::Source;

pub fn sizes(case: &Case, site: &Site<'_>, sheet: &mut Sheet) -> Result<()> {
    let (bench, stats) = (site.bench()?, site.bench()?.index().stats());
    sheet.count(INPUT, "bytes", stats.bytes as f64);
    for (metric, count) in stats.counts() {
        sheet.count(INPUT, metric, count as f64);
    }
    for name in &case.rivals {
        match bench.sizes(&Engine::named(name, site.algorithms).map_err(Error::msg)?) {
            Err(queries::Error::Declined(why)) => {
                sheet.add(name, "bytes", Source::Count, Err(why));
            }
            parts => {
                let parts = parts?;
                sheet.count(name, "bytes", parts.iter().map(|(_, bytes)| *bytes as f64).sum());
                for (table, bytes) in parts.iter().filter(|_| parts.len() > 1) {
                    sheet.count(
                        name,
                        &format!("{}_bytes", table.trim_end_matches("_2col")),
                        *bytes as f64,
                    );
                }
            }
        }
    }
    Ok(())
}
