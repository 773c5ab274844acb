//! One report on several runs, and what qualifies the figures of a run.

use crate::common::*;
use std::fs;

const FAST: &str = "--scale smoke --counters off --budget 600";

const CONFIG: &str = "data.d.path = 'a.xml'\n\
    case = [{ name = 'c', join = ['a', 'b'], rivals = ['mpmgjn', 'merge'] }]\n\
    claim = [{ text = 'Any', value = 'input.results', above = 0 }, { text = 'Many', value = 'input.results', above = 2 }]\n\
    table = [{ name = 't', title = 'T', columns = [['Time', 'merge.time']] }]";

fn lab() -> Lab {
    let lab = Lab::new();
    lab.write("e.toml", CONFIG);
    lab.run(&format!("e.toml {FAST} --out first --label <b>Laptop"), 0);
    lab.run(&format!("e.toml {FAST} --out second"), 0);
    lab
}

#[test]
fn disagreements_come_first_and_the_runs_are_left_alone() {
    let lab = lab();
    lab.write("less.xml", "<a><b/></a>");
    lab.run(&format!("e.toml {FAST} --data d=less.xml --out third"), 0);
    let changed = || fs::metadata(lab.path("first/e")).unwrap().modified().unwrap();
    let before = changed();
    let old = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/format-1/library");
    std::os::unix::fs::symlink(old, lab.path("old")).unwrap();

    let (printed, told) = lab.run("report first second third old --out all", 0);
    assert!(
        printed.contains("disagree: 1\n  e: Many (") && printed.contains(", 0 differ"),
        "{printed}"
    );
    assert_eq!((told.as_str(), changed()), ("", before));
    let verdicts = lab.read("all/verdicts.md");
    assert!(verdicts.find("| Many |").unwrap() < verdicts.find("| Any |").unwrap());
    assert!(lab.read("all/differences.md").contains("| Data: d |"));

    let results = lab.read("all/results.csv");
    assert!(results.lines().next().unwrap().ends_with(",note,run"));
    let results = rows(&results);
    let answers = "experiment=e algorithm=input metric=results";
    assert_eq!(column(&results, answers, "run"), ["<b>Laptop", "second", "third"]);
    assert_eq!(column(&results, answers, "value"), ["3", "3", "1"]);
    assert!(!column(&results, "run=old", "value").is_empty());
    assert!(!lab.read("all/index.html").contains("<b>Laptop"));
    assert_eq!(lab.read("all/e/time.figure.tex").matches("includegraphics").count(), 3);

    lab.run("report first second --out all", 0);
    lab.refuses("report first second", 2, "--out");
    lab.refuses("report first second --out first/both", 1, "within the run");
    lab.refuses("report first second --out third", 1, "other files");
}

#[test]
fn a_count_that_differs_is_a_fault_unless_the_commits_do_too() {
    let lab = lab();
    let edit = |file: &str, from: &str, to: &str| {
        let text = lab.read(file);
        assert!(text.contains(from));
        lab.write(file, text.replace(from, to));
    };
    edit("second/e/results.csv", "merge,pairs_compared,6,", "merge,pairs_compared,7,");
    lab.refuses(
        "report first second --out all",
        1,
        "e, c, merge, pairs_compared: 6 in <b>Laptop; 7 in second",
    );
    // A build from a changed tree is known by its executable, and any other by its commit.
    for key in ["commit", "executable"] {
        edit("second/e/manifest.json", &format!("\"{key}\": \""), &format!("\"{key}\": \"later"));
    }
    assert_eq!(lab.run("report first second --out all", 0).1, "");
    assert!(lab.read("all/changes.md").contains("| merge | pairs\\_compared | 6 | 7 |"));
    edit("second/e/results.csv", "merge,results,3,", "merge,results,4,");
    lab.refuses("report first second --out all", 1, "merge, results: 3 in");
}

#[test]
fn what_qualifies_a_figure_reaches_its_caption() {
    let lab = lab();
    // Tests run a build with debug assertions.
    for file in ["time.figure.tex", "t.tex", "overview.tex"] {
        let latex = lab.read(&format!("first/e/{file}"));
        assert!(latex.contains("A single run"), "{latex}");
        assert_eq!(latex.contains("A debug build"), cfg!(debug_assertions), "{latex}");
    }
    lab.run(&format!("e.toml {FAST} --repeats 2 --out twice"), 0);
    let table = lab.read("twice/e/t.md");
    assert!(table.contains("Medians of 2 runs") && table.ends_with(") |\n"), "{table}");

    lab.run("generate xmark --size 200KB --out auction.xml", 0);
    for (file, is_stand_in) in [("auction.xml", true), ("a.xml", false)] {
        lab.run(&format!("e.toml {FAST} --data d={file}"), 0);
        assert_eq!(lab.read("out/e/time.figure.tex").contains("stand-in"), is_stand_in);
    }
}

#[test]
fn the_first_run_prints_the_papers_claims_in_100_columns() {
    let lab = Lab::new();
    let (printed, _) = lab.run("zhang-joins --scale smoke --counters off", 0);
    // The last line is a command, which has this program's path.
    let (verdicts, _) = printed.split_once("Open ").unwrap();
    assert!(verdicts.lines().all(|line| line.chars().count() <= 100), "{printed}");
    assert!(verdicts.contains("MPMGJN") && !verdicts.contains("calibration"), "{printed}");
}

#[test]
#[ignore = "needs valgrind"]
fn a_simulation_that_would_repeat_exactly_is_run_once() {
    let lab = Lab::new();
    lab.write("e.toml", CONFIG);
    lab.run("e.toml --scale smoke --counters sim --budget 600 --repeats 2", 0);
    let simulated = |folder: &str| {
        lab.cells(folder).into_iter().filter(|cell| cell[3] == "sim").collect::<Vec<_>>()
    };
    assert!(simulated("out/e").len() >= 12 && simulated("out/repeats/2/e").is_empty());
    assert_eq!(simulated("out/e"), simulated("out/repeats/1/e"));
}
