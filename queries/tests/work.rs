//! The work of the engines and of top-k. One that stopped skipping, chaining or ending early would
//! still answer rightly, and would silently falsify the study.

use crate::common::*;
use corpus::Index;
use joinlab_queries::topk::{Method, Scoring, TopK};
use joinlab_queries::{Options, Plan, Workbench, parse_bag};
use joins::storage::{Pages, Traffic};

/// Ten `a/k` among a thousand `b/k`, and then `e`, under which there is no `k`.
fn collection() -> Index {
    let section = "<b><k/></b>".repeat(100) + "<a><k>w</k></a>";
    Index::from_texts(&[format!("<r><s>{}</s><e><f/></e></r>", section.repeat(10))]).unwrap()
}

fn plan<'a>(bench: &Workbench<'a>, name: &str, query: &str) -> Box<dyn Plan + 'a> {
    bench.plan(&engine(name), &query.parse().unwrap()).unwrap()
}

fn fact(name: &str, query: &str, metric: &str) -> f64 {
    fact_of(&collection(), name, query, metric)
}

/// The pool's traffic in a run from cold, once the stored lists are indexed.
fn traffic(name: &str, query: &str) -> Traffic {
    let index = collection();
    let mut plan = plan(&Workbench::new(&index, None, tiny_pages()), name, query);
    plan.run().unwrap();
    plan.pool().unwrap().make_cold().unwrap();
    plan.pool().unwrap().take_traffic();
    assert!(!plan.run().unwrap().is_empty());
    plan.pool().unwrap().take_traffic()
}

#[test]
fn extent_chains_lead_only_to_the_postings_that_match() {
    for (name, scanned) in [
        ("structure-index", 10.0),
        ("structure-index:adaptive", 10.0),
        ("structure-index:scan", 1010.0),
    ] {
        assert_eq!(fact(name, "//a/k", "postings_scanned"), scanned, "{name}");
    }
    // Chains do not pay for most of a list, which only `adaptive` takes into account.
    assert_eq!(fact("structure-index", "//b/k", "postings_scanned"), 1000.0);
    assert_eq!(fact("structure-index:adaptive", "//b/k", "postings_scanned"), 1010.0);
}

#[test]
fn a_structure_index_skips_the_joins_of_a_path_and_of_a_branch() {
    let joins = |name: &str, query: &str| fact(name, query, "joins");
    assert_eq!(joins("joins", "/r/s/a/k"), 3.0);
    assert_eq!(joins("structure-index", "/r/s/a/k"), 0.0);
    assert_eq!(joins("joins", "//s[a/k/'w']"), 3.0);
    assert_eq!(joins("structure-index", "//s[a/k/'w']"), 1.0);
    assert_eq!(joins("structure-index", "//s[a//'w']"), 1.0);
    assert_eq!(joins("structure-index", "//s[a]/a/k"), 2.0);
}

#[test]
fn paged_engines_read_only_the_pages_that_they_need() {
    let pinned = [
        // ZigZag seeks past the `k` that are in a `b`.
        ("zigzag", "//a/k", 18),
        ("zigzag", "//b/k", 99),
        // The four indexes hold the `k` of each path apart.
        ("4-btree", "//a/k", 3),
        ("2-btree", "//a/k", 90),
        // Unnest opens only the subtree that the path leads to.
        ("unnest:da", "/r/e//f", 7),
        ("unnest:ca", "/r/e//f", 7),
        // Nor does it open a match, if no step is left for what lies below.
        ("unnest:ca", "/r/s", 4),
        ("unnest:da", "//f", 137),
        ("unnest:ca", "//f", 305),
    ];
    assert_eq!(pinned.map(|(name, query, _)| (name, query, traffic(name, query).reads())), pinned);
}

#[test]
fn any_join_indexes_a_stored_list_once_and_an_intermediate_result_in_every_run() {
    let index = collection();
    let bench = Workbench::new(&index, None, tiny_pages());
    for algorithm in joins::registry().iter().filter(|join| !join.name.starts_with("self")) {
        let name = format!("joins:{}", algorithm.name);
        for (query, has_intermediate) in [("//a//k", false), ("//b[2]//k", true)] {
            let mut plan = plan(&bench, &name, query);
            let Ok(first) = plan.run() else {
                assert!(name.contains("avx"), "{name}");
                continue;
            };
            let cost = plan.index_cost().unwrap();
            assert_eq!(plan.run().unwrap(), first);
            let pages = plan.pool().map(|pool| pool.page_count());
            assert_eq!(plan.run().unwrap(), first);
            assert_eq!(plan.index_cost().unwrap(), cost, "{name}");
            assert_eq!(plan.pool().map(|pool| pool.page_count()), pages, "{name}");
            assert_eq!(pages.is_some(), algorithm.uses_pool(), "{name}");

            let Some(pool) = plan.pool() else { continue };
            pool.make_cold().unwrap();
            assert_eq!(pool.take_traffic().writes > 0, has_intermediate, "{name} on {query}");
            assert!(traffic(&name, query).reads() > 0, "{name}");
        }
    }
}

/// Document n of 50 has n words `w` in an `a`, and every tenth has one more in a `b`.
fn accesses(method: Method, bag: &str, k: usize) -> u64 {
    let document = |n: usize| {
        let rare = if n.is_multiple_of(10) { "<b>w</b>" } else { "" };
        format!("<r><a>{}</a><c>{}</c>{rare}</r>", "w ".repeat(2 * n), "v ".repeat(n))
    };
    let index = Index::from_texts(&(1..=50).map(document).collect::<Vec<_>>()).unwrap();
    let bench = Workbench::new(&index, None, Options::default());
    let bag = parse_bag(bag).unwrap();
    let (top, accesses) =
        TopK::new(&bench, &bag, method, k, Scoring::default()).unwrap().run().unwrap();
    assert_eq!(top.len(), k);
    accesses
}

#[test]
fn top_k_ends_as_soon_as_no_later_document_can_enter() {
    assert_eq!(accesses(Method::Full, "//a/'w'", 3), 2 * 50);
    // Figure 7 reads k + 1 documents.
    assert_eq!(accesses(Method::Indexed, "//a/'w'", 3), 4);
    // Figure 6 makes a sorted and a random access for each of two lists in k rounds, and one more.
    assert_eq!(accesses(Method::Threshold, "//a/'w'", 3), 3 * 4 + 1);
    // Figure 8 finds the same document in both lists, in k + 1 rounds.
    assert_eq!(accesses(Method::Bag, "//a/'w', //c/'v'", 3), 4 * 2 + 3);
}

#[test]
fn top_k_follows_chains_past_the_documents_without_a_match() {
    assert_eq!(accesses(Method::Indexed, "//b/'w'", 5), 5);
    assert_eq!(accesses(Method::Bag, "//b/'w'", 5), 5);
    assert_eq!(accesses(Method::Skipping, "//b/'w'", 5), 2 * 5);
}

#[test]
fn sql_gets_the_lower_bound_on_begin_and_starts_from_the_rare_word() {
    let index =
        Index::from_texts(&[format!("<r>{}<a>v w</a></r>", "<a>v</a>".repeat(20_000))]).unwrap();
    let database = joinlab_queries::sql::Database::create(None, &std::env::temp_dir()).unwrap();
    let bench = Workbench::new(&index, Some(&database), Options::default());
    let explain = |name: &str| plan(&bench, name, "//a//'w'").explain().unwrap();
    let fair = explain("2-relation");
    assert!(fair.contains("FROM texts t2 CROSS JOIN elements e1"), "{fair}");
    assert!(
        fair.contains("e1.\"begin\" >= t2.wordno - 3") && fair.contains("begin>? AND begin<?"),
        "{fair}"
    );
    assert!(!explain("2-relation:own-order").contains("CROSS JOIN"));
    assert!(!explain("2-relation:unbounded").contains(">="));
    let as_printed = explain("2-relation:as-printed");
    assert!(!as_printed.contains(">=") && !as_printed.contains("CROSS JOIN"), "{as_printed}");
}

#[test]
fn pages_hold_no_more_postings_and_elements_than_they_are_told() {
    let index = collection();
    let reads = |name: &str, postings, elements| {
        let bench =
            Workbench::new(&index, None, Options::default()).with_page_fill(postings, elements);
        let mut plan = plan(&bench, name, "//k");
        assert_eq!(plan.run().unwrap().len(), 1010);
        plan.pool().unwrap().take_traffic().reads()
    };
    // 1,010 postings and 2,024 elements, and a page or two to find them.
    assert!(reads("zigzag", None, None) <= 4 && reads("unnest:da", None, None) <= 5);
    assert!((11..=13).contains(&reads("zigzag", Some(101), None)));
    assert!((25..=27).contains(&reads("unnest:da", None, Some(82))));
}

#[test]
fn every_engine_watches_the_deadline() {
    let index = Index::from_texts(&[format!("<r>{}</r>", "<a><k/></a>".repeat(70_000))]).unwrap();
    let database = joinlab_queries::sql::Database::create(None, &std::env::temp_dir()).unwrap();
    let bench = Workbench::new(&index, Some(&database), Options::default());
    let names = joinlab_queries::engines().iter().map(|entry| entry.name);
    for name in names.chain(["unnest:ca", "staircase:per-node", "twig-stack:skip"]) {
        let accepted = |query: &str| bench.plan(&engine(name), &query.parse().unwrap()).ok();
        let mut plan = accepted("//a//k").or_else(|| accepted("//k")).unwrap();
        let whole = plan.run().unwrap();
        let cancelled = joins::deadline::within(std::time::Duration::ZERO, || plan.run());
        assert!(cancelled.is_err(), "{name}");
        assert_eq!(plan.run().unwrap(), whole, "{name}");
    }
}

#[test]
fn auto_takes_the_structure_index_only_for_a_path_and_only_where_it_is_small() {
    let regular =
        Index::from_texts(&[format!("<r>{}</r>", "<a><b><k/></b></a>".repeat(500))]).unwrap();
    let unlike = (0..500).map(|nth| format!("<x{nth}><a><b><k/></b></a></x{nth}>"));
    let irregular = Index::from_texts(&[format!("<r>{}</r>", unlike.collect::<String>())]).unwrap();
    for (index, is_once, query, choice) in [
        (
            &regular,
            false,
            "//a//b//k",
            "by structure-index:tuned:adaptive:down: the 1-Index should",
        ),
        (&irregular, false, "//a//b//k", "by rare-first:tuned: the 1-Index should"),
        (&regular, true, "//a//b//k", "by rare-first: for one run"),
        (&regular, false, "//a[b]//k", "by rare-first:tuned: the 1-Index cannot"),
        (&regular, false, "//a[not(k)]", "by joins:tuned: "),
        (&regular, false, "//k/ancestor::a", "by staircase: "),
    ] {
        let bench = Workbench::new(index, None, tiny_pages()).running_once(is_once);
        let mut plan = plan(&bench, "auto", query);
        assert!(plan.explain().unwrap().starts_with(choice), "{query}: {choice}");
        assert_eq!(plan.run().unwrap().len(), 500);
    }
}

#[test]
fn rare_first_carries_a_rare_term_to_every_join_wherever_it_is_written() {
    let common = "<a><b><c/></b><d><e/></d></a>".repeat(300);
    let index =
        Index::from_texts(&[format!("<r>{common}<a><b><c/></b><d><e/><z/></d></a></r>")]).unwrap();
    for query in ["//a[b/c][d/z]//e", "//a[d/z][b/c]//e", "//a[b/c][d/e]//z", "//r[.//a]//d//z"] {
        let kept = fact_of(&index, "rare-first", query, "intermediate_results");
        assert!(kept <= 8.0, "{query}: {kept}");
    }
    assert!(fact_of(&index, "joins", "//a[b/c][d/z]//e", "intermediate_results") > 600.0);
}
