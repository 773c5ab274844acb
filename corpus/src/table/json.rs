//! JSON Lines, or a JSON array: an object for each row, whose keys are its columns.

use super::columns::{lacking, refusal};
use super::rows::Rows;
use super::{Checked, Fault};
use crate::source::Role;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use std::fmt;

/// The keys and values of an object, sorted by key. A map would hide a key that comes twice.
/// Values stay as they are written, since a number may be an id of 128 bits.
struct Object<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Deserialize<'a> for Object<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Object<'a>, D::Error> {
        deserializer.deserialize_map(Object(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Object<'a> {
    type Value = Object<'a>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut map: M) -> Result<Object<'a>, M::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        self.0.sort_by(|a, b| a.0.cmp(&b.0));
        Ok(self)
    }
}

/// The stretches of `json` in turn: what stands between two strings, and a string with its quotes.
fn stretches(mut json: &str) -> impl Iterator<Item = [&str; 2]> {
    std::iter::from_fn(move || {
        let (between, rest) = json.split_at(json.find('"').unwrap_or(json.len()));
        let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<&RawValue>();
        let length = strings.next().and_then(Result::ok).map_or(rest.len(), |own| own.get().len());
        let string;
        (string, json) = rest.split_at(length);
        (!between.is_empty() || !string.is_empty()).then_some([between, string])
    })
}

/// Python writes these three numbers, which JSON lacks.
fn without_pythons_numbers(json: &str) -> String {
    let mended = |[between, string]: [&str; 2]| {
        let between = between.replace("NaN", "null").replace("Infinity", "\"Infinity\"");
        between.replace("-\"Infinity", "\"-Infinity") + string
    };
    stretches(json).map(mended).collect()
}

/// A list or an object keeps its JSON, but for the escapes in its strings, which would spoil words.
fn cell_of(value: &RawValue) -> serde_json::Result<String> {
    if value.get().starts_with(['"', 'n']) {
        return Ok(serde_json::from_str::<Option<String>>(value.get())?.unwrap_or_default());
    }
    let unescaped = |[between, string]: [&str; 2]| match string {
        "" => Ok(between.into()),
        _ => Ok(format!("{between}\"{}\"", serde_json::from_str::<String>(string)?)),
    };
    stretches(value.get()).map(unescaped).collect()
}

/// Hands `take` each value of `text`, or each item of one that is an array, with its line.
fn each_item(text: &str, mut take: impl FnMut(&str, u64) -> Checked) -> Checked {
    let malformed = |error: serde_json::Error| {
        Fault::new(error.line() as u64, format!("malformed JSON: {error}"))
    };
    let mut line = 1;
    let mut offset = 0;
    for value in serde_json::Deserializer::from_str(text).into_iter::<&RawValue>() {
        let value = value.map_err(malformed)?;
        let items = match value.get().starts_with('[') {
            true => serde_json::from_str(value.get()).map_err(malformed)?,
            false => vec![value],
        };
        for item in items {
            let start = item.get().as_ptr().addr() - text.as_ptr().addr();
            line += text[offset..start].matches('\n').count() as u64;
            offset = start;
            take(item.get(), line)?;
        }
    }
    Ok(())
}

pub(super) fn read(text: &str, rows: &mut Rows<'_>) -> Checked {
    let is_pythons = text.contains("NaN") || text.contains("Infinity");
    let mended = is_pythons.then(|| without_pythons_numbers(text));
    let given = &rows.rules.columns;
    let mut headings: Vec<String> = Vec::new();
    // A root need have no parent, and a node no text. But a key that no row has is misnamed.
    let mut unseen = lacking(&[], given);
    each_item(mended.as_deref().unwrap_or(text), |item, line| {
        let Ok(Object(entries)) = serde_json::from_str(item) else {
            return Err(Fault::new(line, "each row must be a JSON object"));
        };
        let keys: Vec<&str> = entries.iter().map(|(key, _)| &key[..]).collect();
        if keys != headings {
            let roles = lacking(&keys, given);
            if rows.len() == 0 && (roles.contains(&Role::Id) || roles.contains(&Role::Name)) {
                return Err(Fault::new(line, refusal(&keys, &roles, given)));
            }
            unseen.retain(|role| roles.contains(role));
            rows.set_header(&keys, line)?;
            headings = keys.iter().map(|&key| key.into()).collect();
        }
        let cells: serde_json::Result<Vec<String>> =
            entries.iter().map(|(_, value)| cell_of(value)).collect();
        let cells =
            cells.map_err(|_| Fault::new(line, "a string holds half of a surrogate pair"))?;
        rows.add(|place| &cells[place], line)
    })?;
    if !unseen.is_empty() && rows.len() > 1 {
        let keys: Vec<&str> = headings.iter().map(String::as_str).collect();
        return Err(Fault::new(1, refusal(&keys, &unseen, given)));
    }
    Ok(())
}
