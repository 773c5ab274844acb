//! The statistics of Halverson et al.'s Table 1, for one path.
//!
//! Counts come from the path summary, which makes them exact. The skip factor and skip count come
//! from running ZigZag on the two whole lists, as section 3.3.2 suggests.

use super::PathStep;
use crate::Result;
use crate::indexes::summary::Summary;
use corpus::Posting;
use joins::cursor::SliceCursor;
use joins::relation::Contains;
use joins::{Counts, zigzag::zigzag};

/// Listing the pairs of a deeper nest would take far longer than any plan, so the skips are then
/// counted for the outermost ancestors alone.
const DEEP: u32 = 100;

/// What the cost model knows of one step. Averages are over the matches of the steps before it.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct StepStatistics {
    /// `|A|`: the length of the step's whole list.
    pub list: f64,
    /// The matches of the path up to and including this step.
    pub rows: f64,
    /// `{/* | .}` or `{//* | .}`, by the step's axis.
    pub examined: f64,
    /// `{//* | .}NL`.
    pub non_leaves: f64,
    /// `{/A | .}` or `{//A | .}`.
    pub matches: f64,
    /// Of the join with the list of the step before.
    pub skips: Skips,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Skips {
    /// `SF`.
    pub factor: f64,
    /// `SF` as if no pair of two different documents could ever have been compared.
    pub factor_within_documents: f64,
    /// `SC`.
    pub count: f64,
    /// `|A//B|`.
    pub descendants: f64,
}

pub(super) fn skips(ancestors: &[Posting], descendants: &[Posting]) -> Result<Skips> {
    let outermost;
    let mut ancestors = ancestors;
    if ancestors.iter().any(|ancestor| ancestor.level >= DEEP) {
        let mut list = ancestors.to_vec();
        list.dedup_by(|next, kept| kept.contains(next));
        outermost = list;
        ancestors = &outermost;
    }
    let (mut counts, mut joined, mut unseen) = (Counts::default(), 0, 0);
    let (mut a, mut d) = (SliceCursor::new(ancestors), SliceCursor::new(descendants));
    zigzag(&mut a, &mut d, Contains, &mut counts, |_, descendant| {
        joined += u32::from(descendant.row >= unseen);
        unseen = unseen.max(descendant.row + 1);
    })?;
    let avoided = |most: f64| 1.0 - (counts.pairs_compared as f64 / most.max(1.0)).min(1.0);
    let pairs_in_document = |group: &[Posting]| {
        let first = descendants.partition_point(|posting| posting.doc < group[0].doc);
        let end = descendants.partition_point(|posting| posting.doc <= group[0].doc);
        group.len() as f64 * (end - first) as f64
    };
    let within_documents = ancestors.chunk_by(|a, b| a.doc == b.doc).map(pairs_in_document).sum();
    Ok(Skips {
        factor: avoided(ancestors.len() as f64 * descendants.len() as f64),
        factor_within_documents: avoided(within_documents),
        count: counts.skips as f64,
        descendants: joined.into(),
    })
}

/// Everything but the skips.
pub(super) fn from_summary(summary: &Summary, steps: &[PathStep]) -> Vec<StepStatistics> {
    let paths = &summary.paths;
    let (mut matched, mut inputs) = (vec![false; paths.len()], 1.0f64);
    matched[0] = true;
    let statistics = |step: &PathStep| {
        // For each path, how many of the context's paths reach it by this step's axis.
        let (mut reached, mut total) = (vec![0u32; paths.len()], StepStatistics::default());
        let mut next = vec![false; paths.len()];
        for (at, path) in paths.iter().enumerate().skip(1) {
            let parent = path.parent as usize;
            reached[at] = u32::from(matched[parent]) + if step.child { 0 } else { reached[parent] };
            let (times, elements) = (f64::from(reached[at]), f64::from(path.elements));
            total.examined += times * elements;
            total.non_leaves += times * f64::from(path.inner);
            if step.name.is_none() || step.name == path.name {
                next[at] = reached[at] > 0;
                total.list += elements;
                total.matches += times * elements;
                total.rows += times.min(1.0) * elements;
            }
        }
        for average in [&mut total.examined, &mut total.non_leaves, &mut total.matches] {
            *average /= inputs.max(1.0);
        }
        (matched, inputs) = (next, total.rows);
        total
    };
    steps.iter().map(statistics).collect()
}
