//! The multi-predicate merge join (Zhang et al., section 3.5.1 and Figure 7).
//!
//! It merges on the document number and the positions together. For each ancestor, a *record seek*
//! moves a mark over the descendants that begin before it, and a *record scan* reads on from the
//! mark until one begins after its end. The mark never moves back.
//!
//! Cost: both lists once, plus each descendant once for every ancestor that contains it, on the
//! child axis too.
//!
//! Figure 7 does not terminate as printed, and its parent-child form stops at the first deeper
//! word. This follows the paper's prose.

use crate::{Input, Join, Pairs, Probe, Relation, Result, Side};

pub(crate) struct Mpmgjn;

impl Join for Mpmgjn {
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        let descendants = input.descendants;
        let mut mark = 0;
        for (a, ancestor) in input.ancestors.iter().enumerate() {
            probe.turn_to(Side::Ancestors, a as u32);
            // The record seek: Figure 7, lines 5 to 13.
            while mark < descendants.len() && descendants[mark].key() <= ancestor.key() {
                probe.pass_row(Side::Descendants, mark as u32);
                mark += 1;
            }
            if mark == descendants.len() {
                break;
            }
            // The record scan: lines 17 to 25.
            let mut d = mark;
            while let Some(descendant) = descendants.get(d).filter(|next| next.doc == ancestor.doc)
            {
                probe.compare_rows(a as u32, d as u32);
                if descendant.begin > relation.reach(ancestor) {
                    break;
                }
                probe.scan();
                if relation.admits(ancestor, descendant) {
                    out.push(a, d);
                }
                d += 1;
            }
            if d == mark {
                probe.turn_to(Side::Descendants, mark as u32);
                probe.pass_row(Side::Ancestors, a as u32);
            }
        }
        Ok(())
    }
}
