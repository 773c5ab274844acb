//! `--format json`, `join --pairs`, `--bare`, and the end of a first run.

use crate::common::{Lab, rows};
use serde_json::{Value, json};

fn json(lab: &Lab, arguments: &str) -> Vec<Value> {
    serde_json::from_str(&lab.run(&format!("{arguments} --format json"), 0).0).unwrap()
}

#[test]
fn json_has_the_columns_of_csv_with_numbers_as_numbers() {
    let lab = Lab::new();
    lab.write("t.toml", "format = 1\n[data.d]\npath = 'a.xml'\n[[case]]\nname = 'c'\njoin = ['a', 'b']\nrivals = ['merge']\n[[claim]]\ntext = '\"x\"'\nvalue = 'merge.results'\nabove = 9");
    for command in [
        "stats a.xml",
        "join a b a.xml --algorithm merge,bplus",
        "join a b a.xml --pairs",
        "query //a a.xml",
        "query //a a.xml --count",
        "query //a/b/\"king\" a.xml --top 1",
        "list",
        "data list",
        "t.toml --counters off",
        "report out",
    ] {
        let objects = json(&lab, command);
        let rows = rows(&lab.run(&format!("{command} --format csv"), 0).0);
        assert_eq!(objects.len(), rows.len(), "{command}");
        assert!(objects[0].as_object().unwrap().keys().eq(rows[0].keys()), "{command}");
    }
    let merge = &json(&lab, "join a b a.xml --algorithm merge")[0];
    assert_eq!([&merge["results"], &merge["page_reads"]], [&json!(3), &Value::Null]);
    assert!(merge["median_ns"].is_u64());
    assert_eq!(json(&lab, "report out")[0]["standing"], "not reproduced");
    assert_eq!(json(&lab, "query //a a.xml --explain")[0]["engine"], "auto");
    assert!(json(&lab, "query //none a.xml").is_empty());
    assert_eq!(json(&lab, "compare out out")[0]["ratio"], 1);
    // A spreadsheet's guard has no place in JSON, and a text of digits stays a text.
    lab.write("b.xml", "<r><t>=1</t><t>12</t></r>");
    let texts: Vec<Value> =
        json(&lab, "query //t b.xml").iter().map(|row| row["text"].clone()).collect();
    assert_eq!(texts, ["=1", "12"]);
}

#[test]
fn every_algorithm_lists_the_same_pairs() {
    let lab = Lab::new();
    lab.write("d/1.xml", "<a><a><b/></a><b/></a>");
    lab.write("d/2.xml", "<a>x <b/></a>");
    let pairs = |options: &str| lab.run(&format!("join a b d --pairs {options}"), 0).0;
    let all = "d/1.xml  1  8  0  3  4  2\nd/1.xml  1  8  0  6  7  1\nd/1.xml  2  5  1  3  4  2\nd/2.xml  1  5  0  3  4  1\n";
    assert_eq!(pairs(""), all);
    for row in
        rows(&lab.run("list --format csv", 0).0).iter().filter(|row| row["kind"] == "algorithm")
    {
        assert_eq!(pairs(&format!("--algorithm {}", row["name"])), all, "{}", row["name"]);
    }
    assert_eq!(pairs("--axis child"), all.split_once('\n').unwrap().1);
    assert_eq!(pairs("--axis within:1"), "d/1.xml  2  5  1  3  4  2\n");
    lab.refuses("join a b d --pairs --algorithm merge,hash", 2, "one --algorithm");
    lab.refuses("join a b d --pairs --algorithm sql-cover", 2, "reads tables");
}

#[test]
fn pairs_beyond_memory_start_at_once() {
    use std::io::{BufRead, BufReader};
    let lab = Lab::new();
    lab.write("deep.xml", "<a>".repeat(50_000) + &"</a>".repeat(50_000));
    let mut command = lab.command("join a a deep.xml --pairs");
    let mut child = command.stdout(std::process::Stdio::piped()).spawn().unwrap();
    let line = BufReader::new(child.stdout.take().unwrap()).lines().nth(49_999).unwrap().unwrap();
    assert_eq!(line, "deep.xml  2  99999  1  3  99998  2");
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_first_run_says_what_it_lacked_and_ends_with_the_command_that_has_it() {
    let lab = Lab::new();
    let (printed, _) = lab.run("zhang-joins --scale=smoke --counters off --resume --bare", 0);
    for words in ["Central claims: 1.", "  Z3  ", "less data than the paper, and made-up data"] {
        assert!(printed.contains(words), "{printed}");
    }
    let (get, run) = printed.lines().last().unwrap().split_once(" && ").unwrap();
    assert!(get.contains("joinlab data get") && get.contains(" shakespeare"), "{get}");
    assert!(
        run.ends_with("joinlab zhang-joins --counters off --bare --scale paper --data real"),
        "{run}"
    );

    let has_frame = |file: &str| {
        let text = lab.read(&format!("out/zhang-joins/{file}"));
        ["Figure 10", "stand-in"].map(|part| text.contains(part))
    };
    assert_eq!(has_frame("figure10.svg"), [false; 2]);
    assert_eq!([has_frame("figure10.figure.tex"), has_frame("index.html")], [[true; 2]; 2]);
    lab.run("report out", 0);
    assert_eq!(has_frame("figure10.svg"), [true; 2]);
}

#[test]
fn files_far_smaller_than_the_papers_change_the_footing_and_not_the_verdict() {
    let lab = Lab::new();
    let run = |full_size: &str| {
        let config = format!(
            "format = 1\npaper = 'P'\ndata.d = {{ path = 'a.xml', full_size = {full_size} }}\n\
             case = [{{ name = 'c', join = ['a', 'b'], rivals = ['merge'] }}]\n\
             claim = [{{ text = 'Many', paper = '9', value = 'merge.results', at_least = 9000, \
             cause = {{ with = 'more', value = '9000 * merge.results' }} }}]"
        );
        lab.write("t.toml", config);
        (lab.run("t.toml --counters off", 0).0, lab.read("out/t/time.figure.tex"))
    };
    let (printed, caption) = run("1");
    let footing = || rows(&lab.read("out/t/claims.csv"))[0]["footing"].clone();
    assert!(printed.contains("not reproduced: 1") && footing() == "paper", "{printed}");
    assert!(!caption.contains("has only"), "{caption}");

    let (printed, caption) = run("'2MB'");
    assert_eq!(footing(), "size");
    assert!(
        printed.contains("not reproduced: 1") && printed.contains("--data d=PATH"),
        "{printed}"
    );
    assert!(caption.contains("has only 0.00 of 2 MB"), "{caption}");
}
