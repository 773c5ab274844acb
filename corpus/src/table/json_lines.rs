//! JSON Lines: an object on each line, whose keys are its columns.

use super::columns::{find_special, lacking};
use super::rows::Rows;
use super::{Checked, Fault};
use serde_json::value::RawValue;
use std::collections::BTreeMap;

/// Values stay as they are written, since a number may be an id of 128 bits.
type Object<'a> = BTreeMap<String, &'a RawValue>;

fn keys_of<'a>(object: &'a Object<'_>) -> Vec<&'a str> {
    object.keys().map(String::as_str).collect()
}

/// Whether the first line is an object with `id` and `name`. A root need not have `parent`.
pub(super) fn begins_with_node(text: &str) -> bool {
    let first = text.trim_start().lines().next().unwrap_or_default();
    let is_node =
        |object: Object<'_>| lacking(&keys_of(&object)).iter().all(|key| *key == "parent");
    serde_json::from_str(first).is_ok_and(is_node)
}

/// A number, a list or an object is kept as its JSON.
fn cell_of(value: &RawValue) -> String {
    match serde_json::from_str::<Option<String>>(value.get()) {
        Ok(text_or_null) => text_or_null.unwrap_or_default(),
        Err(_) => value.get().into(),
    }
}

pub(super) fn read(text: &str, rows: &mut Rows) -> Checked {
    let mut headings: Vec<String> = Vec::new();
    let mut has_parents = false;
    for (row, line) in text.lines().zip(1..).filter(|(row, _)| !row.trim().is_empty()) {
        let object: Object<'_> = serde_json::from_str(row).map_err(|error| {
            let cause = error.to_string().replace("at line 1 column", "at column");
            Fault::new(line, format!("each line must be one JSON object: {cause}"))
        })?;
        if !object.keys().eq(&headings) {
            let keys = keys_of(&object);
            let [_, parent, ..] = find_special(&keys);
            has_parents |= parent.is_some();
            rows.set_header(&keys, line)?;
            headings = object.keys().cloned().collect();
        }
        let cells: Vec<String> = object.into_values().map(cell_of).collect();
        rows.add(|place| &cells[place], line)?;
    }
    // The key may have another name, and then every node would pass for a root.
    if !has_parents && rows.len() > 1 {
        return Err(Fault::new(1, "no row has the key `parent`"));
    }
    Ok(())
}
