//! Structural joins between sets of nodes.

use super::list::{List, Rows};
use crate::Result;
use joins::tuned::{self, Ancestors, Descendants};
use joins::{Algorithm, Axis, Input, Pair, Pairs, Settings, Side};
use std::cell::OnceCell;

pub(crate) struct Joiner {
    algorithm: Algorithm,
    settings: Settings,
    document_starts: Vec<u32>,
    pairs: Pairs,
}

fn laid_out<T>(cell: &OnceCell<T>, build: impl FnOnce() -> joins::Result<T>) -> Result<&T> {
    if let Some(built) = cell.get() {
        return Ok(built);
    }
    let built = build()?;
    Ok(cell.get_or_init(|| built))
}

impl Joiner {
    pub fn new(algorithm: Algorithm, settings: Settings, document_starts: Vec<u32>) -> Joiner {
        Joiner { algorithm, settings, document_starts, pairs: Pairs::default() }
    }

    pub fn name(&self) -> &'static str {
        self.algorithm.name
    }

    /// The rows of the `kept` side that have a child or parent, or if not `child`, a descendant or
    /// ancestor, on the other.
    pub fn semi_join(&mut self, lists: [&List; 2], child: bool, kept: Side) -> Result<Rows> {
        match self.layouts(lists)? {
            Some((a, d)) => Ok(tuned::semi_join(a, d, child, kept, &mut self.pairs)),
            None => self.semi_join_where(lists, child, kept, |_, _| true),
        }
    }

    /// The same, counting only the pairs of rows that pass `check`.
    pub fn semi_join_where(
        &mut self,
        lists: [&List; 2],
        child: bool,
        kept: Side,
        check: impl Fn(usize, usize) -> bool,
    ) -> Result<Rows> {
        self.pairs.clear();
        if let Some((ancestors, descendants)) = self.layouts(lists)? {
            tuned::join(ancestors, descendants, child, &mut self.pairs);
        } else {
            let axis = if child { Axis::Child } else { Axis::Descendant };
            let input =
                Input::new(&lists[0].postings, &lists[1].postings, axis, &self.document_starts);
            self.algorithm.prepare(&input, &self.settings)?.timed(&input, &mut self.pairs)?;
        }
        let mut rows = Rows::new();
        self.pairs.iter().for_each(|Pair { ancestor, descendant }| {
            let row = if kept == Side::Ancestors { ancestor } else { descendant };
            if rows.last() != Some(&row) && check(ancestor as usize, descendant as usize) {
                rows.push(row);
            }
        });
        rows.sort();
        rows.dedup();
        Ok(rows)
    }

    /// The tuned join's layouts stay with the lists, so that a whole list is laid out only once.
    fn layouts<'l>(
        &self,
        [a, d]: [&'l List; 2],
    ) -> Result<Option<(&'l Ancestors, &'l Descendants)>> {
        if !self.algorithm.takes_layouts {
            return Ok(None);
        }
        let starts = &self.document_starts;
        Ok(Some((
            laid_out(&a.as_ancestors, || Ancestors::new(&a.postings, starts))?,
            laid_out(&d.as_descendants, || Descendants::new(&d.postings, starts))?,
        )))
    }
}
