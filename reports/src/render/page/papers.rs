//! What the front page says of each paper.

use super::claim_figure::{LinkedClaim, linked_claims};
use super::link;
use crate::claims::{Headline, Standing};
use crate::formula::lookup::Lookup;
use crate::{Judgement, Manifest, Results};
use serde_json::{Value, json};
use std::path::Path;

/// A paper's box names this many claims of each list.
const NAMED: usize = 3;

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
    let judgements: Vec<&Judgement> = claims.iter().map(|(judgement, _)| judgement).collect();
    let list = |(heading, standings): (&str, &[Standing])| {
        let mut listed = Vec::new();
        for &standing in standings {
            let has_it = |own: &Judgement| own.is_the_papers() && own.class() == standing;
            listed.extend(claims.iter().filter(|(own, _)| has_it(own)).map(|(_, linked)| linked));
        }
        let more = if listed.len() > NAMED { ", such as" } else { "" };
        let heading = format!("{heading}: {}{more}", listed.len());
        listed.truncate(NAMED);
        (!listed.is_empty()).then(|| json!({ "heading": heading, "first": listed }))
    };
    let lists: [(&str, &[Standing]); 2] = [
        ("Reproduced", &[Standing::DirectionAndSize, Standing::DirectionOnly]),
        ("Contradicted", &[Standing::DoesNotHold]),
    ];
    let experiment = |Entry { folder, manifest, .. }: &Entry| {
        let title = &manifest.presentation.title;
        json!({ "folder": folder, "name": manifest.experiment, "title": title, "scale": manifest.scale })
    };
    json!({
        "citation": entries[0].citation(),
        "name": short_name(entries[0].citation()),
        "headline": Headline::of(&judgements),
        "lists": lists.into_iter().filter_map(list).collect::<Vec<_>>(),
        "experiments": entries.iter().map(experiment).collect::<Vec<_>>(),
        "claims": claims.iter().map(|(_, linked)| linked).collect::<Vec<_>>(),
    })
}
