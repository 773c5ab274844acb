//! The last level, the TLB, the prefetcher, the causes of misses, and what must not move a count.

use crate::common::*;

/// Small, so that a small file outgrows L2 and the TLB.
const CACHES: &str = "8KiB,2,64/8KiB,2,64/64KiB,8,64";

fn with_auctions() -> Lab {
    let lab = Lab::new();
    lab.run("generate xmark --size 2MB --out x.xml", 0);
    lab
}

fn count(row: &Row, metric: &str) -> u64 {
    row[metric].parse().unwrap()
}

#[test]
#[ignore = "needs valgrind"]
fn each_part_changes_its_own_count_and_is_simulated_only_when_asked_for() {
    let lab = with_auctions();
    let join = |options: &str| {
        let command = format!(
            "join * keyword x.xml --algorithm stack-tree --format csv --cache {CACHES}{options}"
        );
        rows(&lab.run(&command, 0).0).remove(0)
    };
    let plain = join("");
    assert!(!plain.contains_key("llc_misses") && !plain.contains_key("l1d_conflict_misses"));
    assert!(count(&plain, "l2_misses") > 5000);

    let prefetching = join(" --prefetch");
    assert!(count(&prefetching, "l2_misses") * 5 < count(&plain, "l2_misses"));
    assert_eq!(prefetching["l1d_misses"], plain["l1d_misses"]);

    let small = join("/128KiB,8,64/64KiB,4,4096");
    let large = join("/8MiB,16,64");
    assert_eq!(small["l2_misses"], plain["l2_misses"]);
    assert!(count(&small, "llc_misses") > 5000 && count(&small, "dtlb_misses") > 80, "{small:?}");
    assert_eq!([count(&large, "llc_misses"), count(&large, "dtlb_misses")], [0, 0]);
}

#[test]
#[ignore = "needs valgrind"]
fn the_known_loops_confirm_every_part() {
    let report = Lab::new()
        .run(&format!("doctor --cache {CACHES}/1MiB,16,64/1MiB,4,4096 --prefetch --classify"), 0)
        .0;
    let simulation = report.split("Cache simulation: yes").nth(1).unwrap();
    assert!(!simulation.contains("FAILED"), "{simulation}");
    for metric in ["llc_misses", "dtlb_misses", "l1d_capacity_misses", "l1d_conflict_misses"] {
        assert!(simulation.matches(metric).count() >= 2, "{metric}\n{simulation}");
    }
}

#[test]
#[ignore = "needs valgrind"]
fn the_causes_add_up_and_are_drawn() {
    let lab = with_auctions();
    let arguments = format!(
        "item keyword x.xml --algorithm bplus,sql-cover --cache {CACHES} --classify --format csv"
    );
    let joined = rows(&lab.run(&format!("join {arguments} --cold"), 0).0);
    let profiled = rows(&lab.run(&format!("profile {arguments} --out p"), 0).0);
    for row in joined.iter().chain(&profiled) {
        for cache in ["l1i", "l1d"] {
            let part = |cause: &str| count(row, &format!("{cache}_{cause}_misses"));
            let sum = part("compulsory") + part("capacity") + part("conflict");
            assert_eq!(sum, count(row, &format!("{cache}_misses")), "{row:?}");
        }
    }
    // Only a run without a warm-up touches its data for the first time.
    assert!(count(&joined[0], "l1d_compulsory_misses") > 100);
    assert_eq!(count(&profiled[0], "l1d_compulsory_misses"), 0);
    // How many of these are conflicts turns on the layout of the build, and may be none.
    assert!(count(&profiled[1], "l1i_misses") > 1000);
    assert!(lab.read("p/l1i_misses-by-cause.svg").contains("conflict"));

    lab.write(
        "t.toml",
        "data.d.path = 'x.xml'\n[[case]]\nname = 'c'\njoin = ['*', 'keyword']\nrivals = ['mpmgjn']",
    );
    lab.run("t.toml --classify", 0);
    assert!(lab.read("out/t/l1d_misses-by-cause.svg").contains("capacity"));
}

#[test]
fn what_only_a_simulation_has_is_refused_without_one() {
    Lab::new().refuses("join a b a.xml --classify --counters off", 1, "need simulation");
}

#[test]
#[ignore = "needs valgrind"]
fn an_option_that_cannot_be_followed_is_not_passed_over() {
    let lab = Lab::new();
    let large = "32KiB,8,64/512KiB,8,64/1MiB,8,64";
    lab.refuses(&format!("join a b a.xml --classify --cache {large}"), 1, "up to 4096 lines");
    let case = "name = 'c'\njoin = ['a', 'b']\nrivals = ['mpmgjn']\ncache = 'pentium3'";
    lab.write("t.toml", format!("data.d.path = 'a.xml'\n[[case]]\n{case}"));
    assert!(lab.run("t.toml --prefetch", 0).1.contains("--prefetch leaves out"));
}

#[test]
#[ignore = "needs valgrind"]
fn sqlite_counts_the_same_alone_beside_others_in_a_shard_and_after_resuming() {
    let lab = with_auctions();
    let case = |name: &str, rivals: &str| {
        format!("[[case]]\nname = '{name}'\njoin = ['item', 'keyword']\nrivals = [{rivals}]\n")
    };
    let data = "data.d.path = 'x.xml'\n";
    lab.write("alone/t.toml", format!("data.d.path = '../x.xml'\n{}", case("c", "'sql-cover'")));
    let crowded = case("c", "'bplus', 'sql-cover:unbounded', 'sql-cover'");
    lab.write("t.toml", format!("{data}{}{crowded}", case("before", "'sql-2col'")));
    let run = |arguments: &str, out: &str| {
        lab.run(&format!("{arguments} --counters sim --budget 600 --out {out}"), 0);
        let results = rows(&lab.read(&format!("{out}/t/results.csv")));
        let wanted = "case=c algorithm=sql-cover source=sim";
        ["metric", "value", "low", "high"].map(|name| column(&results, wanted, name).join(" "))
    };
    let alone = run("alone/t.toml", "one");
    assert!(!alone[2].trim().is_empty(), "{alone:?}");
    assert_eq!(run("t.toml", "all"), alone);
    assert_eq!(run("t.toml --shard 2/2", "shard"), alone);

    // As if the run had been killed between the two cases.
    let mut cut = reports::Results::load(&lab.path("all/t")).unwrap();
    cut.manifest.done.pop();
    cut.records.retain(|record| record.case != "c");
    cut.save(&lab.path("all/t")).unwrap();
    assert_eq!(run("t.toml --resume", "all"), alone);
}

#[test]
#[cfg(unix)]
#[ignore = "needs valgrind"]
fn the_users_options_do_not_reach_valgrind_and_an_empty_count_is_no_result() {
    use std::os::unix::fs::PermissionsExt;
    let mut lab = Lab::new();
    let command = "join a b a.xml --algorithm mpmgjn --counters sim --format csv";
    let accesses = |lab: &Lab| rows(&lab.run(command, 0).0)[0]["l1d_accesses"].clone();
    let plain = accesses(&lab);
    assert!(plain.parse::<u64>().unwrap() > 0);

    lab.set("VALGRIND_OPTS", "--collect-atstart=no");
    lab.set("HOME", lab.path(""));
    lab.write(".valgrindrc", "--leak-check=full\n");
    assert_eq!(accesses(&lab), plain);

    let path = std::env::var("PATH").unwrap();
    lab.write(
        "bin/valgrind",
        format!("#!/bin/sh\nPATH='{path}' exec valgrind --collect-atstart=no \"$@\"\n"),
    );
    std::fs::set_permissions(lab.path("bin/valgrind"), PermissionsExt::from_mode(0o755)).unwrap();
    lab.set("PATH", lab.path("bin"));
    let (printed, told) = lab.run(command, 0);
    assert_eq!(rows(&printed)[0]["l1d_accesses"], "");
    assert!(told.contains("counted no instruction"), "{told}");
}
