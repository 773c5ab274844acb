//! Finds the figure that shows each claim, and links a claim to its evidence.

use super::{figure_names, link};
use crate::claims::ClaimView;
use crate::formula::lookup::{Cells, Lookup};
use crate::render::figure::cells_of;
use crate::{Claim, Figure, Judgement, Manifest};
use serde::Serialize;
use std::cmp::Reverse;

/// A claim as a row of a page.
#[derive(Serialize)]
pub(super) struct LinkedClaim {
    #[serde(flatten)]
    pub view: ClaimView,
    /// Empty on the experiment's own page.
    pub experiment: String,

    pub cases_link: String,
    figure_link: String,
    /// Whether no figure of the experiment shows it, so that it gets one of its own.
    #[serde(skip)]
    pub has_own_figure: bool,
}

/// Bars of the claim's formula in each of its cases, with a line at its limit.
pub(super) fn own_figure(claim: &Claim) -> Figure {
    let limit = claim.at_least.or(claim.above).or(claim.at_most).or(claim.below);
    let is_ratio = claim.value.contains(" / ") && !claim.value.contains(" - ");
    Figure {
        title: claim.text.clone(),
        series: vec!["measured".into()],
        value: claim.value.clone(),
        cases: claim.cases.clone(),
        y_label: format!(
            "{}; the line is the claim's limit",
            claim.unit.as_deref().unwrap_or("Value")
        ),
        log: is_ratio && limit.is_some_and(|limit| limit > 0.0),
        baseline: limit,
        ..Figure::of_times()
    }
}

/// The place of the figure that has most of the `wanted` records, and fewest others. It must have
/// three quarters of them.
fn best_figure(wanted: &Cells<'_>, figures: &[Cells<'_>]) -> Option<usize> {
    let shared = |figure: &Cells<'_>| wanted.iter().filter(|&cell| figure.contains(cell)).count();
    let by_merit = |&(_, figure): &(usize, &Cells<'_>)| (Reverse(shared(figure)), figure.len());
    let (best, figure) = figures.iter().enumerate().min_by_key(by_merit)?;
    (!wanted.is_empty() && 4 * shared(figure) >= 3 * wanted.len()).then_some(best)
}

/// The claims of an experiment whose page has the address `page`.
pub(super) fn linked_claims(
    manifest: &Manifest,
    judgements: &[Judgement],
    lookup: &Lookup<'_>,
    page: &str,
) -> Vec<LinkedClaim> {
    let shown = &manifest.presentation;
    let figures: Vec<Cells<'_>> = shown.figures.iter().map(|own| cells_of(own, lookup)).collect();
    let names = figure_names(manifest);
    let mut linked = Vec::new();

    for ((claim, judgement), number) in shown.claims.iter().zip(judgements).zip(1..) {
        let best = best_figure(&cells_of(&own_figure(claim), lookup), &figures);
        // No figure's anchor has a colon in it, since `link` encodes that.
        let anchor = best.map_or(format!("figure:{number}"), |best| link(&names[best]));
        linked.push(LinkedClaim {
            view: judgement.view(),
            experiment: if page.is_empty() { String::new() } else { manifest.experiment.clone() },

            cases_link: format!("{page}#claim:{number}"),
            figure_link: format!("{page}#{anchor}"),
            has_own_figure: best.is_none(),
        });
    }
    linked
}
