//! Released paths that are no part of the design. They keep working, and the lab does not use them.
#![allow(deprecated, reason = "this is where they are defined")]

use crate::{Result, Source, Wanted, snippets_by_document, xml};
use std::collections::HashMap;

/// The snippet of each of `wanted`, which are in document order.
#[deprecated(note = "use `snippets_by_document`")]
pub fn snippets(source: &Source, options: &xml::Options, wanted: &[Wanted]) -> Result<Vec<String>> {
    let mut found =
        snippets_by_document(source, options, &HashMap::from([(source.name(), wanted)]))?;
    Ok(found.remove(source.name()).unwrap_or_else(|| vec![String::new(); wanted.len()]))
}
