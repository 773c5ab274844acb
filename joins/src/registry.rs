//! Every join by name. An entry here puts a join in the tests, the command line, the `joins`
//! engine and the figures.

use crate::Algorithm;
use crate::algorithms::bplus::BPlus;
use crate::algorithms::bplus_psp::{BPlusPsp, Policy};
use crate::algorithms::bplus_sp::BPlusSp;
use crate::algorithms::forward_scan::ForwardScan;
use crate::algorithms::hash::HashJoin;
use crate::algorithms::inlj::IndexNestedLoop;
use crate::algorithms::merge::StandardMerge;
use crate::algorithms::mpmgjn::Mpmgjn;
use crate::algorithms::mpmgjn_table4::MpmgjnAsTable4;
use crate::algorithms::pipeline::{Feedback, Pipelined};
use crate::algorithms::records::FromRecords;
use crate::algorithms::rstar::Filling::{Inserted, Packed, Shuffled};
use crate::algorithms::rstar::RStar;
use crate::algorithms::rstar::Traversal::{BreadthFirst, DepthFirst, Unswept};
use crate::algorithms::self_join::{LinkedSelfJoin, SelfJoin};
use crate::algorithms::stack_tree::{NoIndex, StackTree};
use crate::algorithms::stack_tree_anc::StackTreeAnc;
use crate::algorithms::tuned::{Kernels, StackTreeOnColumns, Tuned};
use crate::algorithms::xr_stack::XrStack;
use crate::algorithms::zigzag::{ZigZag, ZigZagInMemory};

/// All the built-in joins.
pub fn registry() -> Vec<Algorithm> {
    vec![
        Algorithm::built_in("mpmgjn", "Multi-predicate merge join (Zhang 3.5)", |_| Ok(Mpmgjn))
            .with_proximity(),
        Algorithm::built_in(
            "merge",
            "Standard merge join on the document number (Zhang 3.5.1)",
            |_| Ok(StandardMerge),
        )
        .with_proximity()
        .quadratic(),
        Algorithm::built_in("hash", "Hash join on the document number (Zhang 3.5.1)", |_| {
            Ok(HashJoin::default())
        })
        .with_proximity()
        .quadratic(),
        Algorithm::built_in(
            "inlj",
            "Index nested-loop join on a cover index (Zhang 3.5.2)",
            IndexNestedLoop::new,
        )
        .with_proximity()
        .paged_in_memory(),
        Algorithm::built_in("stack-tree", "Stack-Tree-Desc in memory", |_| Ok(StackTree))
            .with_proximity(),
        Algorithm::built_in("no-index", "Stack-Tree-Desc on pages (Chien 2)", NoIndex::new)
            .with_proximity()
            .paged(),
        Algorithm::built_in("bplus", "Anc_Des_B+ (Chien 3)", BPlus::new).paged(),
        Algorithm::built_in(
            "bplus-sp",
            "Anc_Des_B+ with sibling pointers (Chien 3.1)",
            BPlusSp::new,
        )
        .paged(),
        Algorithm::built_in(
            "bplus-psp",
            "With only the pointers that leave their page (Chien 6.2)",
            |indexer| BPlusPsp::new(indexer, Policy::LeavesPage),
        )
        .paged(),
        Algorithm::built_in("rstar", "R*-trees of intervals (Chien 4)", |indexer| {
            RStar::<1>::new(indexer, Inserted, DepthFirst)
        })
        .paged(),
        Algorithm::built_in("rstar2", "R*-trees of points (Chien 4)", |indexer| {
            RStar::<2>::new(indexer, Inserted, DepthFirst)
        })
        .paged(),
        Algorithm::built_in("zigzag", "ZigZag on the two-level index (Halverson 3.3)", ZigZag::new)
            .paged(),
        Algorithm::built_in("tuned", "Columnar vector join for today's CPUs", |indexer| {
            Tuned::new(indexer, indexer.settings().threads, Kernels::best())
        })
        .on_two_axes()
        .uncounted()
        .threaded(),
        Algorithm::built_in(
            "bplus-psp-100",
            "With only the pointers over more than 100 elements",
            |indexer| BPlusPsp::new(indexer, Policy::SubtreeOver(100)),
        )
        .paged()
        .variant(),
        Algorithm::built_in("rstar-bfs", "rstar, breadth first", |indexer| {
            RStar::<1>::new(indexer, Inserted, BreadthFirst)
        })
        .paged()
        .variant(),
        Algorithm::built_in("rstar2-bfs", "rstar2, breadth first", |indexer| {
            RStar::<2>::new(indexer, Inserted, BreadthFirst)
        })
        .paged()
        .variant(),
        Algorithm::built_in("rstar-bulk", "rstar, bulk loaded", |indexer| {
            RStar::<1>::new(indexer, Packed(100), DepthFirst)
        })
        .paged()
        .variant(),
        Algorithm::built_in("rstar2-bulk", "rstar2, bulk loaded", |indexer| {
            RStar::<2>::new(indexer, Packed(100), DepthFirst)
        })
        .paged()
        .variant(),
        Algorithm::built_in("self", "Self_Anc_Des (Chien 5.2)", SelfJoin::new).paged().variant(),
        Algorithm::built_in(
            "self-links",
            "Self_Anc_Des with next-useful-tree links",
            LinkedSelfJoin::new,
        )
        .paged()
        .variant(),
        Algorithm::built_in("pipe", "Pipelined, without feedback (Chien 5.3)", |indexer| {
            Pipelined::new(indexer, Feedback::None)
        })
        .paged()
        .variant(),
        Algorithm::built_in("pipe-drop", "Pipelined; producers drop what is skipped", |indexer| {
            Pipelined::new(indexer, Feedback::Drop)
        })
        .paged()
        .variant(),
        Algorithm::built_in(
            "pipe-seek",
            "Pipelined; producers seek past what is skipped",
            |indexer| Pipelined::new(indexer, Feedback::Seek),
        )
        .paged()
        .variant(),
        Algorithm::built_in(
            "zigzag-memory",
            "ZigZag on lists in memory, with galloping seeks",
            |_| Ok(ZigZagInMemory),
        )
        .variant(),
        Algorithm::built_in("tuned-portable", "tuned in plain Rust, for any CPU", |indexer| {
            Tuned::new(indexer, indexer.settings().threads, Kernels::Portable)
        })
        .on_two_axes()
        .uncounted()
        .threaded()
        .variant(),
        Algorithm::built_in("tuned-avx2", "tuned with AVX2", |indexer| {
            Tuned::new(indexer, indexer.settings().threads, Kernels::Avx2)
        })
        .on_two_axes()
        .uncounted()
        .threaded()
        .variant(),
        Algorithm::built_in("tuned-avx512", "tuned with AVX-512", |indexer| {
            Tuned::new(indexer, indexer.settings().threads, Kernels::Avx512)
        })
        .on_two_axes()
        .uncounted()
        .threaded()
        .variant(),
        Algorithm::built_in("tuned-2", "tuned on two threads", |indexer| {
            Tuned::new(indexer, 2, Kernels::best())
        })
        .on_two_axes()
        .uncounted()
        .variant(),
        Algorithm::built_in(
            "mpmgjn-records",
            "MPMGJN that fetches and parses both lists first (Zhang 3.3)",
            |indexer| FromRecords::new(Mpmgjn, indexer),
        )
        .with_proximity()
        .variant(),
        Algorithm::built_in(
            "merge-records",
            "The standard merge join, likewise (Zhang 3.5.3)",
            |indexer| FromRecords::new(StandardMerge, indexer),
        )
        .with_proximity()
        .quadratic()
        .variant(),
        Algorithm::built_in("rstar-70", "rstar, bulk loaded 70% full", |indexer| {
            RStar::<1>::new(indexer, Packed(70), DepthFirst)
        })
        .paged()
        .variant(),
        Algorithm::built_in("rstar2-70", "rstar2, bulk loaded 70% full", |indexer| {
            RStar::<2>::new(indexer, Packed(70), DepthFirst)
        })
        .paged()
        .variant(),
        Algorithm::built_in(
            "stack-tree-anc",
            "Stack-Tree with its output in ancestor order (Al-Khalifa 2002)",
            |_| Ok(StackTreeAnc::default()),
        ),
        Algorithm::built_in(
            "xr-stack",
            "Skips both lists through an XR-tree (Jiang 2003)",
            XrStack::new,
        )
        .paged(),
        Algorithm::built_in(
            "forward-scan",
            "Plane sweep with grouping and buckets (Bouros 2017)",
            ForwardScan::new,
        ),
        Algorithm::built_in(
            "tuned-layout",
            "Plain Stack-Tree-Desc on the layout of tuned",
            StackTreeOnColumns::new,
        )
        .on_two_axes()
        .variant(),
        Algorithm::built_in(
            "mpmgjn-table4",
            "MPMGJN, with its pairs counted by the rule of Zhang's Table 4",
            |_| Ok(MpmgjnAsTable4),
        )
        .with_proximity()
        .variant(),
        Algorithm::built_in(
            "rstar-shuffled",
            "rstar, inserted in no order and joined without a plane sweep",
            |indexer| RStar::<1>::new(indexer, Shuffled, Unswept),
        )
        .paged()
        .variant(),
        Algorithm::built_in(
            "rstar2-shuffled",
            "rstar2, inserted in no order and joined without a plane sweep",
            |indexer| RStar::<2>::new(indexer, Shuffled, Unswept),
        )
        .paged()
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
