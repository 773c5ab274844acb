//! The program, and the joins and engines that it knows.

use crate::workloads::{ADDED, Rivals};
use corpus::Index;
use joins::{Algorithm, Input, Join, ListJoin, PagedJoin, Pairs, Probe, Relation};
use queries::{Engine, Plan, Query};
use std::{ffi::OsString, process::ExitCode, sync::Arc};

/// The `joinlab` program, with the built-in joins and engines and any that you add.
///
/// An added join runs in every join case of every experiment, and in `joinlab join`; an added engine
/// in every query case, and in `joinlab query`. Their answers are checked, and they are timed,
/// counted and drawn like the others.
pub struct Lab {
    rivals: Rivals,
}

struct Added<T, F> {
    built: T,
    run: Arc<F>,
}

impl<T, F: Fn(&T, &Input<'_>, &mut Pairs)> Join for Added<T, F> {
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        _: R,
        out: &mut Pairs,
        _: &mut P,
    ) -> joins::Result<()> {
        (self.run)(&self.built, input, out);
        Ok(())
    }
}

fn of_functions<T: 'static>(
    name: &'static str,
    build: impl Fn(&Input<'_>) -> T + Send + Sync + 'static,
    run: impl Fn(&T, &Input<'_>, &mut Pairs) + Send + Sync + 'static,
) -> Algorithm {
    let run = Arc::new(run);
    let build = move |input: &Input<'_>| Added { built: build(input), run: run.clone() };
    Algorithm::of_both_lists(name, ADDED, build).uncounted().on_two_axes()
}

impl Default for Lab {
    fn default() -> Lab {
        Lab::new()
    }
}

impl Lab {
    /// The lab as it ships.
    pub fn new() -> Lab {
        Lab { rivals: Rivals::built_in() }
    }

    /// Adds a join, or replaces the one of that name. `run` must push each pair of rows once, in
    /// any order. It is given the descendant and the child axis.
    pub fn join(
        self,
        name: &'static str,
        run: impl Fn(&Input<'_>, &mut Pairs) + Send + Sync + 'static,
    ) -> Lab {
        self.add(
            of_functions(name, |_| (), move |(), input, out| run(input, out))
                .building_in_each_run(false),
        )
    }

    /// As [`Lab::join`], for a join that first builds something from both lists. `build` is timed with
    /// each run. For an index that is off the clock, see [`Lab::list_join`].
    pub fn indexed_join<T: 'static>(
        self,
        name: &'static str,
        build: impl Fn(&Input<'_>) -> T + Send + Sync + 'static,
        run: impl Fn(&T, &Input<'_>, &mut Pairs) + Send + Sync + 'static,
    ) -> Lab {
        self.add(of_functions(name, build, run))
    }

    /// Adds a join on lists in memory that counts its comparisons. `build` makes it from both lists, and
    /// so is timed with each run. The [`Join`] is compiled once with a probe that counts, and once without.
    pub fn counted_join<J: Join + 'static>(
        self,
        name: &'static str,
        build: impl Fn(&Input<'_>) -> J + Send + Sync + 'static,
    ) -> Lab {
        self.add(Algorithm::of_both_lists(name, ADDED, build))
    }

    /// Adds a join on the terms of the built-in ones. It indexes each list apart, off the clock, counts
    /// its comparisons, and may have a semi-join and threads.
    pub fn list_join(self, name: &'static str, join: impl ListJoin + Send + Sync + 'static) -> Lab {
        self.add(Algorithm::of_each_list(name, ADDED, join))
    }

    fn add(mut self, join: Algorithm) -> Lab {
        self.rivals.add_join(join);
        self
    }

    /// Adds a join that reads its lists through the buffer pool, and counts its comparisons.
    pub fn paged_join(
        self,
        name: &'static str,
        join: impl PagedJoin + Send + Sync + 'static,
    ) -> Lab {
        self.add(Algorithm::on_pages(name, ADDED, join))
    }

    /// Adds a query engine, or replaces the one of that name. `prepare` is timed apart, as
    /// `build_time`, from the [`Plan`] that it gives. It declines a query with [`QueryError::Declined`](crate::QueryError::Declined).
    pub fn engine(
        mut self,
        name: &'static str,
        prepare: impl for<'a> Fn(&'a Index, &Query) -> queries::Result<Box<dyn Plan + 'a>>
        + Send
        + Sync
        + 'static,
    ) -> Lab {
        self.rivals.add_engine(name, Engine::new(prepare));
        self
    }

    /// Runs the process's command line. Call it first in `main`: to simulate caches, the lab starts
    /// the same program again under valgrind.
    pub fn main(self) -> ExitCode {
        self.run(std::env::args_os().skip(1))
    }

    /// As [`Lab::main`], with these arguments after the program's name.
    pub fn run(self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
        crate::cli::main(&self.rivals, arguments.into_iter().map(Into::into).collect())
    }
}
