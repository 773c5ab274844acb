//! Awkward input through the built program: nothing is skipped in silence, and nothing hangs.

use crate::common::*;
use std::process::{Command, ExitCode, Output};
use std::time::Duration;

fn nest(depth: usize) -> String {
    "<a>".repeat(depth) + &"</a>".repeat(depth)
}

/// Runs with 2 GB of address space.
fn capped(lab: &Lab, arguments: &str) -> String {
    let script = format!("ulimit -v 2000000; exec \"$0\" {arguments}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_joinlab")]).current_dir(lab.path(""));
    let Output { status, stdout, stderr } = shell.env("RAYON_NUM_THREADS", "2").output().unwrap();
    assert!(status.success(), "{arguments}: {}", String::from_utf8_lossy(&stderr));
    String::from_utf8(stdout).unwrap()
}

fn count(lab: &Lab, arguments: &str) -> (String, String) {
    let (out, messages) = lab.run(&format!("query {arguments} --count --format csv"), 0);
    (rows(&out)[0]["results"].clone(), messages)
}

#[test]
fn a_dtd_that_is_out_of_bounds_is_told_of_once() {
    let lab = Lab::new();
    lab.write("dtd/r.dtd", "<!ATTLIST e status CDATA 'live'>");
    for name in ["xml/a.xml", "xml/b.xml"] {
        lab.write(name, "<!DOCTYPE r SYSTEM '../dtd/r.dtd'><r><e/><e/><e status='live'/></r>");
    }
    let (found, messages) = count(&lab, "//e[@status='live'] xml");
    assert!(found == "2" && messages.matches("r.dtd").count() == 1, "{messages}");
    assert!(messages.contains("skipped") && messages.contains("--entities"), "{messages}");
    let (found, messages) = count(&lab, "//e[@status='live'] xml --entities dtd");
    assert!(
        found == "6" && !messages.contains("r.dtd") && !messages.contains("note"),
        "{messages}"
    );
}

#[test]
fn reading_options_reach_commands_configs_and_saved_indexes() {
    let lab = Lab::new();
    lab.write("in/a.xml", "<r a='1'b='2'/>");
    lab.write("in/b.nxml", "<r>one</r><?xml version='1.0'?><r>Two</r>");
    lab.refuses("stats in", 0, "note: in: 1 file was passed over");
    lab.refuses("stats in", 0, "warning: in/a.xml:1:9: a space is needed");
    lab.refuses("stats in --strict", 1, "error: in/a.xml:1:9: a space is needed");
    lab.run("index in --include *.nxml --out all.jlx", 0);
    for path in ["in --include *.nxml", "all.jlx"] {
        let (listing, messages) = lab.run(&format!("query //r[.=='Two'] {path}"), 0);
        assert!(
            listing == "in/b.nxml[2]  /r  Two\n" && messages.contains("2 documents"),
            "{listing}{messages}"
        );
    }
    lab.refuses("stats all.jlx --strict", 1, "a space is needed");
    lab.refuses("stats all.jlx --include *.tei", 1, "not made with `--include *.tei`");

    let config = "format = 1\n[[case]]\nname = 'c'\nquery = '//r'\nrivals = ['auto']\n[data.d]\npath = 'in'\n";
    lab.write("mine.toml", format!("{config}include = ['*.nxml']"));
    lab.run("mine.toml --counters off", 0);
    assert_eq!(
        column(&rows(&lab.read("out/mine/results.csv")), "algorithm=auto metric=results", "value"),
        ["3"]
    );
    lab.write("mine.toml", format!("{config}strict = true"));
    lab.refuses("mine.toml --counters off", 1, "a space is needed");
}

#[test]
fn notes_on_xpath_come_with_counts_and_listings() {
    let lab = Lab::new();
    lab.write("signs.xml", "<r><row Score='-1'/><row Score='1'/></r>");
    lab.run("index signs.xml --out signs.jlx", 0);
    for rest in ["signs.xml", "signs.xml --count", "signs.jlx --count", "signs.xml --engine all"] {
        lab.refuses(&format!("query row[@Score='-1'] {rest}"), 0, "without a slash in front");
    }
    assert_eq!(count(&lab, "//row[@Score='-1'] signs.jlx").0, "1");
    std::fs::remove_file(lab.path("signs.xml")).unwrap();
    assert_eq!(count(&lab, "//row[@Score~='-1'] signs.jlx").0, "2");
    lab.refuses("query //row[@Score=='-1'] signs.jlx", 1, "`=` needs the text");
}

#[test]
fn the_deepest_nest_is_queried_and_listed_in_little_memory() {
    let lab = Lab::new();
    lab.write("deep.xml", nest(100_000));
    for query in [
        "//a//a --engine joins",
        "//a//a --engine 2-btree --budget 1",
        "//a[.//a]",
        "//a[a/a or a]",
    ] {
        let quoted = query.replace("//a[", "'//a[").replace(']', "]'");
        let printed = capped(&lab, &format!("query {quoted} deep.xml --count --format csv"));
        assert_eq!(rows(&printed)[0]["results"], "99999", "{query}");
    }
    let listing = capped(&lab, "query //a deep.xml");
    assert_eq!(listing.lines().count(), 100_000);
    assert_eq!(
        listing.lines().last().unwrap(),
        format!("deep.xml  /a/…99989…{}  ", "/a".repeat(10))
    );
}

#[test]
fn on_a_deep_nest_a_rival_is_still_what_its_name_says() {
    let lab = Lab::new();
    lab.write("deep.xml", "<s><t/>".repeat(200) + &"</s>".repeat(200));
    for (engine, own_join) in [("zigzag", "ZigZag(//s//t)"), ("2-btree", "mpmgjn join")] {
        let (plan, _) = lab.run(&format!("query //s//t deep.xml --engine {engine} --explain"), 0);
        assert!(plan.contains(own_join) && !plan.contains("stack-tree"), "{plan}");
    }
}

#[test]
fn no_engine_is_timed_on_the_strength_of_its_own_answer() {
    let lab = Lab::new();
    lab.write("deep.xml", "<s><t/>".repeat(90_000) + &"</s>".repeat(90_000));
    // A walk from each `s` takes minutes, so `navigate` is cancelled after its two seconds.
    let notes = |query: &str| {
        let options = "--engine auto,staircase --count --budget 0.5 --format csv";
        let printed = rows(&lab.run(&format!("query {query} deep.xml {options}"), 0).0);
        assert_eq!(column(&printed, "", "results"), ["90000"; 2]);
        let is_timed = |row: &Row| !row["median_ns"].is_empty();
        assert!(printed.iter().all(|row| is_timed(row) == row["note"].is_empty()));
        printed.iter().map(|row| row["note"].clone()).collect::<Vec<_>>()
    };
    // `joins` answers this too, and so checks the staircase.
    assert_eq!(notes("//s[not(.//u)]"), ["", ""]);
    for note in notes("//s[not(.//u)]/t/..") {
        assert!(note.contains("no other engine could check its answer"), "{note}");
    }
}

#[test]
fn a_join_of_billions_of_pairs_is_counted_and_its_rivals_are_bounded() {
    let lab = Lab::new();
    lab.write("deep.xml", nest(100_000));
    let joins = "mpmgjn,tuned,stack-tree-anc";
    let printed = rows(&capped(
        &lab,
        &format!("join a a deep.xml --budget 0.1 --algorithm {joins} --format csv"),
    ));
    assert_eq!(printed[0]["results"], "4999950000");
    assert!(printed[0]["note"].contains("over the time budget"), "{printed:?}");
    assert!(printed.iter().all(|row| row["median_ns"].is_empty() && !row["note"].is_empty()));
}

#[test]
fn a_join_that_never_ends_or_panics_is_named_and_the_others_are_written() {
    let lab = Lab::new();
    let case =
        |name: &str| format!("[[case]]\nname = '{name}'\njoin = ['a', 'b']\nrivals = ['mpmgjn']\n");
    let query = "[[case]]\nname = 'q'\nquery = '//a//b'\nrivals = ['auto', 'joins:panics']\n";
    lab.write(
        "mine.toml",
        format!("format = 1\n[data.d]\npath = 'a.xml'\n{}{}{query}", case("one"), case("two")),
    );
    let [config, out] = ["mine.toml", "out"].map(|name| lab.path(name).display().to_string());
    let code = joinlab::Lab::new()
        .join("sleeps", |_, _| std::thread::sleep(Duration::MAX))
        .join("panics", |_, _| panic!("on purpose"))
        .run([&config, "--out", &out, "--scale", "smoke", "--counters", "off", "--budget", "0.1"]);
    assert_eq!(code, ExitCode::FAILURE);

    let results = rows(&lab.read("out/mine/results.csv"));
    let times =
        |rival: &str, of: &str| column(&results, &format!("algorithm={rival} metric=time"), of);
    assert!(times("mpmgjn", "value").len() == 2 && !times("mpmgjn", "value").contains(&""));
    assert_ne!(times("auto", "value"), [""]);
    assert_eq!(times("sleeps", "low"), ["100000000"; 2]);
    assert_eq!(times("panics", "note"), ["it panicked: on purpose"; 2]);
    assert_eq!(times("joins:panics", "note"), ["it panicked: on purpose"]);
    assert!(lab.read("out/mine/manifest.json").contains("panics panicked in case `one`"));
}

#[test]
fn a_slurm_task_has_its_shard_whichever_others_are_submitted() {
    let lab = Lab::new();
    let task = |folder: &str, id: u32, submitted: &[u32]| {
        let mut script = Command::new("bash");
        script
            .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/../scripts/study.sbatch"))
            .args([folder, "all"]);
        let numbers = [id, submitted[0], submitted[submitted.len() - 1], submitted.len() as u32];
        for (name, number) in ["ID", "MIN", "MAX", "COUNT"].into_iter().zip(numbers) {
            script.env(format!("SLURM_ARRAY_TASK_{name}"), number.to_string());
        }
        let output = script.env("JOINLAB", "echo").current_dir(lab.path("")).output().unwrap();
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    };
    assert_eq!(task("s", 2, &[1, 2, 3, 4, 5]), "all --shard 2/5 --out s/2 --resume\n");
    assert!(task("s", 5, &[3, 5]).contains("--shard 5/5 --out s/5"));
    assert!(task("s", 3, &[3]).contains("--shard 3/5 --out s/3"));
    assert!(task("s", 6, &[6]).contains("is for tasks 1 to 5"));
    assert!(
        task("zero", 0, &[0, 1]).contains("--shard 1/2")
            && task("zero", 1, &[1]).contains("--shard 2/2")
    );
    assert!(task("new", 3, &[3, 5]).contains("submit the whole array first"));
    assert!(task("new", 3, &[3, 4]).contains("submit the whole array first"));
    assert!(task("s", 1, &[1, 6]).contains("is for tasks 1 to 5"));
    lab.write("old/1/mine/manifest.json", "{\n  \"shard\": [\n    1,\n    8\n  ]\n}");
    assert!(task("old", 5, &[3, 5]).contains("--shard 5/8"));
}
