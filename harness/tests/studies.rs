//! Whole runs: their files, and that nothing measured is lost or mixed.

use crate::common::*;
use std::process::{ExitCode, Stdio};
use std::time::Duration;

/// The budget is out of reach, so that no cell depends on the speed of the machine.
const SMOKE: &str = "--scale smoke --counters off --budget 600";

#[test]
fn every_experiment_runs_and_writes_its_files() {
    let lab = Lab::new();
    let (printed, _) = lab.run("all --scale smoke --counters off", 0);
    assert!(printed.contains("Central claims: 18."), "{printed}");
    let folders = reports::experiment_folders(&lab.path("out")).unwrap();
    assert_eq!(folders.len(), 34);
    for folder in folders {
        let name = folder.file_name().unwrap().to_str().unwrap();
        let results = lab.read(&format!("out/{name}/results.csv"));
        assert!(results.starts_with(
            "experiment,dataset,case,algorithm,metric,value,unit,source,low,high,note\n"
        ));
        assert!(
            rows(&results).iter().all(|row| !row["value"].is_empty() || !row["note"].is_empty()),
            "{name}"
        );
        assert!(
            lab.read(&format!("out/{name}/claims.csv")).starts_with("claim,paper,measured,verdict")
        );
        assert!(
            lab.read(&format!("out/{name}/index.html")).contains("<svg")
                && lab.read("out/index.html").contains(name)
        );
    }
    assert!(
        lab.read("out/zhang-joins/figure10.svg").contains("stand-in")
            && lab.path("out/zhang-joins/figure10.png").exists()
    );
    assert!(!lab.path("out/.joinlab-scratch").exists());

    let page = lab.read("out/chien-both/index.html");
    std::fs::remove_file(lab.path("out/chien-both/index.html")).unwrap();
    lab.run("report out/chien-both", 0);
    assert_eq!(lab.read("out/chien-both/index.html"), page);
}

#[test]
fn killed_and_sharded_runs_end_as_a_plain_one_does() {
    let lab = Lab::new();
    let study = format!("zhang-joins chien-buffer {SMOKE}");
    lab.run(&format!("{study} --out plain"), 0);
    for milliseconds in [5, 40, 70, 110, 150, 230] {
        let mut child = lab
            .command(&format!("{study} --out killed --resume"))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        std::thread::sleep(Duration::from_millis(milliseconds));
        child.kill().unwrap();
        child.wait().unwrap();
    }
    lab.run(&format!("{study} --out killed --resume"), 0);
    (1..=3).for_each(|nth| drop(lab.run(&format!("{study} --shard {nth}/3 --out s{nth}"), 0)));
    lab.run("merge s3 s1 s2 --out merged", 0);
    for (out, name) in [
        ("killed", "zhang-joins"),
        ("killed", "chien-buffer"),
        ("merged", "zhang-joins"),
        ("merged", "chien-buffer"),
    ] {
        assert_eq!(
            lab.cells(&format!("{out}/{name}")),
            lab.cells(&format!("plain/{name}")),
            "{out}/{name}"
        );
    }
    lab.refuses(
        "merge s1 s2 --out m",
        1,
        "a gap: no folder has the cases pool-80, pool-200, clump10-pool-20",
    );
    lab.refuses("merge s1 s2 s3 plain --out m", 1, "overlaps an earlier folder");
    lab.write(
        "s3/zhang-joins/manifest.json",
        lab.read("s3/zhang-joins/manifest.json").replace("\"commit\": \"", "\"commit\": \"x"),
    );
    lab.refuses("merge s1 s2 s3 --out m", 1, "in the build (commit: x");
}

const MINE: &str =
    "[data.mine]\npath = 'a.xml'\n[[case]]\nname = 'c'\njoin = ['a', 'b']\nrivals = ['merge']\n";

#[test]
fn an_earlier_run_is_resumed_only_unchanged_and_never_destroyed() {
    let lab = Lab::new();
    lab.write("mine.toml", MINE);
    lab.run(&format!("mine.toml {SMOKE}"), 0);
    let first = lab.read("out/mine/samples.csv");
    lab.run(&format!("mine.toml {SMOKE} --resume"), 0);
    lab.refuses(
        &format!("mine.toml {SMOKE} --resume --seed 2"),
        1,
        "differs from it in the seed (1 against 2)",
    );
    lab.write("a.xml", "<a><a><b/><b/><b/></a><a><b/></a><a/></a>");
    lab.refuses(&format!("mine.toml {SMOKE} --resume"), 1, "in the data `mine`");
    lab.write("mine.toml", MINE.replace("'merge'", "'merge', 'hash'"));
    lab.refuses(&format!("mine.toml {SMOKE} --resume"), 1, "the config (cases)");
    lab.refuses(&format!("mine.toml {SMOKE}"), 0, "The earlier run is now in");
    assert_eq!(lab.read("out/earlier/1/mine/samples.csv"), first);
    assert!(lab.run("compare out/earlier/1 out", 3).0.contains("pairs_compared"));
    lab.run("compare out out", 0);

    let lock = std::fs::File::create(lab.path("out/.joinlab-lock")).unwrap();
    lock.lock().unwrap();
    lab.refuses(&format!("mine.toml {SMOKE}"), 1, "another run is using this folder");
}

#[test]
fn a_changed_dtd_is_changed_data() {
    let lab = Lab::new();
    lab.write("mine.toml", MINE);
    lab.write("a.xml", "<!DOCTYPE a SYSTEM 'a.dtd'><a>&e;</a>");
    lab.write("a.dtd", "<!ENTITY e '<b/>'>");
    lab.run(&format!("mine.toml {SMOKE}"), 0);
    lab.write("a.dtd", "<!ENTITY e '<c/>'>");
    lab.refuses(&format!("mine.toml {SMOKE} --resume"), 1, "in the data `mine`");
    lab.write("a.dtd", "<!ENTITY e '<b>'>");
    lab.run(&format!("mine.toml {SMOKE} --out broken"), 1);
    assert!(lab.run("compare out broken", 3).0.contains("the second run failed"));
}

#[test]
fn files_that_are_not_results_are_left_alone() {
    let lab = Lab::new();
    lab.write("mine.toml", MINE);
    lab.write("mine/data.xml", "<a/>");
    lab.refuses("mine.toml --out .", 1, "mine: this is not a folder of results");
    lab.write("site/index.html", "<p>Home");
    lab.refuses("mine.toml --out site", 1, "its index.html is not a scoreboard");
    lab.refuses("generate zipf --out mine/data.xml", 1, "--force");
    assert_eq!(lab.read("mine/data.xml") + &lab.read("site/index.html"), "<a/><p>Home");
}

#[test]
fn a_failed_experiment_does_not_lose_the_others() {
    let lab = Lab::new();
    lab.write("mine.toml", MINE);
    lab.write("a.xml", "<a>");
    lab.refuses(&format!("mine.toml seo-path-length {SMOKE}"), 1, "these experiments failed: mine");
    assert!(
        lab.read("out/index.html").contains("This run failed: a.xml:1")
            && lab.path("out/seo-path-length/figure11.png").exists()
    );
}

#[test]
fn a_wrong_join_fails_the_run_and_gets_no_time() {
    let lab = Lab::new();
    lab.write("mine.toml", MINE);
    let run = |last: (usize, usize)| {
        let with_join = joinlab::Lab::new().join("mine", move |_, out| {
            [(0, 0), (1, 1), last].into_iter().for_each(|(a, d)| out.push(a, d))
        });
        let code = with_join.run([
            lab.path("mine.toml"),
            "--counters=off".into(),
            "--out".into(),
            lab.path("out"),
        ]);
        let records = rows(&lab.read("out/mine/results.csv"));
        let times = column(&records, "algorithm=mine metric=time", "value");
        (code, times.iter().filter(|time| !time.is_empty()).count())
    };
    assert_eq!(run((2, 1)), (ExitCode::SUCCESS, 1));
    // As many pairs, and one of them wrong.
    assert_eq!(run((2, 0)), (ExitCode::FAILURE, 0));
    assert!(lab.read("out/mine/manifest.json").contains("mine in case `c`: wrong answer"));
}

#[test]
fn a_rival_over_its_budget_is_a_bound() {
    let lab = Lab::new();
    lab.write("a.xml", format!("<r>{}</r>", "<a><b/></a>".repeat(40_000)));
    lab.write("mine.toml", MINE);
    lab.run("mine.toml --counters off --budget 0.001", 0);
    assert_eq!(
        column(&rows(&lab.read("out/mine/results.csv")), "metric=time value=", "low"),
        ["1000000"]
    );
    assert!(lab.read("out/mine/time.svg").contains("over its time budget"));
}

#[test]
#[ignore = "needs JOINLAB_TEST_DATA"]
fn the_real_plays_give_the_known_counts_and_real_data_runs_elsewhere() {
    let (lab, data) = (Lab::new(), std::env::var("JOINLAB_TEST_DATA").unwrap());
    let real = format!(
        "--data shakespeare={data}/shakespeare --data dblp={data}/dblp/dblp.xml --data xmark={data}/xmark"
    );
    lab.run(&format!("zhang-joins kaushik-paths {SMOKE} {real}"), 0);
    let results = rows(&lab.read("out/zhang-joins/results.csv"));
    let counted = |wanted: &str| {
        column(&results, &format!("dataset=shakespeare source=count {wanted}"), "value").join(" ")
    };
    assert_eq!(counted("algorithm=mpmgjn metric=results"), "2 36 1543 1");
    assert_eq!(counted("algorithm=mpmgjn metric=pairs_compared"), "17 7131 89716 2366");
    assert_eq!(counted("algorithm=mpmgjn:redb metric=pairs_compared"), "5 7131 89716 2366");
    assert_eq!(counted("algorithm=merge metric=pairs_compared"), "1653 984948 10175904 3745");
    assert!(!lab.read("out/kaushik-paths/results.csv").contains("stand-in"));
}

#[test]
#[ignore = "needs JOINLAB_TEST_DATA"]
fn the_real_archive_is_known_and_dealt_into_its_documents() {
    let (lab, data) = (Lab::new(), std::env::var("JOINLAB_TEST_DATA").unwrap());
    lab.run(&format!("kaushik-topk {SMOKE} --data nasa={data}/nasa/nasa.xml.gz"), 0);
    let results = rows(&lab.read("out/kaushik-topk/results.csv"));
    let wanted = "dataset=nasa algorithm=top-k-sindex metric=documents_accessed source=count";
    assert_eq!(column(&results, wanted, "value").join(" "), "20 25 25 27 27 27 2 6 11 51 101 301");
    assert!(!lab.read("out/kaushik-topk/index.html").contains("generated stand-in"));
}

#[test]
#[ignore = "needs JOINLAB_TEST_POSTGRES"]
fn the_relational_experiments_run_on_postgresql() {
    let (lab, url) = (Lab::new(), std::env::var("JOINLAB_TEST_POSTGRES").unwrap());
    lab.run(&format!("zhang-rdbms seo --scale smoke --db {url}"), 0);
    let manifest = lab.read("out/seo-methods/manifest.json");
    assert!(
        manifest.contains("PostgreSQL 1") && manifest.contains(":***@") && !manifest.contains(&url)
    );
    assert!(lab.read("out/zhang-rdbms/plans.csv").contains("cost="));
}
