//! From rows that name their parents to trees in document order, in linear time and without recursion.

use super::parents::NONE;
use super::rows::Rows;
use super::{Checked, Fault};
use crate::events::MAX_DEPTH;
use crate::markup::syntax::excerpt;
use crate::source::Role;
use std::collections::HashSet;

/// A row, and the number of its ancestors.
pub(super) struct Placed {
    pub row: u32,
    pub level: u32,
}

/// Every row, each before its children. Siblings, and roots, keep the order of their rows.
pub(super) fn in_document_order(rows: &Rows<'_>, parents: &[u32]) -> Checked<Vec<Placed>> {
    if rows.len() == 0 {
        return Err(Fault::new(1, "the table has no rows"));
    }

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
        let node = rows.get(row_in_cycle(parents, &order));
        let cause = format!("a cycle: `{}` is its own ancestor", excerpt(node.cell(Role::Id)));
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

/// Takes the documents of `orphans` out of `order`: the rows under each, and those that share its
/// `document` cell.
pub(super) fn leave_out(orphans: &HashSet<u32>, rows: &Rows<'_>, order: &mut Vec<Placed>) {
    let document_of = |row: u32| rows.get(row).cell(Role::Document);
    let mut lost: HashSet<&str> = orphans.iter().map(|&row| document_of(row)).collect();
    lost.remove("");
    let mut is_kept = true;
    order.retain(|&Placed { row, level }| {
        if level == 0 {
            is_kept = !orphans.contains(&row) && !lost.contains(document_of(row));
        }
        is_kept
    });
}
