//! A join in a shared library, behind the C interface of `joinlab.h`. It reads the lab's own lists.
#![allow(unsafe_code, reason = "a C interface")]

mod interface;
mod output;

use crate::join::Indexer;
use crate::{
    Algorithm, Axis, Error, Input, Join, Pairs, Probe, Relation, Result, Side, allow_threads,
};
use interface::{CInput, CList, DECLINED, DONE, Free, Functions};
use std::ffi::{c_int, c_void};
use std::{path::Path, ptr, rc::Rc};

/// No count is as large, so a library that leaves it there has not counted.
const UNCOUNTED: u64 = u64::MAX;

/// Loads the library at `path`, which runs its code, as a join of this `name`.
pub fn plugin(name: &'static str, summary: &'static str, path: &Path) -> Result<Algorithm> {
    let functions = Functions::load(path)
        .map_err(|cause| Error::Setting(format!("{}: {cause}", path.display())))?;
    let algorithm =
        Algorithm::built_in(name, summary, move |indexer| Plugin::new(functions, indexer));
    let algorithm = algorithm.uncounted().on_two_axes().threaded();
    Ok(algorithm.building_in_each_run(functions.build.is_some()))
}

/// Something that the library has made, and frees.
struct Owned(*mut c_void, Option<Free>);

impl Drop for Owned {
    fn drop(&mut self) {
        if let Some(free) = self.1.filter(|_| !self.0.is_null()) {
            // SAFETY: the pointer came from the function that `free` belongs to, and is not used again.
            unsafe { free(self.0) };
        }
    }
}

/// A list keeps one index of each type, and in a query it may be on both sides.
struct Index<const SIDE: usize>(Owned);

fn index_of<const SIDE: usize>(
    functions: &Functions,
    indexer: &Indexer<'_>,
) -> Result<Option<Rc<Index<SIDE>>>> {
    let Some(index) = functions.index else { return Ok(None) };
    let starts = indexer.input.document_starts;
    let built = indexer.in_memory([Side::Ancestors, Side::Descendants][SIDE], |postings| {
        let list = CList {
            postings: postings.as_ptr(),
            count: postings.len(),
            side: SIDE as u32,
            document_starts: starts.as_ptr(),
            document_count: starts.len().saturating_sub(1),
            parameter: indexer.settings().parameter.unwrap_or(f64::NAN),
        };
        let mut bytes = 0;
        // SAFETY: the list outlives the call.
        let index = unsafe { index(&list, &mut bytes) };
        Ok((Index(Owned(index, functions.free_index)), bytes))
    });
    built.map(Some)
}

struct Plugin {
    functions: Functions,
    /// What `joinlab_build` gave for the runs that count and check. They all use one, which shows
    /// whether it can be used twice. It may point into the indexes, and so is freed first.
    built: Option<Owned>,
    ancestors: Option<Rc<Index<0>>>,
    descendants: Option<Rc<Index<1>>>,
    parameter: f64,
    threads: usize,
}

impl Plugin {
    fn new(functions: Functions, indexer: &Indexer<'_>) -> Result<Plugin> {
        let settings = indexer.settings();
        // SAFETY: it takes nothing.
        let most_threads = functions.most_threads.map_or(1, |most| unsafe { most() });
        allow_threads(settings, most_threads.max(1) as usize)?;
        Ok(Plugin {
            functions,
            built: None,
            ancestors: index_of(&functions, indexer)?,
            descendants: index_of(&functions, indexer)?,
            parameter: settings.parameter.unwrap_or(f64::NAN),
            threads: settings.threads,
        })
    }

    /// Makes a `call` of the library, with its input and what `joinlab_build` gives for that.
    #[inline]
    fn call(
        &mut self,
        input: &Input<'_>,
        probe: &mut impl Probe,
        call: impl FnOnce(&CInput, *mut c_void) -> c_int,
    ) -> Result<()> {
        let nothing = ptr::null_mut();
        let mut counts = [UNCOUNTED, 0];
        let c_input = CInput {
            ancestors: input.ancestors.as_ptr(),
            ancestor_count: input.ancestors.len(),
            descendants: input.descendants.as_ptr(),
            descendant_count: input.descendants.len(),
            axis: u32::from(input.axis == Axis::Child),
            threads: self.threads as u32,
            indexes: [
                self.ancestors.as_ref().map_or(nothing, |index| index.0.0),
                self.descendants.as_ref().map_or(nothing, |index| index.0.0),
            ],
            document_starts: input.document_starts.as_ptr(),
            document_count: input.document_starts.len().saturating_sub(1),
            parameter: self.parameter,
            counts: if probe.is_listening() { &raw mut counts } else { ptr::null_mut() },
        };
        let Functions { build, free, .. } = self.functions;
        // SAFETY: the lists outlive the call.
        let build = || Owned(build.map_or(nothing, |build| unsafe { build(&c_input) }), free);
        let status = if probe.is_listening() {
            call(&c_input, self.built.get_or_insert_with(build).0)
        } else {
            // A timed run builds anew, so that it can keep nothing of the answer.
            let built = build();
            call(&c_input, built.0)
        };
        if counts[0] != UNCOUNTED {
            probe.totals(counts[0], counts[1]);
        }
        match status {
            DONE => Ok(()),
            DECLINED => Err(Error::Declined("the plugin declined this input".into())),
            other => Err(Error::Setting(format!("its join failed with {other}"))),
        }
    }
}

impl Join for Plugin {
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        _: R,
        sink: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        let join = self.functions.join;
        self.call(input, probe, |input, built| {
            // SAFETY: the lists and the room outlive the call, and `built` is the library's own.
            output::writing_to(sink, |output| unsafe { join(input, built, output) })
        })
    }

    fn semi<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        _: R,
        kept: Side,
        rows: &mut Vec<u32>,
        probe: &mut P,
    ) -> Option<Result<()>> {
        let semi_join = self.functions.semi_join?;
        let room = input.list(kept).len();
        // A join without branches writes a row before it knows whether to keep it.
        rows.reserve(room + 1);
        let mut count = 0;
        // SAFETY: `rows` has the room that the interface promises.
        let outcome = self.call(input, probe, |input, built| unsafe {
            semi_join(input, built, kept as u32, rows.as_mut_ptr(), &mut count)
        });
        Some(outcome.and_then(|()| {
            if count > room {
                return Err(Error::Setting(format!("its semi-join kept {count} of {room} rows")));
            }
            // SAFETY: the library has written so many rows, and they fit.
            unsafe { rows.set_len(count) };
            Ok(())
        }))
    }

    fn threads(&self) -> usize {
        self.threads
    }
}
