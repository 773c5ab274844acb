//! A structural join for today's CPUs.
//!
//! A list is stored as columns of collection-wide positions, with a directory that gives a position's
//! *rank* without a search. One list is then looked up in the other, a block of rows at a time. Few
//! steps branch on the data, and no lookup waits for the one before it.
//!
//! Each module uses only those below it:
//!
//! | Module | Holds |
//! |---|---|
//! | `floor`, `stack_tree` | Two yardsticks that share the columns |
//! | `choose`, `parts` | Which method is used, and the indexes that it needs. An intermediate result that is not worth any goes to Stack-Tree or ZigZag |
//! | `layout` | A method's run on those |
//! | `write`, `rows` | Writing pairs, and a semi-join's rows |
//! | `by_ancestor`, `by_descendant` | The two methods |
//! | `directory`, `columns`, `block` | What is stored of a list, and the rows in hand |
//! | `cpu`, `portable`, `avx2`, `avx512`, `kernel` | The vector steps of each instruction set, and which of them this CPU has |

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod block;
mod by_ancestor;
mod by_descendant;
mod choose;
mod columns;
#[cfg(test)]
mod counting_kernel;
mod cpu;
mod directory;
mod floor;
mod kernel;
mod layout;
mod parts;
mod portable;
mod rows;
mod stack_tree;
#[cfg(test)]
mod tests;
mod write;

pub use cpu::Kernels;
pub use floor::floor;
pub(crate) use stack_tree::StackTreeOnColumns;

use super::stack_tree::StackTree;
use super::zigzag::ZigZagInMemory;
use crate::join::Indexer;
use crate::{Error, Input, Join, Pairs, Probe, Relation, Result, Side};
use block::Scratch;
use choose::Method;

use layout::{Answer, Layout, Task};
use parts::Parts;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::{cell::RefCell, rc::Rc};

/// Below this many postings, waking a thread costs more than it saves.
const PARALLEL_POSTINGS: usize = 200_000;

/// The chosen [`Method`], with what it reads.
enum Plan {
    Lookups(Parts),
    StackTree,
    ZigZag,
}

pub(crate) struct Tuned {
    plan: Plan,
    kernels: Kernels,
    scratch: Rc<RefCell<Scratch>>,
    /// The threads besides the caller's.
    helpers: Option<Rc<ThreadPool>>,
}

impl Tuned {
    pub fn new(indexer: &Indexer<'_>, threads: usize, kernels: Kernels) -> Result<Tuned> {
        kernels.run(())?;
        let are_stored = [Side::Ancestors, Side::Descendants].map(|side| indexer.is_stored(side));
        let plan = match choose::method(&indexer.input, are_stored, kernels) {
            Method::ByAncestor => Plan::Lookups(Parts::by_ancestor(indexer)?),
            Method::ByDescendant => Plan::Lookups(Parts::by_descendant(indexer)?),
            Method::StackTree => Plan::StackTree,
            Method::ZigZag => Plan::ZigZag,
        };
        let scratch = indexer.shared(|| Ok(RefCell::default()))?;
        let start_helpers = || {
            let pool = ThreadPoolBuilder::new().num_threads(threads - 1).build();
            pool.map_err(|error| Error::Setting(format!("cannot start {threads} threads: {error}")))
        };
        let helpers = if threads > 1 { Some(indexer.shared(start_helpers)?) } else { None };
        Ok(Tuned { plan, kernels, scratch, helpers })
    }

    /// Joins the first of `shares` equal parts of `layout`, on this thread.
    fn join(&self, layout: Layout<'_>, shares: usize, answer: Answer<'_>) -> Result<()> {
        let scratch = &mut self.scratch.borrow_mut();
        self.kernels.run(Task { layout, rows: layout.share(0, shares), scratch, answer })
    }

    /// Shares the join between this thread and those of `pool`.
    #[inline(never)]
    fn on_threads(&self, layout: Layout<'_>, pool: &ThreadPool, out: &mut Pairs) -> Result<()> {
        let kernels = self.kernels;
        let threads = self.threads();
        out.with_helpers(threads - 1, |own, others| {
            pool.in_place_scope(|scope| {
                for (sink, nth) in others.iter_mut().zip(1..) {
                    scope.spawn(move |_| {
                        let rows = layout.share(nth, threads);
                        let scratch = &mut Scratch::default();
                        let task = Task { layout, rows, scratch, answer: Answer::Pairs(sink) };
                        kernels.run(task).expect("`new` has tried the kernels");
                    });
                }
                self.join(layout, threads, Answer::Pairs(own))
            })
        })
    }
}

impl Join for Tuned {
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        _: &mut P,
    ) -> Result<()> {
        let parts = match &self.plan {
            Plan::Lookups(parts) => parts,
            Plan::StackTree => return StackTree.run(input, relation, out, &mut ()),
            Plan::ZigZag => return ZigZagInMemory.run(input, relation, out, &mut ()),
        };
        let postings = input.ancestors.len() + input.descendants.len();
        match self.helpers.as_deref().filter(|_| postings >= PARALLEL_POSTINGS) {
            Some(pool) => self.on_threads(parts.layout(), pool, out),
            None => self.join(parts.layout(), 1, Answer::Pairs(out)),
        }
    }

    /// It is always done on this thread, however many there are.
    fn semi<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        relation: R,
        kept: Side,
        rows: &mut Vec<u32>,
        _: &mut P,
    ) -> Option<Result<()>> {
        match &self.plan {
            Plan::Lookups(parts) => Some(self.join(parts.layout(), 1, Answer::Rows(kept, rows))),
            Plan::StackTree => StackTree.semi(input, relation, kept, rows, &mut ()),
            Plan::ZigZag => ZigZagInMemory.semi(input, relation, kept, rows, &mut ()),
        }
    }

    fn threads(&self) -> usize {
        self.helpers.as_ref().map_or(1, |pool| pool.current_num_threads() + 1)
    }
}
