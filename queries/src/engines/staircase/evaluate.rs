//! Paths and predicates, a set of nodes at a time.
//!
//! A path is taken forwards, one join for each step. A predicate's path is taken forwards too, and
//! then backwards on the inverse axes, which leaves the nodes that it leads somewhere from.

use super::Method;
use super::join::{Context, Scan};
use super::lists::TreeLists;
use super::positions::{self, Place};
use crate::Result;
use crate::nodes::conditions::{holding, tested};
use crate::nodes::{List, Nodes, Rows, Trace};
use crate::syntax::{Axis, Condition, Filter, Step};
use corpus::{Key, Term};
use joins::{Probe, deadline};
use std::rc::Rc;

/// One run of a query.
pub(super) struct Run<'a, P> {
    pub lists: &'a TreeLists<'a>,
    pub method: Method,
    pub probe: P,
    pub trace: Trace,
}

/// Where a step led, and what the way back needs to know.
struct Taken {
    nodes: Nodes,
    way: Way,
}

enum Way {
    /// To every node that lies on the axis from any context node.
    Axis,
    /// From each context node to at most this one.
    Picks(Vec<Option<Key>>),
    /// Again and again through these nodes.
    Repeated(Nodes),
}

/// The nodes that `step` starts from, and its axis. An attribute's words lie in its value.
fn origin(context: &Nodes, step: &Step) -> (Nodes, Axis) {
    match step.term() {
        Term::ValueWord(_) => (context.as_containers(), Axis::Below),
        _ => (context.clone(), step.axis),
    }
}

impl<P: Probe> Run<'_, P> {
    /// The nodes at the end of a path from the documents.
    pub fn path(&mut self, steps: &[Step]) -> Result<Nodes> {
        let documents = self.lists.documents.clone();
        steps.iter().try_fold(documents, |context, step| Ok(self.step(&context, step)?.nodes))
    }

    /// The rows of `candidates` that lie on `axis` from any node of `context`.
    fn join(&mut self, context: &List, axis: Axis, candidates: &List) -> Rows {
        deadline::check();
        let mut rows = Rows::new();
        if self.method == Method::NodeByNode {
            rows = self.join_node_by_node(context, axis, candidates);
        } else {
            let skips = self.method == Method::Skipping;
            Scan::new(&candidates.postings, skips, &mut rows, &mut self.probe)
                .join(Context::of(context, 0..context.len()), axis);
        }
        self.trace.context_nodes += context.len();
        self.trace.joined(rows.len(), || {
            let sizes = format!("{} context nodes and {}", context.len(), candidates.len());
            format!("join on the {axis} axis: {sizes} candidates give {}", rows.len())
        });
        rows
    }

    /// The same search from each context node alone. What several of them find is found again.
    fn join_node_by_node(&mut self, context: &List, axis: Axis, candidates: &List) -> Rows {
        let mut is_found = vec![false; candidates.len()];
        let mut rows = Rows::new();
        for node in 0..context.len() {
            rows.clear();
            Scan::new(&candidates.postings, true, &mut rows, &mut self.probe)
                .join(Context::of(context, node..node + 1), axis);
            let is_found_again =
                |row: &&u32| std::mem::replace(&mut is_found[**row as usize], true);
            self.trace.intermediate_results += rows.iter().filter(is_found_again).count();
            deadline::check_now_and_then();
        }
        candidates.rows_where(|row| is_found[row])
    }

    /// Those of `candidates` that lie on `axis` from `context`.
    fn reached(&mut self, context: &Nodes, axis: Axis, candidates: &Nodes) -> Nodes {
        candidates.select(&self.join(context, axis, candidates))
    }

    fn step(&mut self, context: &Nodes, step: &Step) -> Result<Taken> {
        let candidates = self.lists.candidates(step);
        if step.star {
            let pool = self.filtered(context, step, candidates)?.nodes;
            let beyond =
                List::closure(context, &pool, |from| Ok(self.join(from, step.axis, &pool)))?;
            let nodes = List::union(&[context.clone(), beyond]);
            return Ok(Taken { nodes, way: Way::Repeated(pool) });
        }
        let (origin, axis) = origin(context, step);
        let is_everywhere = axis == Axis::Below && Rc::ptr_eq(context, &self.lists.documents);
        let reached =
            if is_everywhere { candidates } else { self.reached(&origin, axis, &candidates) };
        self.filtered(context, step, tested(self.lists, reached, step)?)
    }

    /// Applies the filters of `step` to the `nodes` that it reached from `context`.
    fn filtered(&mut self, context: &List, step: &Step, mut nodes: Nodes) -> Result<Taken> {
        let mut way = Way::Axis;
        for filter in &step.filters {
            let place = match filter {
                Filter::Nth(nth) => Place::Nth(*nth as usize),
                Filter::Last => Place::Last,
                Filter::Holds(condition) => {
                    nodes = nodes.select(&self.holding(&nodes, condition)?);
                    continue;
                }
            };
            let rows = match way {
                _ if step.axis.is_slash() => positions::among_siblings(&nodes, place),
                // Each context node has one node left, which is its first and its last.
                Way::Picks(_) => nodes.rows_where(|_| matches!(place, Place::Nth(1) | Place::Last)),
                _ => {
                    let picks = positions::pick(context, step.axis, &nodes, place);
                    let key = |pick: &Option<usize>| pick.map(|row| nodes.postings[row].key());
                    way = Way::Picks(picks.iter().map(key).collect());
                    let mut is_picked = vec![false; nodes.len()];
                    picks.into_iter().flatten().for_each(|row| is_picked[row] = true);
                    nodes.rows_where(|row| is_picked[row])
                }
            };
            nodes = nodes.select(&rows);
        }
        Ok(Taken { nodes, way })
    }

    fn holding(&mut self, nodes: &Nodes, condition: &Condition) -> Result<Rows> {
        holding(self.lists, nodes, condition, &mut |nodes, steps| self.having_path(nodes, steps))
    }

    /// The rows of `nodes` from which `steps` lead somewhere.
    fn having_path(&mut self, nodes: &Nodes, steps: &[Step]) -> Result<Rows> {
        let Some((step, rest)) = steps.split_first().filter(|_| nodes.len() > 0) else {
            return Ok(nodes.all_rows());
        };
        let Taken { nodes: reached, way } = self.step(nodes, step)?;
        let ends = reached.select(&self.having_path(&reached, rest)?);
        let (origin, axis) = origin(nodes, step);
        match way {
            Way::Axis => Ok(self.join(&ends, axis.inverse(), &origin)),
            Way::Picks(picks) => {
                let is_end =
                    |key: Key| ends.postings.binary_search_by_key(&key, |e| e.key()).is_ok();
                Ok(nodes.rows_where(|row| picks[row].is_some_and(is_end)))
            }
            Way::Repeated(pool) => {
                let before = List::closure(&ends, &reached, |from| {
                    // The step can only have led to a node of the pool.
                    let in_pool = self.reached(from, Axis::Itself, &pool);
                    Ok(self.join(&in_pool, axis.inverse(), &reached))
                })?;
                Ok(self.join(&List::union(&[ends, before]), Axis::Itself, nodes))
            }
        }
    }
}
