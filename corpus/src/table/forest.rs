//! From rows that name their parents to trees in document order, in linear time and without recursion.

use super::rows::Rows;
use super::{Checked, Fault};
use crate::events::MAX_DEPTH;
use crate::markup::syntax::excerpt;
use std::collections::HashMap;

/// In place of a row's number: there is no such row.
const NONE: u32 = u32::MAX;

/// How databases, R and Python write an empty cell.
const NULLS: [&str; 7] = ["NULL", "null", "\\N", "NA", "NaN", "nan", "None"];

/// A row, and the number of its ancestors.
pub(super) struct Placed {
    pub row: u32,
    pub level: u32,
}

/// The row of each row's parent.
fn parents_of(rows: &mut Rows) -> Checked<Vec<u32>> {
    let mut row_of: HashMap<&str, u32> = HashMap::with_capacity(rows.len() as usize);
    for row in 0..rows.len() {
        let node = rows.get(row);
        if let Some(first) = row_of.insert(node.id(), row) {
            let first = rows.get(first).line;
            let cause =
                format!("the id `{}` comes twice, first on line {first}", excerpt(node.id()));
            return Err(Fault::new(node.line, cause));
        }
    }

    let mut parents = Vec::with_capacity(rows.len() as usize);
    let mut note = None;
    for node in (0..rows.len()).map(|row| rows.get(row)) {
        let parent = node.parent();
        // pandas writes 7 as 7.0 in a column that has empty cells.
        let as_integer = || row_of.get(parent.strip_suffix(".0")?);
        parents.push(match row_of.get(parent).or_else(as_integer) {
            Some(&row) => row,
            None if parent.is_empty() => NONE,
            None if NULLS.contains(&parent) => {
                note.get_or_insert_with(|| format!("the parent `{parent}` is read as none"));
                NONE
            }
            None => {
                let cause = format!(
                    "the parent `{}` of `{}` is missing: no row has that id. A root's parent is empty",
                    excerpt(parent),
                    excerpt(node.id())
                );
                return Err(Fault::new(node.line, cause));
            }
        });
    }
    rows.notes.extend(note);
    Ok(parents)
}

/// Every row, each before its children. Siblings, and roots, keep the order of their rows.
pub(super) fn in_document_order(rows: &mut Rows) -> Checked<Vec<Placed>> {
    if rows.len() == 0 {
        return Err(Fault::new(1, "the table has no rows"));
    }
    let parents = parents_of(rows)?;
    let mut first_root = NONE;
    let mut first_child = vec![NONE; parents.len()];
    let mut next_sibling = vec![NONE; parents.len()];
    // Going backwards, each row is put in front of its later siblings.
    for (row, &parent) in parents.iter().enumerate().rev() {
        let first = first_child.get_mut(parent as usize).unwrap_or(&mut first_root);
        next_sibling[row] = std::mem::replace(first, row as u32);
    }

    let mut order = Vec::with_capacity(parents.len());
    let mut to_visit = vec![Placed { row: first_root, level: 0 }];
    while let Some(Placed { row, level }) = to_visit.pop() {
        if row == NONE {
            continue;
        }
        if level as usize == MAX_DEPTH {
            let cause = format!("nodes nest deeper than the limit of {MAX_DEPTH}");
            return Err(Fault::new(rows.get(row).line, cause));
        }
        order.push(Placed { row, level });
        to_visit.push(Placed { row: next_sibling[row as usize], level });
        to_visit.push(Placed { row: first_child[row as usize], level: level + 1 });
    }
    if order.len() < parents.len() {
        let node = rows.get(row_in_cycle(&parents, &order));
        let cause = format!("a cycle: `{}` is its own ancestor", excerpt(node.id()));
        return Err(Fault::new(node.line, cause));
    }
    Ok(order)
}

/// A row that no root leads to lies in a cycle or below one, so going up from it must meet a row twice.
fn row_in_cycle(parents: &[u32], reached: &[Placed]) -> u32 {
    let mut is_met = vec![false; parents.len()];
    reached.iter().for_each(|placed| is_met[placed.row as usize] = true);
    let mut row = is_met.iter().position(|is_met| !is_met).unwrap_or(0);
    while !std::mem::replace(&mut is_met[row], true) {
        row = parents[row] as usize;
    }
    row as u32
}
