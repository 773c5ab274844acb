//! The whole of joinlab, with one more join. Change [`Mine`] into your own.

use joinlab::{Input, Join, JoinError, Lab, Pairs, Probe, Relation};
use std::process::ExitCode;

/// Finds each ancestor's first descendant by binary search, and scans on from there.
struct Mine;

impl Join for Mine {
    /// Pushes the rows of each pair once, in any order. What it tells `probe` is counted, and shown by
    /// `trace`. In timed runs the probe compiles to nothing.
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<(), JoinError> {
        for (a, ancestor) in input.ancestors.iter().enumerate() {
            let first = input.descendants.partition_point(|d| d.key() <= ancestor.key());
            for (descendant, d) in input.descendants[first..].iter().zip(first..) {
                probe.compare_rows(a as u32, d as u32);
                if !ancestor.contains(descendant) {
                    break;
                }
                // On the child axis, this tests the levels.
                if relation.admits(ancestor, descendant) {
                    out.push(a, d);
                }
            }
        }
        Ok(())
    }
}

fn main() -> ExitCode {
    // The closure gets the input, and may build an index. That is timed apart.
    Lab::new().counted_join("mine", |_input| Mine).main()
}
