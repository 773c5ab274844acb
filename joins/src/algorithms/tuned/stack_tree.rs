//! Stack-Tree-Desc on the tuned join's columns, with no lookups, leaps or vectors.
//!
//! Its lead over `stack-tree` is what the layout alone is worth.

use super::columns::{Ends, unpadded};
use super::parts::{Begins, Levels, begins, ends, levels};
use crate::join::Indexer;
use crate::{Input, Join, Pairs, Probe, Relation, Result, Side};
use std::rc::Rc;

pub(crate) struct StackTreeOnColumns {
    /// These two are by [`Side`].
    begins: [Rc<Begins>; 2],
    levels: [Rc<Levels>; 2],
    ends: Rc<Ends>,
    /// The rows of the ancestors around the current position, outermost first.
    stack: Vec<usize>,
}

impl StackTreeOnColumns {
    pub fn new(indexer: &Indexer<'_>) -> Result<StackTreeOnColumns> {
        Ok(StackTreeOnColumns {
            begins: [begins(indexer, Side::Ancestors)?, begins(indexer, Side::Descendants)?],
            levels: [levels(indexer, Side::Ancestors)?, levels(indexer, Side::Descendants)?],
            ends: ends(indexer)?,
            stack: Vec::new(),
        })
    }
}

impl Join for StackTreeOnColumns {
    fn run<R: Relation, P: Probe>(
        &mut self,
        _: &Input<'_>,
        _: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        let [begins, positions] = self.begins.each_ref().map(|column| &column.0[..]);
        let [own_levels, levels] = self.levels.each_ref().map(|column| &column.0[..]);
        let ends = &self.ends.column[..begins.len()];
        let mut stack = std::mem::take(&mut self.stack);
        stack.clear();
        let mut next = 0;
        for (row, (&here, &level)) in unpadded(positions).iter().zip(levels).enumerate() {
            while stack.pop_if(|top| ends[*top] < here).is_some() {}
            while begins[next] < here {
                probe.compare();
                if ends[next] >= here {
                    stack.push(next);
                }
                next += 1;
            }
            if stack.is_empty() && next == unpadded(begins).len() {
                break;
            }
            for &ancestor in stack.iter().rev() {
                probe.compare();
                if !R::INNERMOST_ONLY || own_levels[ancestor] + 1 == level {
                    out.push(ancestor, row);
                }
                if R::INNERMOST_ONLY {
                    break;
                }
            }
        }
        self.stack = stack;
        Ok(())
    }
}
