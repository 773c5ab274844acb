//! Paths, a segment at a time: by the structure index where it allows (Kaushik et al., Figures 3
//! and 4), and else by a join for each step.

use super::evaluate::Context;
use super::{Scan, SemiJoinPlan};
use crate::Result;
use crate::indexes::structure::{Check, StructureIndex};
use crate::nodes::{List, Nodes, Rows, conditions::tested};
use crate::syntax::{Step, path_text};
use corpus::Term;
use joins::{Axis, Pair, Side};

/// A shortcut's one join lists its pairs. In a collection that is deeper than this they can be far
/// more than the postings, so a semi-join for each step is the cheaper way.
const DEEP: usize = 100;

/// Cuts off the steps up to the first with a filter. A starred step stands alone, and nothing in a
/// structure index lies below an attribute.
fn first_segment(steps: &[Step]) -> (&[Step], &[Step]) {
    let ends = |at: usize| {
        !steps[at].is_plain()
            || matches!(steps[at].term(), Term::Attribute(_))
            || steps.get(at + 1).is_none_or(|next| next.star)
    };
    steps.split_at((0..steps.len()).find(|&at| ends(at)).map_or(0, |last| last + 1))
}

impl SemiJoinPlan<'_> {
    pub(super) fn main_path(&mut self, mut steps: &[Step]) -> Result<Nodes> {
        let mut context = Context { root: true, nodes: List::of(Vec::new()) };
        while let (segment @ [.., last], rest) = first_segment(steps) {
            context = if last.star {
                self.repeated(context, last)?
            } else {
                let reached = self.reach(context, segment)?;
                Context { root: false, nodes: self.filtered(reached, last)? }
            };
            steps = rest;
        }
        Ok(context.nodes)
    }

    fn repeated(&mut self, context: Context, step: &Step) -> Result<Context> {
        let candidates = self.candidates(step)?;
        let pool = self.filtered(candidates, step)?;
        let once = self.descend(&context, step, &pool)?;
        let more =
            List::closure(&once, &pool, |above| self.join(above, step, &pool, Side::Descendants))?;
        Ok(Context { root: context.root, nodes: List::union(&[context.nodes, once, more]) })
    }

    /// The nodes at the end of a segment from `context`.
    fn reach(&mut self, mut context: Context, segment: &[Step]) -> Result<Nodes> {
        if context.root && context.nodes.len() == 0 {
            if let Some(nodes) = self.covered(segment)? {
                return Ok(nodes);
            }
        } else if !context.root
            && let Some((ends, check)) = self.shortcut(&context.nodes, segment)?
        {
            let rows = self.checked_join(&context.nodes, &ends, &check, Side::Descendants)?;
            return Ok(ends.select(&rows));
        }
        let mut lists: Vec<Nodes> =
            segment.iter().map(|step| self.candidates(step)).collect::<Result<_>>()?;
        for at in (1..segment.len()).rev() {
            if self.upwards {
                let rows = self.join(&lists[at - 1], &segment[at], &lists[at], Side::Ancestors)?;
                lists[at - 1] = lists[at - 1].select(&rows);
            }
        }
        for (step, list) in segment.iter().zip(&lists) {
            context = Context { root: false, nodes: self.descend(&context, step, list)? };
        }
        Ok(context.nodes)
    }

    /// The rows of `nodes` from which `steps` lead somewhere.
    pub(super) fn having_path(&mut self, nodes: &Nodes, steps: &[Step]) -> Result<Rows> {
        let (segment @ [.., last], rest) = first_segment(steps) else {
            return Ok(nodes.all_rows());
        };
        if nodes.len() == 0 {
            return Ok(Rows::new());
        }
        if last.star {
            return self.having_repeated(nodes, last, rest);
        }
        let (ends, check) = match self.shortcut(nodes, segment)? {
            Some((ends, check)) => (ends, Some(check)),
            None => (self.candidates(last)?, None),
        };
        let mut ends = self.filtered(ends, last)?;
        if !rest.is_empty() {
            ends = ends.select(&self.having_path(&ends, rest)?);
        }
        if let Some(check) = check {
            return self.checked_join(nodes, &ends, &check, Side::Ancestors);
        }
        for pair in segment.windows(2).rev() {
            let above = self.candidates(&pair[0])?;
            ends = above.select(&self.join(&above, &pair[1], &ends, Side::Ancestors)?);
        }
        self.join(nodes, &segment[0], &ends, Side::Ancestors)
    }

    /// Figure 3: a path from the root as one scan.
    fn covered(&mut self, segment: &[Step]) -> Result<Option<Nodes>> {
        let Some(structure) = self.lists.structure().cloned() else { return Ok(None) };
        if segment.len() == 1 && !segment[0].is_child() {
            return Ok(None);
        }
        let ids = structure.cover(self.lists.index(), segment);
        self.decided(segment, ids.is_some());
        ids.map(|ids| self.scan(&structure, &segment[segment.len() - 1], &ids)).transpose()
    }

    /// Figure 4: the possible ends of a segment from `nodes`, and the check for its one join.
    fn shortcut(&mut self, nodes: &Nodes, segment: &[Step]) -> Result<Option<(Nodes, Check)>> {
        let (Some(structure), [_, .., last]) = (self.lists.structure().cloned(), segment) else {
            return Ok(None);
        };
        if self.lists.index().max_depth() > DEEP {
            self.decided(segment, false);
            return Ok(None);
        }
        let from = if nodes.is_whole {
            nodes.chains().ids()
        } else {
            let mut seen = vec![false; structure.classes()];
            let ids = nodes.ids.iter().copied();
            ids.filter(|&id| !std::mem::replace(&mut seen[id as usize], true)).collect()
        };
        let shortcut = structure.shortcut(self.lists.index(), &from, segment);
        self.decided(segment, shortcut.is_some());
        shortcut.map(|(ids, check)| Ok((self.scan(&structure, last, &ids)?, check))).transpose()
    }

    fn decided(&mut self, segment: &[Step], by_index: bool) {
        let skipped = segment.len() - 1;
        if by_index {
            self.trace.joins_skipped += skipped;
            self.trace.say(|| {
                format!("the index answers {}, skipping {skipped} joins", path_text(segment))
            });
        } else {
            self.trace.fallbacks += 1;
            self.trace.say(|| {
                format!("the index does not cover {}: falling back to joins", path_text(segment))
            });
        }
    }

    /// The step's postings that have one of `ids`.
    fn scan(&mut self, structure: &StructureIndex, step: &Step, ids: &[u32]) -> Result<Nodes> {
        joins::deadline::check();
        let list = self.lists.list(step.term())?;
        let (chains, rows) = list.chains().size(ids);
        // A chained entry costs about twelve scanned ones for each level of the heap.
        let pays = rows * 12 * (chains.max(1).ilog2() as usize + 1) < list.len();
        let (how, nodes) = if self.scan != Scan::Whole && rows == list.len() {
            ("take", list.clone())
        } else if self.scan == Scan::Chained || (self.scan == Scan::Adaptive && pays) {
            let found: Rows = list.chains().scan(ids).collect();
            self.trace.postings_scanned += found.len();
            ("follow the chains of", list.select(&found))
        } else {
            let wanted = structure.marked(ids);
            // Every row is written and only a wanted one counted, which takes no branch.
            let mut found = vec![0; rows + 1];
            let mut count = 0;
            for (&id, row) in list.ids.iter().zip(0..) {
                found[count] = row;
                count += usize::from(wanted[id as usize]);
            }
            self.trace.postings_scanned += list.len();
            ("scan", list.select(&found[..count]))
        };
        self.trace.say(|| {
            let share = format!("{rows} of {} postings", list.len());
            format!("{how} the list of {}: {share} have one of {chains} ids", step.term())
        });
        if !nodes.is_whole {
            self.trace.intermediate_results += nodes.len();
        }
        tested(&*self.lists, nodes, step)
    }

    fn checked_join(
        &mut self,
        above: &Nodes,
        below: &Nodes,
        check: &Check,
        kept: Side,
    ) -> Result<Rows> {
        let passes = |pair: Pair| {
            let a = pair.ancestor as usize;
            let d = pair.descendant as usize;
            match check {
                Check::Levels(apart) => above.postings[a].level + apart == below.postings[d].level,
                Check::Ids(pairs) => pairs.contains(&(above.ids[a], below.ids[d])),
            }
        };
        let rows = self.joiner.pairs(above, below, Axis::Descendant)?.rows(kept, passes);
        self.trace.joined(rows.len(), || {
            let name = self.joiner.algorithm.name;
            let how = match check {
                Check::Levels(apart) => format!("level join /{apart}"),
                Check::Ids(pairs) => format!("join on {} pairs of ids", pairs.len()),
            };
            format!("{name} {how}: {} with {} keeps {}", above.len(), below.len(), rows.len())
        });
        Ok(rows)
    }
}
