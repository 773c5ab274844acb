//! Each central claim can come out either way, and no option changes a verdict by leaving something out.

use crate::common::*;
use reports::{Results, Source};
use std::collections::BTreeSet;

#[test]
fn a_case_or_a_rival_that_was_left_out_makes_a_claim_inconclusive() {
    let lab = Lab::new();
    lab.write("e.toml", r#"data.d.path = "a.xml"
        case = [{ name = "fails", join = ["a", "b"], rivals = ["merge"] }, { name = "holds", join = ["b", "a"], rivals = ["mpmgjn", "stack-tree"] }]
        claim = [
          { text = "All", value = "first(merge.results, stack-tree.results)", at_most = 0 },
          { text = "First", value = "first(mpmgjn.results + 1, stack-tree.results)", cases = ["holds"], at_most = 0 },
        ]"#);
    let judge = |options: &str| {
        rows(&lab.run(&format!("e.toml --scale smoke --counters off --format csv {options}"), 0).0)
    };
    assert_eq!(column(&judge(""), "", "verdict"), ["not reproduced"; 2]);
    let narrowed = judge("--algorithm stack-tree");
    assert_eq!(column(&narrowed, "", "verdict"), ["inconclusive"; 2]);
    assert!(narrowed[0]["measured"].contains("not measured in fails"), "{narrowed:?}");
    assert!(narrowed[1]["measured"].contains("--algorithm left out mpmgjn"), "{narrowed:?}");

    // An earlier release did not record what it left out.
    let mut manifest: serde_json::Value =
        serde_json::from_str(&lab.read("out/e/manifest.json")).unwrap();
    manifest["config"]["provenance"].as_object_mut().unwrap().remove("left_out").unwrap();
    manifest["format"] = 3.into();
    lab.write("out/e/manifest.json", manifest.to_string());
    assert_eq!(
        column(&rows(&lab.run("report out --format csv", 0).0), "", "verdict"),
        ["inconclusive"; 2]
    );
}

/// A central claim and its experiments; the rival, metric and cases whose records are altered; the
/// factor that they get; and the verdict that must follow.
#[rustfmt::skip]
const ALTERATIONS: [(&str, &str, [&str; 3], f64, &str); 19] = [
    ("Z1", "zhang-rdbms", ["mpmgjn:bdb", "time", ""], 1e3, "not reproduced"),
    ("Z2", "zhang-rdbms", ["mpmgjn:bdb", "time", ""], 1e3, "reproduced"),
    ("Z3", "zhang-joins", ["inlj:bdb", "time", ""], 1e-2, "not reproduced"),
    ("Z4", "zhang-cache", ["mpmgjn:bdb", "l1d_misses", "QD3"], 1e2, "not reproduced"),
    ("Z4", "zhang-cache", ["sql-merge", "l1i_misses", "QG1"], 1e2, "reproduced"),
    ("Z5", "zhang-ladder", ["sql-mpmgjn", "time", ""], 1e-2, "reproduced"),
    ("C1", "chien-descendants", ["bplus", "page_reads", "10%"], 3.0, "not reproduced"),
    ("C2", "chien-both chien-ancestors chien-descendants", ["bplus", "page_reads", ""], 0.5, "reproduced"),
    ("C3", "chien-siblings", ["bplus-psp", "page_reads", "1%"], 0.8, "reproduced"),
    ("S1", "seo-methods", ["4-relation:own-order", "time", ""], 1e3, "not reproduced"),
    ("S2", "seo-methods", ["2-btree:bdb", "time", ""], 1e2, "reproduced"),
    ("S3", "seo-methods", ["4-btree:bdb", "time", ""], 1e2, "reproduced"),
    ("S4", "seo-path-length", ["4-relation:own-order", "time", "5"], 0.4, "reproduced"),
    ("H1", "halverson-plans", ["unnest-zigzag", "time", "Q3-100K"], 1e3, "not reproduced"),
    ("H2", "halverson-plans", ["zigzag", "time", "Q4-100K"], 10.0, "not reproduced"),
    ("H3", "halverson-plans", ["mixed", "time", "Q2-1K"], 10.0, "not reproduced"),
    ("K1", "kaushik-paths", ["structure-index", "time", ""], 1e3, "not reproduced"),
    ("K2", "kaushik-topk", ["top-k-sindex", "time", "Q2-k300"], 0.5, "reproduced"),
    ("K3", "kaushik-topk", ["top-k-sindex", "documents_accessed", "Q2-k50"], 2.0, "not reproduced"),
];

/// An empty `case` stands for all.
fn alter(results: &mut Results, [rival, metric, case]: [&str; 3], factor: f64) {
    let repeats = &mut results.manifest.config.provenance.repeats;
    for record in &mut results.records {
        let is_wanted =
            record.algorithm == rival && record.metric == metric && record.source != Source::Paper;
        if is_wanted && (case.is_empty() || record.case == case) {
            let of_repeats =
                repeats.get_mut(&record.case).and_then(|own| own.get_mut(rival)?.get_mut(metric));
            let figures =
                [&mut record.value, &mut record.low, &mut record.high].into_iter().flatten();
            figures.chain(of_repeats.into_iter().flatten()).for_each(|figure| *figure *= factor);
        }
    }
}

#[test]
fn each_central_verdict_turns_with_its_records_in_the_csv_on_the_page_and_in_the_headline() {
    let (lab, printed) = judged_study();
    assert_eq!(lab.run("report judged/kaushik-topk", 0).1, "");
    let mut with_other_claims = Results::load(&lab.path("judged/kaushik-topk")).unwrap();
    with_other_claims.manifest.presentation.claims.pop();
    with_other_claims.save(&lab.path("older")).unwrap();
    lab.refuses("report older", 0, "--new-claims");
    let names: BTreeSet<&str> = ALTERATIONS.iter().map(|(name, ..)| *name).collect();
    assert!(printed.contains(&format!("Central claims: {}.", names.len())), "{printed}");

    for (nth, (name, experiments, altered, factor, verdict)) in ALTERATIONS.into_iter().enumerate()
    {
        let has_verdict = |factor: f64| {
            let out = format!("{nth}-{factor}");
            let mut parts = Vec::new();
            for experiment in experiments.split(' ') {
                let mut results =
                    Results::load(&lab.path(&format!("judged/{experiment}"))).unwrap();
                alter(&mut results, altered, factor);
                // The other claims would be counted too, and figures only take time.
                let shown = &mut results.manifest.presentation;
                shown.claims.retain(|claim| serde_json::json!(claim)["central"] == name);
                shown.figures.clear();
                results.save(&lab.path(&format!("{out}/{experiment}"))).unwrap();
            }
            lab.run(&format!("report {out}"), 0);
            for experiment in experiments.split(' ') {
                parts.extend(rows(&lab.read(&format!("{out}/{experiment}/claims.csv"))));
            }
            let verdicts = column(&parts, &format!("central={name}"), "verdict");
            let (in_csv, counts) = match verdict {
                "reproduced" => {
                    (verdicts.iter().all(|own| *own == verdict), "Reproduced: 1; not reproduced: 0")
                }
                _ => (verdicts.contains(&verdict), "Reproduced: 0; not reproduced: 1"),
            };
            let page = lab.read(&format!("{out}/index.html"));
            let is_on_page = page.contains(&format!(">{verdict}</span>\n<div><b>{name}</b>"));
            [in_csv, is_on_page, page.contains(&format!("Central claims: 1. {counts}"))]
        };
        assert_eq!([1.0, factor].map(has_verdict), [[false; 3], [true; 3]], "{name}");
    }
}
