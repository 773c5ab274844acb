//! `binary-joins`: a twig as a chain of full structural joins, one for each edge.
//!
//! This is the plan that holistic joins were invented to beat. Every join extends tuples of postings
//! by one more node of the twig, so their number can pass both the input and the answer by far. The
//! `joins` engine avoids that by semi-joins, which keep only one side.
//!
//! Only the distinct postings of a column are joined, and the pairs are matched with the tuples by
//! row number, so nothing is sorted by comparison.

mod join_order;

use crate::nodes::{Joiner, MemoryLists, Nodes, Rows, conditions::lists_of_twig};
use crate::syntax::Twig;
use crate::workbench::{EngineEntry, Needs, Planner, Workbench};
use crate::{Plan, Query, Result, error::decline, plan::facts_of};
use corpus::Key;
use join_order::{Join, Orders};
use joins::{Algorithm, Axis, IndexCost, Pair, storage::Pool};
use std::sync::Arc;

pub(super) const ENTRY: EngineEntry = EngineEntry::new("binary-joins", |given| {
    let as_written = given.take("as-written");
    Ok(Arc::new(BinaryJoins { algorithm: given.take_algorithm()?, as_written }))
})
.about("A full join for each edge of a twig")
.with_options("ALGORITHM, as-written");

/// A plan whose tuples would have more cells than this, of 4 bytes each, is declined. With the
/// pairs of a join, a plan may need up to three times that memory.
const MOST_CELLS: f64 = 1e8;

struct BinaryJoins {
    algorithm: Algorithm,
    /// Whether the edges are taken from the root down, or else in the cheapest order found.
    as_written: bool,
}

impl Planner for BinaryJoins {
    fn accepts(&self, query: &Query) -> Result<()> {
        Twig::of(query).map(drop)
    }

    fn needs(&self) -> Needs {
        Needs::of(&self.algorithm)
    }

    fn plan<'a>(&self, bench: &Workbench<'a>, query: &Query) -> Result<Box<dyn Plan + 'a>> {
        let twig = Twig::of(query)?;
        let lists = bench.lists(None);
        let of_nodes = lists_of_twig(&lists, &twig)?;
        let mut orders = Orders::new(&twig, &of_nodes);
        let order = if self.as_written { orders.as_written() } else { orders.cheapest() };
        let fits = |(join, columns): (&Join, u32)| join.tuples * f64::from(columns) <= MOST_CELLS;
        if !order.iter().zip(2..).all(fits) {
            return decline(&format!("twigs whose tuples take over {} MB", MOST_CELLS * 4.0 / 1e6));
        }
        Ok(Box::new(BinaryPlan { twig, lists, joiner: bench.joiner(&self.algorithm), order }))
    }
}

/// Matches of a part of the twig.
struct Tuples {
    /// The twig's node for each column.
    nodes: Vec<usize>,
    /// Rows of those nodes' lists, one tuple after the other.
    cells: Vec<u32>,
}

impl Tuples {
    fn column_of(&self, node: usize) -> Option<usize> {
        self.nodes.iter().position(|&own| own == node)
    }

    /// The rows, in order, that occur in a column. Its list has this `length`.
    fn distinct(&self, column: usize, length: usize) -> Rows {
        let mut occurs = vec![false; length];
        self.cells.chunks(self.nodes.len()).for_each(|tuple| occurs[tuple[column] as usize] = true);
        (0..length as u32).filter(|&row| occurs[row as usize]).collect()
    }

    /// Each tuple once with each of the `partners` that its row in `column` has in `node`.
    fn extended(&self, column: usize, node: usize, partners: &Partners, tuples: usize) -> Tuples {
        let mut cells = Vec::with_capacity(tuples * (self.nodes.len() + 1));
        for tuple in self.cells.chunks(self.nodes.len()) {
            for &partner in partners.of(tuple[column]) {
                cells.extend(tuple.iter().copied());
                cells.push(partner);
            }
        }
        Tuples { nodes: [&self.nodes[..], &[node]].concat(), cells }
    }
}

/// The pairs of a join, grouped by their row in one list.
struct Partners {
    starts: Vec<u32>,
    rows: Vec<u32>,
}

impl Partners {
    /// A counting sort of `pairs`, whose first rows are below `length`.
    fn new(pairs: &[[u32; 2]], length: usize) -> Partners {
        let mut starts = vec![0; length + 1];
        pairs.iter().for_each(|&[row, _]| starts[row as usize] += 1);
        (1..=length).for_each(|row| starts[row] += starts[row - 1]);
        let mut rows = vec![0; pairs.len()];
        for &[row, partner] in pairs {
            starts[row as usize] -= 1;
            rows[starts[row as usize] as usize] = partner;
        }
        Partners { starts, rows }
    }

    fn of(&self, row: u32) -> &[u32] {
        &self.rows[self.starts[row as usize] as usize..self.starts[row as usize + 1] as usize]
    }
}

struct BinaryPlan<'a> {
    twig: Twig,
    lists: MemoryLists<'a>,
    joiner: Joiner,
    order: Vec<Join>,
}

impl BinaryPlan<'_> {
    /// The answer, and the tuples that each join gave.
    fn evaluate(&mut self) -> Result<(Vec<Key>, Vec<usize>)> {
        self.joiner.store.free_intermediate_pages();
        let lists = lists_of_twig(&self.lists, &self.twig)?;
        let mut tuples = None;
        let mut sizes = Vec::new();
        for at in 0..self.order.len() {
            let joined = self.join(tuples, self.order[at], &lists)?;
            sizes.push(joined.cells.len() / joined.nodes.len());
            tuples = Some(joined);
        }
        let output = &lists[self.twig.output];
        let of_tuples = |t: Tuples| Some(t.distinct(t.column_of(self.twig.output)?, output.len()));
        let rows = tuples.and_then(of_tuples).unwrap_or_else(|| output.all_rows());
        Ok((rows.into_iter().map(|row| output.postings[row as usize].key()).collect(), sizes))
    }

    /// Extends `tuples` over one edge. Without any yet, the edge's pairs are the first.
    fn join(&mut self, tuples: Option<Tuples>, join: Join, lists: &[Nodes]) -> Result<Tuples> {
        let child = join.child;
        let parent = self.twig.nodes[child].parent.unwrap_or_default();
        let axis = if self.twig.nodes[child].is_child { Axis::Child } else { Axis::Descendant };
        let Some(tuples) = tuples else {
            let pairs = self.joiner.pairs(&lists[parent], &lists[child], axis)?;
            let mut cells = Vec::with_capacity(2 * pairs.count() as usize);
            pairs.iter().for_each(|pair| cells.extend([pair.ancestor, pair.descendant]));
            return Ok(Tuples { nodes: vec![parent, child], cells });
        };

        let goes_down = tuples.column_of(parent).is_some();
        let [known, new] = if goes_down { [parent, child] } else { [child, parent] };
        let column = tuples.column_of(known).unwrap_or_default();
        let rows = tuples.distinct(column, lists[known].len());
        let distinct = lists[known].select(&rows);
        let [above, below] =
            if goes_down { [&distinct, &lists[new]] } else { [&lists[new], &distinct] };
        let known_first = |Pair { ancestor, descendant }: Pair| match goes_down {
            true => [rows[ancestor as usize], descendant],
            false => [rows[descendant as usize], ancestor],
        };
        let pairs: Vec<[u32; 2]> =
            self.joiner.pairs(above, below, axis)?.iter().map(known_first).collect();
        let partners = Partners::new(&pairs, lists[known].len());
        Ok(tuples.extended(column, new, &partners, join.tuples as usize))
    }
}

impl Plan for BinaryPlan<'_> {
    fn run(&mut self) -> Result<Vec<Key>> {
        Ok(self.evaluate()?.0)
    }

    fn explain(&mut self) -> Result<String> {
        let (_, sizes) = self.evaluate()?;
        Ok(self.twig.outline(|node| match self.order.iter().position(|join| join.child == node) {
            Some(at) => {
                format!(
                    "{} join number {} gives {} tuples",
                    self.joiner.algorithm.name,
                    at + 1,
                    sizes[at]
                )
            }
            None => "the root".into(),
        }))
    }

    fn facts(&mut self) -> Result<Vec<(&'static str, f64)>> {
        let (_, sizes) = self.evaluate()?;
        let tuples = sizes.iter().sum();
        Ok(facts_of(&[("joins", sizes.len()), ("intermediate_results", tuples)]))
    }

    fn index_cost(&self) -> Result<Option<IndexCost>> {
        Ok(Some(self.joiner.store.cost()))
    }

    fn pool(&self) -> Option<&Pool> {
        self.joiner.store.pool()
    }

    fn is_in_process(&self) -> bool {
        self.joiner.threads == 1
    }
}
