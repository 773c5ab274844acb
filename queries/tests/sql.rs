//! The merge joins inside SQLite, the wordings for DuckDB, and the exported tables.

use corpus::{Index, LoadOptions, Posting, Term};
use joinlab_queries::Error;
use joinlab_queries::sql::{self, Database, Layout, MergeJoin, Tuning, Wording};
use joins::{Axis, Input};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::time::Duration;

const JOINS: [MergeJoin; 2] = [MergeJoin::Standard, MergeJoin::Mpmgjn];

fn loaded(index: &Index, choice: Option<&str>) -> Database {
    let database = Database::create(choice, &std::env::temp_dir()).unwrap();
    database.load(index, Layout::Cover).unwrap();
    database
}

fn statement(join: MergeJoin, terms: [&Term; 2], axis: Axis) -> sql::Sql {
    sql::containment(Layout::Cover, terms, &Input::new(&[], &[], axis, &[]), Tuning::Operator(join))
        .unwrap()
}

fn is_pair(a: &Posting, d: &Posting, axis: Axis) -> bool {
    let [begin, end, at] = [a.begin.0, a.end.0, d.begin.0];
    a.doc == d.doc
        && begin < at
        && match axis {
            Axis::Child => at < end && a.level + 1 == d.level,
            Axis::Tight => at == begin + 1 && d.end.0 + 1 == end,
            Axis::Within(most) => at <= begin + most,
            _ => at < end,
        }
}

fn content() -> impl Strategy<Value = String> {
    let leaf = prop::sample::select(&["", " x ", " y ", " x y x "][..]).prop_map(String::from);
    leaf.prop_recursive(5, 40, 4, |inner| {
        let children = prop::collection::vec(inner, 1..4);
        (prop::sample::select(&["a", "a", "b"][..]), children)
            .prop_map(|(name, children)| format!("<{name}>{}</{name}>", children.concat()))
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(2001), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_operators_agree_with_brute_force(contents in prop::collection::vec(content(), 1..5)) {
        prop_assert_eq!(agreeing(&contents, None, &JOINS.map(Tuning::Operator)), [28; 2]);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 10, rng_seed: RngSeed::Fixed(2019), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    #[ignore = "needs DuckDB"]
    fn each_wording_for_duckdb_agrees_with_brute_force(contents in prop::collection::vec(content(), 2..5)) {
        let tunings = [&Wording::ALL.map(Tuning::Reworded)[..], &[Tuning::Full]].concat();
        let answered = agreeing(&contents, Some("duckdb"), &tunings);
        // ASOF takes the child axis, and the descendant axis where the ancestors are flat.
        prop_assert!(matches!(answered[..], [28, 28, 8..=14, 28]), "{:?}", answered);
    }
}

/// Holds each tuning to brute force on every axis, and gives the number of joins that each has answered.
fn agreeing(contents: &[String], choice: Option<&str>, tunings: &[Tuning]) -> Vec<usize> {
    let texts: Vec<String> = contents.iter().map(|content| format!("<r>{content}</r>")).collect();
    let index = Index::from_texts(&texts).unwrap();
    let database = loaded(&index, choice);
    let mut answered = vec![0; tunings.len()];
    for names in [
        ["a", "a"],
        ["a", "b"],
        ["a", "'x'"],
        ["'x'", "'y'"],
        ["*", "a"],
        ["b", "*"],
        ["a", "absent"],
    ] {
        let terms = names.map(|name| name.parse::<Term>().unwrap());
        let [ancestors, descendants] = terms.each_ref().map(|term| index.postings(term));
        for axis in [Axis::Descendant, Axis::Child, Axis::Tight, Axis::Within(3)] {
            let mut expected = Vec::new();
            for a in &ancestors {
                for d in descendants.iter().filter(|d| is_pair(a, d, axis)) {
                    expected.push(vec![
                        a.doc.0, a.begin.0, d.begin.0, a.end.0, a.level, d.doc.0, d.level,
                    ]);
                }
            }
            let input = Input::new(&ancestors, &descendants, axis, &[]);
            for (&tuning, answered) in tunings.iter().zip(&mut answered) {
                let Ok(sql) = sql::containment(Layout::Cover, terms.each_ref(), &input, tuning)
                else {
                    continue;
                };
                let mut prepared = database.prepare(&sql, Duration::MAX).unwrap();
                // Only an operator promises an order, and all the columns.
                let is_operator = matches!(tuning, Tuning::Operator(_));
                let expected = Vec::from_iter(
                    expected.iter().map(|row| &row[..if is_operator { 7 } else { 3 }]),
                );
                for _ in 0..2 {
                    let mut found = Vec::new();
                    prepared.run(&mut |row| found.push(row.to_vec())).unwrap();
                    if !is_operator {
                        found.sort();
                    }
                    assert_eq!(found, expected, "{names:?}, {axis}, {tuning:?}");
                }
                *answered += 1;
            }
        }
    }
    answered
}

#[test]
fn a_merge_that_finds_nothing_is_cancelled_and_leaves_the_tables_free() {
    let index = Index::from_texts(&[format!("<r>{}</r>", "<a/><b/>".repeat(60_000))]).unwrap();
    let database = loaded(&index, None);
    let terms = ["a", "b"].map(|name| name.parse::<Term>().unwrap());
    let run = |join: MergeJoin, budget: Duration| {
        database
            .prepare(&statement(join, terms.each_ref(), Axis::Descendant), budget)?
            .run(&mut |_| panic!("there is no pair"))
    };
    assert!(matches!(
        run(MergeJoin::Standard, Duration::from_millis(50)),
        Err(Error::OverBudget(_))
    ));
    run(MergeJoin::Mpmgjn, Duration::MAX).unwrap();
    database.load(&index, Layout::TwoColumn).unwrap();
}

#[test]
fn the_manuals_queries_give_what_it_says_on_an_export() {
    let sources = corpus::collect(&["../examples/bibliography.xml".into()]).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("export.sqlite");
    Database::export(&Index::load(&sources, &LoadOptions::default()).unwrap(), &file).unwrap();
    let connection = rusqlite::Connection::open(&file).unwrap();
    let answer = |statements: &str| -> Vec<String> {
        let (setting_up, query) =
            statements.trim().trim_end_matches(';').rsplit_once(';').unwrap_or(("", statements));
        connection.execute_batch(setting_up).unwrap();
        let mut query = connection.prepare(query).unwrap();
        query.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
    };
    let manual = std::fs::read_to_string("../docs/sql.md").unwrap();
    let blocks = manual.split("```sql").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    assert_eq!(Vec::from_iter(blocks.map(answer)), [vec!["k2", "k4"], vec!["Kim Lee"]]);
    assert_eq!(answer("SELECT docno || name FROM documents"), ["1../examples/bibliography.xml"]);
}
