//! The index join on a tree of the whole table, as a rival.

use super::native::Native;
use super::{JoinLists, Sink};
use crate::measure::{Outcome, Stop};
use corpus::Index;
use joins::{Axis, WholeTable};

pub const NAME: &str = "inlj-table";
pub const SUMMARY: &str = "inlj on a cover index of the whole table (Zhang 3.5.3)";

pub(super) fn prepare<'a>(
    index: Option<&Index>,
    lists: &'a JoinLists,
    axis: Axis,
    page_size: usize,
    sink: Sink,
) -> Outcome<Native<'a>> {
    let (Some(index), Some(terms)) = (index, &lists.terms) else {
        return Err(Stop::Declined(format!("{NAME} joins the whole lists of two terms")));
    };
    let [ancestor, descendant] = terms.each_ref().map(|term| term.parse().map_err(Stop::Declined));
    let input = lists.input(axis);
    let (join, cost) = WholeTable::new(index, &[ancestor?, descendant?], &input, page_size)?;
    Ok(Native::of(Box::new(join), input, cost, sink))
}
