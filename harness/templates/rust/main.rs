//! The whole of joinlab, with one more join. Change [`Mine`] into your own.

use joinlab::{Input, JoinError, Key, Lab, List, ListJoin, Pairs, Probe, Relation, Side};
use std::process::ExitCode;

/// Finds each ancestor's first descendant by binary search, and scans on from there.
struct Mine;

impl ListJoin for Mine {
    /// The descendants' keys, which lie closer together than their postings.
    type Index = Vec<Key>;

    /// This sees one list, and so is off the clock. It also gives the size in bytes.
    fn index(&self, list: &List<'_>) -> (Vec<Key>, usize) {
        if list.side == Side::Ancestors {
            return (Vec::new(), 0);
        }
        let keys: Vec<Key> = list.postings.iter().map(|posting| posting.key()).collect();
        let bytes = size_of_val(&keys[..]);
        (keys, bytes)
    }

    /// Pushes the rows of each pair once, in any order. What it tells `probe` is counted, and shown by
    /// `trace`. In timed runs the probe compiles to nothing.
    fn run(
        &self,
        input: &Input<'_>,
        [_, keys]: [&Vec<Key>; 2],
        relation: impl Relation,
        out: &mut Pairs,
        probe: &mut impl Probe,
    ) -> Result<(), JoinError> {
        for (a, ancestor) in input.ancestors.iter().enumerate() {
            let first = keys.partition_point(|key| *key <= ancestor.key());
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
    Lab::new().list_join("mine", Mine).main()
}
