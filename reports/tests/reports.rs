//! Verdicts, stored folders and pages, from records made by hand.

use joinlab_reports::*;
use serde_json::json;

fn record(
    case: &str,
    algorithm: &str,
    metric: &str,
    [value, low, high]: [Option<f64>; 3],
) -> Record {
    let source = if metric == "time" { Source::Clock } else { Source::Count };
    let [experiment, dataset, case, algorithm, metric, unit, note] =
        ["e", "d", case, algorithm, metric, "", ""].map(String::from);
    Record { experiment, dataset, case, algorithm, metric, value, unit, source, low, high, note }
}

fn results(cases: &[&str], records: Vec<Record>) -> Results {
    let cases: Vec<String> = cases.iter().map(|case| case.to_string()).collect();
    let manifest =
        Manifest { experiment: "e".into(), done: cases.clone(), cases, ..Default::default() };
    Results { manifest, records, ..Default::default() }
}

#[test]
fn a_verdict_needs_the_whole_interval() {
    use Verdict::*;
    let mut results = results(
        &["x", "y", "z"],
        vec![
            record("x", "a", "time", [Some(10.0), Some(8.0), Some(12.0)]),
            record("y", "a", "time", [None, Some(100.0), None]),
            record("z", "a", "time", [None; 3]),
            record("x", "2-b:c", "pairs", [Some(5.0), None, None]),
        ],
    );
    for (mut claim, verdict) in [
        (json!({"cases": ["x"], "at_least": 7}), Reproduced),
        (json!({"cases": ["x"], "at_least": 9}), Inconclusive),
        (json!({"cases": ["x"], "at_least": 13}), NotReproduced),
        (json!({"cases": ["y"], "at_least": 50}), Reproduced),
        (json!({"cases": ["y"], "at_most": 500}), Inconclusive),
        (json!({"at_least": 7}), Inconclusive),
        (json!({"at_least": 7, "over": "most"}), Reproduced),
        (json!({"at_most": 50}), NotReproduced),
        (json!({"at_most": 50, "over": "any"}), Reproduced),
        (json!({"cases": ["x", "y"], "at_least": 25, "over": "geomean"}), Reproduced),
        (json!({"cases": ["x"], "at_least": 7, "needs_paper_scale": true}), Inconclusive),
        (
            json!({"value": "1 + 2 * min(2-b:c.pairs@x, 9) - 1", "at_least": 10, "at_most": 10}),
            Reproduced,
        ),
        (json!({"value": "max(1 / 0, 1)", "at_least": 1}), Inconclusive),
        (json!({"value": "1 / (a.time@x - 9.9)", "at_most": 5}), Inconclusive),
        (json!({"value": "2-b:c.pairs@x", "below": 5}), NotReproduced),
    ] {
        claim["text"] = json!("c");
        claim["value"] = claim.get("value").cloned().unwrap_or(json!("a.time"));
        results.manifest.presentation.claims = vec![serde_json::from_value(claim.clone()).unwrap()];
        assert_eq!(results.judgements()[0].verdict, verdict, "{claim}");
    }
}

#[test]
fn users_text_stays_text_in_every_file() {
    let names = ["<script>&", "=1+1", "'=2", "@x,\"y\"|_"];
    let mut results = results(
        &names,
        names.iter().map(|name| record(name, name, "time", [Some(-1.5), None, None])).collect(),
    );
    results.manifest.presentation = Presentation {
        title: names[0].into(),
        figures: vec![Figure::of_times()],
        ..Default::default()
    };
    let folder = tempfile::tempdir().unwrap();
    results.save(folder.path()).unwrap();
    render(Frame::Titled, &results, folder.path()).unwrap();
    assert_eq!(Results::load(folder.path()).unwrap(), results);
    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert!(
        !read("index.html").contains("<script>&")
            && read("time.svg").contains("&lt;script&gt;&amp;")
    );
    assert!(
        read("results.csv").contains(",'=1+1,'=1+1,time,-1.5,")
            && !read("results.csv").contains(",=1")
    );
    assert!(
        read("overview.md").contains("\\|\\_") && read("overview.tex").contains("$<$script$>$\\&")
    );
}

#[test]
fn figures_and_tables_of_one_name_keep_their_files() {
    let mut results = results(&["x"], vec![record("x", "a", "time", [Some(1.0), None, None])]);
    let table =
        |heading| json!({"name": "overview", "title": "t", "columns": [[heading, "a.time"]]});
    let figure = |title| json!({"name": "f", "title": title, "value": "$.time", "x_label": "x", "y_label": "y"});
    let shown = &mut results.manifest.presentation;
    shown.tables = serde_json::from_value(json!([table("First"), table("Second")])).unwrap();
    shown.figures = serde_json::from_value(json!([figure("First"), figure("Second")])).unwrap();
    let folder = tempfile::tempdir().unwrap();
    render(Frame::Titled, &results, folder.path()).unwrap();
    let read = |file| std::fs::read_to_string(folder.path().join(file)).unwrap();
    assert!(read("overview.md").contains("First") && read("overview-2.md").contains("Second"));
    assert!(read("f.svg").contains("First") && read("f-2.svg").contains("Second"));
    assert!(read("index.html").contains("overview-3.md"));
}

#[test]
fn compare_tells_regressions_from_noise() {
    let run = |time: f64, pages: f64| {
        let folder = tempfile::tempdir().unwrap();
        let time = record("x", "a", "time", [time, time * 0.8, time * 1.2].map(Some));
        results(&["x"], vec![time, record("x", "a", "page_reads", [Some(pages), None, None])])
            .save(folder.path())
            .unwrap();
        folder
    };
    let regressions = |time, pages| {
        let comparison = compare(
            run(10.0, 100.0).path(),
            run(time, pages).path(),
            Thresholds { counts: 0.05, times: 0.25 },
        )
        .unwrap();
        comparison
            .changes
            .into_iter()
            .filter(|change| change.is_regression)
            .map(|change| change.names[3].clone())
            .collect::<Vec<_>>()
    };
    assert!(regressions(15.0, 104.0).is_empty() && regressions(1.0, 1.0).is_empty());
    assert_eq!(regressions(20.0, 106.0), ["page_reads", "time"]);
}
