//! Kinds, sizes, open parameters and the headline, from records made by hand.

use joinlab_reports::*;
use serde_json::{Value, json};
use std::collections::BTreeMap;

fn record(case: &str, algorithm: &str, metric: &str, value: f64, source: Source) -> Record {
    let [experiment, dataset, case, algorithm, metric, unit, note] =
        ["e", "d", case, algorithm, metric, "", ""].map(String::from);
    let value = Some(value);
    Record {
        experiment,
        dataset,
        case,
        algorithm,
        metric,
        value,
        unit,
        source,
        low: None,
        high: None,
        note,
    }
}

/// In the case `cN`, `a` reads N pages. The paper has 4 for `c2` and for `c32`.
fn results(claims: Value) -> Results {
    let reads = [0, 2, 8, 32];
    let cases: Vec<String> = reads.iter().map(|reads| format!("c{reads}")).collect();
    let mut records = Vec::new();
    for (case, reads) in cases.iter().zip(reads) {
        records.push(record(case, "a", "page_reads", reads.into(), Source::Count));
        records.push(record(case, "input", "results", reads.into(), Source::Count));
    }
    records.extend(["c2", "c32"].map(|case| record(case, "a", "page_reads", 4.0, Source::Paper)));
    let mut claims = claims;
    for claim in claims.as_array_mut().unwrap() {
        let usual = [("text", "t"), ("paper", "says so"), ("value", "a.page_reads")];
        for (key, value) in usual {
            claim.as_object_mut().unwrap().entry(key).or_insert(value.into());
        }
    }
    let presentation = Presentation {
        paper: "Somebody 2001".into(),
        claims: serde_json::from_value(claims).unwrap(),
        ..Default::default()
    };
    let manifest = Manifest {
        scale: Scale::Paper,
        experiment: "e".into(),
        done: cases.clone(),
        cases,
        presentation,
        ..Default::default()
    };
    Results { manifest, records, ..Default::default() }
}

/// The claim's row of `claims.csv`.
fn row(claim: Value) -> BTreeMap<String, String> {
    let folder = tempfile::tempdir().unwrap();
    render(Frame::Titled, &results(json!([claim])), folder.path()).unwrap();
    let mut reader = csv::Reader::from_path(folder.path().join("claims.csv")).unwrap();
    let header = "claim,paper,measured,verdict,test,kind,size_ratio,size,depends_on,standing,today,central,footing";
    assert_eq!(reader.headers().unwrap(), &header.split(',').collect::<Vec<_>>());
    reader.deserialize().next().unwrap().unwrap()
}

#[test]
fn size_is_ours_over_the_papers_where_it_prints_a_figure() {
    let size = |mut claim: Value| {
        claim["at_least"] = 0.into();
        let row = row(claim);
        let ratio = row["size_ratio"].parse().ok().map(|ratio: f64| (ratio * 1e6).round() / 1e6);
        (ratio, row["size"].clone())
    };
    let printed = "paper:a.page_reads";
    for (claim, ratio, word) in [
        (json!({"cases": ["c2"], "printed": printed}), Some(0.5), "matches"),
        (json!({"cases": ["c32"], "printed": printed}), Some(8.0), "differs"),
        // A quarter and four times do not cancel.
        (
            json!({"cases": ["c2", "c8", "c32"], "printed": "paper:a.page_reads * 2"}),
            Some(1.0),
            "differs",
        ),
        (json!({"cases": ["c8"], "printed": printed}), None, ""),
        (json!({"cases": ["c8"]}), None, ""),
        (
            json!({"cases": ["c8"], "size": "a.page_reads - 7", "printed": "3"}),
            Some(0.333333),
            "differs",
        ),
        (
            json!({"cases": ["c2"], "size": "a.page_reads - 7", "printed": "3"}),
            Some(0.0),
            "differs",
        ),
        // A floored divisor makes a bound, which can show a size to differ and never to match.
        (
            json!({"cases": ["c0"], "value": "4 / max(a.page_reads, 1)", "printed": "4"}),
            Some(1.0),
            "bound",
        ),
    ] {
        assert_eq!(size(claim.clone()), (ratio, word.into()), "{claim}");
    }
}

#[test]
fn a_claim_depends_on_a_parameter_only_if_its_verdict_flips() {
    let swept = |limit: f64, settings: &[&str]| {
        let open = json!([{"parameter": "p", "settings": settings, "cases": ["c{setting}"]}]);
        row(json!({"cases": ["c8"], "at_least": limit, "open": open}))
    };
    let turning = swept(5.0, &["2", "8", "32"]);
    assert_eq!([&turning["verdict"], &turning["depends_on"]], ["reproduced", "p"]);
    assert_eq!(turning["measured"], "8. By p: reproduced at 8, 32; not reproduced at 2");
    // The claim's own cases count as one more setting.
    assert_eq!(swept(5.0, &["0", "2"])["depends_on"], "p");
    let open = json!([{"parameter": "p", "settings": ["0", "2"], "cases": ["c{setting}"], "other_data": true}]);
    assert_eq!(row(json!({"cases": ["c8"], "at_least": 5, "open": open}))["depends_on"], "");
    assert_eq!(swept(1.0, &["2", "32"])["depends_on"], "");
    assert_eq!(swept(50.0, &["2", "32"])["depends_on"], "");
}

#[test]
fn a_claim_names_what_a_reader_must_know() {
    let floored = row(json!({"value": "64 / max(a.page_reads, 1)", "at_least": 4}));
    assert_eq!(
        floored["measured"],
        "2 to 64† times; holds in 3 of 4, not in c32 [an empty answer in c0; † a floored divisor in c0]"
    );

    let mut timed = results(json!([{"value": "a.time", "at_least": 10}]));
    timed.records = vec![
        Record { low: Some(9.0), ..record("c0", "a", "time", 10.1, Source::Clock) },
        record("c2", "a", "time", 5.0, Source::Clock),
        Record { value: None, low: Some(70.0), ..record("c8", "a", "time", 0.0, Source::Clock) },
    ];
    assert_eq!(
        timed.judgements()[0].measured,
        "5 to >70; holds in 1 of 4, not in c2; too close to call in c0; not measured in c32 [includes a bound]"
    );
}

#[test]
fn the_headline_counts_only_the_papers_claims() {
    let open = json!([{"parameter": "p", "settings": ["2", "32"], "cases": ["c{setting}"]}]);
    let results = results(json!([
        {"cases": ["c8"], "at_least": 1, "printed": "5"},
        {"cases": ["c8"], "at_least": 1, "printed": "500"},
        {"cases": ["c8"], "at_least": 1},
        {"cases": ["c8"], "at_least": 5, "printed": "8", "open": open},
        {"cases": ["c8"], "at_least": 9, "printed": "9", "cause": {"with": "more", "cases": ["c32"]}},
        {"cases": ["c8"], "at_least": 5, "value": "unmeasured.page_reads"},
        {"cases": ["c8"], "at_least": 1, "by_construction": true},
        {"cases": ["c8"], "at_least": 9, "kind": "calibration"},
        {"cases": ["c8"], "at_least": 1, "paper": ""},
    ]));
    let standings: Vec<&str> = results.judgements().iter().map(Judgement::standing).collect();
    let in_size = "reproduced, in size too";
    let holds = "reproduced";
    let fails = "not reproduced";
    assert_eq!(
        standings,
        [in_size, holds, holds, in_size, fails, "inconclusive", holds, fails, holds]
    );
    assert!(results.judgements()[4].measured.ends_with("With more: reproduced"));
    let out = tempfile::tempdir().unwrap();
    results.save(&out.path().join("e")).unwrap();
    render_front_page(Frame::Titled, out.path()).unwrap();
    let scoreboard = std::fs::read_to_string(out.path().join("scoreboard.md")).unwrap();
    let headline = "claims: 6. Reproduced: 4; not reproduced: 1; inconclusive: 1.";
    assert!(scoreboard.contains(headline), "{scoreboard}");
}

#[test]
fn tables_mark_floors_and_empty_answers() {
    let mut results = results(json!([]));
    let table =
        json!([{"name": "t", "title": "T", "columns": [["x", "8 / max(a.page_reads, 1)"]]}]);
    results.manifest.presentation.tables = serde_json::from_value(table).unwrap();
    let folder = tempfile::tempdir().unwrap();
    render(Frame::Titled, &results, folder.path()).unwrap();
    let table = std::fs::read_to_string(folder.path().join("t.md")).unwrap();
    assert!(
        table.starts_with(
            "T. The answer is empty in c0. † A divisor was raised to its floor in c0."
        )
    );
    assert!(table.contains("| c0 | 8† |\n| c2 | 4 |"), "{table}");
}

#[test]
fn the_footing_is_the_same_whatever_the_verdict_and_never_changes_it() {
    let judge = |limit: u32, scale: &str, is_generated: bool, dataset: &str, ours: &[&str]| {
        let mut results = results(json!([{"cases": ["c8"], "at_least": limit, "ours": ours}]));
        results.manifest.scale = serde_json::from_value(json!(scale)).unwrap();
        results.manifest.datasets.insert("d".into(), Dataset::default());
        let facts = DataFacts { is_generated, ..Default::default() };
        results.manifest.config.provenance.data.insert("d".into(), facts);
        let stand_in = Dataset { stand_in: true, ..Default::default() };
        results.manifest.datasets.insert("s".into(), stand_in);
        results.records.iter_mut().for_each(|record| record.dataset = dataset.into());
        let claims = results.judgements();
        let wants_scale = Summary::of(&claims).wants_paper_scale();
        (claims[0].verdict, claims[0].footing(), wants_scale)
    };
    for (scale, is_generated, dataset, ours, footing) in [
        ("paper", true, "d", &[][..], "paper"),
        ("quick", false, "d", &[], "paper"),
        ("quick", true, "d", &[], "size"),
        ("paper", false, "s (stand-in)", &["system"], "data; system"),
        ("quick", false, "s (stand-in)", &[], "data; size"),
    ] {
        for (limit, verdict) in [(8, Verdict::Reproduced), (9, Verdict::NotReproduced)] {
            let expected = (verdict, footing.into(), footing.contains("size"));
            assert_eq!(judge(limit, scale, is_generated, dataset, ours), expected);
        }
    }
}

#[test]
fn a_central_claim_needs_all_its_parts_to_hold_and_only_one_to_fail() {
    let summary = |limits: [u32; 2], also_in: &[&str]| {
        let part = |limit| json!({"central": "X1", "cases": ["c8"], "at_least": limit});
        let mut results = results(limits.map(part).into());
        let central = json!({"X1": {"text": "So it is", "also_in": also_in}});
        results.manifest.presentation.central = serde_json::from_value(central).unwrap();
        Summary::of(&results.judgements()).to_string()
    };
    for (limits, also_in, line) in [
        ([1, 8], &[][..], "X1  reproduced      So it is"),
        ([1, 9], &[], "X1  not reproduced  So it is"),
        ([1, 8], &["other"], "X1  inconclusive    So it is"),
        ([9, 8], &["other"], "X1  not reproduced  So it is"),
    ] {
        let summary = summary(limits, also_in);
        assert!(summary.starts_with("Central claims: 1.") && summary.contains(line), "{summary}");
        assert_eq!(summary.contains("Not run: other"), !also_in.is_empty());
    }
}

#[test]
fn a_claim_may_ask_for_a_number_of_its_cases() {
    let verdict = |needed: u32| row(json!({"at_least": 2, "holds_in": needed}))["verdict"].clone();
    assert_eq!([3, 4].map(verdict), ["reproduced", "not reproduced"]);
}

#[test]
fn a_formula_takes_all_its_counts_from_hardware_or_all_from_simulation() {
    let formulas = ["a.l1d_misses", "a.l1d_misses / a.l1i_accesses", "a.cycles / a.l1i_accesses"];
    let mut results = results(
        formulas.map(|value| json!({"value": value, "cases": ["c2"], "at_least": 0})).into(),
    );
    results.records = vec![
        record("c2", "a", "l1d_misses", 7.0, Source::Perf),
        record("c2", "a", "cycles", 900.0, Source::Perf),
        Record { value: None, ..record("c2", "a", "l1i_accesses", 0.0, Source::Perf) },
        record("c2", "a", "l1d_misses", 30.0, Source::Sim),
        record("c2", "a", "l1i_accesses", 10.0, Source::Sim),
    ];
    let measured: Vec<String> = results.judgements().into_iter().map(|own| own.measured).collect();
    assert_eq!(measured[..2], ["7", "3 times [simulated]"]);
    assert!(measured[2].starts_with("not measured"), "{measured:?}");
}

#[test]
fn a_case_that_was_not_simulated_does_not_fall_back_to_hardware() {
    let claim =
        json!({"value": "a.l1d_misses", "cases": ["c2", "c8"], "over": "geomean", "at_least": 0});
    let mut results = results(json!([claim]));
    results.records = vec![
        record("c2", "a", "l1d_misses", 900.0, Source::Perf),
        record("c8", "a", "l1d_misses", 4.0, Source::Sim),
    ];
    let judged = results.judgements().remove(0);
    assert_eq!(judged.verdict, Verdict::Inconclusive);
    assert!(!judged.measured.contains("60"), "{}", judged.measured);
}

#[test]
fn neither_a_floor_nor_an_accident_of_layout_decides_a_verdict() {
    assert_eq!(
        row(json!({"value": "5 / max(a.page_reads, 100)", "above": 1}))["verdict"],
        "inconclusive"
    );

    let mut results =
        results(json!([{"value": "a.l1d_misses / 100", "cases": ["c2"], "above": 1}]));
    results.records = vec![record("c2", "a", "l1d_misses", 101.0, Source::Sim)];
    assert_eq!(results.judgements()[0].verdict, Verdict::Reproduced);
    results.records[0].low = Some(90.0);
    assert_eq!(results.judgements()[0].verdict, Verdict::Inconclusive);
}

#[test]
fn today_is_a_second_verdict_and_leaves_the_first_alone() {
    let verdicts = |today: Value| {
        let row = row(json!({"cases": ["c8"], "at_least": 5, "today": today}));
        [row["standing"].clone(), row["today"].clone()]
    };
    for (today, expected) in [
        (Value::Null, ""),
        (json!({"with": "x", "cases": ["c32"]}), "reproduced"),
        (json!({"with": "x", "value": "a.page_reads / 2"}), "not reproduced"),
        (json!({"with": "x", "value": "unmeasured.page_reads"}), "inconclusive"),
    ] {
        assert_eq!(verdicts(today), ["reproduced", expected]);
    }
}

#[test]
fn a_claim_leads_to_the_figure_of_its_cases_or_gets_its_own() {
    let claims = ["c2", "c8", "c32"].map(|case| json!({"cases": [case], "at_least": 5}));
    let mut results = results(json!(claims));
    let figure = |name: &str, cases: &[&str]| json!({"name": name, "title": "", "value": "$.page_reads", "cases": cases, "x_label": "", "y_label": ""});
    let figures = json!([figure("both", &["c2", "c8"]), figure("one", &["c8"])]);
    results.manifest.presentation.figures = serde_json::from_value(figures).unwrap();
    let folder = tempfile::tempdir().unwrap();
    render(Frame::Titled, &results, folder.path()).unwrap();
    let page = std::fs::read_to_string(folder.path().join("index.html")).unwrap();
    let links = page.split("class=\"to-figure\" href=\"#").skip(1);
    let anchors: Vec<&str> = links.map(|rest| rest.split('"').next().unwrap()).collect();
    assert_eq!(anchors, ["both", "one", "figure:3"]);
    assert!(
        page.contains("id=\"figure:3\"") && page.contains("<title>a, c8: 8 (no interval)</title>")
    );
}

/// Three repeats of the case `c2`, in which `a` and `b` take these times.
fn repeated(claim: Value, times: [[f64; 2]; 3]) -> Results {
    let folder = tempfile::tempdir().unwrap();
    let mut folders = Vec::new();
    for (nth, [of_a, of_b]) in times.into_iter().enumerate() {
        let mut run = results(json!([claim]));

        run.records.push(record("c2", "a", "time", of_a, Source::Clock));
        run.records.push(record("c2", "b", "time", of_b, Source::Clock));
        folders.push(folder.path().join(nth.to_string()));
        run.save(&folders[nth]).unwrap();
    }
    combine_repeats(&folders).unwrap().save(folder.path()).unwrap();
    Results::load(folder.path()).unwrap()
}

#[test]
fn a_ratio_is_judged_by_how_it_varies_within_the_repeats() {
    let verdict = |results: &Results| results.judgements()[0].verdict;
    let slower = |value: &str, above: f64| json!({"value": value, "cases": ["c2"], "above": above});

    // The machine's speed varies threefold, and `b` always takes about twice as long as `a`.
    let drifting = [[100.0, 200.0], [300.0, 610.0], [170.0, 335.0]];
    let mut study = repeated(slower("b.time / a.time", 1.5), drifting);
    assert_eq!(verdict(&study), Verdict::Reproduced);
    assert_eq!(
        verdict(&repeated(slower("b.time / a.time", 2.6), drifting)),
        Verdict::NotReproduced
    );
    assert_eq!(
        verdict(&repeated(slower("b.time / a.time - 1", 0.5), drifting)),
        Verdict::Reproduced
    );
    // The ratios are 2, 2.03 and 1.97, so the interval is from 1.92 to 2.08.
    for (limit, expected) in [(1.9, Verdict::Reproduced), (1.95, Verdict::Inconclusive)] {
        assert_eq!(verdict(&repeated(slower("b.time / a.time", limit), drifting)), expected);
    }

    // The same times, paired otherwise.
    let erratic = [[100.0, 610.0], [300.0, 335.0], [170.0, 200.0]];
    assert_eq!(verdict(&repeated(slower("b.time / a.time", 1.0), erratic)), Verdict::Inconclusive);
    // A difference that is above 0 in three repeats may well be below it in the next.
    let excess = slower("(b.time - a.time) / a.time", 0.0);
    assert_eq!(verdict(&repeated(excess, erratic)), Verdict::Inconclusive);

    // An earlier release kept no values of the repeats, so only the ends of the intervals are left.
    study.manifest.config.provenance.repeats.clear();
    assert_eq!(verdict(&study), Verdict::Inconclusive);
}
