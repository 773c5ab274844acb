//! Takes postings away for as long as a join stays wrong (Zeller's delta debugging).

use super::JoinLists;
use corpus::Posting;

/// The fewest of `lists` that it finds to be still `is_wrong`.
pub(super) fn shrink(mut lists: JoinLists, is_wrong: impl Fn(&JoinLists) -> bool) -> JoinLists {
    // Both lists are cut together, so that a pair's postings stay or go together, and a posting that
    // is in both stays in both.
    let mut all = [&lists.ancestors[..], &lists.descendants[..]].concat();
    all.sort_unstable();
    all.dedup();
    let mut length = all.len().div_ceil(2);
    while length > 0 {
        let before = all.len();
        let mut start = 0;
        while start < all.len() {
            let end = all.len().min(start + length);
            let gone = all[start]..=all[end - 1];
            let rest = |list: &[Posting]| -> Vec<Posting> {
                list.iter().copied().filter(|posting| !gone.contains(posting)).collect()
            };
            let fewer = JoinLists {
                terms: None,
                ancestors: rest(&lists.ancestors),
                descendants: rest(&lists.descendants),
                document_starts: lists.document_starts.clone(),
            };
            // Many a join in C would crash on an empty list, and take the message with it.
            if fewer.ancestors.is_empty() || fewer.descendants.is_empty() || !is_wrong(&fewer) {
                start = end;
            } else {
                lists = fewer;
                all.drain(start..end);
            }
        }
        // Single postings are tried again until none can go.
        if length > 1 || all.len() == before {
            length /= 2;
        }
        // What is left is so much only if the time is up.
        if all.len() > 1000 * length.max(1) {
            break;
        }
    }
    lists
}
