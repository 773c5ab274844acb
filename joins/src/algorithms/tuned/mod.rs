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
//! | `semi_join` | The methods that keep one list's rows |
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
use semi_join::SemiTask;
use std::{cell::RefCell, rc::Rc};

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

    /// The semi-joins have no kernels of sixteen lanes, and use those of eight.
    fn semi_join(
        self,
        task: &SemiTask<'_>,
        rows: &mut Vec<u32>,
        scratch: &mut Pairs,
    ) -> Result<()> {
        #[cfg(target_arch = "x86_64")]
        if let Some(kernel) = avx2::Avx2::detect().filter(|_| self != Kernels::Portable) {
            return semi_join::run(kernel, task, rows, scratch);
        }
        semi_join::run(portable::Portable, task, rows, scratch)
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
    let mut rows = Vec::new();
    if ancestors.outline.may_contain(&descendants.outline, child) {
        let kernel = portable::Portable;
        semi_join::by_pairs(kernel, ancestors, descendants, child, kept, &mut rows, scratch);
    }
    rows
}

/// The layouts of those lists that are stored. They are built unless the store has them.
struct Layouts {
    ancestors: Option<Rc<Ancestors>>,
    descendants: Option<Rc<Descendants>>,
}

impl Layouts {
    fn of(indexer: &Indexer<'_>) -> Result<Layouts> {
        if !matches!(indexer.input.axis, Axis::Descendant | Axis::Child) {
            let why = "tuned joins on the descendant and child axes only";
            return Err(Error::Declined(why.into()));
        }
        let starts = indexer.input.document_starts;
        let mut layouts = Layouts { ancestors: None, descendants: None };
        if indexer.is_stored(Side::Ancestors) {
            layouts.ancestors = Some(indexer.in_memory(Side::Ancestors, |list| {
                let columns = Ancestors::new(list, starts)?;
                let bytes = columns.bytes();
                Ok((columns, bytes))
            })?);
        } else {
            columns::fits(indexer.input.ancestors, starts)?;
        }
        if indexer.is_stored(Side::Descendants) {
            layouts.descendants = Some(indexer.in_memory(Side::Descendants, |list| {
                let columns = Descendants::new(list, starts)?;
                let bytes = columns.bytes();
                Ok((columns, bytes))
            })?);
        } else {
            columns::fits(indexer.input.descendants, starts)?;
        }
        Ok(layouts)
    }

    /// Both layouts. An intermediate result gets its own only now, since a semi-join needs none.
    #[inline]
    fn complete(&mut self, input: &Input<'_>) -> Result<(&Ancestors, &Descendants)> {
        let starts = input.document_starts;
        let lifetime = Lifetime::Intermediate;
        let ancestors = match &mut self.ancestors {
            Some(ancestors) => ancestors,
            none => none.insert(Rc::new(Ancestors::lasting(lifetime, input.ancestors, starts)?)),
        };
        let descendants = match &mut self.descendants {
            Some(descendants) => descendants,
            none => {
                none.insert(Rc::new(Descendants::lasting(lifetime, input.descendants, starts)?))
            }
        };
        Ok((ancestors, descendants))
    }
}

pub(crate) struct Tuned {
    layouts: Layouts,
    kernels: Kernels,
    join: Entry,
    /// The pairs of a semi-join on the child axis.
    scratch: Rc<RefCell<Pairs>>,
    /// The threads besides the caller's.
    helpers: Option<Rc<ThreadPool>>,
}

impl Tuned {
    pub fn new(indexer: &Indexer<'_>, threads: usize, kernels: Kernels) -> Result<Tuned> {
        let Some(join) = kernels.entry() else {
            return Err(Error::Declined(format!("this CPU cannot run the {kernels:?} kernels")));
        };
        let layouts = Layouts::of(indexer)?;
        let scratch = indexer.shared(|| Ok(RefCell::default()))?;
        let start_helpers = || {
            let pool = ThreadPoolBuilder::new().num_threads(threads - 1).build();
            pool.map_err(|error| Error::Setting(format!("cannot start {threads} threads: {error}")))
        };
        let helpers = if threads > 1 { Some(indexer.shared(start_helpers)?) } else { None };
        Ok(Tuned { layouts, kernels, join, scratch, helpers })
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
        let (ancestors, descendants) = self.layouts.complete(input)?;
        if !ancestors.outline.may_contain(&descendants.outline, child) {
            return Ok(());
        }
        let partners = if child { Partners::Parent } else { Partners::All };
        let task = Task::new(ancestors, descendants, partners);
        if short::join_if_tiny(&task, out) {
            return Ok(());
        }
        let postings = input.ancestors.len() + input.descendants.len();
        match self.helpers.as_deref().filter(|_| postings >= PARALLEL_POSTINGS) {
            Some(pool) => on_threads(self.join, task, pool, out),
            None => (self.join)(&task, out),
        }
        Ok(())
    }

    /// It is always done on this thread, however many there are.
    fn semi<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        _: R,
        kept: Side,
        rows: &mut Vec<u32>,
        _: &mut P,
    ) -> Option<Result<()>> {
        let ancestors = self.layouts.ancestors.as_deref();
        let descendants = self.layouts.descendants.as_deref();
        let task = SemiTask { input: *input, ancestors, descendants, kept };
        Some(self.kernels.semi_join(&task, rows, &mut self.scratch.borrow_mut()))
    }

    fn threads(&self) -> usize {
        self.helpers.as_ref().map_or(1, |pool| pool.current_num_threads() + 1)
    }
}
