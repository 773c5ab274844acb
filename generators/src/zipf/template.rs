//! The random tree of element names that every document follows.
//!
//! ```text
//! doc
//! ├── head
//! ├── body
//! │   └── a random tree of most names
//! ├── random trees of the other names
//! └── foot
//! ```
//!
//! Calibrated to Zhang et al.'s Table 2: the share of the elements that is under `body`, and that
//! `e2` and `e6` have no children. Words fall evenly on elements, so these fix the share of a
//! word's occurrences that each of the three contains.

use crate::Random;

/// QG1's element contains 809 of its word's 1,000 occurrences.
const BODY_SHARE: f64 = 0.809;

/// The index of `e2`. It is 14% of the elements, and QG3's element contains 13% of its word.
pub(super) const E2: usize = 1;
/// The index of `e6`. It is 2.7% of the elements, and QG2's element contains 2.7% of its word.
const E6: usize = 5;

/// A name is known by its index: `e1`, `e2` and so on, then `body`, then `doc`. `head` and `foot` are
/// left out, because nothing is dealt to them.
pub(super) struct Template {
    pub names: Vec<String>,
    pub children: Vec<Vec<usize>>,
    pub root: usize,
}

impl Template {
    /// A tree with a name for each of `shares`, which add up to 1.
    pub fn new(shares: &[f64], random: &mut Random) -> Template {
        let body = shares.len();
        let root = body + 1;
        let mut names: Vec<String> = (1..=shares.len()).map(|rank| format!("e{rank}")).collect();
        names.push("body".into());
        names.push("doc".into());
        let mut children = vec![Vec::new(); names.len()];
        children[root].push(body);

        let mut order: Vec<usize> = (0..shares.len()).collect();
        random.shuffle(&mut order);
        let mut parents_inside = vec![body];
        let mut parents_outside = vec![root];
        let mut room_outside = 1.0 - BODY_SHARE;
        for name in order {
            // Most names are rare, so taking each one that fits fills the room almost exactly.
            let parents = if shares[name] <= room_outside {
                room_outside -= shares[name];
                &mut parents_outside
            } else {
                &mut parents_inside
            };
            children[*random.pick(parents)].push(name);
            if name != E2 && name != E6 {
                parents.push(name);
            }
        }
        Template { names, children, root }
    }
}
