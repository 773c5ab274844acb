//! A structural join for today's CPUs.
//!
//! Each list is stored once, at index time and without regard to any partner, as columns of
//! collection-wide positions, with a directory that finds a position without a search. Ancestors
//! are cut into *stretches*, the ranges in which each is the innermost. No two stretches overlap,
//! so a descendant lies in at most one, and no stack is needed.
//!
//! Each module uses only those below it:
//!
//! | Module | Holds |
//! |---|---|
//! | `portable`, `avx2`, `avx512` | The kernel of each instruction set, chosen for the CPU at run time |
//! | `semi_join` | The methods that keep one list's rows |
//! | `choose` | The estimate that picks a method |
//! | `short` | The methods' plain forms, for a list of a few postings |
//! | `merge`, `by_ancestor`, `by_descendant` | The three methods |
//! | `task` | What is to be joined |
//! | `layout`, `nesting`, `directory`, `outline`, `columns` | What is stored of a list |
//! | `kernel` | The inner steps that a kernel must have |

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
mod layout;
mod merge;
mod nesting;
mod outline;
mod portable;
mod semi_join;
mod short;
mod stack_tree;
mod task;
#[cfg(test)]
mod tests;

pub(crate) use stack_tree::StackTreeOnColumns;

use crate::join::Indexer;
use crate::{Axis, Error, Input, Join, Pairs, Probe, Relation, Result, Side};
use layout::Layouts;
use rayon::{ThreadPool, ThreadPoolBuilder};
use semi_join::SemiTask;
use std::{cell::RefCell, rc::Rc};
use task::{Entry, Partners, Task};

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
