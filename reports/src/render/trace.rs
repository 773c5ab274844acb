//! What some joins did on two small lists, step by step.

use corpus::Posting;
use serde::Serialize;

/// The input of the joins, and their steps.
#[derive(Serialize)]
pub struct Trace {
    /// What is joined, such as `section/para`.
    pub title: String,
    /// The postings of both lists and the elements around them, in document order.
    pub nodes: Vec<TraceNode>,
    /// For each row of the ancestors, its place in `nodes`.
    pub ancestors: Vec<usize>,
    /// The same for the descendants.
    pub descendants: Vec<usize>,
    /// The joins, in the order in which they are shown.
    pub joins: Vec<TracedJoin>,
}

/// A node of the tree.
#[derive(Serialize)]
pub struct TraceNode {
    /// Its element's name, or its word.
    pub name: String,
    pub(crate) document: u32,
    pub(crate) begin: u32,
    pub(crate) end: u32,
    level: u32,
    /// The place of the nearest node around it.
    parent: Option<usize>,
}

impl TraceNode {
    /// The node of `posting`.
    pub fn new(name: &str, posting: Posting, parent: Option<usize>) -> TraceNode {
        let Posting { doc, begin, end, level } = posting;
        TraceNode { name: name.into(), document: doc.0, begin: begin.0, end: end.0, level, parent }
    }
}

/// One join's run.
#[derive(Serialize)]
pub struct TracedJoin {
    /// Its name.
    pub algorithm: String,
    /// What it is, in a line.
    pub summary: String,
    /// Its algorithm in a few lines, if the lab has those.
    pub lines: Vec<&'static str>,
    /// What it did.
    pub steps: Vec<TracedStep>,
}

/// One step of a join.
#[derive(Serialize)]
pub struct TracedStep {
    /// As `trace.csv` names it.
    pub action: &'static str,
    /// The rows of its ancestor and its descendant, as far as it has them.
    pub rows: [Option<u32>; 2],
    /// Those, and the row of the other list that caused it.
    pub tested: [Option<u32>; 2],
    /// The line of the algorithm that took it.
    pub line: Option<usize>,
    /// What was tested, what came out, and what follows.
    pub sentence: String,
}

impl TracedJoin {
    /// The rows of each step that is this `action`.
    pub fn all(&self, action: &str) -> impl Iterator<Item = (Option<u32>, Option<u32>)> {
        let steps = self.steps.iter().filter(move |step| step.action == action);
        steps.map(|step| step.rows.into())
    }
}
