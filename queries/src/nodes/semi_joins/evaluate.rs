//! Steps and predicates, by structural joins alone.

use super::SemiJoinPlan;
use crate::Result;
use crate::error::decline;
use crate::nodes::conditions::{holding, nth_siblings, tested};
use crate::nodes::{List, Nodes, Rows};
use crate::syntax::{Filter, Step};
use joins::{Axis, Side};

/// The nodes that a path has reached. The collection's root is in no list.
pub(super) struct Context {
    pub root: bool,
    pub nodes: Nodes,
}

impl SemiJoinPlan<'_> {
    /// Every node that passes the step's test.
    pub(super) fn candidates(&mut self, step: &Step) -> Result<Nodes> {
        let nodes = tested(&*self.lists, self.lists.list(step.term())?, step)?;
        self.trace.say(|| format!("read the list of {}: {} postings", step.term(), nodes.len()));
        Ok(nodes)
    }

    pub(super) fn join(
        &mut self,
        above: &Nodes,
        step: &Step,
        below: &Nodes,
        kept: Side,
    ) -> Result<Rows> {
        let axis = if step.is_child() { Axis::Child } else { Axis::Descendant };
        let rows = self.joiner.semi_join(&above.as_containers(), below, axis, kept)?;
        self.trace.joined(rows.len(), || {
            let name = self.joiner.algorithm.name;
            let side = if kept == Side::Ancestors { "ancestors" } else { "descendants" };
            let [above, below, rows] = [above.len(), below.len(), rows.len()];
            format!("{name} join on {step}: {above} with {below} keeps {rows} {side}")
        });
        Ok(rows)
    }

    /// Those of `candidates` that one step from `context` reaches.
    pub(super) fn descend(
        &mut self,
        context: &Context,
        step: &Step,
        candidates: &Nodes,
    ) -> Result<Nodes> {
        if context.root && !step.is_child() {
            return Ok(candidates.clone());
        }
        let mut rows = match context.nodes.len() {
            0 => Rows::new(),
            _ => self.join(&context.nodes, step, candidates, Side::Descendants)?,
        };
        if context.root {
            rows.extend(candidates.roots());
            rows.sort();
        }
        Ok(candidates.select(&rows))
    }

    /// `nodes` must hold all of a node's like-named siblings or none, for `[n]` to count right.
    pub(super) fn filtered(&mut self, mut nodes: Nodes, step: &Step) -> Result<Nodes> {
        for filter in &step.filters {
            let rows = match filter {
                Filter::Nth(nth) => nth_siblings(self.lists.index(), &nodes, *nth),
                Filter::Last => return decline("[last()]"),
                Filter::Holds(condition) => {
                    holding(&*self.lists.clone(), &nodes, condition, &mut |nodes, steps| {
                        self.having_path(nodes, steps)
                    })?
                }
            };
            self.trace
                .say(|| format!("predicate on {step}: {} of {} pass", rows.len(), nodes.len()));
            nodes = nodes.select(&rows);
        }
        Ok(nodes)
    }

    /// The rows of `nodes` from which a starred step, and then `rest`, lead somewhere.
    pub(super) fn having_repeated(
        &mut self,
        nodes: &Nodes,
        step: &Step,
        rest: &[Step],
    ) -> Result<Rows> {
        let candidates = self.candidates(step)?;
        let pool = self.filtered(candidates, step)?;
        // `rest` is evaluated once for both, or each further star would double the work.
        let both = List::union(&[nodes.clone(), pool.clone()]);
        let ends = both.select(&self.having_path(&both, rest)?);
        let among_ends = |list: &List| {
            list.rows_where(|row| ends.postings.binary_search(&list.postings[row]).is_ok())
        };
        let last = pool.select(&among_ends(&pool));
        let earlier =
            List::closure(&last, &pool, |below| self.join(&pool, step, below, Side::Ancestors))?;
        let on_the_way = List::union(&[last, earlier]);
        let mut rows = among_ends(nodes);
        rows.extend(self.join(nodes, step, &on_the_way, Side::Ancestors)?);
        rows.sort();
        rows.dedup();
        Ok(rows)
    }
}
