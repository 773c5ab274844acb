//! The twig engines against a listing of every match: their answers, and what they count.

use crate::common::*;
use corpus::{Index, Key, Posting};
use joinlab_queries::syntax::Twig;
use joinlab_queries::{Error, Options, Query, Workbench};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;
use std::cell::Cell;
use std::collections::BTreeSet;

const HOLISTIC: [&str; 4] = ["path-stack", "twig-stack", "twig-stack:skip", "tj-strict"];
const BINARY: [&str; 3] = ["binary-joins", "binary-joins:as-written", "binary-joins:tuned"];

/// Twigs of up to about six nodes, with only these `axes`.
fn twig(axes: &'static [&'static str]) -> impl Strategy<Value = String> {
    let step = move || {
        (select(axes), select(&["a", "a", "b", "*"][..]))
            .prop_map(|(axis, name)| format!("{axis}{name}"))
    };
    let leaf = move || {
        let ending = (select(axes), select(&["'select'", "@id"][..]))
            .prop_map(|(axis, end)| format!("{axis}{end}"));
        prop_oneof![3 => step(), 1 => ending]
    };
    let branch =
        move || prop_oneof![2 => leaf(), 1 => (step(), leaf()).prop_map(|(up, leaf)| up + &leaf)];
    let inner = (step(), vec(branch(), 0..2)).prop_map(|(step, branches)| {
        branches.iter().fold(step, |step, branch| format!("{step}[.{branch}]"))
    });
    (vec(inner, 1..3), prop::option::of(leaf()))
        .prop_map(|(steps, last)| steps.concat() + &last.unwrap_or_default())
}

/// Every match of the `nodes` of `twig`, which must include their parents.
fn matches(index: &Index, twig: &Twig, nodes: &[usize]) -> Vec<Vec<Posting>> {
    let mut tuples = vec![vec![Posting::default(); twig.nodes.len()]];
    for &at in nodes {
        let node = &twig.nodes[at];
        let list = index.postings(&node.term);
        let fits =
            |tuple: &[Posting], posting: &Posting| match node.parent.map(|parent| tuple[parent]) {
                Some(parent) => {
                    parent.contains(posting)
                        && (!node.is_child || parent.level + 1 == posting.level)
                }
                None => !node.is_child || posting.level == 0,
            };
        let mut longer = Vec::new();
        for tuple in &tuples {
            for posting in list.iter().filter(|posting| fits(tuple, posting)) {
                longer.push([&tuple[..at], &[*posting], &tuple[at + 1..]].concat());
            }
        }
        tuples = longer;
    }
    tuples
}

/// Checks every engine on one twig, and returns the useless path solutions of PathStack and of
/// TwigStack.
fn check(index: &Index, text: &str) -> [f64; 2] {
    let query: Query = text.parse().unwrap();
    let twig = query.twig().unwrap();
    let nodes: Vec<usize> = (0..twig.nodes.len()).collect();
    let all = matches(index, &twig, &nodes);
    let distinct = |nodes: &[usize]| -> BTreeSet<Vec<Key>> {
        all.iter().map(|tuple| nodes.iter().map(|&node| tuple[node].key()).collect()).collect()
    };
    let bench = Workbench::new(index, None, Options::default());
    let expected: Vec<Key> = distinct(&[twig.output]).into_iter().flatten().collect();
    for name in HOLISTIC.into_iter().chain(BINARY) {
        assert_eq!(answer(&bench, name, &query).unwrap(), expected, "{name} on {text}");
    }

    let mut solutions = 0;
    let mut useful = 0;
    for &leaf in nodes.iter().filter(|&&node| twig.nodes[node].children.is_empty()) {
        let mut path: Vec<usize> =
            std::iter::successors(Some(leaf), |&node| twig.nodes[node].parent).collect();
        path.reverse();
        solutions += matches(index, &twig, &path).len();
        useful += distinct(&path).len();
    }
    let made = |name: &str| fact_of(index, name, text, "intermediate_results");
    let useless = |name: &str| fact_of(index, name, text, "useless_results");
    assert_eq!(made("path-stack"), solutions as f64, "{text}");
    for name in &HOLISTIC[..3] {
        assert_eq!(made(name) - useless(name), useful as f64, "{name} on {text}");
    }
    let in_a_match: usize = nodes.iter().map(|&node| distinct(&[node]).len()).sum();
    assert_eq!(made("tj-strict") - useless("tj-strict"), in_a_match as f64, "{text}");
    let tuples: usize =
        (2..=nodes.len()).map(|count| matches(index, &twig, &nodes[..count]).len()).sum();
    assert_eq!(made("binary-joins:as-written"), tuples as f64, "{text}");
    [useless("path-stack"), useless("twig-stack")]
}

/// On how many random twigs PathStack and TwigStack made a useless path solution.
fn twigs_with_waste(axes: &'static [&'static str]) -> [usize; 2] {
    let wasteful = [Cell::new(0), Cell::new(0)];
    let check_all = |(documents, twigs): (Vec<String>, Vec<String>)| {
        let index = Index::from_texts(&documents).unwrap();
        for twig in twigs {
            for (count, useless) in wasteful.iter().zip(check(&index, &twig)) {
                count.set(count.get() + usize::from(useless > 0.0));
            }
        }
        Ok(())
    };
    TestRunner::new(config(150)).run(&(documents(), vec(twig(axes), 12)), check_all).unwrap();
    wasteful.map(Cell::into_inner)
}

#[test]
fn with_only_descendant_edges_twig_stack_wastes_nothing() {
    let [path_stack, twig_stack] = twigs_with_waste(&["//"]);
    assert!(path_stack > 200, "{path_stack}");
    assert_eq!(twig_stack, 0);
}

#[test]
fn with_child_edges_it_may() {
    assert!(twigs_with_waste(&["/", "//"])[1] > 20);
}

#[test]
fn tj_strict_stays_linear_where_path_solutions_do_not() {
    let made = |name: &str, depth: usize| {
        // No `b` is a child of an `a`, which TwigStack sees too late.
        let text = "<a><x><b/></x>".repeat(depth) + &"<c/></a>".repeat(depth);
        fact_of(&Index::from_texts(&[text]).unwrap(), name, "//a[b]//c", "useless_results")
    };
    assert_eq!([made("twig-stack", 100), made("twig-stack", 1000)], [5050.0, 500_500.0]);
    assert_eq!([made("tj-strict", 100), made("tj-strict", 1000)], [200.0, 2000.0]);
}

#[test]
fn a_long_path_over_deep_recursion_is_answered_or_declined() {
    let index = Index::from_texts(&["<a>".repeat(50_000) + &"</a>".repeat(50_000)]).unwrap();
    let bench = Workbench::new(&index, None, Options::default());
    let query: Query = "//a[.//a/a]//a//a".parse().unwrap();
    for name in HOLISTIC {
        assert_eq!(answer(&bench, name, &query).unwrap().len(), 49_998, "{name}");
    }
    let declined = bench.plan(&engine("binary-joins"), &query).err();
    assert!(matches!(declined, Some(Error::Declined(why)) if why.contains("tuples take over")));
}

#[test]
fn a_rare_node_lets_streams_skip_and_a_binary_plan_start_from_it() {
    let common = "<s><a><b/></a></s>".repeat(500);
    let index =
        Index::from_texts(&[format!("<r>{common}<s><k/><a><b/></a></s>{common}</r>")]).unwrap();
    let fact = |name: &str, metric: &str| fact_of(&index, name, "//s[.//k]//a//b", metric);
    assert_eq!(HOLISTIC.map(|name| fact(name, "nodes_stored")), [3004.0, 4.0, 4.0, 4.0]);
    assert_eq!(HOLISTIC.map(|name| fact(name, "nodes_touched")), [3004.0, 3004.0, 509.0, 509.0]);
    let made = |name: &str| fact_of(&index, name, "//s[.//a//b]//k", "intermediate_results");
    assert_eq!(
        ["binary-joins", "binary-joins:as-written", "joins"].map(made),
        [3.0, 2003.0, 2003.0]
    );
}

#[test]
fn what_is_no_twig_is_declined_by_name() {
    let index = Index::from_texts(&["<a/>"]).unwrap();
    let bench = Workbench::new(&index, None, Options::default());
    for (query, form) in [
        ("//a[b or c]", "`or` and `|`"),
        ("//a[not(b)]", "not()"),
        ("//a[2]", "positions such as [2]"),
        ("//a/b*", "repeated steps"),
        ("//a/@id/'w'", "words of attributes as results"),
    ] {
        for name in HOLISTIC.into_iter().chain(BINARY) {
            let error = bench.plan(&engine(name), &query.parse().unwrap()).err();
            assert!(
                matches!(error, Some(Error::Declined(why)) if why.ends_with(form)),
                "{name} {query}"
            );
        }
    }
    // A twig for an engine from outside has nothing but terms, so it cannot hold these.
    for query in ["//a='w'", "//a~='w'", "//a/'u v'", "//a[@id/'w']", "distance('u','v')<=2"] {
        assert!(query.parse::<Query>().unwrap().twig().is_err(), "{query}");
    }
}
