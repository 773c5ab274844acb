//! The headline figures of the README are those of the gallery's records.

use crate::common::{Row, rows};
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
            let is_wanted = self.cases.iter().any(|part| row["case"].contains(part));
            if is_wanted && row["metric"] == "time" && row["source"] == "clock" {
                let time = row["value"].parse().ok().map(|time| (&row["algorithm"][..], time));
                // Each run draws its own random cases, under the same names.
                by_case.entry((row.get("run"), &row["case"])).or_default().extend(time);
            }
        }
        let ratio = |times: &BTreeMap<&str, f64>| {
            let best =
                |rivals: &[String]| rivals.iter().map(|rival| times[&rival[..]]).reduce(f64::min);
            Some(best(&self.times_of)? / best(&self.over)?)
        };
        by_case.values().filter_map(ratio).collect()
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
            "wins" => format!("{} of {count}", ratios.iter().filter(|&&ratio| ratio < 1.0).count()),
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
fn the_counts_of_claims_are_those_of_the_scoreboard() {
    let scoreboard = read_to_string(format!("{GALLERY}/scoreboard.md")).unwrap();
    let cells = scoreboard.lines().map(|line| line.split(" | ").collect::<Vec<_>>());
    let is_of_a_paper = |standing: &str| {
        !["Standing", "own", "calibration"].iter().any(|own| standing.starts_with(own))
    };
    let claims: Vec<Vec<&str>> =
        cells.filter(|row| row.len() > 8 && is_of_a_paper(row[7])).collect();
    let with = |column: usize, start: &str| {
        claims.iter().filter(|row| row[column].starts_with(start)).count()
    };
    let [in_size, in_direction] =
        ["holds in direction and size", "holds in direction only"].map(|own| with(7, own));
    let rivalled = with(8, "holds") + with(8, "fails") + with(8, "undecided");
    assert_eq!(with(7, "does not hold"), 0, "the README says that none is contradicted");

    let readme = text_of("README.md");
    for sentence in [
        format!(
            "Of {} claims, {in_size} hold in direction and size, and {in_direction} in",
            claims.len()
        ),
        format!("Another {} depend", with(7, "depends")),
        format!("The other {} cannot be told", with(7, "cannot") + with(7, "fails")),
        format!(
            "For {rivalled} claims we can build a better rival than the paper had, and {} fail",
            with(8, "fails")
        ),
    ] {
        assert!(readme.contains(&sentence), "the README should say: {sentence}");
    }
}
