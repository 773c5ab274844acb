//! Finds the row that each row's `parent` names.

use super::rows::Rows;
use super::{Checked, Fault};
use crate::markup::syntax::excerpt;
use crate::source::Role;
use std::collections::{BTreeSet, HashMap};

/// In place of a row's number: there is no such row.
pub(super) const NONE: u32 = u32::MAX;

/// How databases, R and Python write an empty cell, in either case.
const NULLS: [&str; 4] = ["\\N", "NULL", "NA", "NaN"];

/// From here on, a floating-point number cannot tell one integer from the next.
const FIRST_INEXACT: u64 = 1 << 53;

pub(super) struct Parents {
    /// The row of each row's parent. A root and an orphan have [`NONE`].
    pub rows: Vec<u32>,
    /// The rows whose parent is missing, in order, each with that fault.
    pub orphans: Vec<(u32, Fault)>,
    /// The [`NULLS`] that roots have, as the file spells them.
    pub nulls: BTreeSet<String>,
}

/// What a `parent` cell says.
enum Link {
    Row(u32),
    Root,
    /// A root, by one of the [`NULLS`].
    Null,
    Missing,
    Ambiguous(&'static str),
}

/// The row of each document and id.
struct Ids<'a>(HashMap<[&'a str; 2], u32>);

impl<'a> Ids<'a> {
    fn new(rows: &'a Rows<'_>) -> Checked<Ids<'a>> {
        let mut ids = HashMap::with_capacity(rows.len() as usize);
        for row in 0..rows.len() {
            let node = rows.get(row);
            let [document, id] = [Role::Document, Role::Id].map(|role| node.cell(role));
            if let Some(first) = ids.insert([document, id], row) {
                let remedy = match document {
                    "" => {
                        "; if ids repeat from one tree to the next, give --columns document=HEADING"
                    }
                    _ => "",
                };
                let first = rows.get(first).line;
                let cause = format!("the id `{}` comes twice, first on line {first}", excerpt(id));
                return Err(Fault::new(node.line, cause + remedy));
            }
        }
        Ok(Ids(ids))
    }

    fn link(&self, document: &str, id: &str, parent: &str) -> Link {
        let is_null = NULLS.iter().any(|null| null.eq_ignore_ascii_case(parent));
        if parent == id && is_null {
            return Link::Ambiguous(
                "is this row's id, and also means an empty cell; leave a root's parent empty",
            );
        }
        if parent == id || parent.is_empty() {
            return Link::Root;
        }
        if let Some(&row) = self.0.get(&[document, parent]) {
            return Link::Row(row);
        }
        // pandas writes 7 as 7.0 in a column that has empty cells.
        let whole =
            parent.strip_suffix(".0").and_then(|own| Some((own, own.parse::<i128>().ok()?)));
        match whole {
            Some((digits, number)) if number.unsigned_abs() < FIRST_INEXACT.into() => {
                self.link(document, id, digits)
            }
            Some(_) => Link::Ambiguous(
                "went through floating point, and may have lost digits; save it as an integer",
            ),
            None if parent == "0" => Link::Root,
            None if is_null => Link::Null,
            None => Link::Missing,
        }
    }
}

pub(super) fn find(rows: &Rows<'_>) -> Checked<Parents> {
    let ids = Ids::new(rows)?;
    for suspect in &rows.suspects {
        let has_parent =
            !matches!(ids.link(&suspect.document, &suspect.id, &suspect.parent), Link::Missing);
        if has_parent || [&suspect.id, &suspect.parent].iter().all(|id| id.parse::<u64>().is_ok()) {
            let cause = "a quoted cell here holds what could be further rows. If they are, put \
                         each cell that has a quote in quotes, and double that quote. If they \
                         are text, save the table as JSON Lines";
            return Err(Fault::new(suspect.line, cause));
        }
    }
    let mut parents = Parents { rows: Vec::new(), orphans: Vec::new(), nulls: BTreeSet::new() };
    for row in 0..rows.len() {
        let node = rows.get(row);
        let [document, id, parent] =
            [Role::Document, Role::Id, Role::Parent].map(|role| node.cell(role));
        let fault = |what: &str| {
            let [parent, id] = [parent, id].map(excerpt);
            Fault::new(node.line, format!("the parent `{parent}` of `{id}` {what}"))
        };
        let mut found = NONE;
        match ids.link(document, id, parent) {
            Link::Row(above) => found = above,
            Link::Root => {}
            Link::Null => _ = parents.nulls.insert(parent.into()),
            Link::Missing => parents.orphans.push((row, fault("is missing: no row has that id"))),
            Link::Ambiguous(why) => return Err(fault(why)),
        }
        parents.rows.push(found);
    }
    Ok(parents)
}
