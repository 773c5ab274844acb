//! One experiment's claims, figures, tables and page.

use super::{export, overview::overview, shortfall, write_page};
use crate::files::{write, write_csv};
use crate::lookup::Lookup;
use crate::table::Grid;
use crate::{Error, Judgement, Result, Results, figure};
use serde_json::json;
use std::path::Path;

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
        figures.push(json!({ "name": wanted.name, "title": wanted.title, "svg": svg }));
    }
    // First, so that a config's table of the same name keeps its files.
    let overview = overview(results);
    export(folder, &overview, 3)?;
    let tables: Vec<Grid> =
        manifest.presentation.tables.iter().map(|table| Grid::new(table, &lookup)).collect();
    tables.iter().try_for_each(|grid| export(folder, grid, 1))?;
    let context = json!({
        "manifest": manifest, "claims": judgements, "figures": figures, "tables": tables,
        "overview": overview, "plans": results.plans, "shortfall": shortfall(manifest),
    });
    write_page(folder, "experiment.html", context).map(|()| judgements)
}
