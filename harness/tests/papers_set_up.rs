//! The joins on an embedded store and DB2's plans in SQL, against brute force.

use crate::common::{Lab, column, rows};
use generators::Random;

const WORD: &str = "\"w\"";

/// Documents in which `a`, `b` and the word nest at random.
#[derive(Default)]
struct Collection {
    /// Of the document that is being written.
    xml: String,
    open: Vec<&'static str>,
    /// Each node's name, with those of its ancestors from the root down.
    nodes: Vec<(&'static str, Vec<&'static str>)>,
}

impl Collection {
    fn grow(&mut self, name: &'static str, random: &mut Random) {
        self.nodes.push((name, self.open.clone()));
        if name == WORD {
            self.xml += " w ";
            return;
        }
        self.xml += &format!("<{name}>");
        self.open.push(name);
        let children = if self.open.len() < 6 { random.below(5) } else { 0 };
        for _ in 0..children {
            self.grow(["a", "b", WORD][random.below(3) as usize], random);
        }
        self.open.pop();
        self.xml += &format!("</{name}>");
    }

    fn pairs(&self, ancestor: &str, descendant: &str, axis: &str) -> usize {
        let reach = if axis == "child" { 1 } else { usize::MAX };
        let descendants = self.nodes.iter().filter(|(name, _)| *name == descendant);
        let above = descendants.flat_map(|(_, above)| above.iter().rev().take(reach));
        above.filter(|name| **name == ancestor).count()
    }
}

fn agree_with_brute_force(rivals: &[&str]) {
    for (seed, documents) in [(1, 1), (2, 40)] {
        let lab = Lab::new();
        let mut random = Random::new(seed);
        let mut collection = Collection::default();
        for document in 0..documents {
            collection.xml += "<r>";
            collection.open.push("r");
            for name in ["a", "b", "a"].iter().take(3 - document % 4) {
                collection.grow(name, &mut random);
            }
            collection.open.pop();
            lab.write(&format!("d/{document}.xml"), std::mem::take(&mut collection.xml) + "</r>");
        }
        assert!(collection.pairs("a", WORD, "child") > 0);
        for (ancestor, descendant, axis) in [
            ("a", WORD, "descendant"),
            ("a", WORD, "child"),
            ("r", WORD, "descendant"),
            ("a", "a", "descendant"),
            ("a", "b", "child"),
            ("a", "absent", "descendant"),
            ("absent", WORD, "descendant"),
        ] {
            let names = rivals.join(",");
            let command = format!(
                "join {ancestor} {descendant} d --axis {axis} --algorithm {names} --format csv"
            );
            let printed = rows(&lab.run(&command, 0).0);
            let expected = collection.pairs(ancestor, descendant, axis).to_string();
            // A rival that declines has a note, and the reference's count.
            assert_eq!(
                column(&printed, "note=", "results"),
                vec![&expected; rivals.len()],
                "{command}"
            );
        }
    }
}

#[test]
fn the_joins_on_redb_and_the_plans_of_db2_find_every_pair() {
    agree_with_brute_force(&[
        "mpmgjn:redb",
        "mpmgjn:redb-text",
        "merge:redb",
        "inlj:redb",
        "sql-cover:index-join",
        "sql-cover:reversed-index-join",
        "sql-cover:merge-join",
        "sql-2col:index-join",
    ]);
}

#[test]
#[ignore = "needs BerkeleyDB"]
fn so_do_the_joins_on_berkeleydb() {
    agree_with_brute_force(&["mpmgjn:bdb", "merge:bdb", "inlj:bdb"]);
}

#[test]
fn each_plan_has_the_outer_table_and_the_keys_that_the_paper_reports() {
    let lab = Lab::new();
    lab.write("d.xml", format!("<r>{}<a>w</a></r>", "<a>v</a>".repeat(50)));
    lab.write(
        "t.toml",
        "format = 1\ndata.d.path = 'd.xml'\n[[case]]\nname = 'c'\njoin = ['a', '\"w\"']\n\
         rivals = ['sql-cover:index-join', 'sql-cover:reversed-index-join', 'sql-cover:merge-join']",
    );
    lab.run("t.toml --counters off", 0);
    let plans = rows(&lab.read("out/t/plans.csv"));
    // The one word is the shorter list. Its table is `t2`, and that of the elements `e1`.
    for (plan, outer, inner, keys) in [
        ("index-join", "t2", "e1", " AND begin<?"),
        ("reversed-index-join", "e1", "t2", " AND wordno>? AND wordno<?"),
        ("merge-join", "t2", "e1", ""),
    ] {
        let told = column(&plans, &format!("algorithm=sql-cover:{plan}"), "plan")[0];
        let expected = format!(
            "SEARCH {outer} USING PRIMARY KEY (term=?)\n\
             SEARCH {inner} USING PRIMARY KEY (term=? AND docno=?{keys})"
        );
        assert!(told.contains(&expected), "{told}");
    }
}

#[test]
#[ignore = "needs DuckDB and valgrind"]
fn duckdb_records_its_best_wording_declines_a_forced_plan_and_is_cancelled_but_never_simulated() {
    let lab = Lab::new();
    lab.write("d.xml", format!("<r>{}</r>", "<a>w</a>".repeat(60_000)));
    lab.write(
        "t.toml",
        "format = 2\nbudget = 0.5\ndata.d.path = 'd.xml'\n[[case]]\nname = 'c'\njoin = ['a', '\"w\"']\n\
         rivals = ['sql-cover', 'sql-cover:as-printed', 'sql-merge']",
    );
    lab.run("t.toml --db duckdb --counters sim", 0);
    let records = rows(&lab.read("out/t/results.csv"));
    let note = |wanted: &str| column(&records, wanted, "note")[0];
    assert_eq!(column(&records, "algorithm=sql-cover metric=results", "value"), ["60000"]);
    assert!(note("algorithm=sql-cover metric=l1d_misses").contains("only SQLite"));
    // As printed, it tests 3.6 billion pairs.
    assert!(note("algorithm=sql-cover:as-printed metric=time").contains("cancelled"));
    assert!(note("algorithm=sql-merge metric=time").contains("on DuckDB"));
    let plans = rows(&lab.read("out/t/plans.csv"));
    let plan = column(&plans, "algorithm=sql-cover", "plan")[0];
    assert!(plan.contains("-- plan of DuckDB 1.") && plan.contains("_JOIN"), "{plan}");
}

#[test]
fn without_duckdbs_library_the_error_says_how_to_get_it() {
    let lab = Lab::new();
    let mut command = lab.command("join a b a.xml --algorithm sql-cover --db duckdb");
    let output = command.env("JOINLAB_DUCKDB", lab.path("none.so")).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("conda-forge libduckdb"));
}
