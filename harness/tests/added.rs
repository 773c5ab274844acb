//! Joins and engines that a program adds through the library are measured and drawn like the others.

use crate::common::{column, rows};
use joinlab::{
    Cursor, Index, Input, Join, JoinError, Key, Lab, List, ListJoin, PagedJoin, PagedList, Pairs,
    Plan, Probe, Query, QueryError, Relation,
};
use std::process::ExitCode;

struct NestedLoop;

impl Join for NestedLoop {
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<(), JoinError> {
        for (a, ancestor) in input.ancestors.iter().enumerate() {
            for (d, descendant) in input.descendants.iter().enumerate() {
                probe.compare();
                if ancestor.doc == descendant.doc && relation.holds(ancestor, descendant) {
                    out.push(a, d);
                }
            }
        }
        Ok(())
    }
}

impl PagedJoin for NestedLoop {
    fn run(
        &self,
        ancestors: PagedList<'_>,
        descendants: PagedList<'_>,
        relation: impl Relation,
        out: &mut Pairs,
        probe: &mut impl Probe,
    ) -> Result<(), JoinError> {
        let mut outer = ancestors.cursor()?;
        while let Some(a) = outer.current() {
            let mut inner = descendants.cursor_at(a.posting.key())?;
            while let Some(d) = inner.current().filter(|d| d.posting.doc == a.posting.doc) {
                probe.compare();
                if relation.holds(&a.posting, &d.posting) {
                    out.push(a.row as usize, d.row as usize);
                }
                inner.advance()?;
            }
            outer.advance()?;
        }
        Ok(())
    }
}

/// The whole list of the last step, which is right only for `//name`.
struct WholeList(Vec<Key>);

impl Plan for WholeList {
    fn run(&mut self) -> Result<Vec<Key>, QueryError> {
        Ok(self.0.clone())
    }

    fn explain(&mut self) -> Result<String, QueryError> {
        Ok("one list\n".into())
    }
}

fn whole_list<'a>(index: &'a Index, query: &Query) -> Result<Box<dyn Plan + 'a>, QueryError> {
    let twig = query.twig()?;
    let list = index.postings(&twig.nodes[twig.output].term);
    Ok(Box::new(WholeList(list.iter().map(|posting| posting.key()).collect())))
}

const CONFIG: &str = r#"
format = 1
data.own.path = "a.xml"
case = [
  { name = "join", join = ["a", "b"], rivals = ["mpmgjn"] },
  { name = "query", query = "QUERY", rivals = ["joins"] },
  { name = "declined", query = "//b/..", rivals = ["auto"] },
]
figure = [
  { name = "joins", title = "J", cases = ["join"], series = ["mpmgjn"], value = "$.time", x_label = "", y_label = "" },
  { name = "engines", title = "E", cases = ["query"], series = ["joins.time"], value = "$", x_label = "", y_label = "" },
]
table = [
  { name = "named", title = "N", cases = ["join"], columns = [["M", "mpmgjn.pairs_compared"]] },
  { name = "each", title = "E", cases = ["query"], series = ["joins"], columns = [["$", "$.results"]] },
]
"#;

fn study(query: &str, engine: &'static str) -> (crate::common::Lab, ExitCode) {
    let folder = crate::common::Lab::new();
    folder.write("own.toml", CONFIG.replace("QUERY", query));
    let lab = Lab::new().counted_join("looped", |_| NestedLoop).paged_join("paged", NestedLoop);
    let [config, out] = ["own.toml", "out"].map(|name| folder.path(name).display().to_string());
    let arguments = [&config, "--scale", "smoke", "--counters", "off", "--out", &out];
    let code = lab.engine(engine, whole_list).run(arguments);
    (folder, code)
}

#[test]
fn they_are_counted_and_appear_in_the_figures_and_tables_of_their_cases() {
    let (folder, code) = study("//b", "whole");
    assert_eq!(code, ExitCode::SUCCESS);
    let records = rows(&folder.read("out/own/results.csv"));
    let value = |wanted: &str| column(&records, wanted, "value");
    assert_eq!(value("algorithm=looped metric=pairs_compared"), ["6"]);
    assert_eq!(value("algorithm=paged metric=pairs_compared"), ["4"]);
    assert_eq!(value("algorithm=paged metric=page_reads"), ["2"]);
    assert_eq!(value("algorithm=whole case=query metric=results"), ["2"]);
    assert_eq!(value("algorithm=whole case=query metric=build_time").len(), 1);
    let note = column(&records, "algorithm=whole case=declined metric=time", "note");
    assert_eq!(note, ["does not answer the parent axis"]);

    let shown = |file: &str| {
        let text = folder.read(&format!("out/own/{file}"));
        ["looped", "paged", "whole"].map(|name| text.contains(name))
    };
    assert_eq!(["joins.svg", "named.md"].map(shown), [[true, true, false]; 2]);
    assert_eq!(["engines.svg", "each.md"].map(shown), [[false, false, true]; 2]);
    assert!(folder.read("out/own/named.md").ends_with(" | 6 | 4 |\n"));

    // An engine cannot become its own reference by taking that name.
    for engine in ["whole", "navigate"] {
        assert_eq!(study("/r/b", engine).1, ExitCode::from(1));
    }
}

#[test]
fn a_name_that_looks_like_a_formula_is_drawn() {
    let folder = crate::common::Lab::new();
    folder.write("own.toml", CONFIG.replace("QUERY", "//b"));
    let names = ["b+tree", "r*", "mine (v1.2)"];
    let lab = names.iter().fold(Lab::new(), |lab, name| lab.counted_join(name, |_| NestedLoop));
    let [config, out] = ["own.toml", "out"].map(|name| folder.path(name).display().to_string());
    assert_eq!(
        lab.run([&config, "--scale", "smoke", "--counters", "off", "--out", &out]),
        ExitCode::SUCCESS
    );
    let figure = folder.read("out/own/joins.svg");
    assert!(!figure.contains("not measured"));
    assert!(names.iter().all(|name| figure.contains(&format!("{name}, join: "))));
    assert!(folder.read("out/own/named.md").ends_with(" | 6 | 6 | 6 |\n"));
}

/// Right while it is counted, and lazy on the clock.
struct Lazy;

impl ListJoin for Lazy {
    type Index = ();

    fn index(&self, _: &List<'_>) -> ((), usize) {
        ((), 7)
    }

    fn run(
        &self,
        input: &Input<'_>,
        _: [&(); 2],
        relation: impl Relation,
        out: &mut Pairs,
        probe: &mut impl Probe,
    ) -> Result<(), JoinError> {
        if probe.is_listening() || input.parameter.is_some() {
            return Join::run(&mut NestedLoop, input, relation, out, probe);
        }
        Ok(())
    }
}

#[test]
fn a_join_in_rust_is_checked_as_it_is_timed_and_pays_for_what_it_builds_from_both_lists() {
    let folder = crate::common::Lab::new();
    folder.write("own.toml", CONFIG.replace("QUERY", "//b"));
    let [config, out] = ["own.toml", "out"].map(|name| folder.path(name).display().to_string());
    let slowly = |_: &Input<'_>| {
        std::thread::sleep(std::time::Duration::from_millis(3));
        // The lab has used rayon's global pool, whose threads a fork lacks.
        rayon::join(|| NestedLoop, || ()).0
    };
    let run = |more: &[&str]| {
        let lab = Lab::new().list_join("lazy", Lazy).counted_join("slow", slowly);
        let code = lab.run(
            [&config, "--scale", "smoke", "--counters", "off", "--out", &out].iter().chain(more),
        );
        (code, rows(&folder.read("out/own/results.csv")))
    };
    let (code, records) = run(&[]);
    assert_eq!(code, ExitCode::from(1));
    assert!(column(&records, "algorithm=lazy metric=time", "note")[0].contains("wrong answer"));
    assert!(
        column(&records, "algorithm=slow metric=time", "value")[0].parse::<f64>().unwrap() >= 3e6
    );
    let (code, records) = run(&["--parameter", "1"]);
    assert_eq!(code, ExitCode::SUCCESS);
    assert_eq!(column(&records, "algorithm=lazy metric=index_bytes", "value"), ["14"]);
}
