//! The right answer to a query, from engines other than those that it is to check.

use crate::console::tell;
use crate::measure::Limits;
use anyhow::{Context, Error, Result, bail};
use corpus::{Index, Key};
use joins::deadline;
use queries::{Engine, Options, Query, Workbench};
use std::time::Duration;

/// The reference is slower than the rivals, and their budgets can be short.
const LEAST_BUDGET: Duration = Duration::from_secs(10);

/// A walk is quadratic in the depth, so a one-off query on deeper data tries it last.
const DEEPEST_WALK: usize = 1000;

/// The matches of a query.
pub struct Reference {
    pub keys: Vec<Key>,
    /// The built-in engine that found them, if no other did. They are no check of that one.
    pub only_by: Option<&'static str>,
}

/// Asks `navigate`, and then others, until the answer can check each of `rivals`.
pub fn reference(
    query: &Query,
    rivals: &[Engine],
    index: &Index,
    limits: Limits,
) -> Result<Reference> {
    let budget = limits.budget.max(LEAST_BUDGET).min(limits.first_run);
    let workbench = Workbench::new(index, None, Options { budget, ..Options::default() });
    let mut names = ["navigate", "staircase", "joins"];
    if limits.is_one_off && index.max_depth() > DEEPEST_WALK {
        names.rotate_left(1);
    }

    let mut first: Option<Reference> = None;
    for name in names {
        // Several rivals share its code, so it only ever confirms another's answer.
        if name == "joins" && first.is_none() {
            continue;
        }
        // Not by the lab's names, since a program may have put an engine of its own under one.
        let engine = Engine::named(name, &joins::registry()).map_err(Error::msg)?;
        let keys = match deadline::within(budget, || workbench.plan(&engine, query)?.run()) {
            Ok(Ok(keys)) => keys,
            Err(_) | Ok(Err(queries::Error::OverBudget(_))) => {
                tell(&format!("note: the reference `{name}` passed its budget of {budget:?}"));
                continue;
            }
            Ok(Err(queries::Error::Declined(_))) if name == "joins" => continue,
            Ok(Err(error)) => return Err(error.into()),
        };
        match &first {
            None => first = Some(Reference { keys, only_by: Some(name) }),
            Some(first) if first.keys == keys => return Ok(Reference { keys, only_by: None }),
            Some(first) => bail!("`{name}` and `{}` disagree", first.only_by.unwrap_or_default()),
        }
        if rivals.iter().all(|rival| rival.answers_by(query) != Some(name)) {
            break;
        }
    }
    first.context("no reference answered within the budget; --budget allows more")
}
