//! The parts of the manual that are made from the code. `JOINLAB_BLESS=1` rewrites them.

use reports::Metric;

#[test]
fn the_table_of_metrics_is_the_catalogue() {
    let heading = "| Metric | Unit | More is worse | Meaning |\n|---|---|---|---|\n";
    let path = "../docs/metrics.md";
    let page = std::fs::read_to_string(path).unwrap();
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
