//! Picks the method with the least estimated time.
//!
//! A stored list's indexes are free. Those of an intermediate result are built in every run, which can
//! cost more than a classic join of the postings as they are.
//!
//! All costs are in nanoseconds for one posting. They were fitted on a Zen 5, to pairs of the English and
//! Greek treebanks, the plays and 3.5 MB of XMark.

use super::cpu::Kernels;
use crate::{Axis, Input, Side};
use corpus::Posting;

/// One column of an intermediate result, and its directory for each key.
const COLUMN: f32 = 0.6;
const DIRECTORY: f32 = 1.5;
/// Cutting an intermediate result into stretches.
const STRETCHES: f32 = 5.0;
/// The allocations of one layout, however short its list.
const ALLOCATIONS: f32 = 200.0;

/// The most ancestors that are looked at to tell whether they nest.
const SAMPLE: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Method {
    ByAncestor,
    ByDescendant,
    StackTree,
    ZigZag,
}

/// A guess at whether many `ancestors` lie in others.
fn seem_to_nest(ancestors: &[Posting]) -> bool {
    let step = (ancestors.len() / SAMPLE).max(SAMPLE);
    ancestors.windows(2).step_by(step).any(|two| two[0].contains(&two[1]))
}

/// The cost of an ancestor if those are looked up, and that of a descendant if those are.
fn lookups(input: &Input<'_>, kernels: Kernels) -> [f32; 2] {
    // A rank, a step that takes one row at a time, and writing an ancestor's first pairs.
    let [rank, step, line] = match kernels {
        Kernels::Avx512 => [0.4, 1.0, 0.6],
        Kernels::Avx2 => [0.7, 1.0, 0.8],
        Kernels::Portable => [1.8, 1.5, 3.0],
    };
    if input.axis == Axis::Child {
        return [4.0 * rank + 3.5 * step, 1.7 * rank];
    }
    // An ancestor's range is written in one go, where a descendant must climb to each outer ancestor.
    let climbing = if seem_to_nest(input.ancestors) { step } else { 0.0 };
    match input.kept {
        None => [2.0 * rank + line, 1.5 * rank + 2.5 * climbing],
        Some(Side::Ancestors) => [1.5 * rank, 1.5 * rank + 0.2 + 4.0 * climbing],
        Some(Side::Descendants) => [2.0 * rank + 2.5 * step, 1.5 * rank],
    }
}

/// `are_stored` is by [`Side`].
pub(super) fn method(input: &Input<'_>, are_stored: [bool; 2], kernels: Kernels) -> Method {
    let ancestors = input.ancestors.len() as f32;
    let descendants = input.descendants.len() as f32;
    let is_child = input.axis == Axis::Child;
    let building = |side: Side, cost: f32| {
        if are_stored[side as usize] {
            0.0
        } else {
            ALLOCATIONS + cost * input.list(side).len() as f32
        }
    };
    let columns = if is_child { 2.0 * COLUMN } else { COLUMN };
    let [of_ancestor, of_descendant] = lookups(input, kernels);
    let by_ancestor = of_ancestor * ancestors
        + building(Side::Ancestors, if is_child { STRETCHES } else { 2.5 * COLUMN })
        + building(Side::Descendants, columns + DIRECTORY);
    let by_descendant = of_descendant * descendants
        + building(Side::Ancestors, STRETCHES + 2.0 * DIRECTORY)
        + building(Side::Descendants, columns);

    let shorter = ancestors.min(descendants);
    let stack_tree = if is_child {
        ancestors + 2.5 * descendants + 7.0 * shorter
    } else {
        ancestors + 0.7 * descendants + 4.0 * shorter
    };
    // ZigZag seeks several times to pass nested ancestors. Its pairs on the child axis are not linear.
    let seeks = if descendants < ancestors { 150.0 } else { 35.0 };
    let zigzag = if is_child && input.kept.is_none() { f32::MAX } else { seeks * shorter };

    let costs = [
        (Method::ByAncestor, by_ancestor),
        (Method::ByDescendant, by_descendant),
        (Method::StackTree, stack_tree),
        (Method::ZigZag, zigzag),
    ];
    let offered = if are_stored == [true; 2] { &costs[..2] } else { &costs };
    offered.iter().fold(costs[0], |best, &next| if next.1 < best.1 { next } else { best }).0
}
