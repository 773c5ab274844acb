//! The scoreboard of all the experiments in a folder.

use super::{export, figure_names, shortfall, write_page};
use crate::table::Grid;
use crate::{Judgement, Manifest, Result, Results, Verdict, experiment_folders};
use serde::Serialize;
use serde_json::json;
use std::path::Path;

#[derive(Serialize)]
struct Entry {
    folder: String,
    shortfall: Option<String>,
    claims: Vec<Judgement>,
    figures: Vec<String>,
    manifest: Manifest,
}

/// Writes the scoreboard of every experiment in `out`. One that cannot be read is named on the page.
pub fn render_front_page(out: &Path) -> Result<()> {
    let (mut entries, mut unreadable) = (Vec::new(), Vec::new());
    for folder in experiment_folders(out)? {
        match Results::load(&folder) {
            Ok(results) => entries.push(Entry {
                folder: folder.file_name().unwrap_or_default().to_string_lossy().into(),
                shortfall: shortfall(&results.manifest),
                claims: results.judgements(),
                figures: figure_names(&results.manifest),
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
