//! What the tests of every join cannot reach: each method on lists that it would not be chosen for,
//! and the work done, of which the tuned join tells no probe.

use super::choose::{self, Method};
use super::kernel::{BLOCK, Columns, Kernel, LINE, STEP, Step};
use super::layout::{Ancestors, Descendants};
use super::portable::Portable;
use super::semi_join::{self, SemiTask};
use super::task::{Partners, Task};
use crate::{Axis, Input, Pair, Pairs, Side};
use corpus::{Index, Posting, Term};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::{cell::Cell, collections::BTreeSet};

const METHODS: [Method; 3] = [Method::ByAncestor, Method::ByDescendant, Method::Merge];

struct Lists {
    postings: [Vec<Posting>; 2],
    ancestors: Ancestors,
    descendants: Descendants,
    starts: Vec<u32>,
}

/// The lists of `a` and of `descendant` in documents with these contents.
fn lists(contents: &[String], descendant: &str) -> Lists {
    let texts: Vec<String> = contents.iter().map(|content| format!("<r>{content}</r>")).collect();
    let index = Index::from_texts(&texts).unwrap();
    let postings = ["a", descendant].map(|term| index.postings(&term.parse::<Term>().unwrap()));
    let starts = index.document_starts();
    Lists {
        ancestors: Ancestors::new(&postings[0], &starts).unwrap(),
        descendants: Descendants::new(&postings[1], &starts).unwrap(),
        postings,
        starts,
    }
}

fn brute_force([ancestors, descendants]: &[Vec<Posting>; 2], partners: Partners) -> Vec<Pair> {
    let mut pairs = Vec::new();
    for (inner, descendant) in descendants.iter().zip(0..) {
        let around = (0..ancestors.len()).rev().filter(|&row| ancestors[row].contains(inner));
        let rows: Vec<usize> = match partners {
            Partners::All => around.collect(),
            Partners::Innermost => around.take(1).collect(),
            Partners::Parent => {
                around.filter(|&row| ancestors[row].level + 1 == inner.level).collect()
            }
        };
        pairs.extend(rows.iter().map(|&row| Pair { ancestor: row as u32, descendant }));
    }
    pairs
}

fn run(method: Method, kernel: impl Kernel, task: &Task<'_>, out: &mut Pairs) {
    if task.partners == Partners::Parent {
        choose::join_by::<true>(method, kernel, task, out);
    } else {
        choose::join_by::<false>(method, kernel, task, out);
    }
}

fn check(kernel: impl Kernel, lists: &Lists, threads: usize) {
    check_semi_joins(kernel, lists);
    for partners in [Partners::All, Partners::Innermost, Partners::Parent] {
        let mut expected = brute_force(&lists.postings, partners);
        let task = Task::new(&lists.ancestors, &lists.descendants, partners);
        for method in METHODS {
            let mut kept = Pairs::default();
            let mut bounded = Pairs::digesting();
            for thread in 0..threads {
                run(method, kernel, &Task { thread, threads, ..task }, &mut kept);
                run(method, kernel, &Task { thread, threads, ..task }, &mut bounded);
            }
            let mut found: Vec<Pair> = kept.iter().collect();
            // A semi-join counts on the order of the others.
            if partners == Partners::All {
                found.sort();
                expected.sort();
            }
            assert!(found == expected, "{method:?}, {partners:?}");
            assert_eq!(bounded.digest(), kept.digest(), "{method:?}, {partners:?}");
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

#[derive(Default)]
struct Work {
    lookups: Cell<usize>,
    lines: Cell<usize>,
    merge_steps: Cell<usize>,
}

/// The portable kernels, counted.
impl Kernel for &Work {
    const MERGE_COSTS: [f32; 2] = Portable::MERGE_COSTS;
    const FILTER_COST: f32 = Portable::FILTER_COST;

    fn note_lookup(self) {
        self.lookups.update(|count| count + 1);
    }
    fn apart<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }
    fn below(self, line: &[u32; LINE], position: u32) -> usize {
        Portable.below(line, position)
    }
    fn write_run(self, ancestor: u32, first: u32, out: &mut [Pair; LINE]) {
        self.lines.update(|count| count + 1);
        Portable.write_run(ancestor, first, out);
    }
    fn write_children(
        self,
        ancestor: u32,
        first: u32,
        count: usize,
        levels: &[u32; LINE],
        level: u32,
        out: &mut [Pair; LINE],
    ) -> usize {
        self.lines.update(|count| count + 1);
        Portable.write_children(ancestor, first, count, levels, level, out)
    }
    fn write_ancestors(self, ancestors: &[u32; LINE], descendant: u32, out: &mut [Pair; LINE]) {
        self.lines.update(|count| count + 1);
        Portable.write_ancestors(ancestors, descendant, out);
    }
    fn merge_step<const CHILD: bool>(
        self,
        columns: Columns<'_>,
        slot: usize,
        row: usize,
        left: usize,
        out: &mut [Pair; STEP],
    ) -> Step {
        self.merge_steps.update(|count| count + 1);
        Portable.merge_step::<CHILD>(columns, slot, row, left, out)
    }
    fn finish_merge<const CHILD: bool>(
        self,
        columns: Columns<'_>,
        written: &mut [Pair; BLOCK],
        count: usize,
    ) -> usize {
        Portable.finish_merge::<CHILD>(columns, written, count)
    }
}

/// The lookups, written lines and merge steps of joining `a` with `d`, by `method` or by choice.
fn work(content: String, partners: Partners, method: Option<Method>) -> [usize; 3] {
    let lists = lists(&[content], "d");
    let task = Task::new(&lists.ancestors, &lists.descendants, partners);
    let work = Work::default();
    match method {
        Some(method) => run(method, &work, &task, &mut Pairs::default()),
        None => choose::join(&work, &task, &mut Pairs::default()),
    }
    [work.lookups.get(), work.lines.get(), work.merge_steps.get()]
}

const PAIR: &str = "<a><d/></a>";

#[test]
fn the_shorter_list_looks_up_the_longer_and_like_lists_merge() {
    let chosen = |content: String| work(content, Partners::All, None);
    // Of 100 postings each makes a lookup, and the four blocks look ahead.
    assert_eq!(chosen(("<d/>".repeat(50) + PAIR).repeat(100)), [100 + 4 * 2, 100, 0]);
    assert_eq!(chosen(("<a/>".repeat(50) + PAIR).repeat(100)), [100 + 4, 0, 0]);
    assert_eq!(chosen(PAIR.repeat(700)), [1, 0, 101]);
}

#[test]
fn every_method_leaps_over_clumps_without_partners() {
    for method in METHODS {
        let work = |length: usize| {
            let clumps = "<a/>".repeat(length) + PAIR + &"<d/>".repeat(length) + PAIR;
            work(clumps.repeat(3), Partners::All, Some(method))
        };
        assert_eq!(work(100), work(5000), "{method:?}");
    }
}

#[test]
fn children_and_semi_joins_take_linear_work_however_deep_the_nest() {
    let depth = 1000;
    for partners in [Partners::Parent, Partners::Innermost] {
        for method in METHODS {
            let nest = "<a><d/>".repeat(depth) + &"</a>".repeat(depth);
            let steps: usize = work(nest, partners, Some(method)).iter().sum();
            assert!(steps < 3 * depth, "{method:?}, {partners:?}: {steps}");
        }
    }
}

#[test]
fn lists_whose_levels_or_extents_cannot_meet_are_not_joined() {
    let may_pair = |content: &str, child: bool| {
        let lists = lists(&[content.into()], "d");
        lists.ancestors.outline.may_contain(&lists.descendants.outline, child)
    };
    assert!(may_pair("<a><x><d/></x></a>", false));
    assert!(!may_pair("<a><x><d/></x></a>", true));
    assert!(!may_pair("<a/><d/><a/>", false));
    assert!(!may_pair("<a/><x><d/></x>", false));
    assert!(!may_pair("<a/>", false));
}

/// Every method of the semi-join that is offered for these lists, whichever of them are stored.
fn check_semi_joins<K: Kernel>(kernel: K, lists: &Lists) {
    let [ancestors, descendants] = &lists.postings;
    for (axis, partners) in [(Axis::Descendant, Partners::All), (Axis::Child, Partners::Parent)] {
        let pairs = brute_force(&lists.postings, partners);
        for kept in [Side::Ancestors, Side::Descendants] {
            let row = |pair: &Pair| [pair.ancestor, pair.descendant][kept as usize];
            let expected = Vec::from_iter(pairs.iter().map(row).collect::<BTreeSet<u32>>());
            for stored in 0..4 {
                let task = SemiTask {
                    input: Input::new(ancestors, descendants, axis, &lists.starts),
                    ancestors: (stored & 1 == 1).then_some(&lists.ancestors),
                    descendants: (stored & 2 == 2).then_some(&lists.descendants),
                    kept,
                };
                assert!(task.may_have_pairs() || expected.is_empty());
                for (method, _) in task.methods::<K>().filter(|_| task.may_have_pairs()) {
                    let mut rows = Vec::new();
                    semi_join::run_by(method, kernel, &task, &mut rows, &mut Pairs::default())
                        .unwrap();
                    assert!(rows == expected, "{method:?}, {axis}, {kept:?}, {stored}");
                }
            }
        }
    }
}

#[test]
fn few_marks_among_many_nested_ancestors_come_out_in_order() {
    let idle = "<a><a/></a>".repeat(2000);
    let busy = "<a><a><a><d/></a><d/></a><a><x><d/></x></a><d/></a>";
    check_semi_joins(Portable, &lists(&[format!("{idle}{busy}{idle}{busy}")], "d"));
}

#[test]
fn a_list_that_reaches_the_sentinel_is_declined() {
    let list = [Posting::new(2, 1, 1000, 0), Posting::new(2, 2, 3, 1)];
    assert!(Ancestors::new(&list, &[0, i32::MAX as u32 - 500]).is_err());
    assert!(Ancestors::new(&list, &[0, i32::MAX as u32 - 5000]).is_ok());
}
