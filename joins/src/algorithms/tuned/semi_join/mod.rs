//! The rows of one list that have a partner in the other. Every method is linear, however deep the
//! ancestors nest.
//!
//! In a query, most lists are intermediate results. Laying one out in full would take longer than the
//! join, so it gets only the columns that the method reads, and only stored lists are looked up in.
//!
//! | Method | For |
//! |---|---|
//! | [`merge`] | The descendant axis, and lists of like length |
//! | [`lookups`] | A short list against a long one that is stored |
//! | The pair join | The child axis, since a child has only one pair |
//! | Stack-Tree or ZigZag | An intermediate result that is too long to be worth any column |

mod lookups;
mod marks;
mod merge;
mod task;

pub(super) use task::SemiTask;

use super::choose;
use super::directory::Lifetime;
use super::kernel::Kernel;
use super::layout::{Ancestors, Descendants};
use super::task::{Partners, Task};
use crate::algorithms::semi_joins::semi_join;
use crate::cursor::SliceCursor;
use crate::relation::{Contains, DirectlyContains};
use crate::{Input, Pairs, Result, Side};
use marks::Marks;

// These costs are for one posting, and are in lookups. They were fitted on a Zen 1, to pairs of the
// treebanks and the plays.

/// Making one column of an intermediate result.
const COLUMN_COST: f32 = 0.3;
/// Laying out an intermediate result as the pair join wants it.
const LAYOUT_COST: f32 = 6.0;
/// Stack-Tree's step past an ancestor and past a descendant, and its turn from one list to the other.
const STEP_COSTS: [f32; 3] = [0.4, 0.8, 3.0];
/// ZigZag's one seek for an ancestor's first descendant.
const SEEK_COST: f32 = 12.0;
/// All its seeks for a posting of the shorter list otherwise. Nested ancestors take several.
const SEEKS_COST: f32 = 100.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Method {
    Merge,
    /// Each ancestor is looked up among the descendants, which must be stored.
    ByAncestor,
    /// Each descendant is looked up among the ancestors, which must be stored.
    ByDescendant,
    /// The descendants must be stored.
    ByPairs,
    StackTree,
    ZigZag,
}

impl SemiTask<'_> {
    /// The methods that can do it, each with its estimated cost.
    pub fn methods<K: Kernel>(&self) -> impl Iterator<Item = (Method, f32)> {
        let ancestors = self.input.ancestors.len() as f32;
        let descendants = self.input.descendants.len() as f32;
        let shorter = ancestors.min(descendants);
        let [ancestor_step, descendant_step, turn] = STEP_COSTS;
        let stack_tree = ancestor_step * ancestors + descendant_step * descendants + turn * shorter;
        let mut zigzag = SEEKS_COST * shorter;
        if self.kept == Side::Ancestors && !self.is_child() {
            zigzag = zigzag.min(SEEK_COST * ancestors);
        }
        let classic = [(Method::StackTree, stack_tree), (Method::ZigZag, zigzag)];
        self.vector_methods::<K>().into_iter().flatten().chain(classic)
    }

    fn vector_methods<K: Kernel>(&self) -> [Option<(Method, f32)>; 3] {
        let ancestors = self.input.ancestors.len() as f32;
        let descendants = self.input.descendants.len() as f32;
        let to_widen = |length: f32, is_stored: bool| {
            if is_stored { 0.0 } else { COLUMN_COST * length }
        };
        let of_spans = 2.0 * to_widen(ancestors, self.ancestors.is_some());
        let of_positions = to_widen(descendants, self.descendants.is_some());

        // A kept descendant takes one lookup. An ancestor that is kept for it takes a mark too.
        let keeps_ancestors = self.kept == Side::Ancestors;
        let by_descendant = of_positions + descendants * if keeps_ancestors { 1.7 } else { 1.0 };
        let by_descendant = self.ancestors.map(|_| (Method::ByDescendant, by_descendant));
        if self.is_child() {
            // The pair join has its own choice of lookups or a merge, so only its layout is priced.
            let by_pairs = if self.ancestors.is_some() { 0.0 } else { LAYOUT_COST * ancestors };
            return [self.descendants.map(|_| (Method::ByPairs, by_pairs)), by_descendant, None];
        }

        // The kept list is that of the probes. The other is only searched, which is cheaper.
        let [probe_cost, key_cost] = K::SEARCH_COSTS;
        let [merge, by_ancestor] = if keeps_ancestors {
            [probe_cost * ancestors + key_cost * descendants, ancestors]
        } else {
            // Only the outermost ancestors count. Both ends of each are looked up, and a run is written.
            let nesting = self.ancestors.and_then(|stored| stored.nesting.as_ref());
            let outermost =
                nesting.map_or(ancestors, |nesting| nesting.outermost()[0].len() as f32);
            [probe_cost * descendants + key_cost * outermost, 2.5 * outermost]
        };
        let merge = Some((Method::Merge, of_spans + of_positions + merge));
        let by_ancestor = self.descendants.map(|_| (Method::ByAncestor, of_spans + by_ancestor));
        [merge, by_ancestor, by_descendant]
    }
}

/// Adds the rows to `rows`, by the cheapest method. `scratch` is working space.
pub(super) fn run<K: Kernel>(
    kernel: K,
    task: &SemiTask<'_>,
    rows: &mut Vec<u32>,
    scratch: &mut Pairs,
) -> Result<()> {
    let cheapest = task.methods::<K>().min_by(|(_, one), (_, other)| one.total_cmp(other));
    match cheapest {
        Some((method, _)) if task.may_have_pairs() => run_by(method, kernel, task, rows, scratch),
        _ => Ok(()),
    }
}

/// `method` must be one of the task's.
pub(super) fn run_by(
    method: Method,
    kernel: impl Kernel,
    task: &SemiTask<'_>,
    rows: &mut Vec<u32>,
    scratch: &mut Pairs,
) -> Result<()> {
    match (method, task.ancestors, task.descendants) {
        (Method::Merge, ..) => merge::join(kernel, task, rows),
        (Method::StackTree, ..) => return classic::<false>(task, rows),
        (Method::ZigZag, ..) => return classic::<true>(task, rows),
        (Method::ByAncestor, _, Some(stored)) => lookups::by_ancestor(kernel, task, stored, rows),
        (Method::ByDescendant, Some(stored), _) => {
            lookups::by_descendant(kernel, task, stored, rows);
        }
        (Method::ByPairs, Some(ancestors), Some(descendants)) => {
            by_pairs(kernel, ancestors, descendants, true, task.kept, rows, scratch);
        }
        (Method::ByPairs, None, Some(descendants)) => {
            let Input { ancestors, document_starts, .. } = task.input;
            let ancestors = Ancestors::lasting(Lifetime::Intermediate, ancestors, document_starts)?;
            by_pairs(kernel, &ancestors, descendants, true, task.kept, rows, scratch);
        }
        _ => unreachable!("{method:?} is offered only where its list is stored"),
    }
    Ok(())
}

/// Stack-Tree on the postings as they are, or if it `SEEKS`, ZigZag.
#[inline(never)]
fn classic<const SEEKS: bool>(task: &SemiTask<'_>, rows: &mut Vec<u32>) -> Result<()> {
    let ancestors = SliceCursor::new(task.input.ancestors);
    let descendants = SliceCursor::new(task.input.descendants);
    let done = if task.is_child() {
        semi_join::<SEEKS, _>(ancestors, descendants, DirectlyContains, task.kept, rows, &mut ())
    } else {
        semi_join::<SEEKS, _>(ancestors, descendants, Contains, task.kept, rows, &mut ())
    };
    done.expect("both axes nest")
}

/// Pairs each descendant with its innermost ancestor, or if `is_child` with its parent.
pub(super) fn by_pairs(
    kernel: impl Kernel,
    ancestors: &Ancestors,
    descendants: &Descendants,
    is_child: bool,
    kept: Side,
    rows: &mut Vec<u32>,
    scratch: &mut Pairs,
) {
    scratch.clear();
    let partners = if is_child { Partners::Parent } else { Partners::Innermost };
    let task = Task::new(ancestors, descendants, partners);
    kernel.apart(
        #[inline(always)]
        || choose::join(kernel, &task, scratch),
    );
    // Every method writes such pairs in the order of their descendants.
    let pairs = scratch.own();
    if kept == Side::Descendants {
        return rows.extend(pairs.iter().map(|pair| pair.descendant));
    }
    let innermost = pairs.iter().map(|pair| pair.ancestor);
    let mut marks = Marks::new(ancestors, !is_child, pairs.len());
    marks.add(innermost);
    marks.write(kernel, rows);
}
