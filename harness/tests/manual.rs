//! The parts of the manual that follow from the code. `JOINLAB_BLESS=1` rewrites the table of metrics.

use crate::common::{Lab, rows};
use reports::Metric;
use std::fs::read_to_string;

#[test]
fn the_table_of_metrics_is_the_catalogue() {
    let heading = "| Metric | Unit | More is worse | Meaning |\n|---|---|---|---|\n";
    let path = "../docs/metrics.md";
    let page = read_to_string(path).unwrap();
    let mut expected = page.split(heading).next().unwrap().to_string() + heading;
    for metric in Metric::ALL {
        let worse = if metric.is_cost() { "Yes" } else { "" };
        let unit = metric.unit().name();
        expected += &format!("| `{metric}` | {unit} | {worse} | {} |\n", metric.meaning());
    }
    if std::env::var_os("JOINLAB_BLESS").is_some() {
        return std::fs::write(path, expected).unwrap();
    }
    assert!(page == expected, "run JOINLAB_BLESS=1 cargo test -p harness manual");
}

#[test]
fn the_primer_shows_the_pairs_and_the_step_that_its_commands_give() {
    let primer = read_to_string("../docs/primer.md").unwrap();
    let lab = Lab::new();
    lab.write("primer.xml", read_to_string("../examples/primer.xml").unwrap());
    let pairs = |axis: &str| {
        let command = format!("join section para primer.xml --axis {axis} --pairs --format csv");
        rows(&lab.run(&command, 0).0)
    };
    let children = pairs("child");
    let mut table = String::from("|---|\n");
    for pair in pairs("descendant") {
        for side in ["ancestor", "descendant"] {
            let [begin, end] = ["begin", "end"].map(|tag| &pair[&format!("{side}_{tag}")]);
            table += &format!("| ({begin}, {end}) ");
        }
        table += if children.contains(&pair) { "| yes |\n" } else { "| no |\n" };
    }
    assert!(primer.contains(&format!("{table}\n")), "the primer should have:\n{table}");

    lab.run("trace section para primer.xml --axis child --algorithm mpmgjn --out steps", 0);
    let quoted = primer.lines().find_map(|line| line.strip_prefix("> ")).unwrap();
    assert!(rows(&lab.read("steps/trace.csv")).iter().any(|step| step["sentence"] == quoted));
}
