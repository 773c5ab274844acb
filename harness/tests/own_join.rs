//! A join of one's own, in C or behind a runner; what a wrong one is told; and `trace`.

use crate::common::*;
use std::process::Command;

const JOIN: &str = "join section para c/example.xml --format csv";

/// Builds the C template, with its text `from` changed `to` another.
fn build_plugin(lab: &Lab, from: &str, to: &str) {
    if !lab.path("c").exists() {
        assert!(lab.run("new c c", 0).0.starts_with("make -C c\njoinlab join section para"));
    }
    let source = lab.read("c/join.c");
    assert!(source.contains(from));
    lab.write("c/changed.c", source.replacen(from, to, 1));
    let mut compiler = Command::new("cc");
    compiler.args(["-O1", "-g", "-shared", "-fPIC", "-o", "join.so", "changed.c"]);
    assert!(compiler.current_dir(lab.path("c")).status().unwrap().success());
}

#[test]
fn a_plugin_answers_every_question_and_joins_every_study() {
    let lab = Lab::new();
    build_plugin(&lab, "", "");
    let plugin = "--plugin mine=c/join.so";
    for (question, results) in [
        ("", "16"),
        ("--axis child", "6"),
        ("--keep ancestors", "4"),
        ("--keep descendants --anti", "3"),
        ("--axis tight", ""),
    ] {
        let found = rows(&lab.run(&format!("{JOIN} {plugin} {question}"), 0).0);
        assert_eq!(column(&found, "algorithm=mine", "results"), [results], "{question}");
    }
    let query = format!("query //section/para c/example.xml --engine joins:mine --count {plugin}");
    assert_eq!(rows(&lab.run(&format!("{query} --format csv"), 0).0)[0]["results"], "6");

    // Its pairs fill the sink's buffer many times over.
    let study = format!("c/study.toml --scale smoke --counters off {plugin}");
    lab.run(&format!("{study} --repeats 2 --algorithm mine,stack-tree"), 0);
    let records = rows(&lab.read("out/study/results.csv"));
    assert_eq!(column(&records, "algorithm=mine metric=time source=clock", "value").len(), 3);
    assert_eq!(column(&records, "algorithm=mpmgjn", "value").len(), 0);
    assert!(lab.read("out/study/time.svg").contains("My join"));
    assert!(lab.read("out/study/manifest.json").contains("\"plugin mine\": \"xxh3:"));
    lab.refuses(&format!("{study} --algorithm mien"), 2, "mine");

    lab.run(&format!("{study} --out again"), 0);
    build_plugin(&lab, "(deepest + 1)", "(deepest + 2)");
    lab.refuses(&format!("{study} --out again --resume"), 1, "plugin mine");
    // A result folder is drawn without the library.
    std::fs::remove_file(lab.path("c/join.so")).unwrap();
    lab.run("report again", 0);
}

#[test]
fn a_library_that_cannot_be_used_is_refused_with_the_cause() {
    let lab = Lab::new();
    build_plugin(&lab, "return JOINLAB_INTERFACE;", "return 7;");
    lab.refuses(&format!("{JOIN} --plugin mine=c/join.so"), 1, "for interface 7");
    build_plugin(&lab, "int joinlab_join(", "int other(");
    lab.refuses(&format!("{JOIN} --plugin mine=c/join.so"), 1, "no function `joinlab_join`");
    lab.refuses(&format!("{JOIN} --plugin mine=c/join.c"), 1, "join.c");
    lab.refuses(&format!("{JOIN} --plugin tuned=c/join.so"), 1, "name is taken");
    lab.refuses(&format!("{JOIN} --plugin c/join.so"), 2, "NAME=LIBRARY");
    lab.refuses("new python c", 1, "not an empty folder");
    lab.write("code.toml", "format = 1\nplugin = 'mine=c/join.so'");
    lab.refuses("code.toml", 1, "plugin");
}

#[test]
fn a_wrong_join_gets_its_faults_and_a_small_file_that_shows_them() {
    let mut lab = Lab::new();
    lab.set("TMPDIR", lab.path(""));
    lab.run("generate xmark --size 300KB --out auction.xml", 0);
    let emit = "joinlab_emit(out, stack[at - 1].row, d);";
    for (change, fault, xml) in [
        (format!("{emit} break;"), "Missing: ancestor ", "<r><a><a><d></d></a></a></r>"),
        (emit.repeat(2), "Doubled: ancestor ", "<r><a><d></d></a></r>"),
        (format!("{emit} joinlab_emit(out, 999999, d);"), "no such row", "<r><a><d></d></a></r>"),
    ] {
        build_plugin(&lab, emit, &change);
        let join = "join listitem text auction.xml --algorithm mine --plugin mine=c/join.so";
        let (_, error) = lab.run(join, 1);
        let without_fillers = error.replace("<x>", "").replace("</x>", "");
        assert!(error.contains(fault) && without_fillers.contains(xml), "{error}");
        let command = error.split_once("To see that: ").unwrap().1;
        let mut shell = Command::new("sh");
        let again = shell.args(["-c", command]).env("TMPDIR", lab.path("")).output().unwrap();
        assert!(String::from_utf8_lossy(&again.stderr).contains(fault), "{command}");
    }
}

/// A runner for `join a b a.xml`, which does `answer` when it is asked for its pairs.
fn run_script(lab: &Lab, answer: &str, code: i32) -> (Vec<Row>, String) {
    let script = format!(
        "echo joinlab 1; read _ _ a d
        while [ $((a + d)) -gt 0 ]; do read _; d=$((d - 1)); done; echo built 5
        while read request runs; do
            if [ $request = time ]; then for _ in $(seq $runs); do :; done; echo nanoseconds 7; else {answer}; fi
        done"
    );
    lab.write("runner.sh", script);
    let mut command =
        lab.command("join a b a.xml --algorithm mine,mpmgjn --budget 0.3 --format csv");
    let output = command.args(["--runner", "mine=sh runner.sh"]).output().unwrap();
    let [out, error] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(code), "{out}{error}");
    let found = rows(&out);
    assert_ne!(column(&found, "algorithm=mpmgjn", "median_ns"), [""]);
    (found, error)
}

#[test]
fn a_runner_cannot_take_the_others_with_it() {
    let lab = Lab::new();
    let (found, _) = run_script(&lab, r"printf 'pairs 3\n0 0\n2 1\n1 1\n'", 0);
    assert!(found[0]["results"] == "3" && found[0]["note"].contains("the runner reports"));

    for (answer, message) in [
        ("exit 9", "exit status: 9"),
        ("sleep 500 & exit 8", "exit status: 8"),
        ("echo hello", "\"hello\" where the protocol has `pairs NUMBER`"),
        (r"printf 'pairs 1\n0 99\n'", "\"0 99\""),
        ("yes | tr -d '\\n'", "yyyy"),
    ] {
        let (found, error) = run_script(&lab, answer, 1);
        assert!(error.contains(message) && found[0]["note"].contains(message), "{error}");
    }
    assert!(run_script(&lab, "echo declined too odd", 0).0[0]["note"].contains("too odd"));

    let (found, _) = run_script(&lab, "sleep 500 & echo $! >child; wait", 0);
    assert!(found[0]["note"].contains("over the time budget"));
    let state = std::fs::read_to_string(format!("/proc/{}/stat", lab.read("child").trim()));
    assert!(state.is_err() || state.unwrap().contains(") Z "), "its child lives on");
}

#[test]
#[ignore = "needs valgrind and Python"]
fn a_plugin_is_simulated_and_profiled_and_a_runner_says_why_it_is_not() {
    let lab = Lab::new();
    build_plugin(&lab, "", "");
    lab.run("new python py", 0);
    let mut command =
        lab.command(&format!("{JOIN} --counters sim --algorithm c,py --plugin c=c/join.so"));
    let output = command.args(["--runner", "py=python3 py/join.py"]).output().unwrap();
    let found = rows(&String::from_utf8(output.stdout).unwrap());
    assert_eq!(column(&found, "", "results"), ["16", "16"]);
    assert!(found[0]["l1d_accesses"].parse::<f64>().unwrap() > 50.0);
    assert!(
        found[1]["l1d_accesses"].is_empty() && found[1]["counters"].contains("its own process")
    );

    lab.run("profile section para c/example.xml --algorithm c --plugin c=c/join.so --out p", 0);
    assert!(lab.read("p/profile.csv").contains("joinlab_join"));
    assert!(lab.read("p/parts.csv").contains("c,comparing,instructions"));
}

#[test]
fn the_rust_template_builds_as_the_example_does() {
    let lab = Lab::new();
    lab.run("new rust mine", 0);
    let manifest = lab.read("mine/Cargo.toml");
    let example = include_str!("../../examples/own-join/Cargo.toml");
    assert!(manifest.contains(&format!("path = {:?}", env!("CARGO_MANIFEST_DIR"))));
    assert_eq!(
        manifest.split_once("[profile").unwrap().1,
        example.split_once("[profile").unwrap().1
    );
}

#[test]
fn release_and_the_template_are_built_with_the_overrides_of_dev() {
    let profiles = |text: &str| text.parse::<toml::Table>().unwrap()["profile"].clone();
    let own = profiles(include_str!("../../Cargo.toml"));
    assert_eq!(own["release"]["package"], own["dev"]["package"]);
    let mut example = profiles(include_str!("../../examples/own-join/Cargo.toml"));
    example["dev"]["package"].as_table_mut().unwrap().remove("*");
    assert_eq!(example["dev"]["package"], own["dev"]["package"]);
}

#[test]
fn a_trace_has_the_comparisons_and_the_pairs_of_join() {
    let lab = Lab::new();
    lab.run("new c c", 0);
    let question = "section para c/example.xml --axis child";
    lab.run(&format!("trace {question} --out steps"), 0);
    let text = lab.read("steps/trace.csv");
    assert!(
        text.starts_with(
            "algorithm,step,action,ancestor,descendant,sentence\nmerge,0,compare,0,0,"
        )
    );
    let steps = rows(&text);
    let measured = rows(&lab.run(&format!("join {question} --format csv"), 0).0);
    let mut compared = Vec::new();
    for name in ["merge", "mpmgjn", "stack-tree", "inlj", "bplus", "zigzag"] {
        let count =
            |action| column(&steps, &format!("algorithm={name} action={action}"), "step").len();
        let figure = |metric| {
            column(&measured, &format!("algorithm={name}"), metric)[0].parse::<usize>().unwrap()
        };
        assert_eq!(
            [count("compare"), count("emit")],
            [figure("pairs_compared"), figure("results")]
        );
        compared.push(count("compare"));
    }
    assert!(compared[0] > 2 * compared[1] && 2 * compared[1] > 3 * compared[2], "{compared:?}");
    assert!(lab.path("steps/comparisons.pdf").exists());

    lab.write("long.xml", format!("<r>{}</r>", "<a><b/></a>".repeat(60)));
    lab.refuses("trace a b long.xml --out steps", 1, "--window 0..30");
    let narrowed =
        rows(&lab.run("trace a b long.xml --out steps --window 11..30 --format csv", 0).0);
    assert_eq!(column(&narrowed, "algorithm=merge", "pairs_compared"), ["90"]);
    lab.refuses("trace a b long.xml --out steps --algorithm tuned", 2, "reports no steps");
    lab.refuses("trace a b a.xml --out c", 1, "neither an empty folder nor a trace");
}
