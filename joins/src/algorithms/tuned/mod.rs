//! A structural join for today's CPUs.
//!
//! Each list is stored once, at index time and without regard to any partner, as columns of
//! collection-wide positions, with a directory that finds a position without a search. Ancestors
//! are cut into *stretches*, the ranges in which each is the innermost. No two stretches overlap,
//! so a descendant lies in at most one, and no stack is needed.
//!
//! | Module | Holds |
//! |---|---|
//! | `columns`, `nesting`, `directory`, `outline` | What is stored of a list |
//! | `choose` | The estimate that picks a method |
//! | `by_ancestor`, `by_descendant`, `merge` | The three methods |
//! | `short` | Their plain forms, for a list of a few postings |
//! | `kernel`, `portable`, `avx2`, `avx512` | Their inner steps, chosen for the CPU at run time |

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod by_ancestor;
mod by_descendant;
mod choose;
mod columns;
mod directory;
mod kernel;
mod merge;
mod nesting;
mod outline;
mod portable;
mod semi_join;
mod short;
mod stack_tree;
#[cfg(test)]
mod tests;

pub use columns::{Ancestors, Descendants};
pub(crate) use stack_tree::StackTreeOnColumns;

use crate::join::Indexer;
use crate::{Axis, Error, Input, Join, Pairs, Probe, Relation, Result, Side};
use directory::Lifetime;
use kernel::{Entry, Partners, Task};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::rc::Rc;

/// Below this many postings, waking a thread costs more than it saves.
const PARALLEL_POSTINGS: usize = 200_000;

/// The instructions that the kernels use.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kernels {
    /// Whatever the compiler makes of plain Rust.
    Portable,
    /// Eight lanes.
    Avx2,
    /// Sixteen lanes.
    Avx512,
}

impl Kernels {
    /// The widest kernels that this CPU runs.
    pub fn best() -> Kernels {
        [Kernels::Avx512, Kernels::Avx2]
            .into_iter()
            .find(|kernels| kernels.entry().is_some())
            .unwrap_or(Kernels::Portable)
    }

    fn entry(self) -> Option<Entry> {
        match self {
            Kernels::Portable => Some(portable::join),
            #[cfg(target_arch = "x86_64")]
            Kernels::Avx2 => avx2::entry(),
            #[cfg(target_arch = "x86_64")]
            Kernels::Avx512 => avx512::entry(),
            #[cfg(not(target_arch = "x86_64"))]
            _ => None,
        }
    }
}

/// Writes the pairs of two lists, on the child axis if `child`, to `out`.
#[deprecated(note = "use `tuned` of the `registry`")]
pub fn join(ancestors: &Ancestors, descendants: &Descendants, child: bool, out: &mut Pairs) {
    let join = Kernels::best().entry().unwrap_or(portable::join);
    if ancestors.outline.may_contain(&descendants.outline, child) {
        let partners = if child { Partners::Parent } else { Partners::All };
        join(&Task::new(ancestors, descendants, partners), out);
    }
}

/// The rows, in order, of the `kept` list that have a partner in the other: a child or parent if
/// `child`, else a descendant or ancestor. `scratch` is working space.
#[deprecated(note = "use `tuned` of the `registry`")]
pub fn semi_join(
    ancestors: &Ancestors,
    descendants: &Descendants,
    child: bool,
    kept: Side,
    scratch: &mut Pairs,
) -> Vec<u32> {
    let join = Kernels::best().entry().unwrap_or(portable::join);
    semi_join::semi_join(join, ancestors, descendants, child, kept, scratch)
}

/// Both lists in columns, which are built unless the store has them.
fn laid_out(indexer: &Indexer<'_>) -> Result<(Rc<Ancestors>, Rc<Descendants>)> {
    if !matches!(indexer.input.axis, Axis::Descendant | Axis::Child) {
        let why = "tuned joins on the descendant and child axes only";
        return Err(Error::Declined(why.into()));
    }
    let starts = indexer.input.document_starts;
    let lifetime = |side: Side| {
        if indexer.is_stored(side) { Lifetime::Stored } else { Lifetime::Intermediate }
    };
    let ancestors = indexer.in_memory(Side::Ancestors, |list| {
        let columns = Ancestors::lasting(lifetime(Side::Ancestors), list, starts)?;
        let bytes = columns.bytes();
        Ok((columns, bytes))
    })?;
    let descendants = indexer.in_memory(Side::Descendants, |list| {
        let columns = Descendants::lasting(lifetime(Side::Descendants), list, starts)?;
        let bytes = columns.bytes();
        Ok((columns, bytes))
    })?;
    Ok((ancestors, descendants))
}

pub(crate) struct Tuned {
    ancestors: Rc<Ancestors>,
    descendants: Rc<Descendants>,
    join: Entry,
    /// The threads besides the caller's.
    helpers: Option<Rc<ThreadPool>>,
}

impl Tuned {
    pub fn new(indexer: &Indexer<'_>, threads: usize, kernels: Kernels) -> Result<Tuned> {
        let Some(join) = kernels.entry() else {
            return Err(Error::Declined(format!("this CPU cannot run the {kernels:?} kernels")));
        };
        let (ancestors, descendants) = laid_out(indexer)?;
        let start_helpers = || {
            let pool = ThreadPoolBuilder::new().num_threads(threads - 1).build();
            pool.map_err(|error| Error::Setting(format!("cannot start {threads} threads: {error}")))
        };
        let helpers = if threads > 1 { Some(indexer.shared(start_helpers)?) } else { None };
        Ok(Tuned { ancestors, descendants, join, helpers })
    }

    /// The other threads, if there are any and the lists are long enough to be worth waking them.
    fn helpers_for(&self, input: &Input<'_>) -> Option<&ThreadPool> {
        let postings = input.ancestors.len() + input.descendants.len();
        self.helpers.as_deref().filter(|_| postings >= PARALLEL_POSTINGS)
    }
}

/// Shares `task` between this thread and those of `pool`.
#[inline(never)]
fn on_threads(join: Entry, task: Task<'_>, pool: &ThreadPool, out: &mut Pairs) {
    let threads = pool.current_num_threads() + 1;
    out.with_helpers(threads - 1, |own, others| {
        pool.in_place_scope(|scope| {
            for (sink, thread) in others.iter_mut().zip(1..) {
                scope.spawn(move |_| join(&Task { thread, threads, ..task }, sink));
            }
            join(&Task { threads, ..task }, own);
        });
    });
}

impl Join for Tuned {
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        _: R,
        out: &mut Pairs,
        _: &mut P,
    ) -> Result<()> {
        let child = input.axis == Axis::Child;
        let ancestors = &*self.ancestors;
        let descendants = &*self.descendants;
        if !ancestors.outline.may_contain(&descendants.outline, child) {
            return Ok(());
        }
        let partners = if child { Partners::Parent } else { Partners::All };
        let task = Task::new(ancestors, descendants, partners);
        if short::join_if_tiny(&task, out) {
            return Ok(());
        }
        match self.helpers_for(input) {
            Some(pool) => on_threads(self.join, task, pool, out),
            None => (self.join)(&task, out),
        }
        Ok(())
    }

    fn partnered(&self, input: &Input<'_>, kept: Side, scratch: &mut Pairs) -> Option<Vec<u32>> {
        if self.helpers_for(input).is_some() {
            return None;
        }
        let child = input.axis == Axis::Child;
        let Tuned { ancestors, descendants, join, .. } = self;
        Some(semi_join::semi_join(*join, ancestors, descendants, child, kept, scratch))
    }

    fn threads(&self) -> usize {
        self.helpers.as_ref().map_or(1, |pool| pool.current_num_threads() + 1)
    }
}
