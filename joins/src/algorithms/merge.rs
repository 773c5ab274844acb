//! The standard merge join (Zhang et al., section 3.5.1).
//!
//! It merges on the one equality, the document number, and tests the inequalities on every pair
//! of a document.
//!
//! Cost: the product of the two lists' lengths within each document.

use crate::{Input, Join, Pairs, Probe, Relation, Result, Side};
use corpus::Posting;
use std::cmp::Ordering;
use std::ops::Range;

pub(crate) struct StandardMerge;

impl Join for StandardMerge {
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        let Input { ancestors, descendants, .. } = *input;
        let (mut a, mut d) = (0, 0);
        while a < ancestors.len() && d < descendants.len() {
            let doc = ancestors[a].doc;
            match doc.cmp(&descendants[d].doc) {
                Ordering::Less => {
                    probe.turn_to(Side::Descendants, d as u32);
                    probe.leave(Side::Ancestors, a as u32);
                    a += 1;
                }
                Ordering::Greater => {
                    probe.turn_to(Side::Ancestors, a as u32);
                    probe.leave(Side::Descendants, d as u32);
                    d += 1;
                }
                Ordering::Equal => {
                    let group = document_rows(descendants, d);
                    while let Some(ancestor) = ancestors.get(a).filter(|next| next.doc == doc) {
                        for (descendant, row) in descendants[group.clone()].iter().zip(d..) {
                            probe.compare_rows(a as u32, row as u32);
                            if relation.holds(ancestor, descendant) {
                                out.push(a, row);
                            }
                        }
                        a += 1;
                    }
                    d = group.end;
                }
            }
        }
        Ok(())
    }
}

/// The rows from `first` on that are in the same document.
fn document_rows(list: &[Posting], first: usize) -> Range<usize> {
    first..first + list[first..].iter().take_while(|posting| posting.doc == list[first].doc).count()
}
