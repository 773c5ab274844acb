//! One experiment's claims, figures, tables and page.

use super::claim_figure::{linked_claims, own_figure};
use super::{export, figure_names, free_name, overview::overview, shortfall, write_page};
use crate::claims::ClaimRow;
use crate::folder::drawn::redraw;
use crate::folder::files::write_csv;
use crate::formula::lookup::Lookup;
use crate::formula::table::Grid;
use crate::render::figure;
use crate::render::figure::causes;
use crate::{Frame, Judgement, Result, Results, Summary};
use serde_json::json;
use std::{collections::BTreeSet, path::Path};

/// Writes all that follows from `results` into `folder`, with figures in this `frame`, and returns
/// the verdicts.
pub fn render(frame: Frame, results: &Results, folder: &Path) -> Result<Vec<Judgement>> {
    redraw(folder, |folder| draw(frame, results, folder))
}

fn draw(frame: Frame, results: &Results, folder: &Path) -> Result<Vec<Judgement>> {
    let manifest = &results.manifest;
    let shown = &manifest.presentation;
    let lookup = Lookup::new(results);
    let judgements = results.judgements();
    let rows: Vec<_> = judgements.iter().map(Judgement::row).collect();
    write_csv(&folder.join("claims.csv"), ClaimRow::HEADER, &rows)?;

    let mut figures = Vec::new();
    // A table must not get the name of a figure's LaTeX.
    let mut taken = BTreeSet::new();
    let mut names = figure_names(manifest);
    let mut drawings: Vec<_> =
        shown.figures.iter().map(|wanted| figure::draw(wanted, &lookup)).collect();
    let mut figure_files = BTreeSet::from_iter(names.clone());
    for (name, drawing) in causes::of_each_case(&lookup) {
        names.push(free_name(&name, &mut figure_files));
        drawings.push(drawing);
    }
    for (drawing, name) in drawings.into_iter().zip(names) {
        drawing.export(folder, &manifest.experiment, &name, frame)?;
        figures.push(drawing.view(folder, &name)?);
        taken.insert(format!("{name}.figure"));
    }

    let mut tables: Vec<Grid> = shown
        .tables
        .iter()
        .map(|table| lookup.on_one_counter(|| Grid::new(table, &lookup)))
        .collect();
    let mut overview = overview(&lookup);
    for grid in tables.iter_mut().chain([&mut overview]) {
        grid.name = free_name(&grid.name, &mut taken);
        export(folder, &manifest.experiment, grid)?;
    }

    let claims = linked_claims(manifest, &judgements, &lookup, "");
    let mut evidence = Vec::new();
    for (claim, linked) in shown.claims.iter().zip(&claims) {
        let draw = || figure::draw(&own_figure(claim), &lookup).view(folder, "");
        let figure = linked.has_own_figure.then(draw).transpose()?;
        let tables = lookup.on_one_counter(|| claim.evidence(&lookup));
        evidence.push(json!({ "tables": tables, "figure": figure }));
    }
    let context = json!({
        "central": Summary::of(&judgements).central,
        "manifest": manifest, "claims": claims, "evidence": evidence, "figures": figures,
        "tables": tables, "overview": overview, "plans": results.plans,
        "shortfall": shortfall(manifest),
    });
    write_page(folder, "experiment.html", context)?;
    Ok(judgements)
}
