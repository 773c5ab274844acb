//! The files that are drawn from a result folder: claims, figures, tables and pages.

mod claim_figure;
mod experiment;
mod front;
mod joint;
mod overview;
mod papers;
mod profile;
mod trace;

pub use experiment::render;
pub use front::{file_in_way_of_scoreboard, render_front_page};
pub use joint::{JointReport, render_joint};
pub use profile::render_profile;
pub use trace::render_trace;

use crate::folder::files::write;
use crate::formula::table::Grid;
use crate::render::latex;
use crate::{Error, Manifest, Result};
use minijinja::{Environment, value::Serde};
use std::{collections::BTreeSet, path::Path};

/// Names that end in `.html` are escaped by default.
const TEMPLATES: [(&str, &str); 11] = [
    ("style.css", include_str!("style.css")),
    ("page.js", include_str!("page.js")),
    ("parts.html", include_str!("parts.html")),
    ("base.html", include_str!("base.html")),
    ("experiment.html", include_str!("experiment.html")),
    ("front.html", include_str!("front.html")),
    ("joint.html", include_str!("joint.html")),
    ("profile.html", include_str!("profile.html")),
    ("trace.html", include_str!("trace.html")),
    ("trace.css", include_str!("trace.css")),
    ("trace.js", include_str!("trace.js")),
];

pub(crate) fn write_page(folder: &Path, template: &str, context: serde_json::Value) -> Result<()> {
    let (path, mut environment) = (folder.join("index.html"), Environment::new());
    environment.add_filter("link", link);
    let page = TEMPLATES
        .iter()
        .try_for_each(|(name, source)| environment.add_template(name, source))
        .and_then(|()| environment.get_template(template)?.render(Serde(&context)));
    write(&path, page.map_err(|error| Error::new(&path, error))?)
}

/// Writes a table of the experiment `owner`, or if that is empty, of the whole study.
pub(crate) fn export(folder: &Path, owner: &str, grid: &Grid) -> Result<()> {
    write(&folder.join(format!("{}.md", grid.name)), grid.markdown())?;
    write(&folder.join(format!("{}.tex", grid.name)), latex::table(grid, owner))
}

/// `wanted`, numbered if need be, so that no figure or table overwrites the files of another.
fn free_name(wanted: &str, taken: &mut BTreeSet<String>) -> String {
    let (mut name, mut number) = (wanted.to_string(), 1);
    while !taken.insert(name.clone()) {
        number += 1;
        name = format!("{wanted}-{number}");
    }
    name
}

/// What each figure's files are called.
pub(crate) fn figure_names(manifest: &Manifest) -> Vec<String> {
    let mut taken = BTreeSet::new();
    manifest.presentation.figures.iter().map(|figure| free_name(&figure.name, &mut taken)).collect()
}

/// Why a run's results are not whole, if they are not.
pub(crate) fn shortfall(manifest: &Manifest) -> Option<String> {
    let progress = format!("{} of {} cases are done.", manifest.done.len(), manifest.cases.len());
    match (&manifest.failure, manifest.shard) {
        (Some(failure), _) => Some(format!("This run failed: {failure}. {progress}")),
        _ if manifest.done.len() == manifest.cases.len() => None,
        (_, Some([nth, of])) => Some(format!("This is shard {nth} of {of}. {progress}")),
        _ => Some(format!("This run is unfinished. {progress}")),
    }
}

/// A file's name as a relative URL.
fn link(name: &str) -> String {
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
    name.bytes()
        .map(|byte| if plain(byte) { char::from(byte).into() } else { format!("%{byte:02X}") })
        .collect()
}
