//! Cache metrics through the whole program.

use crate::common::*;

const METRICS: [&str; 6] =
    ["l1i_accesses", "l1i_misses", "l1d_accesses", "l1d_misses", "l2_accesses", "l2_misses"];

#[test]
fn without_valgrind_a_run_ends_well_and_says_what_is_missing() {
    let lab = Lab::new();
    let output = lab.command("zhang-cache --scale smoke").env("PATH", "").output().unwrap();
    assert!(output.status.success());
    let results = rows(&lab.read("out/zhang-cache/results.csv"));
    if column(&results, "source=perf", "value").is_empty() {
        assert!(String::from_utf8_lossy(&output.stderr).contains("valgrind is not installed"));
        assert_eq!(column(&results, "case=QG1 algorithm=mpmgjn unit=events", "value"), [""; 6]);
        assert_eq!(column(&results, "source=sim", "metric"), [""; 0]);
        assert_eq!(
            column(&rows(&lab.read("out/zhang-cache/claims.csv")), "", "verdict"),
            ["inconclusive"; 15]
        );
    }
    assert_eq!(
        lab.command("zhang-cache --counters sim").env("PATH", "").output().unwrap().status.code(),
        Some(1)
    );
}

#[test]
#[ignore = "needs valgrind"]
fn simulation_counts_the_misses_of_known_scans() {
    let report = Lab::new().run("doctor", 0).0;
    let misses = |kibibytes: u32| {
        let line =
            report.lines().find(|line| line.contains(&format!("scan of {kibibytes} KiB"))).unwrap();
        line.split(':')
            .nth(1)
            .unwrap()
            .split(' ')
            .filter_map(|word| word.parse().ok())
            .collect::<Vec<i64>>()
    };
    // With 32-byte lines, 16 KiB of L1-D and 256 KiB of L2.
    for (kibibytes, expected) in [(8, [0, 0]), (128, [4096, 0]), (1024, [32768, 32768])] {
        assert!(
            (0..2).all(|level| (misses(kibibytes)[level] - expected[level]).abs() <= 16),
            "{report}"
        );
    }
}

#[test]
#[ignore = "needs valgrind"]
fn the_harness_adds_no_miss_to_a_join_that_fits_the_caches() {
    let command =
        "join a b a.xml --algorithm mpmgjn,merge --cache 1MiB,16,64/1MiB,16,64/8MiB,16,64";
    let found = rows(&Lab::new().run(&format!("{command} --format csv"), 0).0);
    for metric in ["l1i_misses", "l1d_misses", "l2_misses"] {
        assert_eq!(column(&found, "", metric), ["0", "0"], "{metric}");
    }
}

#[test]
#[ignore = "needs valgrind"]
fn simulated_counts_are_complete_and_repeat_exactly() {
    let lab = Lab::new();
    for out in ["one", "another/folder"] {
        lab.run(&format!("zhang-cache --scale smoke --counters sim --budget 600 --out {out}"), 0);
    }
    assert_eq!(lab.cells("one/zhang-cache"), lab.cells("another/folder/zhang-cache"));
    let results = rows(&lab.read("one/zhang-cache/results.csv"));
    for metric in METRICS {
        assert_eq!(
            column(&results, &format!("case=QG1 metric={metric} source=sim"), "note"),
            ["simulated"; 19]
        );
    }
}

#[test]
#[ignore = "needs valgrind"]
fn kernels_and_engines_run_under_simulation_with_any_caches() {
    let lab = Lab::new();
    lab.run("generate xmark --size 2MB --out x.xml", 0);
    let misses = |command: &str, cache: &str| {
        let found = rows(&lab.run(&format!("{command} --cache {cache} --format csv"), 0).0);
        column(&found, "", "l1d_misses")
            .iter()
            .map(|count| count.parse().unwrap())
            .collect::<Vec<u64>>()
    };
    for command in [
        "join * keyword x.xml --algorithm tuned,tuned-portable",
        "query //item//keyword x.xml --engine auto,zigzag,4-relation",
    ] {
        let (small, large) =
            (misses(command, "pentium3"), misses(command, "32KiB,8,64/4MiB,8,64/8MiB,8,64"));
        assert!(
            small.iter().zip(&large).all(|(small, large)| *small > 10 * large),
            "{small:?} {large:?}"
        );
    }
}

#[test]
#[ignore = "needs valgrind"]
fn a_rivals_counts_do_not_depend_on_the_other_rivals() {
    let lab = Lab::new();
    let config = "[defaults]\ncold = true\n\
        lists = { postings = 100000, descendants_per_ancestor = 4, selectivity = 1 }\n\
        [[case]]\nname = 'alone'\nrivals = ['mpmgjn']\n\
        [[case]]\nname = 'both'\nrivals = ['mpmgjn', 'bplus']\n";
    lab.write("mine.toml", config);
    lab.run("mine.toml --scale smoke --counters sim --budget 600", 0);
    let results = rows(&lab.read("out/mine/results.csv"));
    let misses = column(&results, "algorithm=mpmgjn metric=l2_misses", "value");
    let [alone, both] = [misses[0], misses[1]].map(|count| count.parse::<f64>().unwrap());
    assert!((alone / both - 1.0).abs() < 0.05, "{alone} against {both}");
}

#[test]
#[ignore = "needs valgrind"]
fn the_known_loops_count_what_is_expected_of_them_in_old_and_new_caches() {
    for caches in ["pentium3", "32KiB,8,64/48KiB,12,64/2MiB,16,64"] {
        let report = Lab::new().run(&format!("doctor --cache {caches}"), 0).0;
        let simulation = report.split("Cache simulation: yes").nth(1).unwrap();
        let checks: Vec<&str> =
            simulation.lines().filter(|line| line.contains("expected")).collect();
        assert!(checks.len() > 25 && checks.iter().all(|line| line.ends_with("ok")), "{report}");
    }
}

#[test]
#[ignore = "needs valgrind"]
fn cache_joins_has_six_metrics_for_every_join_that_is_no_variant() {
    let lab = Lab::new();
    lab.run("cache-joins --scale smoke", 0);
    let results = rows(&lab.read("out/cache-joins/results.csv"));
    for join in joins::registry().iter().filter(|join| !join.is_variant) {
        for metric in METRICS {
            let wanted = format!("algorithm={} metric={metric} source=sim", join.name);
            let values = column(&results, &wanted, "value");
            assert!(values.len() >= 3 && !values.contains(&""), "{wanted}: {values:?}");
        }
    }
    assert!(lab.read("out/cache-joins/dense-p3.svg").contains("L2 256 KiB"));
}

#[test]
#[ignore = "needs valgrind"]
fn a_case_keeps_its_own_caches_and_their_curve_falls_to_nothing() {
    let lab = Lab::new();
    lab.run("cache-curves --scale smoke --cache pentium3", 0);
    let results = rows(&lab.read("out/cache-curves/results.csv"));
    let misses = column(&results, "algorithm=bplus metric=l1d_misses", "value");
    let misses: Vec<u64> = misses.iter().map(|count| count.parse().unwrap()).collect();
    assert!(misses[0] > 500 && misses[3] < 20, "{misses:?}");
}

#[test]
fn a_case_with_impossible_caches_is_refused_at_its_place() {
    let lab = Lab::new();
    let case = "[[case]]\nname = 'c'\ndata = 'xmark'\njoin = ['a', 'b']\n";
    lab.write("mine.toml", format!("{case}cache = '1,1,1/1,1,1/1,1,1'\n"));
    lab.refuses("mine.toml", 1, "mine.toml:5:9: `1,1,1` is no cache");
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs valgrind"]
fn simulated_counts_are_the_same_on_one_core_and_on_all() {
    let lab = Lab::new();
    let mut config = "[defaults]\ndata = 'xmark'\njoin = ['item', 'keyword']\n".to_string();
    let rivals =
        ["sql-cover", "bplus", "mpmgjn", "inlj", "rstar", "zigzag", "tuned", "sql-cover:own-order"];
    for rival in rivals {
        config += &format!("[[case]]\nname = '{rival}'\nrivals = ['{rival}']\n");
    }
    lab.write("mine.toml", config);
    let command = "mine.toml --scale smoke --counters sim --budget 600 --out";
    lab.run(&format!("{command} all"), 0);
    let status = std::thread::scope(|scope| {
        let on_one_core = || {
            let mut here = rustix::thread::CpuSet::new();
            here.set(rustix::thread::sched_getcpu());
            rustix::thread::sched_setaffinity(None, &here).unwrap();
            lab.command(&format!("{command} one")).output().unwrap().status
        };
        scope.spawn(on_one_core).join().unwrap()
    });
    assert!(status.success());
    assert_eq!(lab.cells("one/mine"), lab.cells("all/mine"));
}

#[test]
#[ignore = "needs valgrind"]
fn a_case_that_waits_for_its_simulation_is_saved_when_a_later_one_fails() {
    let lab = Lab::new();
    lab.write("wordless.xml", "<a><b/></a>");
    let config = "[data.mine]\npath = 'wordless.xml'\n[defaults]\nrivals = ['mpmgjn']\n\
        [[case]]\nname = 'good'\njoin = ['a', 'b']\n\
        [[case]]\nname = 'bad'\nnearest = { counts = [1, 1, 1], of_elements = 2, tolerance = 1 }\n";
    lab.write("mine.toml", config);
    lab.refuses("mine.toml --counters sim", 1, "no words to choose from");
    let results = rows(&lab.read("out/mine/results.csv"));
    assert_eq!(column(&results, "case=good metric=l1d_misses", "note"), ["simulated"]);
}
