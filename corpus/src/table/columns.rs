//! What the columns of a node table mean, going by their headings.

use crate::markup::syntax::{excerpt, xml_name};
use crate::source::{Headings, Role};
use std::collections::HashMap;

/// The roles that every table has.
const REQUIRED: [Role; 3] = [Role::Id, Role::Parent, Role::Name];

/// A refusal shows so many of a table's headings.
const MOST_SHOWN: usize = 24;

/// The meaning of each column of a header.
#[derive(Default)]
pub(super) struct Columns {
    /// By [`Role`].
    pub places: [Option<usize>; 5],
    /// The place of each column that is an attribute, with that attribute's name.
    pub attributes: Vec<(usize, String)>,
}

fn usual_headings(role: Role) -> &'static [&'static str] {
    match role {
        Role::Id => &["id"],
        Role::Parent => &["parent", "parent_id", "parent id", "parent-id", "parentid"],
        Role::Name => &["name"],
        Role::Text => &["text"],
        Role::Document => &[],
    }
}

/// A header may be quoted, or written as a comment.
fn bare(heading: &str) -> &str {
    heading.trim_matches(|c: char| c.is_whitespace() || "\"'#\u{FEFF}".contains(c))
}

/// The places of the columns that could have `role`.
fn candidates(role: Role, headings: &[&str], given: &Headings) -> Vec<usize> {
    let places = |fits: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..headings.len()).filter(|&place| fits(headings[place])).collect()
    };
    let folded = |heading: &str| bare(heading).to_lowercase();
    let Some(wanted) = given.of(role) else {
        return places(&|heading| usual_headings(role).contains(&&folded(heading)[..]));
    };
    let exact = places(&|heading| heading.trim() == wanted);
    if exact.is_empty() { places(&|heading| folded(heading) == folded(wanted)) } else { exact }
}

/// The roles that a table must have, and for which `headings` has no column.
pub(super) fn lacking(headings: &[&str], given: &Headings) -> Vec<Role> {
    let is_needed = |role: &Role| REQUIRED.contains(role) || given.of(*role).is_some();
    let is_absent = |role: &Role| candidates(*role, headings, given).is_empty();
    Role::ALL.into_iter().filter(is_needed).filter(is_absent).collect()
}

/// Why a table with these `headings`, which has no column for `roles`, is refused.
pub(super) fn refusal(headings: &[&str], roles: &[Role], given: &Headings) -> String {
    let quoted = |text: &str| format!("`{}`", excerpt(text));
    let wanted: Vec<String> =
        roles.iter().map(|&role| quoted(given.of(role).unwrap_or(role.name()))).collect();
    let mut shown: Vec<String> = headings.iter().take(MOST_SHOWN).map(|own| quoted(own)).collect();
    shown.extend((headings.len() > MOST_SHOWN).then(|| "…".into()));
    let option: Vec<String> = roles.iter().map(|role| format!("{}=HEADING", role.name())).collect();
    format!(
        "this is not XML, and as a node table it has no column {}. Its headings are {}; \
         say which is which, with --columns {}",
        wanted.join(" or "),
        shown.join(", "),
        option.join(",")
    )
}

impl Columns {
    pub fn new(headings: &[&str], given: &Headings) -> Result<Columns, String> {
        let mut columns = Columns::default();
        for role in Role::ALL {
            let mut found = candidates(role, headings, given);
            if role == Role::Text && given.of(role).is_none() {
                // A column called `text` may have been given another role.
                found.retain(|&place| !columns.places.contains(&Some(place)));
            }
            if let [one, other, ..] = found[..] {
                let [one, other] = [one, other].map(|place| excerpt(bare(headings[place])));
                if one == other {
                    return Err(format!("the heading `{one}` comes twice; rename one"));
                }
                let role = role.name();
                return Err(format!(
                    "both `{one}` and `{other}` could be the column `{role}`; \
                     choose one, as with --columns {role}={one}"
                ));
            }
            columns.places[role as usize] = found.pop();
        }
        let [id, parent] = [Role::Id, Role::Parent].map(|role| columns.places[role as usize]);
        if let Some(place) = id.filter(|_| id == parent) {
            return Err(format!(
                "`{}` cannot be both the id and the parent",
                excerpt(headings[place])
            ));
        }
        columns.name_attributes(headings)?;
        Ok(columns)
    }

    fn name_attributes(&mut self, headings: &[&str]) -> Result<(), String> {
        let mut heading_of = HashMap::new();
        for (place, heading) in headings.iter().map(|heading| heading.trim()).enumerate() {
            if heading.is_empty() || self.places[..Role::Document as usize].contains(&Some(place)) {
                continue;
            }
            // `@id` and `@name` belong to the columns that have those roles.
            let ending = if ["id", "name"].contains(&heading) { "_" } else { "" };
            let name = format!("{}{ending}", xml_name(heading));
            if let Some(other) = heading_of.insert(name.clone(), heading) {
                let [other, heading, name] = [other, heading, &name].map(excerpt);
                return Err(format!(
                    "the columns `{other}` and `{heading}` would both be `@{name}`; rename one"
                ));
            }
            self.attributes.push((place, name));
        }
        Ok(())
    }
}
