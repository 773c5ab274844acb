//! A node table and the same trees as XML give the same answers.

use crate::common::*;
use corpus::{Index, LoadOptions, Source};
use joinlab_queries::{Query, Workbench};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index as Pick, select};
use proptest::test_runner::TestRunner;
use std::cell::Cell;

#[derive(Debug, Clone)]
struct Row {
    number: usize,
    parent: Option<usize>,
    name: &'static str,
    text: &'static str,
}

/// Rows in any order. Each id has words that the random queries ask for.
fn rows() -> impl Strategy<Value = Vec<Row>> {
    let names = select(&["a", "a", "b", "ab", "A", "and"][..]);
    let texts = select(&["", "", "select", "or select", "é"][..]);
    let row = |(number, (pick, name, text)): (usize, (Option<Pick>, _, _))| {
        // A recent parent makes deep trees.
        let parent = pick.filter(|_| number > 0).map(|pick| number - 1 - pick.index(number.min(4)));
        Row { number, parent, name, text }
    };
    vec((prop::option::weighted(0.92, any::<Pick>()), names, texts), 1..60)
        .prop_map(move |nodes| nodes.into_iter().enumerate().map(row).collect::<Vec<_>>())
        .prop_shuffle()
}

fn id(number: usize) -> String {
    format!("{}-{number}", ["select", "or"][number % 2])
}

fn xml(rows: &[Row], row: &Row) -> String {
    let children = rows.iter().filter(|child| child.parent == Some(row.number));
    let children: String = children.map(|child| xml(rows, child)).collect();
    format!("<{0} id='{1}' name='{0}'>{2}{children}</{0}>", row.name, id(row.number), row.text)
}

fn tables(rows: &[Row]) -> [Source; 3] {
    let mut csv = "text,name,parent,id\n".to_string();
    let mut jsonl = String::new();
    for Row { number, parent, name, text } in rows {
        let [id, parent] = [id(*number), parent.map(id).unwrap_or_default()];
        csv += &format!("{text},{name},{parent},{id}\n");
        jsonl += &format!(
            r#"{{"id": "{id}", "parent": "{parent}", "name": "{name}", "text": "{text}"}}"#
        );
        jsonl += "\n";
    }
    let tsv = csv.replace(',', "\t");
    [("t.csv", csv), ("t.tsv", tsv), ("t.jsonl", jsonl)]
        .map(|(name, text)| Source::memory(name, text))
}

#[test]
fn random_queries_have_equal_answers() {
    let answered = Cell::new(0);
    let check = |(rows, queries): (Vec<Row>, Vec<String>)| {
        let roots = rows.iter().filter(|row| row.parent.is_none());
        let of_xml =
            Index::from_texts(&roots.map(|root| xml(&rows, root)).collect::<Vec<_>>()).unwrap();
        let xml_bench = Workbench::new(&of_xml, None, tiny_pages());
        for table in tables(&rows) {
            let of_table = Index::load(&[table], &LoadOptions::default()).unwrap();
            assert_eq!(of_table.fingerprint(), of_xml.fingerprint());
            let table_bench = Workbench::new(&of_table, None, tiny_pages());
            for text in &queries {
                let query: Query = text.parse().unwrap();
                let expected = answer(&xml_bench, "navigate", &query).unwrap();
                answered.set(answered.get() + usize::from(!expected.is_empty()));
                assert_eq!(answer(&table_bench, "auto", &query).unwrap(), expected, "{text}");
            }
        }
        Ok(())
    };
    let queries = vec(prop_oneof![query(), query_on_any_axis()], 20);
    TestRunner::new(config(60)).run(&(rows(), queries), check).unwrap();
    assert!(answered.get() > 300, "{}", answered.get());
}
