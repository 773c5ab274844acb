//! Every join by name. An entry here puts a join in the tests, the command line, the `joins`
//! engine and the figures.

use crate::algorithms::bplus::BPlus;
use crate::algorithms::bplus_psp::{BPlusPsp, Policy};
use crate::algorithms::bplus_sp::BPlusSp;
use crate::algorithms::forward_scan::ForwardScan;
use crate::algorithms::hash::HashJoin;
use crate::algorithms::inlj::IndexNestedLoop;
use crate::algorithms::merge::StandardMerge;
use crate::algorithms::mpmgjn::Mpmgjn;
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
use crate::{Algorithm, Colour};

/// All the built-in joins.
pub fn registry() -> Vec<Algorithm> {
    vec![
        Algorithm::built_in(
            "mpmgjn",
            Colour::BLUE,
            "Multi-predicate merge join (Zhang 3.5)",
            |_| Ok(Mpmgjn::<false>),
        )
        .with_proximity(),
        Algorithm::built_in(
            "merge",
            Colour::VERMILION,
            "Standard merge join on the document number (Zhang 3.5.1)",
            |_| Ok(StandardMerge),
        )
        .with_proximity()
        .quadratic(),
        Algorithm::built_in(
            "hash",
            Colour::ORANGE,
            "Hash join on the document number (Zhang 3.5.1)",
            |_| Ok(HashJoin::default()),
        )
        .with_proximity()
        .quadratic(),
        Algorithm::built_in(
            "inlj",
            Colour::GREEN,
            "Index nested-loop join on a cover index (Zhang 3.5.2)",
            IndexNestedLoop::new,
        )
        .with_proximity()
        .paged_in_memory(),
        Algorithm::built_in("stack-tree", Colour::SKY, "Stack-Tree-Desc in memory", |_| {
            Ok(StackTree)
        })
        .with_proximity(),
        Algorithm::built_in(
            "no-index",
            Colour::GREY,
            "Stack-Tree-Desc on pages (Chien 2)",
            NoIndex::new,
        )
        .with_proximity()
        .paged(),
        Algorithm::built_in("bplus", Colour::INDIGO, "Anc_Des_B+ (Chien 3)", BPlus::new).paged(),
        Algorithm::built_in(
            "bplus-sp",
            Colour::TEAL,
            "Anc_Des_B+ with sibling pointers (Chien 3.1)",
            BPlusSp::new,
        )
        .paged(),
        Algorithm::built_in(
            "bplus-psp",
            Colour::SAND,
            "With only the pointers that leave their page (Chien 6.2)",
            |indexer| BPlusPsp::new(indexer, Policy::LeavesPage),
        )
        .paged(),
        Algorithm::built_in("rstar", Colour::ROSE, "R*-trees of intervals (Chien 4)", |indexer| {
            RStar::<1>::new(indexer, Inserted, DepthFirst)
        })
        .paged(),
        Algorithm::built_in("rstar2", Colour::WINE, "R*-trees of points (Chien 4)", |indexer| {
            RStar::<2>::new(indexer, Inserted, DepthFirst)
        })
        .paged(),
        Algorithm::built_in(
            "zigzag",
            Colour::OLIVE,
            "ZigZag on the two-level index (Halverson 3.3)",
            ZigZag::new,
        )
        .paged(),
        Algorithm::built_in(
            "tuned",
            Colour::BLACK,
            "Columnar vector join for today's CPUs",
            |indexer| Tuned::new(indexer, indexer.settings().threads, Kernels::best()),
        )
        .uncounted()
        .threaded()
        .on_layouts(),
        Algorithm::built_in(
            "bplus-psp-100",
            Colour::VERMILION,
            "With only the pointers over more than 100 elements",
            |indexer| BPlusPsp::new(indexer, Policy::SubtreeOver(100)),
        )
        .paged()
        .variant(),
        Algorithm::built_in("rstar-bfs", Colour::BLUE, "rstar, breadth first", |indexer| {
            RStar::<1>::new(indexer, Inserted, BreadthFirst)
        })
        .paged()
        .variant(),
        Algorithm::built_in("rstar2-bfs", Colour::ORANGE, "rstar2, breadth first", |indexer| {
            RStar::<2>::new(indexer, Inserted, BreadthFirst)
        })
        .paged()
        .variant(),
        Algorithm::built_in("rstar-bulk", Colour::CYAN, "rstar, bulk loaded", |indexer| {
            RStar::<1>::new(indexer, Packed(100), DepthFirst)
        })
        .paged()
        .variant(),
        Algorithm::built_in("rstar2-bulk", Colour::FOREST, "rstar2, bulk loaded", |indexer| {
            RStar::<2>::new(indexer, Packed(100), DepthFirst)
        })
        .paged()
        .variant(),
        Algorithm::built_in("self", Colour::SKY, "Self_Anc_Des (Chien 5.2)", SelfJoin::new)
            .paged()
            .variant(),
        Algorithm::built_in(
            "self-links",
            Colour::BLUE,
            "Self_Anc_Des with next-useful-tree links",
            LinkedSelfJoin::new,
        )
        .paged()
        .variant(),
        Algorithm::built_in(
            "pipe",
            Colour::PINK,
            "Pipelined, without feedback (Chien 5.3)",
            |indexer| Pipelined::new(indexer, Feedback::None),
        )
        .paged()
        .variant(),
        Algorithm::built_in(
            "pipe-drop",
            Colour::ORANGE,
            "Pipelined; producers drop what is skipped",
            |indexer| Pipelined::new(indexer, Feedback::Drop),
        )
        .paged()
        .variant(),
        Algorithm::built_in(
            "pipe-seek",
            Colour::VERMILION,
            "Pipelined; producers seek past what is skipped",
            |indexer| Pipelined::new(indexer, Feedback::Seek),
        )
        .paged()
        .variant(),
        Algorithm::built_in(
            "zigzag-memory",
            Colour::SAND,
            "ZigZag on lists in memory, with galloping seeks",
            |_| Ok(ZigZagInMemory),
        )
        .variant(),
        Algorithm::built_in(
            "tuned-portable",
            Colour::TEAL,
            "tuned in plain Rust, for any CPU",
            |indexer| Tuned::new(indexer, indexer.settings().threads, Kernels::Portable),
        )
        .uncounted()
        .threaded()
        .variant(),
        Algorithm::built_in("tuned-avx2", Colour::WINE, "tuned with AVX2", |indexer| {
            Tuned::new(indexer, indexer.settings().threads, Kernels::Avx2)
        })
        .uncounted()
        .threaded()
        .variant(),
        Algorithm::built_in("tuned-avx512", Colour::ROSE, "tuned with AVX-512", |indexer| {
            Tuned::new(indexer, indexer.settings().threads, Kernels::Avx512)
        })
        .uncounted()
        .threaded()
        .variant(),
        Algorithm::built_in("tuned-2", Colour::GREEN, "tuned on two threads", |indexer| {
            Tuned::new(indexer, 2, Kernels::best())
        })
        .uncounted()
        .variant(),
        Algorithm::built_in(
            "mpmgjn-records",
            Colour::INDIGO,
            "MPMGJN that fetches and parses both lists first (Zhang 3.3)",
            |indexer| FromRecords::new(Mpmgjn::<false>, indexer),
        )
        .with_proximity()
        .variant(),
        Algorithm::built_in(
            "merge-records",
            Colour::ROSE,
            "The standard merge join, likewise (Zhang 3.5.3)",
            |indexer| FromRecords::new(StandardMerge, indexer),
        )
        .with_proximity()
        .quadratic()
        .variant(),
        Algorithm::built_in("rstar-70", Colour::PINK, "rstar, bulk loaded 70% full", |indexer| {
            RStar::<1>::new(indexer, Packed(70), DepthFirst)
        })
        .paged()
        .variant(),
        Algorithm::built_in(
            "rstar2-70",
            Colour::OLIVE,
            "rstar2, bulk loaded 70% full",
            |indexer| RStar::<2>::new(indexer, Packed(70), DepthFirst),
        )
        .paged()
        .variant(),
        Algorithm::built_in(
            "stack-tree-anc",
            Colour::CYAN,
            "Stack-Tree with its output in ancestor order (Al-Khalifa 2002)",
            |_| Ok(StackTreeAnc::default()),
        ),
        Algorithm::built_in(
            "xr-stack",
            Colour::FOREST,
            "Skips both lists through an XR-tree (Jiang 2003)",
            XrStack::new,
        )
        .paged(),
        Algorithm::built_in(
            "forward-scan",
            Colour::PINK,
            "Plane sweep with grouping and buckets (Bouros 2017)",
            ForwardScan::new,
        ),
        Algorithm::built_in(
            "tuned-layout",
            Colour::ORANGE,
            "Plain Stack-Tree-Desc on the layout of tuned",
            StackTreeOnColumns::new,
        )
        .variant(),
        Algorithm::built_in(
            "mpmgjn-table4",
            Colour::TEAL,
            "MPMGJN, with its pairs counted by the rule of Zhang's Table 4",
            |_| Ok(Mpmgjn::<true>),
        )
        .with_proximity()
        .variant(),
        Algorithm::built_in(
            "rstar-shuffled",
            Colour::ORANGE,
            "rstar, inserted in no order and joined without a plane sweep",
            |indexer| RStar::<1>::new(indexer, Shuffled, Unswept),
        )
        .paged()
        .variant(),
        Algorithm::built_in(
            "rstar2-shuffled",
            Colour::INDIGO,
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
