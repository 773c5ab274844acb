//! Stack-Tree-Desc on the tuned join's columns, with no lookups, leaps or vectors.
//!
//! Its lead over `stack-tree` is what the layout alone is worth.

use super::layout::Layouts;
use crate::join::Indexer;
use crate::{Input, Join, Pairs, Probe, Relation, Result};

pub(crate) struct StackTreeOnColumns {
    layouts: Layouts,
    /// The slots of the ancestors around the current position, outermost first.
    stack: Vec<usize>,
}

impl StackTreeOnColumns {
    pub fn new(indexer: &Indexer<'_>) -> Result<StackTreeOnColumns> {
        Ok(StackTreeOnColumns { layouts: Layouts::of(indexer)?, stack: Vec::new() })
    }
}

impl Join for StackTreeOnColumns {
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        _: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        let (ancestors, descendants) = self.layouts.complete(input)?;
        let whole = ancestors.whole();
        let begins = &whole.begins[..];
        let ends = &whole.ends[..begins.len()];
        let slots = whole.slots();
        let positions = &descendants.begins[..descendants.len()];
        let mut stack = std::mem::take(&mut self.stack);
        stack.clear();
        let mut next = 1;
        for (row, (&here, &level)) in positions.iter().zip(&descendants.levels).enumerate() {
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
