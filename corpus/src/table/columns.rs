//! What the columns of a node table mean, going by their headings.

use crate::markup::syntax::{is_name, is_name_char, is_name_start};
use std::borrow::Cow;
use std::collections::HashSet;

/// The columns that are no plain attributes, each with the headings that it may have. Every table
/// has the first three.
const SPECIAL: [&[&str]; 4] =
    [&["id"], &["parent", "parent_id", "parent id", "parent-id", "parentid"], &["name"], &["text"]];

/// The meaning of each column of a header.
#[derive(Default)]
pub(super) struct Columns {
    /// The places of `id`, `parent`, `name` and `text`.
    pub special: [Option<usize>; 4],
    /// The place of each other column that has a heading, with the name of its attribute.
    pub attributes: Vec<(usize, String)>,
}

/// The places of `id`, `parent`, `name` and `text` among `headings`.
pub(super) fn find_special(headings: &[&str]) -> [Option<usize>; 4] {
    let plain = |heading: &&str| {
        // A header may be quoted, or written as a comment.
        let heading =
            heading.trim_matches(|c: char| c.is_whitespace() || "\"'#\u{FEFF}".contains(c));
        heading.to_lowercase()
    };
    let headings: Vec<String> = headings.iter().map(plain).collect();
    SPECIAL.map(|names| names.iter().find_map(|name| headings.iter().position(|own| own == name)))
}

/// Those of `id`, `parent` and `name` that `headings` lack.
pub(super) fn lacking(headings: &[&str]) -> Vec<&'static str> {
    let required = SPECIAL.iter().zip(find_special(headings)).take(3);
    required.filter(|(_, place)| place.is_none()).map(|(names, _)| names[0]).collect()
}

impl Columns {
    pub fn new(headings: &[&str]) -> Result<Columns, String> {
        let mut columns = Columns { special: find_special(headings), attributes: Vec::new() };
        let mut taken: HashSet<String> = SPECIAL.iter().map(|names| names[0].into()).collect();
        for (place, heading) in headings.iter().map(|heading| heading.trim()).enumerate() {
            if heading.is_empty() || columns.special.contains(&Some(place)) {
                continue;
            }
            let name = xml_name(heading).into_owned();
            if !taken.insert(name.clone()) {
                return Err(format!("two columns are called `{name}`"));
            }
            columns.attributes.push((place, name));
        }
        Ok(columns)
    }
}

/// `text` as a name that a query can ask for: `GET /cart` becomes `GET__cart`, and `404` `_404`.
pub(super) fn xml_name(text: &str) -> Cow<'_, str> {
    if is_name(text) {
        return text.into();
    }
    let name = text.replace(|c| !is_name_char(c), "_");
    if name.starts_with(is_name_start) { name.into() } else { format!("_{name}").into() }
}
