//! Picks one of the three methods by estimating its cost, in lookups, from the lists' outlines.
//!
//! The constants were fitted on a Zen 3, to pairs like those of `shootout`. `random-pairs` checks
//! them on others.

use super::kernel::Kernel;
use super::short::{self, SHORT};
use super::task::{Partners, Task};
use super::{by_ancestor, by_descendant, merge};
use crate::Pairs;

/// Writing out the pairs of an ancestor that has any.
const HIT_COST: f32 = 1.0;

/// Writing a descendant's outer ancestors, after its innermost.
const OUTER_COST: f32 = 0.7;

/// Finding where a merge begins and ends.
const MERGE_START_COST: f32 = 5.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Method {
    ByAncestor,
    ByDescendant,
    Merge,
}

#[inline(always)]
pub(super) fn cheapest<K: Kernel>(task: &Task<'_>) -> Method {
    let Task { ancestors, descendants, .. } = task;
    let all_stretches = ancestors.stretches.slots() as f32;
    let all_rows = descendants.len() as f32;

    // Every method leaps over the documents that hold only one list. Suppose that the list with the
    // smaller spread lies wholly within the other's, which leaves the least to leap over.
    let outer_spread = ancestors.outline.spread as f32;
    let inner_spread = descendants.outline.spread as f32;
    // `stretches` and `rows` estimate what is then left of each list.
    let shorter = all_stretches.min(all_rows);
    let stretches = (all_stretches * (inner_spread / outer_spread).min(1.0)).max(shorter);
    let rows = (all_rows * (outer_spread / inner_spread).min(1.0)).max(shorter);

    // Where a descendant pairs with several ancestors, `by_ancestor` looks up each whole one, and the
    // other methods add the outer ones to each descendant that has any.
    let mut ranges = stretches;
    let mut adding_outer = 0.0;
    if let Some(nesting) = task.nesting() {
        ranges *= nesting.whole.slots() as f32 / all_stretches;
        adding_outer = OUTER_COST * rows * (ancestors.covered as f32 / outer_spread);
    }

    let mut by_ancestor = ranges + HIT_COST * ranges.min(rows);
    if task.partners == Partners::Parent {
        by_ancestor += K::FILTER_COST * rows;
    }
    let by_descendant = rows + adding_outer;
    let [stretch_cost, row_cost] = K::MERGE_COSTS;
    let merge = MERGE_START_COST + stretch_cost * stretches + row_cost * rows + adding_outer;

    if merge < by_ancestor.min(by_descendant) {
        Method::Merge
    } else if by_ancestor < by_descendant {
        Method::ByAncestor
    } else {
        Method::ByDescendant
    }
}

/// Joins by the cheapest method.
#[inline(always)]
pub(super) fn join<K: Kernel>(kernel: K, task: &Task<'_>, out: &mut Pairs) {
    if task.partners == Partners::Parent {
        join_on_axis::<K, true>(kernel, task, out);
    } else {
        join_on_axis::<K, false>(kernel, task, out);
    }
}

#[inline(always)]
fn join_on_axis<K: Kernel, const CHILD: bool>(kernel: K, task: &Task<'_>, out: &mut Pairs) {
    let ranges = task.ranges().slots() - 1;
    if task.descendants.len() <= SHORT.min(ranges) {
        kernel.apart(
            #[inline(always)]
            || short::few_descendants::<CHILD>(kernel, task, out),
        );
    } else if ranges <= SHORT / 2 {
        kernel.apart(
            #[inline(always)]
            || short::few_ancestors::<CHILD>(kernel, task, out),
        );
    } else {
        kernel.apart(
            #[inline(always)]
            || join_by::<CHILD>(cheapest::<K>(task), kernel, task, out),
        );
    }
}

#[inline(always)]
pub(super) fn join_by<const CHILD: bool>(
    method: Method,
    kernel: impl Kernel,
    task: &Task<'_>,
    out: &mut Pairs,
) {
    match method {
        Method::ByAncestor => by_ancestor::join::<CHILD>(kernel, task, out),
        Method::ByDescendant => by_descendant::join::<CHILD>(kernel, task, out),
        Method::Merge => merge::join::<CHILD>(kernel, task, out),
    }
}
