//! Answers worked out by hand, and the papers' own examples.

use crate::common::*;
use corpus::Index;
use joinlab_queries::sql::{self, Database, Layout};
use joinlab_queries::topk::{Method, Scoring, TopK};
use joinlab_queries::{Engine, Error, Options, Query, Workbench};
use std::time::Duration;

#[test]
fn each_form_means_what_the_manual_says() {
    // Positions: r1 a2 x3 y4 b5 y6 /b7 /a8 a9 b10 b11 c12 /c13 /b14 /b15 c16 x17 /c18 /a19 /r20
    let index =
        Index::from_texts(&["<r><a id='k x'>X y<b>y</b></a><a><b><b><c/></b></b><c>x</c></a></r>"])
            .unwrap();
    let bench = Workbench::new(&index, None, Options::default());
    for (query, positions) in [
        ("/r/a", &[2, 9][..]),
        ("/a", &[]),
        ("b", &[5, 10, 11]),
        ("//a/*", &[5, 10, 16]),
        ("//a/'y'", &[4]),
        ("//a//\"Y\"", &[4, 6]),
        ("//'x y'", &[3]),
        ("//'y y'", &[]),
        ("//a//'k'", &[]),
        ("//b~='y'", &[5]),
        ("//a~='x y'", &[]),
        ("//a[b~=“y”]", &[2]),
        ("//a[@id~='k x']", &[2]),
        ("//a[@id~='k']", &[]),
        ("//a[@id/'k']", &[2]),
        ("//a[.//c and not(b/'y')]", &[9]),
        ("//a[./c or d]", &[9]),
        ("//a[//'y']", &[2]),
        ("distance('x','y')<=1", &[3]),
        ("distance('y','y')<=1", &[]),
        ("distance('y','y')<=2", &[4]),
        ("//*[distance('y','x')<=11]", &[1]),
        ("//a[2]", &[9]),
        ("//a[c][1]", &[9]),
        ("//a/b*/c", &[12, 16]),
        ("/r*/a", &[2, 9]),
    ] {
        for name in ["navigate", "auto"] {
            let keys = answer(&bench, name, &query.parse().unwrap()).unwrap();
            assert_eq!(
                keys.iter().map(|key| key.position().0).collect::<Vec<_>>(),
                positions,
                "{name} {query}"
            );
        }
    }
}

#[test]
fn errors_point_at_their_place() {
    let deep = "a[".repeat(100_000);
    for (query, message) in [
        ("", "column 1: expected a name"),
        ("//a[b", "column 6: expected `]`"),
        ("//é/\"w", "column 5: this quote is never closed"),
        ("//a/'w'/b", "column 8: words end a path"),
        ("//a[0]", "column 5: positions count from 1"),
        ("//a/@b/c", "column 8: an attribute holds only words"),
        ("//a[count(b)]", "column 5: the only functions"),
        ("//a/'?'", "column 5: there is no word"),
        ("//a]", "column 4: unexpected `]`"),
        (&deep, "nests at most 64"),
    ] {
        let error = query.parse::<Query>().unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    let named = |name| Engine::named(name, &joins::registry()).err().unwrap();
    assert!(named("navigat").contains("did you mean `navigate`"));
    assert!(named("mixed:calibrate").contains("did you mean `calibrated`"));
}

#[test]
fn deep_documents_need_no_stack() {
    let index =
        Index::from_texts(&[format!("{}w{}", "<a>".repeat(5000), "</a>".repeat(5000))]).unwrap();
    let bench = Workbench::new(&index, None, Options::default());
    for (query, count) in
        [("/a//a", 4999), ("//a[a/a/'w']", 1), ("/a/a*", 5000), ("//a[.//a[.//a[b]]]", 0)]
    {
        for name in ["navigate", "auto", "unnest:ca", "mixed"] {
            assert!(
                answer(&bench, name, &query.parse().unwrap())
                    .is_none_or(|keys| keys.len() == count),
                "{name} {query}"
            );
        }
    }
}

fn zhangs_sql_examples(url: Option<&str>) {
    let index = Index::from_texts(&[
        "<dblp><bib><key>k1</key><author>Jo Smith</author></bib><bib><key>k2</key><author>Adams</author><cite>k1</cite></bib></dblp>",
        "<dblp><bib><key>k3</key><author>Lee</author><cite>k2</cite></bib><bib><cite>k1</cite></bib></dblp>",
    ]).unwrap();
    let database = Database::create(url, &std::env::temp_dir()).unwrap();
    database.load(&index, Layout::Cover).unwrap();
    let rows = |sql: sql::Sql| {
        let mut rows = Vec::new();
        database
            .prepare(&sql, Duration::MAX)
            .unwrap()
            .run(&mut |row| rows.push(row.to_vec()))
            .unwrap();
        rows
    };
    let (author, adams) = ("author".parse().unwrap(), "'adams'".parse().unwrap());
    for axis in ["descendant", "child", "tight"] {
        let input = joins::Input::new(&[], &[], axis.parse().unwrap(), &[]);
        let sql =
            sql::containment(Layout::Cover, [&author, &adams], &input, sql::Tuning::AsPrinted);
        assert_eq!(rows(sql.unwrap()), [[1, 15, 16]]);
    }
}

fn a_slow_query_is_cancelled(url: Option<&str>) {
    let index =
        Index::from_texts(&[format!("{}{}", "<a>".repeat(900), "</a>".repeat(900))]).unwrap();
    let database = Database::create(url, &std::env::temp_dir()).unwrap();
    let bench = Workbench::new(
        &index,
        Some(&database),
        Options { budget: Duration::from_millis(200), ..Options::default() },
    );
    let run = |name: &str, query: &str| bench.plan(&engine(name), &query.parse().unwrap())?.run();
    for name in ["2-relation", "2-relation:own-order"] {
        assert!(matches!(run(name, "//a//a//a//a//a"), Err(Error::OverBudget(_))));
        assert_eq!(run(name, "/a").unwrap().len(), 1);
    }
}

#[test]
fn sqlite_runs_zhangs_examples_and_cancels() {
    zhangs_sql_examples(None);
    a_slow_query_is_cancelled(None);
}

#[test]
#[ignore = "needs JOINLAB_TEST_POSTGRES"]
fn postgresql_runs_zhangs_examples_and_leaves_nothing() {
    let url = std::env::var("JOINLAB_TEST_POSTGRES").unwrap();
    let psql = |sql: &str| std::process::Command::new("psql").args([&url, "-Atc", sql]).output();
    // Other tests have their schemas in the first database meanwhile.
    for sql in ["DROP DATABASE IF EXISTS examples", "CREATE DATABASE examples"] {
        assert!(psql(sql).unwrap().status.success());
    }
    let url = format!("{}/examples", url.rsplit_once('/').unwrap().0);
    zhangs_sql_examples(Some(&url));
    a_slow_query_is_cancelled(Some(&url));
    let schemas = "SELECT count(*) FROM pg_namespace WHERE nspname LIKE 'joinlab%'";
    let left = std::process::Command::new("psql").args([&url, "-Atc", schemas]).output().unwrap();
    assert_eq!(left.stdout, b"0\n");
}

#[test]
#[ignore = "needs DuckDB"]
fn duckdb_runs_zhangs_examples() {
    zhangs_sql_examples(Some("duckdb"));
}

#[test]
fn the_201_documents_are_accessed_as_kaushik_says() {
    let documents =
        [vec!["<r><a/></r>"; 100], vec!["<r><b/></r>"; 100], vec!["<r><a><b/></a></r>"]].concat();
    let index = Index::from_texts(&documents).unwrap();
    let bench = Workbench::new(&index, None, Options::default());
    let accesses = |method| {
        let (top, accesses) =
            TopK::new(&bench, &["a/b".parse().unwrap()], method, 1, Scoring::default())
                .unwrap()
                .run()
                .unwrap();
        assert_eq!(top[0].doc.0, 201);
        accesses
    };
    // Documents 1 and 101, then 201 in both lists.
    assert_eq!((accesses(Method::Skipping), accesses(Method::Indexed)), (4, 1));
    assert!(accesses(Method::Threshold) > 201);
}
