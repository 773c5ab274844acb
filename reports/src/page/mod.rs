//! The files that are drawn from a result folder: claims, figures, tables and pages.

use crate::files::{write, write_csv};
use crate::lookup::Lookup;
use crate::table::Grid;
use crate::{
    Error, Judgement, Manifest, Record, Result, Results, Source, Verdict, experiment_folders,
    figure, show_duration, show_number,
};
use minijinja::{Environment, value::Serde};
use serde::Serialize;
use serde_json::json;
use std::path::Path;

/// Names that end in `.html` are escaped by default.
const TEMPLATES: [(&str, &str); 4] = [
    ("claims.html", include_str!("claims.html")),
    ("base.html", include_str!("base.html")),
    ("experiment.html", include_str!("experiment.html")),
    ("front.html", include_str!("front.html")),
];

fn write_page(folder: &Path, template: &str, context: serde_json::Value) -> Result<()> {
    let (path, mut environment) = (folder.join("index.html"), Environment::new());
    let page = TEMPLATES
        .iter()
        .try_for_each(|(name, source)| environment.add_template(name, source))
        .and_then(|()| environment.get_template(template)?.render(Serde(&context)));
    write(&path, page.map_err(|error| Error::new(&path, error))?)
}

fn export(folder: &Path, grid: &Grid, text_columns: usize) -> Result<()> {
    write(&folder.join(format!("{}.md", grid.name)), grid.markdown(text_columns))?;
    write(&folder.join(format!("{}.tex", grid.name)), grid.latex(text_columns))
}

fn cell(record: &Record) -> String {
    let show =
        |value: f64| if record.unit == "ns" { show_duration(value) } else { show_number(value) };
    record.value.map(show).or(record.low.map(|low| format!(">{}", show(low)))).unwrap_or("–".into())
}

/// Each rival's main figures in each case, and the reasons for any that are missing.
fn overview(results: &Results) -> Grid {
    const METRICS: [&str; 12] = [
        "time",
        "results",
        "pairs_compared",
        "page_reads",
        "documents_accessed",
        "bytes",
        "l1i_accesses",
        "l1i_misses",
        "l1d_accesses",
        "l1d_misses",
        "l2_accesses",
        "l2_misses",
    ];
    let ours = |record: &&Record| {
        record.source != Source::Paper
            && record.algorithm != "input"
            && METRICS.contains(&&record.metric[..])
    };
    let records: Vec<&Record> = results.records.iter().filter(ours).collect();
    let source = |metric: &str| {
        records.iter().find(|r| r.metric == metric && r.value.or(r.low).is_some()).map(|r| r.source)
    };
    let metrics: Vec<(&str, Source)> =
        METRICS.into_iter().filter_map(|metric| Some((metric, source(metric)?))).collect();
    let row = |records: &[&Record]| {
        let find = |metric: &str| records.iter().find(|record| record.metric == metric);
        let cells = metrics
            .iter()
            .map(|(metric, _)| find(metric).map_or("–".into(), |record| cell(record)));
        [&records[0].case, &records[0].dataset, &records[0].algorithm]
            .into_iter()
            .cloned()
            .chain(cells)
            .collect()
    };
    let heading = |&(metric, source): &(&str, Source)| {
        format!("{metric}{}", if source == Source::Sim { " (simulated)" } else { "" })
    };
    let mut caveats: Vec<String> =
        records.iter().filter(|r| r.value.is_none()).map(|r| format!("–: {}.", r.note)).collect();
    caveats.sort();
    caveats.dedup();
    Grid {
        name: "overview".into(),
        title: "Every rival in every case".into(),
        header: ["Case", "Data", "Rival"]
            .map(String::from)
            .into_iter()
            .chain(metrics.iter().map(heading))
            .collect(),
        rows: records
            .chunk_by(|a, b| (&a.case, &a.algorithm) == (&b.case, &b.algorithm))
            .map(row)
            .collect(),
        caveats,
    }
}

/// Why a run's results are not whole, if they are not.
fn shortfall(manifest: &Manifest) -> Option<String> {
    let progress = format!("{} of {} cases are done.", manifest.done.len(), manifest.cases.len());
    match (&manifest.failure, manifest.shard) {
        (Some(failure), _) => Some(format!("This run failed: {failure}. {progress}")),
        _ if manifest.done.len() == manifest.cases.len() => None,
        (_, Some([nth, of])) => Some(format!("This is shard {nth} of {of}. {progress}")),
        _ => Some(format!("This run is unfinished. {progress}")),
    }
}

/// Writes all that follows from `results` into `folder`, and returns the verdicts.
pub fn render(results: &Results, folder: &Path) -> Result<Vec<Judgement>> {
    let (manifest, lookup, judgements) =
        (&results.manifest, Lookup::new(results), results.judgements());
    write_csv(&folder.join("claims.csv"), Judgement::HEADER, &judgements)?;
    let mut figures = Vec::new();
    for wanted in &manifest.presentation.figures {
        let path = |extension: &str| folder.join(format!("{}.{extension}", wanted.name));
        let (svg, png) = figure::draw(wanted, &lookup, &manifest.scale)
            .map_err(|cause| Error::new(&path("png"), cause))?;
        write(&path("png"), png)?;
        write(&path("svg"), &svg)?;
        figures.push(json!({ "name": wanted.name, "link": link(&wanted.name), "title": wanted.title, "svg": svg }));
    }
    let tables: Vec<Grid> =
        manifest.presentation.tables.iter().map(|table| Grid::new(table, &lookup)).collect();
    tables.iter().try_for_each(|grid| export(folder, grid, 1))?;
    let overview = overview(results);
    export(folder, &overview, 3)?;
    let context = json!({
        "manifest": manifest, "claims": judgements, "figures": figures, "tables": tables,
        "overview": overview, "plans": results.plans, "shortfall": shortfall(manifest),
    });
    write_page(folder, "experiment.html", context).map(|()| judgements)
}

/// A file's name as a relative URL.
fn link(name: &str) -> String {
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
    name.bytes()
        .map(|byte| if plain(byte) { char::from(byte).into() } else { format!("%{byte:02X}") })
        .collect()
}

#[derive(Serialize)]
struct Entry {
    link: String,
    shortfall: Option<String>,
    claims: Vec<Judgement>,
    manifest: Manifest,
}

/// Writes the scoreboard of every experiment in `out`. One that cannot be read is named on the page.
pub fn render_front_page(out: &Path) -> Result<()> {
    let (mut entries, mut unreadable) = (Vec::new(), Vec::new());
    for folder in experiment_folders(out)? {
        match Results::load(&folder) {
            Ok(results) => entries.push(Entry {
                link: link(&folder.file_name().unwrap_or_default().to_string_lossy()),
                shortfall: shortfall(&results.manifest),
                claims: results.judgements(),
                manifest: results.manifest,
            }),
            Err(error) => unreadable.push(error.to_string()),
        }
    }
    // Citations end in their year.
    let paper = |entry: &Entry| entry.manifest.presentation.paper.clone();
    entries.sort_by_key(|entry| {
        (paper(entry).is_empty(), paper(entry).rsplit(' ').next().map(String::from), paper(entry))
    });
    let claims = || {
        entries
            .iter()
            .flat_map(|entry| entry.claims.iter().map(move |claim| (&entry.manifest, claim)))
    };
    let scoreboard = Grid {
        name: "scoreboard".into(),
        title: "Every claim and its verdict".into(),
        header: ["Experiment", "Scale", "Claim", "Paper", "Measured", "Verdict"]
            .map(String::from)
            .into(),
        rows: claims()
            .map(|(run, c)| {
                vec![
                    run.experiment.clone(),
                    run.scale.clone(),
                    c.claim.clone(),
                    c.paper.clone(),
                    c.measured.clone(),
                    c.verdict.to_string(),
                ]
            })
            .collect(),
        caveats: entries
            .iter()
            .filter_map(|e| Some(format!("{}: {}", e.manifest.experiment, e.shortfall.as_ref()?)))
            .collect(),
    };
    export(out, &scoreboard, 6)?;
    let totals = [Verdict::Reproduced, Verdict::NotReproduced, Verdict::Inconclusive]
        .map(|verdict| json!({ "verdict": verdict, "count": claims().filter(|(_, claim)| claim.verdict == verdict).count() }));
    write_page(
        out,
        "front.html",
        json!({ "entries": entries, "totals": totals, "unreadable": unreadable }),
    )
}
