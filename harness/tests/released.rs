//! What users stored with a release must open whole: configs, results and saved indexes.

use crate::common::*;
use std::path::Path;

/// The columns of `claims.csv` whose words are the same in every release.
const UNCHANGED: [&str; 8] =
    ["claim", "paper", "verdict", "test", "kind", "size_ratio", "size", "depends_on"];

/// Copies the stored files in `name` into the lab, and returns its `claims.csv` if it has one.
fn copy(lab: &Lab, name: &str) -> String {
    copy_of(1, lab, name)
}

fn copy_of(format: u32, lab: &Lab, name: &str) -> String {
    for file in Path::new(&format!("tests/released/format-{format}"))
        .join(name)
        .read_dir()
        .unwrap()
        .flatten()
    {
        let contents = std::fs::read(file.path()).unwrap();
        lab.write(&format!("{name}/{}", file.file_name().display()), contents);
    }
    std::fs::read_to_string(lab.path(name).join("claims.csv")).unwrap_or_default()
}

#[test]
fn a_folder_of_format_1_opens_whole() {
    let lab = Lab::new();
    copy(&lab, "library");
    lab.run("report library", 0);
    let claims = rows(&lab.read("library/claims.csv"));
    assert!(claims[0]["measured"].starts_with("6.63") && claims[0]["verdict"] == "reproduced");
    assert!(lab.read("library/overview.md").contains("| Hugo's titles | library | 2-relation |"));
    // MPMGJN's blue, although the folder has no colours.
    assert!(lab.read("library/time.svg").contains("#0072B2"));
    let manifest = lab.read("library/manifest.json");
    lab.write("library/manifest.json", manifest.replace("\"format\": 1", "\"format\": 99"));
    lab.refuses("report library", 1, "format 99 is from a later joinlab");
}

#[test]
fn a_folder_of_format_1_keeps_its_verdicts() {
    let lab = Lab::new();
    let before = rows(&copy(&lab, "every-key"));
    lab.run("report every-key", 0);
    let after = rows(&lab.read("every-key/claims.csv"));
    for name in ["claim", "paper", "verdict", "test"] {
        assert_eq!(column(&after, "", name), column(&before, "", name), "{name}");
    }
    for verdict in ["reproduced", "not reproduced", "inconclusive"] {
        assert!(column(&before, "", "verdict").contains(&verdict));
    }
}

/// `auto` must give every figure that it gave. But it may choose another plan, and so other values.
fn is_among(cell: &[String], now: &[Vec<String>]) -> bool {
    let compared = if cell[1] == "auto" && cell[2] != "results" { 4 } else { cell.len() };
    now.iter()
        .any(|other| other[..compared] == cell[..compared] && !other[4].is_empty() || other == cell)
}

#[test]
fn a_config_of_format_1_runs_and_gives_the_counts_that_it_gave() {
    let lab = Lab::new();
    copy(&lab, "every-key");
    copy(&lab, "config");
    let (_, warnings) = lab.run("config/every-key.toml --scale smoke --counters off", 0);
    assert!(warnings.contains("`merging` has no effect on case `idle-keys`"), "{warnings}");

    let counts = |folder: &str| -> Vec<Vec<String>> {
        lab.cells(folder)
            .into_iter()
            .filter(|cell| cell[3] == "count" || cell[3] == "paper")
            .collect()
    };
    let now = counts("out/every-key");
    let before = counts("every-key");
    assert!(before.len() > 200);
    for cell in before {
        assert!(is_among(&cell, &now), "{cell:?} is gone or has changed");
    }
    lab.run("compare every-key out/every-key --threshold 0 --time-threshold inf", 0);
}

#[test]
fn a_saved_index_of_format_1_opens_whole_and_in_part() {
    let lab = Lab::new();
    copy(&lab, "index");
    // It was made with these, and it finds its XML beside it.
    let xml = "index/library.xml --stop-words index/stop-words.txt";
    for command in
        ["stats", "query //book[@year='1862']//title", "query //*/@year --engine navigate"]
    {
        let from_saved = lab.run(&format!("{command} index/library.jlx --format csv"), 0);
        let from_xml = lab.run(&format!("{command} {xml} --format csv"), 0);
        assert!(!rows(&from_saved.0).is_empty() && from_saved.1.is_empty(), "{from_saved:?}");
        assert_eq!(from_saved.0, from_xml.0, "{command}");
    }
}

#[test]
fn a_folder_of_format_2_keeps_its_verdicts_and_what_qualifies_them() {
    let lab = Lab::new();
    let before = rows(&copy_of(2, &lab, "second"));
    let table = lab.read("second/accesses.md");
    assert!(table.contains("L1-D 8 KiB/2-way"), "{table}");
    let printed = rows(&lab.run("report second --format csv", 0).0);
    let after = rows(&lab.read("second/claims.csv"));
    for name in UNCHANGED {
        assert_eq!(column(&after, "", name), column(&before, "", name), "{name}");
    }
    assert!(printed[0]["standing"] == "not reproduced" && printed[0]["footing"].contains("size"));
    assert_eq!(lab.read("second/accesses.md"), table);
    assert!(lab.read("second/index.html").contains("library has only 0.00 of 100 MB"));
}

#[test]
fn the_config_of_that_folder_runs_and_gives_the_counts_that_it_gave() {
    let lab = Lab::new();
    copy_of(2, &lab, "second");
    copy_of(2, &lab, "config");
    lab.run("config/second.toml --scale smoke --counters off", 0);
    let now = lab.cells("out/second");
    let counts: Vec<_> =
        lab.cells("second").into_iter().filter(|cell| cell[3] == "count").collect();
    assert!(counts.len() > 80);
    for cell in counts {
        assert!(is_among(&cell, &now), "{cell:?} is gone or has changed");
    }
    // Today's folder says in a field what that one said in a sentence.
    let manifest: serde_json::Value =
        serde_json::from_str(&lab.read("out/second/manifest.json")).unwrap();
    let library = &manifest["config"]["provenance"]["data"]["library"];
    assert_eq!(library["shortfall"]["full_bytes"], 100_000_000);
}

#[test]
fn a_folder_of_format_3_keeps_its_verdicts_and_all_that_its_manifest_says() {
    let lab = Lab::new();
    let before = rows(&copy_of(3, &lab, "third"));
    lab.run("report third", 0);
    let after = rows(&lab.read("third/claims.csv"));
    for name in UNCHANGED {
        assert_eq!(column(&after, "", name), column(&before, "", name), "{name}");
    }

    // Merging writes it again, in today's format.
    lab.run("merge third --out merged", 0);
    let manifest = |folder: &str| -> serde_json::Value {
        serde_json::from_str(&lab.read(&format!("{folder}/manifest.json"))).unwrap()
    };
    let old = manifest("third");
    let new = manifest("merged/third");
    for key in ["config", "datasets", "build", "machine", "counters", "storage", "rows", "command"]
    {
        assert_eq!(new[key], old[key], "{key}");
    }
    assert_eq!(new["rivals"]["mine"]["checksums"][0], old["build"]["plugin mine"]);
    assert_eq!(new["rivals"]["joins:tuned"]["traits"][0], "adapts_to_cpu");
    // The range of a rerun has become a confidence interval, which lies within it.
    let [old, new] =
        ["third", "merged/third"].map(|own| rows(&lab.read(&format!("{own}/results.csv"))));
    assert!(old.len() == new.len() && old != new);
    for (mut old, mut new) in old.into_iter().zip(new) {
        let take_ends =
            |row: &mut Row| ["low", "high"].map(|end| row.remove(end).unwrap().parse::<f64>().ok());
        let ([old_low, old_high], [low, high]) = (take_ends(&mut old), take_ends(&mut new));
        assert!(
            old == new && old_low <= low && high <= old_high && low.is_some() == old_low.is_some(),
            "{old:?}"
        );
    }
}

#[test]
fn the_config_of_that_folder_still_gives_its_answers_and_its_work() {
    let lab = Lab::new();
    copy_of(3, &lab, "third");
    copy_of(3, &lab, "config");
    lab.run("config/third.toml --scale smoke --counters off", 0);
    let now = lab.cells("out/third");
    let mut counts = lab.cells("third");
    counts
        .retain(|cell| cell[1] != "mine" && ["results", "pairs_compared"].contains(&&cell[2][..]));
    assert!(counts.len() > 15);
    for cell in counts {
        assert!(now.contains(&cell), "{cell:?} is gone or has changed");
    }
}
