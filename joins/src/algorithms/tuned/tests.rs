//! What the tests of every join cannot reach: each method on lists that it would not be chosen for,
//! and the work done, of which the tuned join tells no probe.

use super::block::Scratch;
use super::choose::{self, Method};
use super::columns::{fits, padded};
use super::counting_kernel::Counting;
use super::directory::Directory;
use super::kernel::Kernel;
use super::layout::{Answer, Task};
use super::parts::Parts;
use super::portable::Portable;
use super::{Kernels, floor};
use crate::join::Indexer;
use crate::{Axis, Input, ListIndexes, Pair, Pairs, Settings, Side, Store};
use corpus::{Index, Posting, Term};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::collections::BTreeSet;

const AXES: [Axis; 2] = [Axis::Descendant, Axis::Child];
const SIDES: [Side; 2] = [Side::Ancestors, Side::Descendants];

struct Lists {
    postings: [Vec<Posting>; 2],
    starts: Vec<u32>,
}

/// The lists of `a` and of `descendant` in documents with these contents.
fn lists(contents: &[String], descendant: &str) -> Lists {
    let texts: Vec<String> = contents.iter().map(|content| format!("<r>{content}</r>")).collect();
    let index = Index::from_texts(&texts).unwrap();
    let postings = ["a", descendant].map(|term| index.postings(&term.parse::<Term>().unwrap()));
    Lists { postings, starts: index.document_starts() }
}

impl Lists {
    fn input(&self, axis: Axis) -> Input<'_> {
        Input::new(&self.postings[0], &self.postings[1], axis, &self.starts)
    }

    /// The indexes of the method by ancestor, and of that by descendant.
    fn methods(&self, axis: Axis) -> [Parts; 2] {
        let store = Store::new(Settings::default());
        let indexes = SIDES.map(|_| ListIndexes::stored());
        let indexer = Indexer::new(&store, self.input(axis), indexes.each_ref());
        [Parts::by_ancestor(&indexer).unwrap(), Parts::by_descendant(&indexer).unwrap()]
    }

    fn brute_force(&self, axis: Axis) -> Vec<Pair> {
        let mut pairs = Vec::new();
        for (outer, ancestor) in self.postings[0].iter().zip(0..) {
            for (inner, descendant) in self.postings[1].iter().zip(0..) {
                if outer.contains(inner) && (axis != Axis::Child || outer.level + 1 == inner.level)
                {
                    pairs.push(Pair { ancestor, descendant });
                }
            }
        }
        pairs
    }
}

fn run(kernel: impl Kernel, parts: &Parts, [nth, shares]: [usize; 2], answer: Answer<'_>) {
    let layout = parts.layout();
    kernel.start(Task {
        layout,
        rows: layout.share(nth, shares),
        scratch: &mut Scratch::default(),
        answer,
    });
}

fn check(kernel: impl Kernel, lists: &Lists, threads: usize) {
    for axis in AXES {
        let expected = lists.brute_force(axis);
        for (method, parts) in lists.methods(axis).iter().enumerate() {
            let mut kept = Pairs::default();
            let mut bounded = Pairs::digesting();
            for nth in 0..threads {
                run(kernel, parts, [nth, threads], Answer::Pairs(&mut kept));
                run(kernel, parts, [nth, threads], Answer::Pairs(&mut bounded));
            }
            let mut found: Vec<Pair> = kept.iter().collect();
            found.sort();
            assert!(found == expected, "{method}, {axis}");
            assert_eq!(bounded.digest(), kept.digest(), "{method}, {axis}");
            for side in SIDES {
                let row = |pair: &Pair| [pair.ancestor, pair.descendant][side as usize];
                let mut rows = Vec::new();
                run(kernel, parts, [0, 1], Answer::Rows(side, &mut rows));
                assert!(
                    rows.iter().eq(&BTreeSet::from_iter(expected.iter().map(row))),
                    "{method}, {axis}, {side:?}"
                );
            }
        }
    }
}

/// Runs of like markup, with gaps that make some lists sparse and nests deeper than a line.
fn content() -> impl Strategy<Value = String> {
    let run = (0..9usize, 1..60usize).prop_map(|(kind, count)| match kind {
        0 => format!("<a>{}</a>", "<d k=''/>".repeat(count)),
        1 => "<a k=''><d/>".repeat(count) + &"<x><d/></x></a>".repeat(count),
        2 => "<a>".repeat(count / 3) + "<d/>" + &"</a>".repeat(count / 3),
        3 => " w".repeat(count * count * 5),
        _ => ["<a/>", "<d/>", "<a><d/></a>", "<d><a k=''/></d>", "<a><a/><d/></a>"][kind - 4]
            .repeat(count),
    });
    prop::collection::vec(run, 0..6).prop_map(|runs| runs.concat())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(2001),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_method_agrees_with_brute_force(
        contents in prop::collection::vec(content(), 1..4),
        descendant in prop::sample::select(&["d", "d", "a", "*", "@k"][..]),
        threads in 1..4usize,
    ) {
        let lists = lists(&contents, descendant);
        check(Portable, &lists, threads);
 check(&Counting::default(), &lists, threads);
        #[cfg(target_arch = "x86_64")]
        {
            if let Some(kernel) = super::avx2::Avx2::detect() {
                check(kernel, &lists, threads);
            }
            if let Some(kernel) = super::avx512::Avx512::detect() {
                check(kernel, &lists, threads);
            }
        }
    }
}

/// The reads and writes of each method, for the pairs of `a` and `d` or for the rows that are `kept`.
fn work(content: &str, axis: Axis, kept: Option<Side>) -> [[usize; 2]; 2] {
    lists(&[content.into()], "d").methods(axis).map(|parts| {
        let kernel = Counting::default();
        match kept {
            None => run(&kernel, &parts, [0, 1], Answer::Pairs(&mut Pairs::default())),
            Some(side) => run(&kernel, &parts, [0, 1], Answer::Rows(side, &mut Vec::new())),
        }
        [kernel.reads.get(), kernel.writes.get()]
    })
}

const PAIR: &str = "<a><d/></a>";

#[test]
fn the_work_of_each_method_is_pinned() {
    let nests = "<a><d/><a><d/><d/></a></a>".repeat(400);
    assert_eq!(
        AXES.map(|axis| work(&nests, axis, None)),
        [[[550, 850], [479, 127]], [[2258, 79], [450, 75]]]
    );
}

#[test]
fn every_method_leaps_over_clumps_without_partners() {
    for axis in AXES {
        let work = |length: usize| {
            let clumps = "<a/>".repeat(length) + PAIR + &"<d/>".repeat(length) + PAIR;
            work(&clumps.repeat(3), axis, None)
        };
        for (short, long) in work(3200).into_iter().zip(work(32_000)) {
            assert!(long[0] < 2 * short[0], "{axis}: {short:?}, {long:?}");
        }
    }
}

#[test]
fn children_and_semi_joins_take_linear_work_however_deep_the_nest() {
    let depth = 1000;
    let nest = "<a><d/>".repeat(depth) + &"</a>".repeat(depth);
    let semi_joins = AXES.into_iter().flat_map(|axis| SIDES.map(|side| (axis, Some(side))));
    for (axis, kept) in semi_joins.chain([(Axis::Child, None)]) {
        for [reads, writes] in work(&nest, axis, kept) {
            assert!(reads + writes < 4 * depth, "{axis}, {kept:?}: {reads}, {writes}");
        }
    }
}

#[test]
fn few_marks_among_many_nested_ancestors_come_out_in_order() {
    let idle = "<a><a/></a>".repeat(2000);
    let busy = "<a><a><a><d/></a><d/></a><a><x><d/></x></a><d/></a>";
    check(Portable, &lists(&[format!("{idle}{busy}{idle}{busy}")], "d"), 1);
}

#[test]
fn the_shorter_list_is_looked_up_and_a_long_intermediate_result_gets_no_index() {
    let chosen = |content: String, are_stored| {
        let lists = lists(&[content.repeat(100)], "d");
        choose::method(&lists.input(Axis::Descendant), are_stored, Kernels::Avx2)
    };
    assert_eq!(chosen("<d/>".repeat(50) + PAIR, [true, true]), Method::ByAncestor);
    assert_eq!(chosen("<a/>".repeat(50) + PAIR, [true, true]), Method::ByDescendant);
    assert_eq!(chosen("<a/>".repeat(50) + PAIR, [false, true]), Method::StackTree);
    assert_eq!(chosen("<d/>".repeat(500) + PAIR, [true, false]), Method::ZigZag);
}

#[test]
fn a_directory_follows_the_size_of_its_list_and_not_of_the_collection() {
    for gap in [1, 63, 64, 100_000] {
        let keys = padded((0..10_000).map(|nth| nth * gap));
        assert!(Directory::new(&keys).bytes() <= 17 * 10_000, "{gap}");
    }
}

#[test]
fn the_floor_writes_as_many_results_as_the_answer_has() {
    let lists = lists(&["<a><d/><a><d/></a></a><a/>".repeat(3000)], "d");
    let mut input = lists.input(Axis::Descendant);
    let mut out = Pairs::default();
    floor().prepare(&input, &Settings::default()).unwrap().timed(&input, &mut out).unwrap();
    assert_eq!(out.count(), 9000);
    input.kept = Some(Side::Ancestors);
    let mut join = floor().prepare(&input, &Settings::default()).unwrap();
    assert_eq!(join.semi_join(&input, Side::Ancestors, &mut out).unwrap().len(), 6000);
}

#[test]
fn a_list_that_reaches_the_sentinel_is_declined() {
    let list = [Posting::new(2, 1, 1000, 0), Posting::new(2, 2, 3, 1)];
    assert!(fits(&list, &[0, i32::MAX as u32 - 500]).is_err());
    assert!(fits(&list, &[0, i32::MAX as u32 - 5000]).is_ok());
}
