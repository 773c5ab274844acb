//! What the user says about a node table, so that nothing has to be guessed.

use crate::unknown;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::{collections::BTreeMap, str::FromStr};

/// How node tables are read.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct TableRules {
    /// The columns whose headings are not the usual ones.
    pub columns: Headings,
    /// More spellings of an empty cell.
    pub nulls: Vec<String>,
    /// The label of their encoding, if that is not UTF-8.
    pub encoding: Option<String>,
}

/// What a column says about its row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Id,
    Parent,
    Name,
    Text,
    /// An id need be unique only among the rows that share this cell.
    Document,
}

impl Role {
    pub const ALL: [Role; 5] = [Role::Id, Role::Parent, Role::Name, Role::Text, Role::Document];

    pub fn name(self) -> &'static str {
        ["id", "parent", "name", "text", "document"][self as usize]
    }
}

/// The heading of each role that has been given one, as in `id=SpanID,parent=ParentID`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Value")]
pub struct Headings(BTreeMap<String, String>);

impl Headings {
    pub(crate) fn of(&self, role: Role) -> Option<&str> {
        self.0.get(role.name()).map(String::as_str)
    }

    /// Whether no role has been given one.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// These, and those of `others` for the remaining roles.
    pub fn or(self, others: &Headings) -> Headings {
        Headings(others.0.clone().into_iter().chain(self.0).collect())
    }

    fn add(&mut self, role: &str, heading: &str) -> Result<(), String> {
        let role = role.trim().to_lowercase();
        let roles = Role::ALL.map(Role::name);
        if !roles.contains(&&role[..]) {
            return Err(unknown("role", &role, roles));
        }
        if heading.trim().is_empty() || self.0.insert(role.clone(), heading.trim().into()).is_some()
        {
            return Err(format!("the role `{role}` needs exactly one heading"));
        }
        Ok(())
    }
}

const FORM: &str = "write ROLE=HEADING, with commas between, as in id=SpanID,parent=ParentID";

impl FromStr for Headings {
    type Err = String;

    fn from_str(text: &str) -> Result<Headings, String> {
        let mut pairs: Vec<(&str, String)> = Vec::new();
        for part in text.split(',') {
            match (part.split_once('='), pairs.last_mut()) {
                (Some((role, heading)), _) => pairs.push((role, heading.into())),
                // A heading may have a comma of its own.
                (None, Some((_, heading))) => *heading += &format!(",{part}"),
                (None, None) => return Err(FORM.into()),
            }
        }
        let mut headings = Headings::default();
        pairs.iter().try_for_each(|(role, heading)| headings.add(role, heading))?;
        Ok(headings)
    }
}

/// A config has a table of them, or the text of the command line.
impl TryFrom<Value> for Headings {
    type Error = String;

    fn try_from(value: Value) -> Result<Headings, String> {
        let Value::Object(pairs) = value else { return value.as_str().ok_or(FORM)?.parse() };
        let mut headings = Headings::default();
        for (role, heading) in pairs {
            headings.add(&role, heading.as_str().ok_or("a heading stands in quotes")?)?;
        }
        Ok(headings)
    }
}
