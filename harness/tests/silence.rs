//! Nothing passes in silence: not an old config, a copied file, a slow case, a stale figure or a vast sweep.

use crate::common::*;
use serde_json::{Value, json};
use std::fs;
use std::io::Write;

const FAST: &str = "--scale smoke --counters off --budget 600";

const CONFIG: &str = "data.d.path = 'a.xml'\n\
    case = [{ name = 'c{n}', join = ['a', 'b'], rivals = ['mpmgjn', 'tuned'], sweep.n = [1, 2, 3, 4, 5, 6, 7, 8] }]\n\
    claim = [{ text = 'Any', value = 'input.results', above = 0, today = { with = 'T', value = 'tuned.results' } }]\n";

fn figure(name: &str, value: &str) -> String {
    format!(
        "[[figure]]\nname = '{name}'\ntitle = 'T'\nvalue = '{value}'\nx_label = 'x'\ny_label = 'y'\n"
    )
}

/// A lab with the same run in `first` and `second`.
fn lab() -> Lab {
    let lab = Lab::new();
    lab.write("e.toml", CONFIG);
    lab.run(&format!("e.toml {FAST} --out first"), 0);
    lab.run("merge first --out second", 0);
    lab
}

fn alter(lab: &Lab, change: impl FnOnce(&mut reports::Results)) {
    let mut results = reports::Results::load(&lab.path("first/e")).unwrap();
    change(&mut results);
    results.save(&lab.path("second/e")).unwrap();
}

#[test]
fn a_config_of_format_1_keeps_its_meaning_and_says_so() {
    let lab = Lab::new();
    lab.write("p.xml", "<l><i v='2.5'/><i v='-2.5'/><i v='2,5'/></l>");
    for (format, count, remark) in
        [("", "3", true), ("format = 1", "3", true), ("format = 2", "1", false)]
    {
        lab.write("p.toml", format!("{format}\ndata.d.path = 'p.xml'\ncase = [{{ name = 'c', query = '//i[@v=\"2.5\"]', rivals = ['auto'] }}]"));
        let (_, told) = lab.run(&format!("p.toml {FAST}"), 0);
        assert_eq!(
            told.contains("p.toml:3:31") && told.contains("//i[@v~=\"2.5\"]"),
            remark,
            "{told}"
        );
        assert_eq!(
            column(&rows(&lab.read("out/p/results.csv")), "algorithm=auto metric=results", "value"),
            [count]
        );
    }
    lab.refuses("query //i[@v=2.5] p.xml --engine 2-relation", 1, "`~=` compares words");
}

#[test]
fn a_copy_is_read_once_and_a_namesake_is_read() {
    let lab = Lab::new();
    let packed = |text: &str| {
        let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        packed.write_all(text.as_bytes()).unwrap();
        packed.finish().unwrap()
    };
    lab.write("in/a.xml", "<a/>");
    lab.write("in/a.xml.gz", packed("<a/>"));
    lab.write("in/b.xml", "<!DOCTYPE b SYSTEM 'nowhere.dtd'><b/>");
    lab.write("in/b.xml.xz", packed("<!DOCTYPE b SYSTEM 'nowhere.dtd'><c/>"));
    fs::hard_link(lab.path("in/a.xml"), lab.path("in/z.xml")).unwrap();
    lab.run("index in --out in.jlx", 0);
    for path in ["in", "in.jlx"] {
        let (listing, told) = lab.run(&format!("query /* {path} --format csv"), 0);
        assert_eq!(column(&rows(&listing), "", "path"), ["/a", "/b", "/c"]);
        assert_eq!(told.matches("nowhere.dtd").count(), 1, "{told}");
    }
}

#[test]
fn damaged_generated_data_is_made_again() {
    let lab = Lab::new();
    lab.write("g.toml", "data.d.generate.nested = [3, 4]\ncase = [{ name = 'c', join = ['a', 'b'], rivals = ['merge'] }]");
    let run = || (lab.run(&format!("g.toml {FAST}"), 0).1.contains("damaged"), lab.cells("out/g"));
    let (_, cells) = run();
    assert_eq!(run(), (false, cells.clone()));
    let files = corpus::collect(&[lab.path("cache")]).unwrap();
    fs::write(files[0].name(), "<a><b/></a>").unwrap();
    assert_eq!(run(), (true, cells));
}

#[test]
fn one_slow_case_is_a_regression() {
    let lab = lab();
    lab.run("compare first second", 0);
    alter(&lab, |results| {
        for record in
            results.records.iter_mut().filter(|own| own.case == "c3" && own.metric == "time")
        {
            let figures = [&mut record.value, &mut record.low, &mut record.high];
            figures.into_iter().flatten().for_each(|figure| *figure *= 100.0);
        }
    });
    let changes = rows(&lab.run("compare first second --format csv", 3).0);
    assert_eq!(column(&changes, "kind=regression", "case"), ["c3", "c3"]);
    lab.run("compare first second --time-threshold inf", 0);
    for option in ["--threshold nan", "--time-threshold=-1"] {
        lab.refuses(&format!("compare first second {option}"), 2, "from 0 up");
    }
}

#[test]
fn a_joint_report_fails_with_its_runs_and_shows_all_that_differs() {
    let lab = lab();
    let report = "report first second --out both";
    assert!(lab.run(report, 0).0.contains("disagree: 0"));
    assert!(!lab.read("both/differences.md").contains("Cases of"));

    alter(&lab, |results| results.manifest.failure = Some("on purpose".into()));
    lab.refuses(report, 1, "on purpose");

    let fewer = |results: &mut reports::Results| {
        let answers = results
            .records
            .iter_mut()
            .filter(|own| own.algorithm == "tuned" && own.metric == "results");
        answers.for_each(|own| own.value = Some(0.0));
    };
    alter(&lab, fewer);
    assert!(lab.run(report, 1).0.contains("second: reproduced, today not reproduced"));

    for (option, key) in
        [("--untrained", "untrained"), ("--algorithm tuned", "rivals"), ("--threads 2", "threads")]
    {
        lab.run(&format!("e.toml {FAST} --out second {option}"), 0);
        lab.run(report, 0);
        assert!(
            lab.read("both/differences.md").contains(&format!("| Cases of e: {key} |")),
            "{option}"
        );
    }
    // Threads cannot change an answer, so it is still checked.
    let mut threaded = reports::Results::load(&lab.path("second/e")).unwrap();
    fewer(&mut threaded);
    threaded.save(&lab.path("second/e")).unwrap();
    lab.refuses(report, 1, "should be equal");
}

#[test]
fn builds_from_a_changed_tree_do_not_pass_for_their_commit() {
    let lab = lab();
    let counts = lab.read("second/e/results.csv");
    lab.write(
        "second/e/results.csv",
        counts.replace("mpmgjn,pairs_compared,", "mpmgjn,pairs_compared,1"),
    );
    for (uncommitted, code) in [(Value::Null, 1), (json!("changes"), 0)] {
        for run in ["first", "second"] {
            let file = format!("{run}/e/manifest.json");
            let mut manifest: Value = serde_json::from_str(&lab.read(&file)).unwrap();
            manifest["build"] =
                json!({ "commit": "abc", "executable": run, "uncommitted": uncommitted });
            lab.write(&file, manifest.to_string());
        }
        lab.run("report first second --out both", code);
    }
}

#[test]
fn a_rerun_leaves_no_old_repeat_or_figure_and_a_bad_manifest_stops_no_other() {
    let lab = Lab::new();
    let config = CONFIG.replace(", 2, 3, 4, 5, 6, 7, 8", "");
    lab.write("e.toml", config.clone() + &figure("old", "$.results"));
    lab.run(&format!("e.toml {FAST} --repeats 3"), 0);
    lab.write("out/e/mine.png", "");
    lab.write("e.toml", config.clone() + &figure("new", "$.results / mpmgjn.results"));
    lab.run(&format!("e.toml {FAST} --repeats 2"), 0);
    let exist = |names: [&str; 3]| names.map(|name| lab.path(&format!("out/{name}")).exists());
    assert_eq!(exist(["repeats/2/e", "repeats/3", "earlier/1/repeats/3/e"]), [true, false, true]);
    lab.run(&format!("e.toml {FAST} --algorithm tuned"), 0);
    assert!(!lab.path("out/repeats/1").exists());
    assert!(lab.read("out/e/new.figure.tex").contains("mpmgjn, which"));

    lab.write("out/e/mine.png", "");
    lab.write("e.toml", config + &figure("newer", "$.results"));
    lab.run(&format!("e.toml {FAST} --algorithm tuned --resume"), 0);
    assert_eq!(exist(["e/new.png", "e/newer.png", "e/mine.png"]), [false, true, true]);

    lab.write("out/a/manifest.json", "{");
    fs::remove_file(lab.path("out/e/index.html")).unwrap();
    lab.refuses("report out", 1, "a/manifest.json");
    assert!(lab.path("out/e/index.html").exists());
}

#[test]
fn a_negative_bar_is_as_long_as_a_positive_one() {
    let lab = Lab::new();
    let heights = ["100 * (4 - $.results) - 200", "100 * (4 - $.results)"].map(|value| {
        lab.write("e.toml", CONFIG.replace(", 2, 3, 4, 5, 6, 7, 8", "") + &figure("f", value));
        lab.run(&format!("e.toml {FAST}"), 0);
        let svg = lab.read("out/e/f.svg");
        let height =
            |rect: &str| rect.split_once("height=\"")?.1.split('"').next()?.parse::<f64>().ok();
        // The first is the background.
        svg.split("<rect").filter_map(height).skip(2).fold(0.0, f64::max)
    });
    assert!((0.7..1.4).contains(&(heights[0] / heights[1])) && heights[1] > 100.0, "{heights:?}");
}

#[test]
fn what_passes_a_limit_is_refused_before_anything_runs() {
    let lab = Lab::new();
    let numbers = format!("{:?}", Vec::from_iter(0..80));
    let sweep = |name: &str| {
        format!(
            "[[case]]\nname = '{name}{{i}}-{{j}}'\njoin = ['a', 'b']\nsweep = {{ i = {numbers}, j = {numbers} }}\n"
        )
    };
    let growing: String = (0..9)
        .map(|nth| format!("sweep.v{nth} = ['{}']\n", format!("{{v{}}}", nth + 1).repeat(50)))
        .collect();
    for (cases, cause) in [
        (sweep("a") + &sweep("b"), "limit of 10000 cases"),
        (format!("[[case]]\nname = 'c{{v0}}'\njoin = ['a', 'b']\n{growing}"), "over 100 MB"),
        ("[[case]]\nname = 'c'\nlists = { postings = 300000000, descendants_per_ancestor = 1, selectivity = 1 }".into(), "100 million"),
        ("[[case]]\nname = 'c'\ntrees = { ancestors = 1, fan_out = 20, levels = 8, joining = 1 }".into(), "100 million"),
        ("[[case]]\nname = 'c'\njoin = ['a', 'b']\nframes = 16000000".into(), "frames, not 16000000"),
        (format!("[[case]]\nname = 'c'\njoin = ['a', 'b']\naxis = '{}'", "x".repeat(100_000)), "[…]"),
    ] {
        lab.write("e.toml", format!("data.d.path = 'a.xml'\n{cases}"));
        let (_, told) = lab.run("e.toml", 1);
        assert!(told.contains(cause) && told.len() < 2000 && !lab.path("out").exists(), "{told}");
    }
    lab.refuses("join a b a.xml --frames 16000000", 2, "frames, not 16000000");
}

#[test]
fn valgrind_is_not_told_of_a_server_for_debug_files() {
    use std::os::unix::fs::PermissionsExt;
    let mut lab = Lab::new();
    lab.write("bin/valgrind", "#!/bin/sh\necho \"[$DEBUGINFOD_URLS]\" >>\"$SEEN\"\n");
    fs::set_permissions(lab.path("bin/valgrind"), fs::Permissions::from_mode(0o755)).unwrap();
    lab.set("PATH", lab.path("bin"));
    lab.set("SEEN", lab.path("seen"));
    lab.set("DEBUGINFOD_URLS", "unused");
    lab.command("join a b a.xml --algorithm merge --counters sim").output().unwrap();
    let seen = lab.read("seen");
    assert!(seen.lines().count() >= 2 && seen.lines().all(|line| line == "[]"), "{seen}");
}
