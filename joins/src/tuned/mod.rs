//! A structural join for today's CPUs.
//!
//! Each list is stored once, at index time and without regard to any partner, as columns of
//! collection-wide positions with a directory that finds a position in about one cache line. An
//! ancestor list is also cut into *layers* by nesting depth. No two elements of a layer overlap, so
//! a descendant has at most one partner in it, and no stack is needed.
//!
//! Each layer is then joined in the way that suits the two lengths (see `drive`), by kernels that
//! are chosen for the CPU at run time.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod columns;
mod drive;
mod portable;

pub use columns::{Ancestors, Descendants};

use crate::{Axis, Error, Input, Join, Pairs, Probe, Relation, Result, Side};
use drive::Task;
use std::ops::Range;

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

    fn entry(self) -> Option<drive::Entry> {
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
pub fn join(ancestors: &Ancestors, descendants: &Descendants, child: bool, out: &mut Pairs) {
    let join = Kernels::best().entry().unwrap_or(portable::join);
    for layer in &ancestors.layers {
        join(&Task { layer, descendants, rows: 0..descendants.len(), child }, out);
    }
}

/// The rows, in order, of the `kept` list that have a partner in the other: a child or parent if
/// `child`, else a descendant or ancestor. `scratch` is working space.
pub fn semi_join(
    ancestors: &Ancestors,
    descendants: &Descendants,
    child: bool,
    kept: Side,
    scratch: &mut Pairs,
) -> Vec<u32> {
    let join = Kernels::best().entry().unwrap_or(portable::join);
    // Whatever lies in any ancestor lies in an outermost one.
    let layers = if kept == Side::Descendants && !child {
        &ancestors.layers[..1]
    } else {
        &ancestors.layers
    };
    let mut rows = Vec::new();
    for layer in layers {
        scratch.clear();
        join(&Task { layer, descendants, rows: 0..descendants.len(), child }, scratch);
        let start = rows.len();
        match kept {
            Side::Descendants => rows.extend(scratch.iter().map(|pair| pair.descendant)),
            Side::Ancestors => scratch.iter().for_each(|pair| {
                if rows[start..].last() != Some(&pair.ancestor) {
                    rows.push(pair.ancestor);
                }
            }),
        }
    }
    if layers.len() > 1 {
        rows.sort();
    }
    rows
}

pub(crate) struct Tuned {
    ancestors: Ancestors,
    descendants: Descendants,
    join: drive::Entry,
    /// The threads besides the caller's.
    helpers: Option<rayon::ThreadPool>,
}

impl Tuned {
    pub fn new(input: &Input<'_>, threads: usize, kernels: Kernels) -> Result<Tuned> {
        if !matches!(input.axis, Axis::Descendant | Axis::Child) {
            return Err(Error::Declined(
                "tuned joins on the descendant and child axes only".into(),
            ));
        }
        let helpers =
            (threads > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads - 1).build());
        Ok(Tuned {
            ancestors: Ancestors::new(input.ancestors, input.document_starts)?,
            descendants: Descendants::new(input.descendants, input.document_starts)?,
            join: kernels.entry().ok_or_else(|| {
                Error::Declined(format!("this CPU cannot run the {kernels:?} kernels"))
            })?,
            helpers: helpers.transpose().map_err(|error| {
                Error::Setting(format!("cannot start {threads} threads: {error}"))
            })?,
        })
    }

    #[inline]
    fn join_rows(&self, rows: Range<usize>, child: bool, out: &mut Pairs) {
        for layer in &self.ancestors.layers {
            (self.join)(
                &Task { layer, descendants: &self.descendants, rows: rows.clone(), child },
                out,
            );
        }
    }
}

impl Join for Tuned {
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        _: R,
        out: &mut Pairs,
        _: &mut P,
    ) -> Result<()> {
        let (this, child, count) = (&*self, input.axis == Axis::Child, self.descendants.len());
        let Some(pool) =
            self.helpers.as_ref().filter(|_| input.ancestors.len() + count >= PARALLEL_POSTINGS)
        else {
            self.join_rows(0..count, child, out);
            return Ok(());
        };
        let threads = pool.current_num_threads() + 1;
        let share = |thread: usize| count * thread / threads..count * (thread + 1) / threads;
        out.with_helpers(threads - 1, |own, others| {
            pool.in_place_scope(|scope| {
                for (sink, thread) in others.iter_mut().zip(1..) {
                    scope.spawn(move |_| this.join_rows(share(thread), child, sink));
                }
                this.join_rows(share(0), child, own);
            });
        });
        Ok(())
    }

    fn threads(&self) -> usize {
        self.helpers.as_ref().map_or(1, |pool| pool.current_num_threads() + 1)
    }
}
