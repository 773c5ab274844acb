//! `--keep` and `--anti`, and the same keys in a case.

use crate::common::*;

const XML: &str = "<r><b/><a><a><b/><b/></a><x><b/></x></a><a/><a><b/></a></r>";

#[test]
fn every_kind_of_rival_keeps_each_posting_once() {
    let lab = Lab::new();
    lab.write("n.xml", XML);
    let rivals = "mpmgjn,stack-tree,zigzag,rstar,tuned,tuned-portable,sql-cover,mpmgjn:redb,inlj:redb,mpmgjn:redb-rows,sql-mpmgjn,floor";
    for (question, results) in [
        ("--keep pairs", "6"),
        ("--keep ancestors", "3"),
        ("--keep ancestors --anti", "1"),
        ("--keep descendants", "4"),
        ("--keep descendants --axis child", "3"),
        ("--keep ancestors --axis child --anti", "2"),
    ] {
        let (out, _) =
            lab.run(&format!("join a b n.xml --algorithm {rivals} {question} --format csv"), 0);
        assert_eq!(column(&rows(&out), "", "results"), [results; 12], "{question}");
    }
    lab.refuses("query //a/b n.xml --engine joins:floor", 2, "floor");
    lab.refuses("join a b n.xml --anti", 2, "must keep `ancestors` or `descendants`");
    assert_eq!(
        lab.run("join a b n.xml --keep descendants --anti --pairs --format csv", 0).0,
        "document,descendant_begin,descendant_end,descendant_level\nn.xml,2,3,1\n"
    );
}

#[test]
fn a_case_takes_the_same_keys() {
    let lab = Lab::new();
    lab.write("n.xml", XML);
    let config = |keep: &str| {
        format!(
            "format = 1\ndata.own.path = 'n.xml'\n[[case]]\nname = 'c'\njoin = ['a', 'b']\n\
            rivals = ['inlj-table', 'tuned']\nkeep = '{keep}'\nanti = true"
        )
    };
    lab.write("e.toml", config("ancestors"));
    lab.run("e.toml --counters off", 0);
    assert_eq!(column(&rows(&lab.read("out/e/results.csv")), "metric=results", "value"), ["1"; 3]);
    lab.write("e.toml", config("ancestor"));
    lab.refuses("e.toml", 1, "e.toml:7");
}
