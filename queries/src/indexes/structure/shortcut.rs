//! When a structure index may stand in for joins (Kaushik et al., Figures 3 and 4).
//!
//! Departures: Figure 4 overwrites `skipJoins` in its loop, and checks nothing in its case 4. Here
//! `exactlyOnePath` must hold for every pair, in cases 2, 3 and 4 alike. That alone proves a
//! shortcut right, so it also serves as a second cover test. Each branch is treated by itself, as
//! pairs of ids where the paper has triplets, which extends it to any number of predicates.

use super::{Partition, StructureIndex};
use crate::indexes::summary::ROOT;
use crate::syntax::Step;
use corpus::Index;
use rustc_hash::{FxHashMap, FxHashSet};

/// With more pairs of ids than this, the joins are the cheaper way.
const MAX_PAIRS: usize = 1 << 18;

/// What a pair from one containment join must pass, for the path between the two to hold.
pub(crate) enum Check {
    /// Case 1, the level join: they are this many levels apart.
    Levels(u32),
    /// Cases 2 to 4: their ids are among these.
    Ids(FxHashSet<(u32, u32)>),
}

impl StructureIndex {
    /// Whether a class fixes the names of an element's `ancestors` nearest ancestors.
    fn fixes(&self, ancestors: usize) -> bool {
        match self.partition {
            Partition::Paths => true,
            Partition::Local(k) => ancestors <= k as usize,
        }
    }

    /// The paper's `exactlyOnePath`, from one class to each of `targets`.
    fn exactly_one_path(&self, from: u32, targets: &[u32]) -> bool {
        if self.partition == Partition::Paths {
            return true;
        }
        let mut incoming = FxHashMap::<u32, u32>::default();
        for class in self.below(&[from], false).into_iter().chain([from]) {
            for &child in &self.children[class as usize] {
                *incoming.entry(child).or_default() += 1;
            }
        }
        let on_cycle = incoming.contains_key(&from);
        let (mut unique, mut pending) = (FxHashSet::default(), vec![from]);
        while let Some(class) = pending.pop().filter(|_| !on_cycle) {
            let children = self.children[class as usize].iter();
            pending.extend(children.filter(|&child| incoming[child] == 1 && unique.insert(*child)));
        }
        targets.iter().all(|target| unique.contains(target))
    }

    /// The ids of exactly the matches of a path from the root, if the index covers it.
    pub fn cover(&self, index: &Index, steps: &[Step]) -> Option<Vec<u32>> {
        let ids = self.evaluate(index, ROOT, steps);
        let elements = steps.iter().filter(|step| step.is_element()).count();
        // A leading `/` speaks of one more ancestor: the root.
        let local = steps[1..].iter().all(|step| step.is_child())
            && self.fixes((elements + usize::from(steps[0].is_child())).saturating_sub(1));
        (local || self.exactly_one_path(ROOT, &ids)).then_some(ids)
    }

    /// For a path of two or more steps from nodes of the classes `from`: the ids that its ends can
    /// have, and the check that lets one join replace all of the path's.
    pub fn shortcut(
        &self,
        index: &Index,
        from: &[u32],
        steps: &[Step],
    ) -> Option<(Vec<u32>, Check)> {
        let elements = steps.iter().filter(|step| step.is_element()).count();
        let by_level = steps.iter().all(|step| step.is_child()) && self.fixes(elements - 1);
        let (mut ids, mut pairs) = (Vec::new(), FxHashSet::default());
        for &class in from {
            joins::deadline::check_now_and_then();
            let ends = self.evaluate(index, class, steps);
            if !by_level {
                if pairs.len() > MAX_PAIRS || !self.exactly_one_path(class, &ends) {
                    return None;
                }
                pairs.extend(ends.iter().map(|&end| (class, end)));
            }
            ids.extend(ends);
        }
        ids.sort_unstable();
        ids.dedup();
        Some((ids, if by_level { Check::Levels(steps.len() as u32) } else { Check::Ids(pairs) }))
    }
}
