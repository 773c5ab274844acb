//! Every number is of a checked run, no added join can spoil another, and each competes on equal terms.

use crate::common::*;
use std::process::Command;

const RELEASED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/format-3/added");
const JOIN: &str = "join a b a.xml --algorithm mine,stack-tree --budget 0.5 --format csv";

fn compile(lab: &Lab, arguments: &[&str]) {
    let mut compiler = Command::new("cc");
    compiler.args(["-O1", "-shared", "-fPIC", "-o", "mine.so"]).args(arguments);
    assert!(compiler.current_dir(lab.path("")).status().unwrap().success());
}

fn lab_with(mistake: &str) -> Lab {
    let mut lab = Lab::new();
    lab.set("TMPDIR", lab.path(""));
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/mistakes.c");
    compile(&lab, &["-I", RELEASED, &format!("-DMISTAKE={mistake}"), source]);
    lab
}

/// The row of `mine`, and standard error. Stack-Tree must have its true row.
#[track_caller]
fn join(lab: &Lab, adding: &str, code: i32) -> (Row, String) {
    let (printed, error) = lab.run(&format!("{JOIN} {adding}"), code);
    let [mine, other]: [Row; 2] = rows(&printed).try_into().unwrap();
    assert!(other["results"] == "3" && !other["median_ns"].is_empty(), "{printed}");
    (mine, error)
}

#[test]
fn a_plugin_at_fault_has_its_cause_and_no_figure_and_the_others_go_on() {
    assert_eq!(join(&lab_with("NONE"), "--plugin mine=mine.so", 0).0["results"], "3");
    for (mistake, cause) in [
        ("KEEPS_ITS_PLACE", "wrong answer on a later call: 0 results (digest"),
        ("TIRES", "wrong answer on a later call: 0 results, where"),
        ("DRIFTS", "wrong answer on a later call: 3 results (digest"),
        ("WRITES", "it wrote to its input"),
        ("CRASHES", "SIGABRT"),
        ("EXITS", "it called exit (exit status: 0)"),
        ("FAILS", "failed with 5"),
        ("DECLINES_LATER", "on a later call, the plugin declined"),
        ("CRASHES_ON_FREEING", "as it freed its memory, it crashed"),
    ] {
        let (mine, error) = join(&lab_with(mistake), "--plugin mine=mine.so", 1);
        assert!(mine["note"].contains(cause), "{mistake}: {mine:?}");
        assert!(error.contains("error: mine ") && error.contains(cause), "{error}");
        assert_eq!([&mine["results"], &mine["median_ns"], &mine["build_time"]], [""; 3]);
    }
}

#[test]
fn the_commands_that_list_an_answer_outlive_a_plugin_too() {
    for command in
        ["join a b a.xml --pairs --algorithm mine", "query //a//b a.xml --engine joins:mine"]
    {
        let command = format!("{command} --plugin mine=mine.so --format csv");
        lab_with("EXITS").refuses(&command, 1, "it called exit");
        lab_with("FINDS_NOTHING").refuses(&command, 1, "wrong answer: 0");
        let (printed, error) = lab_with("PRINTS").run(&command, 0);
        assert!(
            rows(&printed).len() > 1 && !printed.contains("chatter") && error.contains("chatter")
        );
    }
}

#[test]
fn what_a_plugin_prints_goes_to_standard_error() {
    let (mine, error) = join(&lab_with("PRINTS"), "--plugin mine=mine.so", 0);
    assert_eq!(mine["results"], "3");
    assert_eq!(error.matches("chatter on joining").count(), 1, "{error}");
    assert!(
        error.contains("chatter on loading") && error.contains("chatter on unloading"),
        "{error}"
    );
}

#[test]
fn a_library_that_exits_as_it_is_loaded_is_named() {
    let command = format!("{JOIN} --plugin mine=mine.so");
    lab_with("EXITS_ON_LOADING").refuses(&command, 1, "mine: as it was loaded, it called exit");
}

#[test]
fn a_semi_join_that_writes_its_rows_only_once_is_wrong() {
    let lab = Lab::new();
    lab.run("new c c", 0);
    let source = lab.read("c/join.c").replace("int joinlab_semi_join(", "static int honest(");
    lab.write("c/join.c", source + "
        int joinlab_semi_join(const joinlab_input *in, void *built, uint32_t kept, uint32_t *rows, size_t *count) {
            static size_t found;
            if (!found) honest(in, built, kept, rows, &found);
            *count = found;
            return JOINLAB_DONE;
        }");
    compile(&lab, &["c/join.c"]);
    let (mine, _) = join(&lab, "--plugin mine=mine.so --keep ancestors", 1);
    assert!(mine["note"].contains("wrong answer on a later call"), "{mine:?}");
}

#[test]
fn a_loop_that_starts_on_a_later_call_is_a_bound() {
    let (mine, _) = join(&lab_with("LOOPS_LATER"), "--plugin mine=mine.so", 0);
    assert!(mine["note"].contains("over the time budget") && mine["median_ns"].is_empty());
}

#[test]
fn what_is_built_from_both_lists_is_on_the_clock() {
    let (mine, _) = join(&lab_with("JOINS_EARLY"), "--plugin mine=mine.so", 0);
    assert!(mine["median_ns"].parse::<f64>().unwrap() >= 5e6, "{mine:?}");
    assert!(mine["note"].contains("building is timed"));
}

#[test]
fn a_study_saves_the_others_and_resuming_does_not_hide_the_fault() {
    let lab = lab_with("CRASHES");
    lab.write(
        "e.toml",
        "data.d.path = 'a.xml'\ncase = [{ name = 'c', join = ['a', 'b'], rivals = ['merge'] }]",
    );
    let study = "e.toml --scale smoke --counters off --plugin mine=mine.so";
    for again in ["", "--resume"] {
        lab.refuses(&format!("{study} {again}"), 1, "SIGABRT");
        let records = rows(&lab.read("out/e/results.csv"));
        assert_eq!(column(&records, "metric=results", "value"), ["3", "3", ""]);
    }
    lab.refuses(&format!("{study} --repeats 2 --out twice"), 1, "SIGABRT");
    let records = rows(&lab.read("twice/e/results.csv"));
    assert_eq!(column(&records, "metric=results", "value"), ["3", "3", ""]);
    lab.run("merge out --out merged", 0);
    assert!(lab.read("merged/e/index.html").contains("a rival was at fault in c"));
}

#[test]
fn the_released_plugin_and_the_template_answer_every_question() {
    let lab = Lab::new();
    lab.run("new c c", 0);
    lab.run("generate xmark --size 500KB --out x.xml", 0);
    for (source, counts) in [(&format!("{RELEASED}/join.c")[..], false), ("c/join.c", true)] {
        compile(&lab, &[source]);
        for axis in ["descendant", "child"] {
            for keep in ["pairs", "ancestors", "descendants", "ancestors --anti"] {
                let question =
                    format!("join listitem parlist x.xml --axis {axis} --keep {keep} --format csv");
                let found = rows(
                    &lab.run(&format!("{question} --algorithm mine --plugin mine=mine.so"), 0).0,
                );
                assert!(found[0]["results"].parse::<u32>().unwrap() > 10);
                assert_eq!(found[0]["pairs_compared"].is_empty(), !counts);
                assert_eq!(found[0]["note"].is_empty(), counts);
            }
        }
    }
    let (mine, _) = join(&lab, "--plugin mine=mine.so --threads 2", 0);
    assert_eq!(mine["note"], "the case has 2 threads, and this join can use only 1");
}

#[test]
fn a_swept_parameter_reaches_the_index_and_the_figure() {
    let lab = Lab::new();
    lab.run("new c c", 0);
    // The size of its index shows what it was told.
    let told =
        "*bytes = (size_t)list->parameter * 100 + list->document_starts[list->document_count];";
    let source = lab
        .read("c/join.c")
        .replace("return malloc(*bytes);", &format!("{told} return malloc(999);"));
    lab.write("c/join.c", source + "uint32_t joinlab_most_threads(void) { return 2; }");
    compile(&lab, &["c/join.c"]);
    lab.write("e.toml", r#"data.d.path = "a.xml"
        case = [{ name = "p{p}", join = ["a", "b"], rivals = ["merge"], threads = 2, parameter = "{p}", sweep.p = [2, 8] }]
        figure = [{ name = "results", title = "", kind = "lines", value = "$.index_bytes", x = "input.parameter", x_label = "", y_label = "" }]
        table = [{ name = "t", title = "", columns = [["Merge (µs)", "merge.time / 1e3"]] }]"#);
    lab.run("e.toml --scale smoke --counters off --plugin mine=mine.so --repeats 2", 0);
    let drawn = rows(&lab.read("out/e/results.figure.csv"));
    assert_eq!(column(&drawn, "series=mine", "x"), ["2", "8"]);
    // `a.xml` has 12 tags and 5 words.
    assert_eq!(column(&drawn, "series=mine", "value"), ["217", "817"]);
    assert!(lab.read("out/e/t.md").contains("| Merge (µs) | mine time (µs) |"));
    let samples = rows(&lab.read("out/e/samples.csv"));
    let mut repeats = column(&samples, "case=p2 algorithm=mine", "repeat");
    repeats.dedup();
    assert_eq!(repeats, ["1", "2"]);
}

/// Runs `script` as the runner `mine`.
fn with_python(lab: &Lab, script: &str, options: &str, code: i32) -> Row {
    lab.write("run.py", script);
    let mut command = lab.command(&format!("{JOIN} {options}"));
    let output = command.args(["--runner", "mine=python3 run.py"]).output().unwrap();
    assert_eq!(output.status.code(), Some(code), "{output:?}");
    rows(&String::from_utf8(output.stdout).unwrap()).remove(0)
}

#[test]
#[ignore = "needs Python"]
fn the_labs_clock_times_a_runner_of_either_version() {
    let lab = Lab::new();
    let released = include_str!("released/format-3/added/join.py");
    let template = include_str!("../templates/python/join.py");
    for script in [released, template] {
        for (options, results) in
            [("", "3"), ("--keep ancestors", "3"), ("--axis child --keep ancestors --anti", "1")]
        {
            let honest = with_python(&lab, script, options, 0);
            assert!(
                honest["results"] == results && !honest["note"].contains("reports 0.00"),
                "{honest:?}"
            );
        }
        let in_microseconds = script
            .replace("time.perf_counter_ns() - start", "(time.perf_counter_ns() - start) // 1000");
        let mistaken = with_python(&lab, &in_microseconds, "", 0);
        assert!(mistaken["median_ns"].parse::<f64>().unwrap() > 200.0, "{mistaken:?}");
        assert!(mistaken["note"].contains("the runner reports 0.00"), "{mistaken:?}");
    }
    let early = released.replace("    return None", "    time.sleep(0.005)");
    assert!(with_python(&lab, &early, "", 0)["median_ns"].parse::<f64>().unwrap() >= 5e6);
    let lazy = template.replace("for _ in range(int(runs))", "for _ in range(min(int(runs), 1))");
    assert!(with_python(&lab, &lazy, "", 1)["note"].contains("wrong answer on a later call"));
}

#[test]
fn no_file_and_no_message_has_the_arguments_of_a_runner() {
    let lab = Lab::new();
    lab.write("e.toml", "data.d.path = 'a.xml'\ncase = [{ name = 'c', join = ['a', 'b'] }]");
    let spellings: [&[&str]; 5] = [
        &["--runner", "mine=false --token secret"],
        &["--runner=mine=TOKEN=secret false"],
        &["--runner", "mine='false --token secret'"],
        &["--runner", "mine=false 'secret"],
        &["--runner=false secret"],
    ];
    for words in spellings {
        let output =
            lab.command("e.toml --scale smoke --counters off").args(words).output().unwrap();
        assert!(
            !output.status.success() && !format!("{output:?}").contains("secret"),
            "{output:?}"
        );
    }
    let mut echoing = lab.command("e.toml --scale smoke --counters off");
    assert!(!echoing.args(["--runner", "mine=echo secret"]).output().unwrap().status.success());
    let mut search = Command::new("grep");
    let found = search.args(["-r", "secret", "out"]).current_dir(lab.path("")).output().unwrap();
    assert_eq!(found.status.code(), Some(1), "{found:?}");
    assert!(lab.read("out/earlier/1/e/manifest.json").contains("mine=false <arguments xxh3:"));
}

#[test]
fn a_share_that_is_missed_is_told_and_drawn_where_it_is() {
    let lab = Lab::new();
    // Lists are thinned by whole ancestors, and the second has nearly all the descendants.
    lab.write("lumps.xml", format!("<r><a><b/></a><a>{}</a></r>", "<b/>".repeat(99)));
    lab.write("e.toml", r#"data.d.path = "lumps.xml"
        case = [{ name = "{s}", join = ["a", "b"], joining = [100, "{s}"], x = "{s}", sweep.s = [30, 100], rivals = ["merge"] }]
        figure = [{ name = "f", title = "", kind = "lines", value = "$.results", x = "input.x", x_label = "", y_label = "" }]"#);
    let (_, warnings) = lab.run("e.toml --scale smoke --counters off", 0);
    assert_eq!(warnings.matches("asks that").count(), 1, "{warnings}");
    let records = rows(&lab.read("out/e/results.csv"));
    let reached = column(&records, "metric=descendants_joining", "value");
    assert_ne!(reached[0], "30");
    assert_eq!(column(&rows(&lab.read("out/e/f.csv")), "", "x"), reached);
    assert!(lab.read("out/e/f.figure.tex").contains("is not the one asked for"));
}

#[test]
fn a_cut_that_comes_late_says_so() {
    let lab = Lab::new();
    lab.write("lump.xml", format!("<r><a>{}</a><a/></r>", "<b/>".repeat(50_000)));
    lab.refuses("stats lump.xml --cut 10KB", 0, "the cut at 0.01 MB came after 0.2 MB");
    assert_eq!(lab.run("stats lump.xml --cut 190KB", 0).1, "");
}

#[test]
fn a_busy_machine_and_another_kernel_travel_into_captions() {
    let lab = Lab::new();
    lab.write("e.toml", "data.d.path = 'a.xml'\ncase = [{ name = 'c', join = ['a', 'b'], rivals = ['tuned'] }]\n\
        figure = [{ name = 'f', title = '', value = '$.time + $.l1d_misses', x_label = '', y_label = '' }]");
    lab.run("e.toml --scale smoke --counters off", 0);
    let mut results = reports::Results::load(&lab.path("out/e")).unwrap();
    let time = results.records.iter().find(|record| record.metric == "time").unwrap().clone();
    results.records.push(reports::Record {
        metric: "l1d_misses".into(),
        source: reports::Source::Sim,
        ..time
    });
    for (share, kernels, is_marked) in [(2.0, "Avx2", false), (40.0, "Avx512", true)] {
        results.records.iter_mut().find(|record| record.metric == "busy_share").unwrap().value =
            Some(share);
        results.manifest.machine.vector_kernels = kernels.into();
        results.save(&lab.path("out/e")).unwrap();
        lab.run("report out", 0);
        for file in ["f.figure.tex", "overview.md"] {
            let caption = lab.read(&format!("out/e/{file}"));
            assert_eq!(
                ["was busy", "counted with AVX2"].map(|mark| caption.contains(mark)),
                [is_marked; 2]
            );
        }
    }
}
