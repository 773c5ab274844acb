//! `doctor --cpu`: the raw events of every family of CPU that the lab knows.

use crate::common::*;

const METRICS: [&str; 6] =
    ["l1i_accesses", "l1i_misses", "l1d_accesses", "l1d_misses", "l2_accesses", "l2_misses"];

#[track_caller]
fn expect(family: &str, models: &str, events: [&str; 6]) {
    expect_of(&METRICS, family, models, &events);
}

#[track_caller]
fn expect_of(metrics: &[&str], family: &str, models: &str, events: &[&str]) {
    let lab = Lab::new();
    for model in models.split(' ') {
        let report = lab.run(&format!("doctor --cpu {family}-{model}"), 0).0;
        for (metric, events) in metrics.iter().zip(events) {
            assert!(report.contains(&format!("  {metric}: {events}\n")), "{metric}\n{report}");
        }
    }
}

#[test]
fn intel() {
    let with = |models: &str, [fetches, code_misses, data_misses]: [&str; 3], has_rfo: bool| {
        let [accesses, misses] = match has_rfo {
            true => ["0xe424 + 0xe124 + 0xe224", "0x2424 + 0x2124 + 0x2224"],
            false => ["0xe424 + 0xe124 + 0x4224 + 0x2224", "0x2424 + 0x2124 + 0x2224"],
        };
        let events = [fetches, code_misses, "0x81d0 + 0x82d0", data_misses, accesses, misses];
        expect("GenuineIntel-6", models, events);
    };
    with("60 63 69 70 61 71 79 86", ["0x0180 + 0x0280", "0x0280", "0x0151"], true);
    let skylake_to_rocket_lake = "78 85 94 142 158 165 166 106 108 125 126 140 141 167";
    with(skylake_to_rocket_lake, ["0x0183 + 0x0283", "0x0283", "0x0151"], true);
    with("143 207 173 174", ["none", "0xe424", "0x0151"], true);
    with("151 154 183 186 191 170 172 181", ["none", "0xe424", "0x0151"], true);
    with("189 197 198 204 213 229", ["none", "0xe424", "0x0451"], false);
}

#[test]
fn amd() {
    let with = |family: &str, models: &str, [a, b, c, d]: [&str; 4]| {
        expect(family, models, [a, b, c, d, "0xff64", "0x0964"]);
    };
    with("AuthenticAMD-23", "1 8 17 49 113", ["0x80", "0x82 + 0x83", "0x40", "0xc860"]);
    with("AuthenticAMD-25", "1 17 97", ["0x100001f8e", "0x82 + 0x83", "0x0729", "0xe860"]);
    assert!(
        Lab::new()
            .run("doctor --cpu AuthenticAMD-25-1", 0)
            .0
            .contains("l1i_accesses: it leaves out")
    );
    let zen_5 = "0 47 64 79 96 127";
    with("AuthenticAMD-26", zen_5, ["0x100001f8e", "0x82 + 0x83", "0x0729", "0xe060"]);
    with("AuthenticAMD-26", "48 63 80 95 128", ["none", "0x82 + 0x83", "0x0729", "0xe060"]);
}

#[test]
fn arm() {
    let common = ["0x14", "0x01", "0x04", "0x03", "0x16", "0x17"];
    let cortex = "0xd08 0xd0b 0xd05 0xd0d 0xd41 0xd44 0xd46 0xd47 0xd48";
    expect("0x41", cortex, common);
    expect("0x41", "0xd0c 0xd40 0xd49 0xd4f 0xd84", common);
    expect("0x41", "0xd8e", ["0x14", "0x01", "0x04", "0x03", "0x16 + 0x27", "0x17 + 0x28"]);
    expect("0xc0", "0xac3", common);
    expect("0x6d", "0xd49", common);
    expect("0x61", "0x022 0x023", ["none", "none", "none", "0xa3 + 0xa2", "none", "none"]);
}

#[test]
fn l2_is_split_into_code_and_data_and_the_last_level_is_not_l2() {
    let metrics = ["l2i_accesses", "l2i_misses", "l2d_accesses", "l2d_misses", "llc_misses"];
    let intel = ["0xe424", "0x2424", "0xe124 + 0xe224", "0x2124 + 0x2224", "LLC-load-misses"];
    let amd = ["0x0764", "0x0164", "0xf864", "0x0864", "0x4843"];
    let lunar_lake =
        ["0xe424", "0x2424", "0xe124 + 0x4224 + 0x2224", "0x2124 + 0x2224", "LLC-load-misses"];
    for (family, models, events) in [
        ("GenuineIntel-6", "60 61 140 143 183", intel),
        ("GenuineIntel", "6-189 18-1 18-3", lunar_lake),
        ("AuthenticAMD", "23-1 25-1 26-0 26-80", amd),
    ] {
        expect_of(&metrics, family, models, &events);
    }
}

#[test]
fn an_unknown_cpu_gets_generic_events_and_no_l2() {
    let l1 =
        ["L1-icache-loads", "L1-icache-load-misses", "L1-dcache-loads", "L1-dcache-load-misses"];
    expect("GenuineIntel-6", "14 1400", [l1[0], l1[1], l1[2], l1[3], "none", "none"]);
    assert!(Lab::new().run("doctor --cpu nonsense", 0).0.contains("No table has this id"));
}
