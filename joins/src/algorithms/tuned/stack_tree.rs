//! Stack-Tree-Desc on the tuned join's columns, with no lookups, leaps or vectors.
//!
//! Its lead over `stack-tree` is what the layout alone is worth.

use super::columns::{Ancestors, Descendants};
use super::laid_out;
use crate::join::Indexer;
use crate::{Input, Join, Pairs, Probe, Relation, Result};
use std::rc::Rc;

pub(crate) struct StackTreeOnColumns {
    ancestors: Rc<Ancestors>,
    descendants: Rc<Descendants>,
    /// The slots of the ancestors around the current position, outermost first.
    stack: Vec<usize>,
}

impl StackTreeOnColumns {
    pub fn new(indexer: &Indexer<'_>) -> Result<StackTreeOnColumns> {
        let (ancestors, descendants) = laid_out(indexer)?;
        Ok(StackTreeOnColumns { ancestors, descendants, stack: Vec::new() })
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
        let nesting = self.ancestors.nesting.as_ref();
        let whole = nesting.map_or(&self.ancestors.stretches, |nesting| &nesting.whole);
        let begins = &whole.begins[..];
        let ends = &whole.ends[..begins.len()];
        let slots = whole.slots();
        let positions = &self.descendants.begins[..self.descendants.len()];
        let mut stack = std::mem::take(&mut self.stack);
        stack.clear();
        let mut next = 1;
        for (row, (&here, &level)) in positions.iter().zip(&self.descendants.levels).enumerate() {
            while stack.pop_if(|top| ends[*top] < here).is_some() {}
            while begins[next] < here {
                probe.compare();
                if ends[next] >= here {
                    stack.push(next);
                }
                next += 1;
            }
            if stack.is_empty() && next == slots {
                break;
            }
            for &slot in stack.iter().rev() {
                probe.compare();
                if !R::INNERMOST_ONLY || whole.child_levels[slot] == level {
                    out.push(slot - 1, row);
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
