//! The headline figures of the README are those of the gallery's records.

use crate::common::{Row, judged_study, rows};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::fs::read_to_string;

const GALLERY: &str = "../reports/gallery";

/// An entry of `headlines.toml`, which explains the keys.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Headline {
    says: String,
    file: String,
    experiment: String,
    cases: Vec<String>,
    times_of: Vec<String>,
    over: Vec<String>,
    take: String,
}

fn text_of(page: &str) -> String {
    read_to_string(format!("../{page}")).unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
}

impl Headline {
    fn ratios(&self, records: &[Row]) -> Vec<f64> {
        let mut by_case = BTreeMap::<_, BTreeMap<&str, f64>>::new();
        for row in records.iter().filter(|row| row["experiment"] == self.experiment) {
            let is_wanted = self.cases.iter().any(|case| match case.strip_suffix('*') {
                Some(start) => row["case"].starts_with(start),
                None => row["case"] == *case,
            });
            if is_wanted && row["metric"] == "time" && row["source"] == "clock" {
                let time = row["value"].parse().ok().map(|time| (&row["algorithm"][..], time));
                // Each run draws its own random cases, under the same names.
                by_case.entry((row.get("run"), &row["case"])).or_default().extend(time);
            }
        }
        for rival in self.times_of.iter().chain(&self.over) {
            assert!(by_case.values().any(|times| times.contains_key(&rival[..])), "{rival}");
        }
        let ratio = |times: &BTreeMap<&str, f64>| {
            let best = |rivals: &[String]| {
                rivals.iter().filter_map(|rival| times.get(&rival[..]).copied()).reduce(f64::min)
            };
            best(&self.times_of).unwrap() / best(&self.over).unwrap()
        };
        by_case.values().map(ratio).collect()
    }

    /// The sentence, with the figure that the records give.
    fn sentence(&self, records: &[Row]) -> String {
        let ratios = self.ratios(records);
        let count = ratios.len();
        let rounded = |figure: f64| format!("{figure:.*}", usize::from(figure < 9.95));
        let figure = match &self.take[..] {
            "most" => rounded(ratios.iter().copied().fold(0.0, f64::max)),
            "mean" => {
                rounded((ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / count as f64).exp())
            }
            other => panic!("`take` cannot be {other}"),
        };
        self.says.replace("{}", &figure)
    }
}

#[test]
fn each_ratio_follows_from_the_records() {
    let mut file: BTreeMap<String, Vec<Headline>> =
        toml::from_str(&read_to_string(format!("{GALLERY}/headlines.toml")).unwrap()).unwrap();
    let headlines = file.remove("headline").unwrap();
    let readme = text_of("README.md");
    let mut files = BTreeMap::new();
    assert!(headlines.len() >= 5);
    for headline in &headlines {
        let read = || rows(&read_to_string(format!("{GALLERY}/{}", headline.file)).unwrap());
        let sentence = headline.sentence(files.entry(&headline.file).or_insert_with(read));
        assert!(readme.contains(&sentence), "the README should say: {sentence}");
    }
}

#[test]
fn the_verdicts_are_those_that_the_study_gets_today() {
    let (lab, printed) = judged_study();
    let scoreboard = read_to_string(format!("{GALLERY}/scoreboard.md")).unwrap();
    assert!(
        lab.read("judged/scoreboard.md") == scoreboard,
        "the gallery's README says how to renew it"
    );

    let findings = text_of("docs/findings.md").replace("**", "");
    let (_, summary) = printed.split_once("Central claims: ").unwrap();
    let mut counts = BTreeMap::<&str, usize>::new();
    for line in summary.lines() {
        if let ["", name, verdict, .., claim] =
            line.split("  ").map(str::trim).collect::<Vec<_>>()[..]
            && !name.is_empty()
        {
            let row = format!("| {name} | {} | {verdict} |", claim.replace('*', "\\*"));
            assert!(findings.contains(&row), "the findings should say: {row}");
            *counts.entry(verdict).or_default() += 1;
        }
    }
    let [yes, no, open] = ["reproduced", "not reproduced", "inconclusive"].map(|own| counts[own]);
    let all = yes + no + open;
    let verb = if open == 1 { "is" } else { "are" };
    let sentence = format!(
        "Of {all} central claims, {yes} are reproduced, {no} are not, and {open} {verb} inconclusive"
    );
    for page in ["README.md", "docs/findings.md"] {
        assert!(text_of(page).contains(&sentence), "{page} should say: {sentence}");
    }
}
