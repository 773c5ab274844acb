//! How SQL says that one row of ELEMENTS or TEXTS stands in a relation to another.

use crate::database::{Block, Wording};
use joins::Axis;

/// A row of either table.
pub(super) struct Node {
    pub alias: String,
    pub begin: String,
    pub end: String,
    /// The most positions that a posting of its term spans, if bounds are to be added.
    pub longest: Option<u32>,
    /// How its relations are worded, if not as printed.
    pub wording: Option<Wording>,
}

impl Node {
    /// One of its positions, as a number that is in order over the whole collection.
    fn in_collection(&self, position: &str) -> String {
        format!("(CAST({}.docno AS BIGINT) << 33) + {position}", self.alias)
    }

    /// The last position at which a partner on `axis` may begin.
    fn reach(&self, axis: Axis) -> String {
        match axis {
            Axis::Within(most) => format!("{} + CAST({most} AS BIGINT)", self.begin),
            _ => format!("{} - 1", self.end),
        }
    }
}

/// Requires that `second` stands on `axis` to `first`.
pub(super) fn relate(block: &mut Block, first: &Node, second: &Node, axis: Axis) {
    let at = &second.begin;
    match (first.wording, first.longest) {
        // The tight axis has an equality of positions, which is all that a hash join needs.
        _ if axis == Axis::Tight => as_printed(block, first, second, axis),
        (Some(Wording::Buckets), Some(longest)) => {
            let width = if let Axis::Within(most) = axis { most } else { longest }.max(1);
            block.widen(
                &second.alias,
                &format!("unnest([{at} // {width}, {at} // {width} - 1]) AS bucket"),
            );
            block.require(format!("{} // {width} = {}.bucket", first.begin, second.alias));
            as_printed(block, first, second, axis);
        }
        (Some(Wording::Range), _) => {
            let at = second.in_collection(at);
            block.require(format!("{} < {at}", first.in_collection(&first.begin)));
            block.require(format!("{at} <= {}", first.in_collection(&first.reach(axis))));
            if axis == Axis::Child {
                // Given an equality of two columns, DuckDB would join on that and test every pair.
                block.require(format!("{}.level - {}.level = 1", second.alias, first.alias));
            }
        }
        _ => as_printed(block, first, second, axis),
    }
}

/// The `FROM` of an `ASOF` join of two tables, each given with the block that selects its term's rows.
pub(super) fn nearest(
    [(first, above), (second, below)]: [(&Node, &Block); 2],
    axis: Axis,
) -> String {
    let [a, d] = [&first.alias, &second.alias];
    let [begin, at] = [first, second].map(|node| node.in_collection(&node.begin));
    let level =
        if axis == Axis::Child { format!(" AND {a}.level + 1 = {d}.level") } else { String::new() };
    format!(
        "FROM (SELECT * {below}) {d}\nASOF JOIN (SELECT * {above}) {a} ON {at} > {begin}{level}\nWHERE {at} < {}",
        first.in_collection(&first.end)
    )
}

/// Figure 2's join predicates.
fn as_printed(block: &mut Block, first: &Node, second: &Node, axis: Axis) {
    let Node { alias: a, begin, end, longest, .. } = first;
    let at = &second.begin;
    block.require(format!("{a}.docno = {}.docno", second.alias));
    block.require(match axis {
        Axis::Tight => format!("{at} = {begin} + 1 AND {end} = {} + 1", second.end),
        Axis::Within(most) => {
            format!("{at} > {begin} AND {at} <= {begin} + CAST({most} AS BIGINT)")
        }
        _ => format!("{begin} < {at} AND {at} < {end}"),
    });
    if axis == Axis::Child {
        block.require(format!("{a}.level = {}.level - 1", second.alias));
    }
    if let Some(longest) = *longest {
        block.require(match axis {
            // An index cannot solve `at = begin + 1` for `begin`, and would scan to the document's end.
            Axis::Tight => format!("{begin} = {at} - 1"),
            Axis::Within(most) => format!("{begin} >= {at} - {most}"),
            _ => format!("{begin} >= {at} - {longest}"),
        });
    }
}
