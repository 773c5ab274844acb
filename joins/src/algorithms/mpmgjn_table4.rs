//! MPMGJN, with its pairs counted as in Table 4 of Zhang et al.
//!
//! The table counts the matches, and the rows of the *longer* list that are stepped over in a document
//! that both lists have. If the ancestors are the longer list, those are the pairs that [`Mpmgjn`]
//! compares. Otherwise a probe translates its steps. The join itself is the same.

use super::mpmgjn::Mpmgjn;
use crate::{Input, Join, Pairs, Probe, Relation, Result, Side};

pub(crate) struct MpmgjnAsTable4;

impl Join for MpmgjnAsTable4 {
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        if probe.is_listening() && input.descendants.len() > input.ancestors.len() {
            let mut translating = ByDescendants { input: *input, probe, last_compared: [0; 2] };
            Mpmgjn.run(input, relation, out, &mut translating)
        } else {
            Mpmgjn.run(input, relation, out, probe)
        }
    }
}

/// Tells `probe` of a pair for each descendant that is scanned, or stepped over within its document.
struct ByDescendants<'a, P> {
    input: Input<'a>,
    probe: &'a mut P,
    last_compared: [u32; 2],
}

impl<P: Probe> Probe for ByDescendants<'_, P> {
    /// The comparison that ends a scan does not count, so wait to see whether this one does.
    fn compare_rows(&mut self, ancestor: u32, descendant: u32) {
        self.last_compared = [ancestor, descendant];
    }

    fn scan(&mut self) {
        let [ancestor, descendant] = self.last_compared;
        self.probe.compare_rows(ancestor, descendant);
        self.probe.scan();
    }

    fn pass_row(&mut self, side: Side, row: u32) {
        self.probe.pass_row(side, row);
        if side == Side::Descendants {
            // It is stepped over for the first ancestor that does not begin before it.
            let passed = &self.input.descendants[row as usize];
            let seeker = self.input.ancestors.partition_point(|own| own.key() < passed.key());
            if self.input.ancestors[seeker].doc == passed.doc {
                self.probe.compare_rows(seeker as u32, row);
            }
        }
    }
}
