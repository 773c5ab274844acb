//! What the front page says of each paper.

use super::claim_figure::{LinkedClaim, linked_claims};
use super::link;

use crate::formula::lookup::Lookup;
use crate::{Judgement, Manifest, Results, Summary, Verdict};
use serde_json::{Value, json};
use std::path::Path;

/// One experiment.
pub(super) struct Entry {
    pub folder: String,
    pub manifest: Manifest,
    pub claims: Vec<(Judgement, LinkedClaim)>,
}

impl Entry {
    pub fn new(folder: &Path, results: Results) -> Entry {
        let folder = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let page = format!("./{}/index.html", link(&folder));
        let judgements = results.judgements();
        let linked = linked_claims(&results.manifest, &judgements, &Lookup::new(&results), &page);
        let claims = judgements.into_iter().zip(linked).collect();
        Entry { folder, manifest: results.manifest, claims }
    }

    pub fn citation(&self) -> &str {
        &self.manifest.presentation.paper
    }

    /// Papers stand by year, in which their citations end, and other experiments last.
    pub fn place(&self) -> (bool, Option<String>, String) {
        let paper = self.citation();
        (paper.is_empty(), paper.rsplit(' ').next().map(String::from), paper.into())
    }
}

/// "Zhang et al. 2001", for a citation of the form "Zhang, Naughton: Title. SIGMOD 2001".
fn short_name(citation: &str) -> String {
    let year = citation.rsplit(' ').next().filter(|year| year.parse::<u16>().is_ok());
    let Some(((authors, _), year)) = citation.split_once(':').zip(year) else {
        return citation.into();
    };
    match authors.split_once(',') {
        Some((first, _)) => format!("{first} et al. {year}"),
        None => format!("{authors} {year}"),
    }
}

/// The paper of `entries`, which share one.
pub(super) fn view(entries: &[Entry]) -> Value {
    let claims: Vec<_> = entries.iter().flat_map(|entry| &entry.claims).collect();
    let summary = Summary::of(claims.iter().map(|(judgement, _)| judgement));
    let mut central = Vec::new();
    for own in &summary.central {
        // The link leads to a part that has the verdict of the whole.
        let parts = claims.iter().filter(|(part, _)| part.central() == Some(&own.name));
        let part = parts.min_by_key(|(part, _)| part.verdict != own.verdict);
        central.push(json!({ "claim": own, "link": part.map(|(_, linked)| &linked.cases_link) }));
    }
    let (failed, others): (Vec<_>, Vec<_>) = claims
        .iter()
        .map(|(own, linked)| (own, linked))
        .partition(|(own, _)| own.is_the_papers() && own.verdict == Verdict::NotReproduced);
    let [failed, others] =
        [failed, others].map(|claims| Vec::from_iter(claims.into_iter().map(|(_, linked)| linked)));
    let experiment = |Entry { folder, manifest, .. }: &Entry| {
        let title = &manifest.presentation.title;
        json!({ "folder": folder, "name": manifest.experiment, "title": title, "scale": manifest.scale })
    };
    json!({
        "citation": entries[0].citation(),
        "name": short_name(entries[0].citation()),
        "counts": summary.counts(),
        "central": central,
        "experiments": entries.iter().map(experiment).collect::<Vec<_>>(),
        "failed": failed,
        "others": others,
    })
}
