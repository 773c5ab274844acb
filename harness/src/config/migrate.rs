//! The versions of a config. No other file knows of any but today's.

use crate::toml_file::Fault;
use std::collections::BTreeMap;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// In format 2, a query's `=` is XPath's.
pub(super) const FORMAT: u32 = 2;

/// Brings the expanded cases of `file` from their `format` up to date. Says what it rewrote, and where.
pub(super) fn migrate(file: &mut DeTable<'_>, format: u32) -> Vec<Fault> {
    let cases = file.get_mut("case").map(Spanned::get_mut).filter(|_| format == 1);
    let Some(DeValue::Array(cases)) = cases else { return Vec::new() };
    // A sweep's query stands once in the file.
    let mut told = BTreeMap::new();
    for case in cases.iter_mut() {
        let DeValue::Table(keys) = case.get_mut() else { continue };
        let Some(query) = keys.get_mut("query") else { continue };
        let Some(old) = query.get_ref().as_str() else { continue };
        let new = reports::upgraded_query(old);
        if new != old {
            let remark = format!(
                "in format 1, `=` means `~=` and `[/` means `[./`, so this is read as `{new}`; \
                 with `format = {FORMAT}`, `=` is XPath's"
            );
            told.entry(query.span().start).or_insert((query.span(), remark));
            *query.get_mut() = DeValue::String(new.into());
        }
    }
    told.into_values().collect()
}
