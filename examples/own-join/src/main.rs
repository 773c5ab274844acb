//! Measures a join of your own beside the papers': `cargo run -- study.toml`.

use joinlab::{Axis, Input, Lab, Pairs};
use std::process::ExitCode;

/// Finds each ancestor's descendants by binary search.
fn binary_search_join(input: &Input<'_>, out: &mut Pairs) {
    for (a, ancestor) in input.ancestors.iter().enumerate() {
        let start = (ancestor.doc, ancestor.begin);
        let first = input.descendants.partition_point(|d| (d.doc, d.begin) <= start);
        for (d, descendant) in input.descendants.iter().enumerate().skip(first) {
            if !ancestor.contains(descendant) {
                break;
            }
            if input.axis == Axis::Descendant || ancestor.level + 1 == descendant.level {
                out.push(a, d);
            }
        }
    }
}

fn main() -> ExitCode {
    Lab::new().join("binary-search", binary_search_join).main()
}
