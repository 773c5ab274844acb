//! `--repeats`: the same data, intervals across the runs, resuming and sharding.

use crate::common::*;

const STUDY: &str = "mine.toml --scale smoke --counters off --budget 600";

fn lab() -> Lab {
    let lab = Lab::new();
    let config = "[data.made]\ngenerate.dtd.size = '30KB'\n[data.real]\npath = 'a.xml'\n\
        [defaults]\nrivals = ['mpmgjn']\n\
        [[case]]\nname = 'made'\ndata = 'made'\njoin = ['employee', 'name']\njoining = [50, 50]\n\
        [[case]]\nname = 'real'\ndata = 'real'\njoin = ['a', 'b']\n";
    lab.write("mine.toml", config);
    lab
}

/// The value and the interval of a case's number of results.
fn results(lab: &Lab, out: &str, case: &str) -> [Option<f64>; 3] {
    let rows = rows(&lab.read(&format!("{out}/mine/results.csv")));
    let wanted = format!("case={case} algorithm=input metric=results");
    ["value", "low", "high"].map(|name| column(&rows, &wanted, name)[0].parse().ok())
}

#[test]
fn each_repeat_has_the_same_data_and_draws_and_a_time_is_their_median() {
    let lab = lab();
    lab.run(&format!("{STUDY} --seed 7 --repeats 3"), 0);
    let [same, other] = [7, 8].map(|seed| {
        lab.run(&format!("{STUDY} --seed {seed} --out seed{seed}"), 0);
        results(&lab, &format!("seed{seed}"), "made")[0]
    });
    assert_ne!(same, other);
    assert_eq!(results(&lab, "out", "made"), [same, None, None]);

    let time = |folder: &str| {
        let rows = rows(&lab.read(&format!("{folder}/mine/results.csv")));
        let cell = |name| column(&rows, "case=made metric=time", name)[0].parse::<f64>().ok();
        ["value", "low", "high"].map(cell)
    };
    let mut single = [1, 2, 3].map(|nth| time(&format!("out/repeats/{nth}"))[0].unwrap());
    single.sort_by(f64::total_cmp);
    let [value, low, high] = time("out").map(Option::unwrap);
    assert!(value == single[1] && low < value && value < high, "{low} {single:?} {high}");
    assert!(lab.read("out/mine/index.html").contains("median of 3 runs"));
}

#[test]
fn repeats_resume_and_shard() {
    let lab = lab();
    let study = format!("{STUDY} --repeats 3");
    lab.run(&format!("{study} --out plain"), 0);
    let first = lab.read("plain/repeats/1/mine/samples.csv");
    let whole = lab.cells("plain/mine");

    std::fs::remove_dir_all(lab.path("plain/repeats/3")).unwrap();
    std::fs::remove_dir_all(lab.path("plain/mine")).unwrap();
    lab.run(&format!("{study} --out plain --resume"), 0);
    assert_eq!(lab.read("plain/repeats/1/mine/samples.csv"), first);
    assert_eq!(lab.cells("plain/mine"), whole);

    lab.run(&format!("{study} --shard 1/2 --out s1"), 0);
    lab.run(&format!("{study} --shard 2/2 --out s2"), 0);
    lab.run("merge s1 s2 --out merged", 0);
    assert_eq!(lab.cells("merged/mine"), whole);
    assert_eq!(results(&lab, "merged", "made"), results(&lab, "plain", "made"));

    lab.run(&format!("{STUDY} --shard 2/2 --out once"), 0);
    lab.refuses("merge s1 once --out mixed", 1, "repeats");
}
