//! `profile`, through the whole program.

use crate::common::*;

fn numbers(cells: Vec<&str>) -> Vec<u64> {
    cells.iter().map(|cell| cell.parse().unwrap()).collect()
}

#[test]
#[ignore = "needs valgrind"]
fn places_add_up_to_what_join_counts_and_inlined_code_is_found() {
    let lab = Lab::new();
    lab.run("generate xmark --size 2MB --out x.xml", 0);
    let arguments = "listitem keyword x.xml --algorithm mpmgjn,bplus,rstar,sql-cover";
    let (_, warnings) = lab.run(&format!("profile {arguments} --out p"), 0);
    assert!(!warnings.contains("no debug information"), "{warnings}");
    let joined = rows(&lab.run(&format!("join {arguments} --counters sim --format csv"), 0).0);

    for file in ["profile", "files", "parts"] {
        let text = lab.read(&format!("p/{file}.csv"));
        assert!(text.starts_with("algorithm,place,metric,value\n"));
        let profile = rows(&text);
        for total in profile.iter().filter(|row| row["place"] == "total") {
            let algorithm = format!("algorithm={}", total["algorithm"]);
            let wanted = format!("{algorithm} metric={}", total["metric"]);
            let values = numbers(column(&profile, &wanted, "value"));
            assert_eq!(values[0], values[1..].iter().sum::<u64>(), "{file}: {wanted}");
            if joined[0].contains_key(&total["metric"]) {
                let of_join = numbers(column(&joined, &algorithm, &total["metric"]))[0];
                // These are two processes, in which a few lines of the heap may lie differently.
                let allowed = (of_join / 20).max(100);
                assert!(values[0].abs_diff(of_join) <= allowed, "{wanted}: {values:?}, {of_join}");
            }
        }
    }

    let has = |file: &str, algorithm: &str, place: &str| {
        let all = rows(&lab.read(&format!("p/{file}.csv")));
        column(&all, &format!("algorithm={algorithm} metric=instructions"), "place")
            .contains(&place)
    };
    assert!(has("profile", "mpmgjn", "Pairs::push (joins/src/contract/pairs.rs)"));
    assert!(has("profile", "sql-cover", "sqlite3VdbeExec (sqlite3.c)"));
    assert!(has("files", "bplus", "joins/src/storage/pool.rs"));
    for part in ["pool", "tree search", "scanning", "comparing", "writing out"] {
        assert!(has("parts", "bplus", part), "{part}");
    }
    assert!(has("parts", "rstar", "tree search") && !has("parts", "mpmgjn", "pool"));
    assert!(lab.read("p/callgrind.out.rstar").starts_with("# callgrind format"));
    assert!(lab.read("p/index.html").contains("Simulated by callgrind"));

    // The floor is timed beside the joins, and is none of them.
    let times = rows(&lab.read("p/times.csv"));
    assert_eq!(column(&times, "", "algorithm"), ["mpmgjn", "bplus", "rstar", "sql-cover"]);
    assert!(
        column(&times, "", "over_floor").iter().all(|ratio| ratio.parse::<f64>().unwrap() > 0.0)
    );
    assert_ne!(column(&times, "algorithm=sql-cover", "data_percent"), [""]);
}

#[test]
#[ignore = "needs valgrind"]
fn a_join_that_declines_is_missing_and_only_a_profile_is_replaced() {
    let lab = Lab::new();
    let command = "profile a b a.xml --axis within:3 --algorithm mpmgjn,bplus --out";
    for _ in 0..2 {
        assert!(lab.run(&format!("{command} p"), 0).1.contains("bplus was not simulated"));
    }
    let profile = rows(&lab.read("p/profile.csv"));
    assert_eq!(column(&profile, "algorithm=bplus metric=instructions", "value"), [""]);

    lab.write("site/index.html", "mine");
    lab.refuses(&format!("{command} site"), 1, "choose another --out");
    lab.refuses(&format!("{command} a.xml"), 1, "choose another --out");
    assert_eq!(lab.read("site/index.html"), "mine");
}

#[test]
fn without_valgrind_it_says_so() {
    let lab = Lab::new();
    let output = lab.command("profile a b a.xml --out p").env("PATH", "").output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("valgrind is not installed"));
    lab.refuses("profile a b a.xml --algorithm bplsu --out p", 2, "did you mean `bplus`");
}

#[test]
#[ignore = "needs valgrind"]
fn branches_that_a_plugin_does_not_count_are_not_taken_for_instructions() {
    let lab = Lab::new();
    let source = "../scripts/diagnosis/bound.c";
    let mut compiler = std::process::Command::new("cc");
    compiler.args("-O2 -shared -fPIC -DBRANCHES -DSTEPS=400000 -I templates/c".split(' '));
    assert!(compiler.arg(source).arg("-o").arg(lab.path("long.so")).status().unwrap().success());
    lab.run("profile a b a.xml --plugin long=./long.so --algorithm long --out p", 0);
    let long = &rows(&lab.read("p/times.csv"))[0];
    assert!(!long["data_percent"].is_empty() && long["branch_percent"].is_empty(), "{long:?}");
    assert_ne!(long["bound_by"], "instructions");
}
