//! Every join by name. A line here puts a join in the tests, the command line and the reports.

use crate::anc_des_bplus::BPlus;
use crate::forest::{BPlusPsp, BPlusSp, Policy};
use crate::pipeline::{Feedback, Pipelined};
use crate::rtree::Loading::{Bulk, Insertion};
use crate::rtree_join::{
    RStar,
    Traversal::{BreadthFirst, DepthFirst},
};
use crate::self_join::{LinkedSelfJoin, SelfJoin};
use crate::stack_tree::{NoIndex, StackTree};
use crate::tuned::{Kernels, Tuned};
use crate::zigzag::{ZigZag, ZigZagInMemory};
use crate::{
    Algorithm, hash::HashJoin, inlj::IndexNestedLoop, merge::StandardMerge, mpmgjn::Mpmgjn,
};

/// All the built-in joins.
pub fn registry() -> Vec<Algorithm> {
    vec![
        Algorithm::new("mpmgjn", "Multi-predicate merge join (Zhang 3.5)", |_, _| Ok(Mpmgjn))
            .with_proximity(),
        Algorithm::new(
            "merge",
            "Standard merge join on the document number (Zhang 3.5.1)",
            |_, _| Ok(StandardMerge),
        )
        .with_proximity()
        .quadratic(),
        Algorithm::new("hash", "Hash join on the document number (Zhang 3.5.1)", |_, _| {
            Ok(HashJoin::default())
        })
        .with_proximity()
        .quadratic(),
        Algorithm::new(
            "inlj",
            "Index nested-loop join on a cover index (Zhang 3.5.2)",
            IndexNestedLoop::new,
        )
        .with_proximity(),
        Algorithm::new("stack-tree", "Stack-Tree-Desc in memory", |_, _| Ok(StackTree))
            .with_proximity(),
        Algorithm::new("no-index", "Stack-Tree-Desc on pages (Chien 2)", NoIndex::new)
            .with_proximity(),
        Algorithm::new("bplus", "Anc_Des_B+ (Chien 3)", BPlus::new),
        Algorithm::new("bplus-sp", "Anc_Des_B+ with sibling pointers (Chien 3.1)", BPlusSp::new),
        Algorithm::new(
            "bplus-psp",
            "With only the pointers that leave their page (Chien 6.2)",
            |i, s| BPlusPsp::new(i, s, Policy::LeavesPage),
        ),
        Algorithm::new("rstar", "R*-trees of intervals (Chien 4)", |i, s| {
            RStar::<1>::new(i, s, Insertion, DepthFirst)
        }),
        Algorithm::new("rstar2", "R*-trees of points (Chien 4)", |i, s| {
            RStar::<2>::new(i, s, Insertion, DepthFirst)
        }),
        Algorithm::new("zigzag", "ZigZag on the two-level index (Halverson 3.3)", ZigZag::new),
        Algorithm::new("tuned", "Columnar vector join for today's CPUs", |i, s| {
            Tuned::new(i, s.threads, Kernels::best())
        })
        .uncounted()
        .on_layouts(),
        Algorithm::new(
            "bplus-psp-100",
            "With only the pointers over more than 100 elements",
            |i, s| BPlusPsp::new(i, s, Policy::SubtreeOver(100)),
        )
        .variant(),
        Algorithm::new("rstar-bfs", "rstar, breadth first", |i, s| {
            RStar::<1>::new(i, s, Insertion, BreadthFirst)
        })
        .variant(),
        Algorithm::new("rstar2-bfs", "rstar2, breadth first", |i, s| {
            RStar::<2>::new(i, s, Insertion, BreadthFirst)
        })
        .variant(),
        Algorithm::new("rstar-bulk", "rstar, bulk loaded", |i, s| {
            RStar::<1>::new(i, s, Bulk, DepthFirst)
        })
        .variant(),
        Algorithm::new("rstar2-bulk", "rstar2, bulk loaded", |i, s| {
            RStar::<2>::new(i, s, Bulk, DepthFirst)
        })
        .variant(),
        Algorithm::new("self", "Self_Anc_Des (Chien 5.2)", SelfJoin::new).variant(),
        Algorithm::new(
            "self-links",
            "Self_Anc_Des with next-useful-tree links",
            LinkedSelfJoin::new,
        )
        .variant(),
        Algorithm::new("pipe", "Pipelined, without feedback (Chien 5.3)", |i, s| {
            Pipelined::new(i, s, Feedback::None)
        })
        .variant(),
        Algorithm::new("pipe-drop", "Pipelined; producers drop what is skipped", |i, s| {
            Pipelined::new(i, s, Feedback::Drop)
        })
        .variant(),
        Algorithm::new("pipe-seek", "Pipelined; producers seek past what is skipped", |i, s| {
            Pipelined::new(i, s, Feedback::Seek)
        })
        .variant(),
        Algorithm::new(
            "zigzag-memory",
            "ZigZag on lists in memory, with galloping seeks",
            |_, _| Ok(ZigZagInMemory),
        )
        .variant(),
        Algorithm::new("tuned-portable", "tuned without vector instructions", |i, s| {
            Tuned::new(i, s.threads, Kernels::Portable)
        })
        .uncounted()
        .variant(),
        Algorithm::new("tuned-avx2", "tuned with AVX2", |i, s| {
            Tuned::new(i, s.threads, Kernels::Avx2)
        })
        .uncounted()
        .variant(),
        Algorithm::new("tuned-avx512", "tuned with AVX-512", |i, s| {
            Tuned::new(i, s.threads, Kernels::Avx512)
        })
        .uncounted()
        .variant(),
        Algorithm::new("tuned-2", "tuned on two threads", |i, _| Tuned::new(i, 2, Kernels::best()))
            .uncounted()
            .variant(),
    ]
}

/// The one of `algorithms` called `name`, or a message with the nearest name.
pub fn find<'a>(algorithms: &'a [Algorithm], name: &str) -> Result<&'a Algorithm, String> {
    let found = algorithms.iter().find(|algorithm| algorithm.name == name);
    found.ok_or_else(|| {
        corpus::unknown("algorithm", name, algorithms.iter().map(|algorithm| algorithm.name))
    })
}
