//! The scoreboard of all the experiments in a folder.

use super::claim_figure::LinkedClaim;
use super::papers::{self, Entry};
use super::{export, shortfall, write_page};

use crate::claims::ClaimView;
use crate::formula::caveats::size_caveat;
use crate::formula::table::{Grid, MISSING};
use crate::render::figure::ratios::{self, Mark};
use crate::spec::ClaimKind;
use crate::{Frame, Result, Results, Summary, experiment_folders};
use serde_json::json;
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// What the files of its table and its figure are called.
const NAME: &str = "scoreboard";

const TITLE: &str = "Every claim and its verdict";

const COLUMNS: [&str; 7] =
    ["Experiment", "Claim", "Paper", "Measured", "Verdict", "Footing", "Today"];

/// A claim's words, after its name if it is a part of a central one.
fn named(view: &ClaimView) -> String {
    view.central.as_ref().map(|name| format!("{name}: ")).unwrap_or_default() + &view.claim
}

fn table_rows(entry: &Entry) -> impl Iterator<Item = Vec<String>> {
    entry.claims.iter().map(|(judgement, LinkedClaim { view, .. })| {
        let remark = match view.kind {
            ClaimKind::Paper => String::new(),
            kind => format!(" ({kind})"),
        };
        let size = view.size_ratio.as_ref().map(|ratio| format!("; size ratio {ratio}"));
        vec![
            entry.manifest.experiment.clone() + &remark,
            named(view),
            view.paper.clone(),
            view.in_brief.clone() + &size.unwrap_or_default(),
            match &view.depends_on[..] {
                "" => judgement.standing().into(),
                open => format!("{} (depends on {open})", judgement.standing()),
            },
            view.footing.clone(),
            judgement.today().map_or(MISSING.into(), |verdict| verdict.to_string()),
        ]
    })
}

/// The papers' claims that have a figure to compare. If some are central, only those are drawn.
fn marks(entries: &[Entry]) -> Vec<Mark> {
    let mut marks = Vec::new();
    for entry in entries {
        for (judgement, LinkedClaim { view, cases_link, .. }) in &entry.claims {
            // A bound has no place on the axis.
            let ratio =
                judgement.size_ratio.filter(|own| !own.is_lower_bound && judgement.is_the_papers());
            let Some(ratio) = ratio else { continue };
            let size = view.size.as_ref().map(|size| format!("; {size}")).unwrap_or_default();
            let ClaimView { claim, paper, measured, .. } = view;
            let mark = Mark {
                experiment: entry.manifest.experiment.clone(),
                label: named(view),
                ratio: ratio.value,
                standing: judgement.class(),
                tip: format!(
                    "{claim}: {}{size}. The paper: {paper}. Here: {measured}",
                    judgement.standing()
                ),
                link: cases_link.clone(),
            };
            marks.push((view.central.clone(), mark));
        }
    }
    let has_central = marks.iter().any(|(central, _)| central.is_some());
    marks.retain(|(central, _)| central.is_some() == has_central);
    // The papers stay in their order, and each one's claims go by their names.
    marks
        .chunk_by_mut(|a, b| a.1.label.chars().next() == b.1.label.chars().next())
        .for_each(|paper| paper.sort_by(|a, b| a.0.cmp(&b.0)));
    marks.into_iter().map(|(_, mark)| mark).collect()
}

/// The scales, the stand-ins and the kind of times that the verdicts rest on.
fn caveats(entries: &[Entry]) -> String {
    let scales: BTreeSet<&str> = entries.iter().map(|entry| entry.manifest.scale.name()).collect();
    let mut caveats = format!("Scale: {}.", Vec::from_iter(scales).join(", "));
    let mut stand_ins = BTreeSet::new();
    let mut too_small = BTreeSet::new();
    for Entry { manifest, .. } in entries {
        let imitated = manifest.datasets.iter().filter(|(_, dataset)| dataset.stand_in);
        stand_ins.extend(imitated.map(|(name, _)| manifest.original_of(name)));
        too_small.extend(manifest.config.provenance.data.iter().filter_map(|(name, facts)| {
            Some(size_caveat(manifest.original_of(name), facts.shortfall?))
        }));
    }
    if !stand_ins.is_empty() {
        caveats += &format!(" Generated stand-in data: {}.", Vec::from_iter(stand_ins).join(", "));
    }
    caveats.extend(too_small.iter().map(|caveat| format!(" {caveat}")));
    if entries.iter().any(|entry| entry.claims.iter().any(|(claim, _)| claim.is_simulated)) {
        caveats += " Cache counts are simulated.";
    }
    let timed = entries.iter().filter(|entry| entry.claims.iter().any(|(claim, _)| claim.is_timed));
    let manifests: Vec<_> = timed.map(|entry| &entry.manifest).collect();
    if manifests.iter().any(|manifest| manifest.build.warning.is_some()) {
        caveats += " A debug build: its times are unfit to cite.";
    }
    match manifests.iter().map(|manifest| manifest.repeats()).min() {
        Some(1) if manifests.iter().any(|manifest| manifest.repeats() > 1) => {
            caveats += " Some experiments' times are from a single run.";
        }
        Some(1) => caveats += " Times are from a single run.",
        Some(runs) => caveats += &format!(" Times are medians of at least {runs} runs."),
        None => {}
    }
    caveats
}

/// A file in `out` that the scoreboard would overwrite, although it is not the scoreboard's.
pub fn file_in_way_of_scoreboard(out: &Path) -> Option<PathBuf> {
    let file = |ending: &str| out.join(format!("{NAME}.{ending}"));
    let says = |ending: &str, words: &str| {
        fs::read_to_string(file(ending)).is_ok_and(|text| text.contains(words))
    };
    // The pictures say nothing of themselves, and are written with the LaTeX that includes them.
    let has_our_figure = says("figure.tex", "\\label{fig:scoreboard}");
    let tables = ["md", "tex"].map(|ending| (ending, says(ending, TITLE)));
    let pictures = ["png", "svg", "pdf", "figure.tex"].map(|ending| (ending, has_our_figure));
    let values = [("csv", says("csv", "experiment,mark,"))];
    let foreign = tables.into_iter().chain(pictures).chain(values).filter(|(_, is_ours)| !is_ours);
    foreign.map(|(ending, _)| file(ending)).find(|file| file.exists())
}

/// Writes the scoreboard of every experiment in `out`. One that cannot be read is named on the page.
pub fn render_front_page(frame: Frame, out: &Path) -> Result<()> {
    let mut entries = Vec::new();
    let mut problems = Vec::new();
    for folder in experiment_folders(out)? {
        match Results::load(&folder) {
            Ok(results) => entries.push(Entry::new(&folder, results)),
            Err(error) => problems.push(error.to_string()),
        }
    }
    entries.sort_by_key(Entry::place);
    let shortfall_of = |Entry { manifest, .. }: &Entry| {
        Some(format!("{}: {}", manifest.experiment, shortfall(manifest)?))
    };
    let shortfalls: Vec<String> = entries.iter().filter_map(shortfall_of).collect();
    problems.extend(shortfalls.clone());

    let summary = Summary::of(entries.iter().flat_map(|entry| &entry.claims).map(|(own, _)| own));
    let central = summary.central.iter().map(|own| format!("{}: {}.", own.name, own.verdict));
    let scoreboard = Grid {
        name: NAME.into(),
        title: TITLE.into(),
        header: COLUMNS.map(String::from).into(),
        text_columns: COLUMNS.len(),
        rows: entries.iter().flat_map(table_rows).collect(),
        caveats: summary
            .counts()
            .into_iter()
            .chain(central)
            .chain([caveats(&entries)])
            .chain(shortfalls)
            .collect(),
    };
    export(out, "", &scoreboard)?;

    let marks = marks(&entries);
    let mut figure = None;
    if !marks.is_empty() {
        let drawing = ratios::draw(&marks, caveats(&entries));
        drawing.export(out, "", NAME, frame)?;
        figure = Some(drawing.view(out, NAME)?);
    }
    let papers = entries.chunk_by(|a, b| a.citation() == b.citation()).map(papers::view);
    let context = json!({
        "papers": papers.collect::<Vec<_>>(), "counts": summary.counts(), "figure": figure,
        "caveats": caveats(&entries), "problems": problems,
    });
    write_page(out, "front.html", context)
}
