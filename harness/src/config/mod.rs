//! Experiments as data: the built-in configs and the user's.

mod case;
mod expand;
mod text;

pub use case::{Case, FlatLists, Nearest, Task};
pub use text::{TomlText, read_text};

use crate::Lab;
use crate::counters::Caches;
use crate::data::DataSpec;
use crate::run::metrics;
use anyhow::Result;
use reports::{Claim, Figure, Presentation, Table};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::{path::Path, time::Duration};
use toml::Spanned;

/// Each file of `configs/` by its stem.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/configs.rs"));

/// The file of data sets that every config may use.
const DATASETS: &str = "datasets";

pub const PAPERS: [&str; 5] = ["zhang", "chien", "seo", "halverson", "kaushik"];

/// How large a run is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Scale {
    /// Seconds: shows that everything works
    Smoke,
    /// Under a minute an experiment: shows the trends
    Quick,
    /// The papers' sizes
    Paper,
}

impl Scale {
    pub fn pick<T: Copy>(self, [smoke, quick, paper]: [T; 3]) -> T {
        [smoke, quick, paper][self as usize]
    }

    pub fn name(self) -> &'static str {
        self.pick(["smoke", "quick", "paper"])
    }
}

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
struct File {
    title: Option<String>,
    paper: String,
    about: String,
    departures: Vec<String>,
    budget: Option<Spanned<f64>>,
    simulate: Option<bool>,
    cache: Option<Spanned<String>>,
    data: BTreeMap<String, Spanned<DataSpec>>,
    /// Gone by now, and listed so that a misspelling is told of them.
    defaults: (),
    format: (),
    case: Vec<Spanned<Case>>,
    claim: Vec<Claim>,
    figure: Vec<Figure>,
    table: Vec<Table>,
}

/// A config, resolved for one scale. What it serialises to decides whether a run may be resumed.
#[derive(Debug, Clone, Serialize)]
pub struct Experiment {
    #[serde(skip)]
    pub name: String,
    #[serde(skip)]
    pub presentation: Presentation,
    /// Whether `--counters auto` simulates.
    #[serde(skip)]
    pub simulate: bool,
    #[serde(skip)]
    pub caches: Caches,
    pub budget: Duration,
    pub data: BTreeMap<String, DataSpec>,
    pub cases: Vec<Case>,
}

/// The built-in experiments, by paper.
pub fn built_in_names() -> Vec<&'static str> {
    let mut names: Vec<&str> =
        FILES.iter().map(|file| file.0).filter(|name| *name != DATASETS).collect();
    names.sort_by_key(|name| {
        PAPERS.iter().position(|paper| name.starts_with(paper)).unwrap_or(PAPERS.len())
    });
    names
}

fn built_in(name: &str) -> TomlText {
    let text = FILES.iter().find(|file| file.0 == name).map_or("", |file| file.1);
    TomlText { name: format!("configs/{name}.toml"), text: text.into() }
}

impl Experiment {
    pub fn built_in(name: &str, scale: Scale, lab: &Lab) -> Result<Experiment> {
        Experiment::parse(name, &built_in(name), Path::new(""), scale, lab)
    }

    /// A user's config, named after its file. Its paths start from its folder.
    pub fn read(path: &Path, scale: Scale, lab: &Lab) -> Result<Experiment> {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        Experiment::parse(
            &name,
            &TomlText::read(path)?,
            path.parent().unwrap_or(Path::new("")),
            scale,
            lab,
        )
    }

    fn parse(
        name: &str,
        text: &TomlText,
        folder: &Path,
        scale: Scale,
        lab: &Lab,
    ) -> Result<Experiment> {
        let file: File = text.parse(scale.name())?;
        let ((), ()) = (file.defaults, file.format);
        let only = file.data.keys().next().filter(|_| file.data.len() == 1).cloned();
        let mut data = BTreeMap::new();
        for (name, spec) in
            built_in(DATASETS).parse::<File>(scale.name())?.data.into_iter().chain(file.data)
        {
            let start = spec.span().start;
            data.insert(
                name,
                spec.into_inner()
                    .resolve(folder)
                    .map_err(|cause| text.error_at(Some(start), &cause))?,
            );
        }
        let mut cases = Vec::<Case>::new();
        for spanned in file.case {
            let (start, mut case) = (spanned.span().start, spanned.into_inner());
            case.data = case.data.or(only.clone()).filter(|_| case.lists.is_none());
            let checked =
                case.resolve(&lab.algorithms, &lab.added).and_then(|()| match &case.data {
                    _ if cases.iter().any(|earlier| earlier.name == case.name) => {
                        Err("another case has this name".into())
                    }
                    Some(name) if !data.contains_key(name) => {
                        Err(corpus::unknown("data set", name, data.keys().map(String::as_str)))
                    }
                    None if case.lists.is_none() => Err("it needs `data`".into()),
                    _ => Ok(()),
                });
            checked.map_err(|cause| {
                text.error_at(Some(start), &format!("case `{}`: {cause}", case.name))
            })?;
            cases.push(case);
        }
        if cases.is_empty() {
            return Err(text.error_at(None, "there is no [[case]]"));
        }
        data.retain(|name, _| cases.iter().any(|case| case.data.as_ref() == Some(name)));
        let experiment = Experiment {
            name: name.into(),
            presentation: Presentation {
                title: file.title.unwrap_or(name.into()),
                paper: file.paper,
                about: file.about,
                departures: file.departures,
                claims: file.claim,
                figures: if file.figure.is_empty() {
                    vec![Figure::of_times()]
                } else {
                    file.figure
                },
                tables: file.table,
            },
            simulate: file.simulate.unwrap_or(scale != Scale::Smoke),
            caches: match file.cache {
                Some(cache) => cache
                    .get_ref()
                    .parse()
                    .map_err(|cause: String| text.error_at(Some(cache.span().start), &cause))?,
                None => Caches::PENTIUM_3,
            },
            budget: match file.budget {
                Some(seconds) => budget(*seconds.get_ref())
                    .map_err(|cause| text.error_at(Some(seconds.span().start), &cause))?,
                None => Duration::from_secs_f64(scale.pick([0.2, 0.6, 6.0])),
            },
            data,
            cases,
        };
        experiment.check_presentation().map_err(|(at, cause)| {
            text.error_at(text.text.find(&at).filter(|_| !at.is_empty()), &cause)
        })?;
        Ok(experiment)
    }

    fn check_presentation(&self) -> Result<(), (String, String)> {
        let cases: Vec<String> = self.cases.iter().map(|case| case.name.clone()).collect();
        let rivals = self
            .cases
            .iter()
            .flat_map(|case| case.rivals.iter().chain(case.printed.keys()).cloned());
        let algorithms = Vec::from_iter(rivals.chain(["input".into()]).collect::<BTreeSet<_>>());
        let metrics: Vec<String> = metrics::names().map(String::from).collect();
        let unknown = |kind: &str, name: &str, known: &[String]| {
            corpus::unknown(kind, name, known.iter().map(String::as_str))
        };
        let mut printed =
            self.cases.iter().flat_map(|case| case.printed.values().flat_map(BTreeMap::keys));
        if let Some(metric) = printed.find(|metric| !metrics.contains(metric)) {
            return Err((metric.clone(), unknown("metric", metric, &metrics)));
        }
        self.presentation.check(&self.name, [&cases, &algorithms, &metrics], &unknown)
    }
}

pub fn budget(seconds: f64) -> Result<Duration, String> {
    Duration::try_from_secs_f64(seconds)
        .ok()
        .filter(|budget| !budget.is_zero())
        .ok_or("a budget is a number of seconds above 0".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_config_is_valid_at_every_scale() {
        assert_eq!(built_in_names().len(), 20);
        for name in built_in_names() {
            for scale in [Scale::Smoke, Scale::Quick, Scale::Paper] {
                assert!(
                    !Experiment::built_in(name, scale, &Lab::new())
                        .unwrap()
                        .presentation
                        .claims
                        .is_empty()
                );
            }
        }
    }
}
