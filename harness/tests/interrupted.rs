//! Runs that were killed, and folders that are cut short or narrower: nothing passes in silence.

use crate::common::*;
use std::fs;
use std::process::Stdio;
use std::time::{Duration, Instant};

const FAST: &str = "--scale smoke --counters off --budget 600";
const EXACT: &str = "--time-threshold inf";

fn config(cases: &[&str]) -> String {
    let case = |name: &&str| {
        format!("[[case]]\nname = '{name}'\njoin = ['a', 'b']\nrivals = ['mpmgjn', 'merge']\n")
    };
    format!("data.d.path = 'a.xml'\n{}", cases.iter().map(case).collect::<String>())
}

/// With the runs `A` and `B` of two experiments.
fn lab() -> Lab {
    let lab = Lab::new();
    lab.write("e.toml", config(&["one", "two"]));
    lab.write("f.toml", config(&["three"]));
    for out in ["A", "B"] {
        lab.run(&format!("e.toml f.toml {FAST} --out {out}"), 0);
    }
    lab
}

#[track_caller]
fn compares(lab: &Lab, arguments: &str, code: i32, message: &str) {
    let (printed, _) = lab.run(&format!("compare {arguments} {EXACT}"), code);
    assert!(printed.contains(message), "{printed}");
}

/// Makes the experiments in `run` look like those of format 2.
fn make_old(lab: &Lab, run: &str) {
    for experiment in ["e", "f"] {
        let file = format!("{run}/{experiment}/manifest.json");
        let mut manifest: serde_json::Value = serde_json::from_str(&lab.read(&file)).unwrap();
        manifest["format"] = 2.into();
        manifest.as_object_mut().unwrap().remove("rows");
        manifest["config"].as_object_mut().unwrap().remove("provenance");
        lab.write(&file, manifest.to_string());
    }
}

#[test]
fn a_narrower_run_says_what_it_leaves_out_and_fails_only_if_it_must_be_complete() {
    let lab = lab();
    compares(&lab, "A B --complete", 0, "Regressions: 0");
    for (arguments, left_out) in [
        ("e.toml", "the experiment f"),
        ("e.toml f.toml --algorithm merge", "in e, the rivals mpmgjn"),
    ] {
        lab.run(&format!("{arguments} {FAST} --out narrow"), 0);
        compares(&lab, "A narrow", 0, left_out);
        compares(&lab, "A narrow --complete", 3, "leaves out");
    }
    compares(&lab, "A B/e", 0, "the experiment f");
}

#[test]
fn a_run_that_shares_nothing_fails() {
    let lab = lab();
    lab.write("e.toml", config(&["renamed"]));
    lab.run(&format!("e.toml {FAST} --out renamed"), 0);
    compares(&lab, "A renamed", 3, "in e, the cases one, two");
}

#[test]
fn a_run_that_was_killed_between_two_experiments_fails() {
    for is_old in [false, true] {
        let lab = lab();
        if is_old {
            make_old(&lab, "A");
            make_old(&lab, "B");
        }
        fs::remove_dir_all(lab.path("B/f")).unwrap();
        compares(&lab, "A B", 3, "f: the second run did not get to this experiment");
    }
    // What an earlier study left in its folder does not stand in for it.
    let lab = lab();
    fs::remove_dir_all(lab.path("B/f")).unwrap();
    fs::rename(lab.path("A/f"), lab.path("B/f")).unwrap();
    compares(&lab, "B B", 3, "did not get to this experiment");
}

#[test]
fn a_file_that_is_cut_short_is_not_trusted_and_resuming_mends_it() {
    for is_old in [false, true] {
        let lab = lab();
        if is_old {
            make_old(&lab, "B");
        }
        let whole = lab.read("B/e/results.csv");
        let last_rival = whole.find("e,d,two,merge").unwrap();
        for length in [0, whole.find("e,d,two").unwrap(), last_rival, last_rival + 9] {
            lab.write("B/e/results.csv", &whole[..length]);
            compares(&lab, "A B", 3, "results.csv is cut short");
            compares(&lab, "B A", 3, "results.csv is cut short");
            lab.refuses("merge B --out merged", 1, "results.csv is cut short");
        }
        lab.refuses(&format!("e.toml f.toml {FAST} --out B --resume"), 0, "cut short");
        assert_eq!(lab.cells("B/e"), lab.cells("A/e"));
        compares(&lab, "A B --complete", 0, "Regressions: 0");
    }
}

#[test]
fn a_users_own_scoreboard_is_not_overwritten() {
    let lab = lab();
    for name in ["scoreboard.md", "scoreboard.png"] {
        lab.write(&format!("{name}.d/{name}"), "mine");
        lab.refuses(&format!("e.toml {FAST} --out {name}.d"), 1, "would overwrite");
        assert_eq!(lab.read(&format!("{name}.d/{name}")), "mine");
    }
}

#[track_caller]
fn wait_until(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(120), "it never came about");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn the_folder_of_a_killed_index_goes_with_the_next() {
    let lab = Lab::new();
    let hidden = || {
        let folders = fs::read_dir(lab.path("")).unwrap().flatten();
        folders.filter(|entry| entry.path().join(".in-use").exists()).count()
    };
    let mut waiting = lab.command("index - --out a.jlx").stdin(Stdio::piped()).spawn().unwrap();
    wait_until(|| hidden() == 1);
    lab.run("index a.xml --out b.jlx", 0);
    assert_eq!(hidden(), 1);
    waiting.kill().unwrap();
    waiting.wait().unwrap();
    lab.run("index a.xml --out b.jlx", 0);
    assert_eq!(hidden(), 0);
}

#[test]
#[cfg(target_os = "linux")]
fn a_repeat_ends_with_its_parent_and_its_folder_is_not_moved_while_it_lives() {
    let lab = lab();
    // The repeat waits for ever for its data.
    let made = std::process::Command::new("mkfifo").arg(lab.path("pipe.xml")).status().unwrap();
    assert!(made.success());
    lab.write("e.toml", config(&["one"]).replace("a.xml", "pipe.xml"));
    let study = format!("e.toml {FAST} --repeats 2");
    let mut parent = lab.command(&study).stderr(Stdio::null()).spawn().unwrap();
    wait_until(|| lab.path("out/repeats/1/e/manifest.json").exists());
    let lock = fs::File::open(lab.path("out/repeats/1/.joinlab-lock")).unwrap();
    assert!(lock.try_lock().is_err());
    parent.kill().unwrap();
    parent.wait().unwrap();
    wait_until(|| lock.try_lock().is_ok());

    lab.refuses(&study, 1, "another run is using this folder");
    assert!(lab.path("out/repeats/1/e/manifest.json").exists());
}
