//! The cost in pages of updating an ancestor list, for Chien et al.'s Theorem 1.

use super::{JoinLists, Site, join};
use crate::config::Case;
use crate::run::sheet::{INPUT, Sheet};
use anyhow::{Result, ensure};
use corpus::Posting;
use generators::Random;
use joins::maintenance::{self, Maintained};
use joins::{Axis, Input, Pair, Pairs, durable};

pub fn updates(
    case: &Case,
    count: usize,
    lists: &JoinLists,
    site: &Site<'_>,
    seed: u64,
    sheet: &mut Sheet,
) -> Result<()> {
    let (ancestors, descendants) =
        (durable::spread(&lists.lists[0])?, durable::spread(&lists.lists[1])?);
    let mut random = Random::new(seed);
    let changes =
        maintenance::updates(&ancestors, (0..count).map(|_| random.below(1 << 31) as usize));
    let after = maintenance::updated(&ancestors, &changes);
    let postings: Vec<Posting> = after.iter().map(|entry| entry.posting).collect();
    let (span, depth) = maintenance::span_and_depth(&postings);
    for (metric, value) in [
        ("updates", changes.len() as f64),
        ("forest_span", span.into()),
        ("forest_depth", depth.into()),
    ] {
        sheet.count(INPUT, metric, value);
    }
    let input =
        |ancestors| Input::new(ancestors, &descendants, Axis::Descendant, &lists.document_starts);
    let expected = joins::reference(&input(&postings));
    // An updated tree keeps its entries' old rows, and the reference numbers them afresh.
    let mut new_row = vec![u32::MAX; ancestors.len() + changes.len()];
    after.iter().zip(0..).for_each(|(entry, row)| new_row[entry.row as usize] = row);

    for name in &case.rivals {
        let mut tree = Maintained::new(name, &input(&ancestors), &join::settings(case, site))?;
        changes.iter().try_for_each(|&change| tree.apply(change))?;
        tree.pool().make_cold()?;
        let (traffic, mut out) = (tree.pool().take_traffic(), Pairs::default());
        tree.join().timed(&input(&ancestors), &mut out)?;
        let digest: joins::Digest = out
            .iter()
            .map(|pair| Pair { ancestor: new_row[pair.ancestor as usize], ..pair }.packed())
            .collect();
        ensure!(
            digest == expected,
            "{name}: wrong answer after updates: {digest}, where the reference has {expected}"
        );
        ensure!(tree.pointers_are_right()?, "{name}: wrong pointers after updates");
        for (metric, value) in [
            ("results", digest.count),
            ("page_reads", traffic.reads()),
            ("page_writes", traffic.writes),
            ("page_accesses", traffic.accesses),
            ("tree_height", tree.height().into()),
        ] {
            sheet.count(name, metric, value as f64);
        }
    }
    Ok(())
}
