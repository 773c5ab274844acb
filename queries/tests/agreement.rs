//! Every engine gives the answer of `navigate`, or declines.

use crate::common::*;
use corpus::Index;
use joinlab_queries::topk::{Method, Scoring, TopK, rank_results};
use joinlab_queries::{Query, Workbench, engines, sql::Database};
use proptest::collection::vec;
use proptest::test_runner::TestRunner;
use std::{cell::RefCell, collections::BTreeMap};

/// Checks `engines` on random queries, and sums for each its non-empty answers and its facts.
fn agree(engines: &[&str], url: Option<&str>, cases: u32) -> BTreeMap<String, f64> {
    let totals = RefCell::new(BTreeMap::new());
    let check = |(documents, queries): (Vec<String>, Vec<String>)| {
        let index = Index::from_texts(&documents).unwrap();
        let database = Database::create(url, &std::env::temp_dir()).unwrap();
        let bench = Workbench::new(&index, Some(&database), tiny_pages());
        for text in queries {
            let query: Query = text.parse().unwrap();
            let expected = answer(&bench, "navigate", &query).unwrap();
            for name in engines {
                let Some(keys) = answer(&bench, name, &query) else {
                    assert!(
                        !["joins", "auto", "struc", "stair"]
                            .iter()
                            .any(|full| name.starts_with(full))
                    );
                    continue;
                };
                assert_eq!(keys, expected, "{name} on {text}");
                let mut plan = bench.plan(&engine(name), &query).unwrap();
                assert!(!plan.explain().unwrap().is_empty());
                for (fact, value) in
                    plan.facts().unwrap().into_iter().chain([("answers", keys.len().min(1) as f64)])
                {
                    *totals.borrow_mut().entry(format!("{name} {fact}")).or_insert(0.0) += value;
                }
            }
        }
        Ok(())
    };
    TestRunner::new(config(cases)).run(&(documents(), vec(query(), 25)), check).unwrap();
    let totals = totals.into_inner();
    engines.iter().for_each(|name| assert!(totals[&format!("{name} answers")] >= 10.0, "{name}"));
    totals
}

#[test]
fn every_engine_agrees() {
    let variants = [
        "2-relation:2col",
        "2-relation:own-order",
        "2-relation:unbounded",
        "2-relation:as-printed",
        "2-relation:top-down",
        "mixed:per-document",
        "joins:mpmgjn:up",
        "joins:tuned",
        "joins:bplus-sp",
        "joins:zigzag:up",
        "joins:rstar2",
        "joins:inlj",
        "unnest:da",
        "unnest:ca:ends",
        "unnest-zigzag:ends",
        "joins:xr-stack",
        "staircase:per-node",
        "twig-stack:skip",
        "binary-joins:bplus:as-written",
    ];
    let all: Vec<&str> = engines().iter().map(|engine| engine.name).chain(variants).collect();
    agree(&all, None, 100);
}

#[test]
fn the_b_tree_methods_agree_on_an_embedded_store() {
    agree(&["2-btree:redb", "2-btree:redb-rows", "4-btree:redb", "4-btree:redb-rows"], None, 25);
}

#[test]
#[ignore = "needs BerkeleyDB"]
fn the_b_tree_methods_agree_on_berkeleydb() {
    agree(&["2-btree:bdb", "2-btree:bdb-rows", "4-btree:bdb", "4-btree:bdb-rows"], None, 25);
}

#[test]
fn each_structure_index_agrees_both_when_it_skips_joins_and_when_it_falls_back() {
    let engines = [
        "structure-index:scan",
        "structure-index:label",
        "structure-index:a1",
        "structure-index:a2",
    ];
    let totals = agree(&engines, None, 300);
    for name in engines {
        assert!(totals[&format!("{name} joins_skipped")] > 100.0, "{name}");
        assert_eq!(totals[&format!("{name} fallbacks")] > 0.0, name != engines[0], "{name}");
    }
}

#[test]
#[ignore = "needs JOINLAB_TEST_POSTGRES"]
fn postgresql_agrees() {
    let url = std::env::var("JOINLAB_TEST_POSTGRES").unwrap();
    agree(&["2-relation", "2-relation:2col:own-order", "4-relation"], Some(&url), 30);
}

#[test]
#[ignore = "needs DuckDB"]
fn duckdb_agrees() {
    agree(&["2-relation", "4-relation"], Some("duckdb"), 6);
}

#[test]
fn every_mixed_plan_agrees_and_the_optimiser_picks_the_cheapest() {
    let check = |(documents, path): (Vec<String>, String)| {
        let (index, query) = (Index::from_texts(&documents).unwrap(), path.parse().unwrap());
        let bench = Workbench::new(&index, None, tiny_pages());
        let expected = answer(&bench, "navigate", &query).unwrap();
        for name in ["mixed", "mixed:calibrated"] {
            let mut cheapest = f64::INFINITY;
            for mut plan in bench.plans_weighed_by(&engine(name), &query).unwrap() {
                assert_eq!(plan.run().unwrap(), expected, "{}", plan.explain().unwrap());
                cheapest = cheapest.min(plan.facts().unwrap()[0].1);
            }
            let (fact, chosen) = bench.plan(&engine(name), &query).unwrap().facts().unwrap()[0];
            assert!(fact == "estimated_cost" && (chosen - cheapest).abs() <= cheapest * 1e-12);
        }
        Ok(())
    };
    TestRunner::new(config(300)).run(&(documents(), element_path()), check).unwrap();
}

#[test]
fn top_k_gives_the_scores_of_full_evaluation() {
    let check = |(documents, paths, k): (Vec<Vec<String>>, Vec<String>, usize)| {
        let index = Index::from_texts(&documents.concat()).unwrap();
        let bench = Workbench::new(&index, None, tiny_pages());
        let bag: Vec<Query> = paths.iter().map(|path| path.parse().unwrap()).collect();
        let results: Vec<_> =
            bag.iter().map(|path| answer(&bench, "navigate", path).unwrap()).collect();
        for scoring in [Scoring::default(), Scoring::named("log", "max").unwrap()] {
            let all = rank_results(&results, usize::MAX, scoring);
            for (name, method) in Method::NAMES {
                let Ok(mut query) = TopK::new(&bench, &bag, method, k, scoring) else {
                    assert!(bag.len() > 1 && name != "top-k-bag");
                    continue;
                };
                let (top, _) = query.run().unwrap();
                assert!(
                    top.iter().map(|d| d.score).eq(all.iter().take(k).map(|d| d.score)),
                    "{name}"
                );
                assert!(top.iter().all(|ranked| all.contains(ranked)), "{name}");
            }
        }
        Ok(())
    };
    let inputs = (vec(documents(), 1..5), vec(simple_path(), 1..3), 0..8usize);
    TestRunner::new(config(400)).run(&inputs, check).unwrap();
}

#[test]
#[ignore = "needs xmllint and JOINLAB_TEST_DATA"]
fn navigate_agrees_with_xmllint() {
    let xmark = [
        "//item//keyword",
        "/site/*/*",
        "//listitem//listitem/text",
        "//parlist/listitem[2]",
        "//person[profile/@income and not(homepage)]",
        "//open_auction[bidder[3]]//@person",
        "//*[.//emph or bold][1]",
        "//item[mailbox/mail][2]/name",
    ];
    let play = [
        "//SPEECH[LINE/STAGEDIR]/SPEAKER",
        "/PLAY/ACT[3]//LINE",
        "//SCENE/*[4]",
        "//SPEECH[not(LINE[2])]",
    ];
    for (file, queries) in [
        ("xmark/XMarkAuction.xml", &xmark[..]),
        ("shakespeare/hamlet.xml", &play),
        ("shakespeare/lear.xml", &play),
    ] {
        let (path, index) = shared(file);
        let bench = Workbench::new(&index, None, Default::default());
        for query in queries {
            let keys = answer(&bench, "navigate", &query.parse().unwrap()).unwrap();
            let xpath = |expression: String| {
                let output = std::process::Command::new("xmllint")
                    .args(["--nonet", "--xpath", &expression])
                    .arg(&path)
                    .output();
                String::from_utf8(output.unwrap().stdout).unwrap().trim().parse::<usize>().unwrap()
            };
            assert_eq!(keys.len(), xpath(format!("count({query})")), "{query}");
            if !query.ends_with("@person") {
                let middle = format!("({query})[{}]", keys.len() / 2 + 1);
                let number = index.element_at(index.collection_position(keys[keys.len() / 2]));
                assert_eq!(
                    number as usize,
                    xpath(format!("count({middle}/preceding::*) + count({middle}/ancestor::*)")),
                    "{query}"
                );
            }
        }
    }
}
