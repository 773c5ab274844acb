//! Experiments as data: the built-in configs and the user's.

mod built_in;
mod case;
mod cases;
mod expand;
mod migrate;

pub use built_in::{PAPERS, built_in_names};
pub use case::Case;

use crate::counters::Caches;
use crate::data::DataSpec;
use crate::measure::{INPUT, Scale};
use crate::toml_file::{Fault, TomlFile};
use crate::workloads::Rivals;
use anyhow::Result;
use cases::{CaseReader, CaseTable};
use reports::Metric;
use reports::{Claim, Config, Figure, Presentation, Table};
use serde::Deserialize;
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::{path::Path, time::Duration};
use toml::Spanned;

/// A config's top-level keys. docs/formats.md describes them.
#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
struct TopLevel {
    title: Option<String>,
    paper: String,
    about: String,
    departures: Vec<String>,
    budget: Option<Spanned<f64>>,
    simulate: Option<bool>,
    cache: Option<Spanned<String>>,
    data: BTreeMap<String, Spanned<DataSpec>>,
    parts: BTreeMap<String, String>,
    case: Vec<CaseTable>,
    claim: Vec<Claim>,
    central: BTreeMap<String, reports::CentralClaim>,
    figure: Vec<Spanned<Figure>>,
    table: Vec<Table>,
    /// What was rewritten to bring it up to date.
    #[serde(skip)]
    migrated: Vec<Fault>,
    // Expansion has already removed these keys. They are listed so that a typo can be matched to them.
    #[serde(rename = "defaults")]
    _defaults: (),
    #[serde(rename = "format")]
    _format: (),
}

impl TopLevel {
    fn read(file: &TomlFile, scale: Scale) -> Result<TopLevel> {
        let mut migrated = Vec::new();
        let top = file.parse(migrate::FORMAT, |tables, format| {
            expand::expand(tables, scale.name())?;
            migrated = migrate::migrate(tables, format);
            Ok(())
        })?;
        Ok(TopLevel { migrated, ..top })
    }
}

/// A config, resolved for one scale.
pub struct Experiment {
    pub name: String,
    pub presentation: Presentation,
    /// Whether `--counters auto` simulates.
    pub simulate: bool,
    pub caches: Caches,
    pub budget: Duration,
    /// The data sets that its cases use.
    pub data: BTreeMap<String, DataSpec>,
    pub cases: Vec<Case>,
    /// The rivals that `--algorithm` took out of each case.
    pub left_out: BTreeMap<String, Vec<String>>,
    /// One for each query that was migrated and each key that has no effect, with its place.
    pub warnings: Vec<String>,
}

impl Experiment {
    pub fn built_in(name: &str, scale: Scale, joins: &Rivals) -> Result<Experiment> {
        Experiment::parse(name, &built_in::file(name), Path::new(""), scale, joins)
    }

    /// A user's config, named after its file. Its paths start from its folder.
    pub fn read(path: &Path, scale: Scale, joins: &Rivals) -> Result<Experiment> {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let folder = path.parent().unwrap_or(Path::new(""));
        Experiment::parse(&name, &TomlFile::read(path)?, folder, scale, joins)
    }

    fn parse(
        name: &str,
        file: &TomlFile,
        folder: &Path,
        scale: Scale,
        joins: &Rivals,
    ) -> Result<Experiment> {
        let top = TopLevel::read(file, scale)?;
        let mut data = read_data(file, &top, folder, scale)?;
        let default_data = top.data.keys().next().filter(|_| top.data.len() == 1).cloned();
        let reader = CaseReader { file, joins, data: &data, default_data };
        let (cases, mut warnings) = reader.read_all(&top.case)?;
        data.retain(|name, _| cases.iter().any(|case| case.data.as_ref() == Some(name)));
        warnings.extend(idle_tables(file, &top, &data));
        let placed = |(span, remark): &Fault| file.error_at(Some(span.start), remark).to_string();
        warnings.splice(..0, top.migrated.iter().map(placed));

        let caches = match &top.cache {
            Some(text) => at_its_place(file, text, |text| Caches::of_config(text))?,
            None => Caches::PENTIUM_3,
        };
        let budget = match &top.budget {
            Some(seconds) => at_its_place(file, seconds, |seconds| budget(*seconds))?,
            None => Duration::from_secs_f64(scale.pick([0.2, 0.6, 6.0])),
        };
        let mut figures: Vec<Figure> = top.figure.into_iter().map(Spanned::into_inner).collect();
        if figures.is_empty() {
            figures.push(Figure::of_times());
        }
        let mut presentation = Presentation {
            title: top.title.unwrap_or(name.into()),
            paper: top.paper,
            about: top.about,
            departures: top.departures,
            claims: top.claim,
            central: top.central,
            figures,
            tables: top.table,
        };
        presentation.expand_parts(&top.parts).map_err(|fault| at_its_text(file, fault))?;
        let names_caches = cases.iter().any(|case| case.caches.is_some());
        let simulate = top.simulate.unwrap_or(scale != Scale::Smoke || names_caches);
        let mut experiment = Experiment {
            name: name.into(),
            presentation,
            simulate,
            caches,
            budget,
            data,
            cases,
            left_out: BTreeMap::new(),
            warnings,
        };
        experiment.check_presentation(file)?;
        for added in joins.added_joins.iter().chain(&joins.added_engines) {
            let cases = experiment.cases.iter().filter(|case| case.rivals().contains(added));
            let names: Vec<&str> = cases.map(|case| &case.name[..]).collect();
            experiment.presentation.add_rival(added, &names);
        }

        Ok(experiment)
    }

    /// Every name that a formula may have before its dot.
    pub fn rivals(&self) -> Vec<String> {
        let mut names = BTreeSet::from([INPUT.to_string()]);
        for case in &self.cases {
            names.extend(case.rivals().iter().cloned());
            names.extend(case.printed.iter().map(|(rival, ..)| rival.clone()));
        }
        names.into_iter().collect()
    }

    fn check_presentation(&self, file: &TomlFile) -> Result<()> {
        let cases: Vec<String> = self.cases.iter().map(|case| case.name.clone()).collect();
        let metrics: Vec<String> = Metric::ALL.iter().map(Metric::to_string).collect();
        let unknown = |kind: &str, name: &str, known: &[String]| {
            corpus::unknown(kind, name, known.iter().map(String::as_str))
        };
        let checked =
            self.presentation.check(&self.name, [&cases, &self.rivals(), &metrics], &unknown);
        checked.map_err(|fault| at_its_text(file, fault))
    }

    pub fn needs_database(&self) -> bool {
        self.cases.iter().any(|case| case.workload.needs_database())
    }

    /// All that decides what is measured. A run can be resumed only while this stays the same.
    pub fn to_config(&self) -> Result<Config> {
        let cases: Vec<Value> = self.cases.iter().map(Case::to_json).collect();
        Ok(serde_json::from_value(
            json!({ "budget": self.budget, "data": self.data, "cases": cases }),
        )?)
    }
}

/// An error about the place where the text at fault first stands in the file.
fn at_its_text(file: &TomlFile, (text, cause): (String, String)) -> anyhow::Error {
    file.error_at(file.text.find(&text).filter(|_| !text.is_empty()), &cause)
}

/// Reads `value` with `read`, whose error is then about the value's place in the file.
fn at_its_place<V, T>(
    file: &TomlFile,
    value: &Spanned<V>,
    read: impl FnOnce(&V) -> Result<T, String>,
) -> Result<T> {
    read(value.get_ref()).map_err(|cause| file.error_at(Some(value.span().start), &cause))
}

/// The built-in data sets, and the config's own in their place or beside them.
fn read_data(
    file: &TomlFile,
    top: &TopLevel,
    folder: &Path,
    scale: Scale,
) -> Result<BTreeMap<String, DataSpec>> {
    let shared = TopLevel::read(&built_in::file(built_in::DATASETS), scale)?;
    let mut data = BTreeMap::<String, DataSpec>::new();
    for (name, spec) in shared.data.iter().chain(&top.data) {
        data.insert(name.clone(), at_its_place(file, spec, |spec| spec.clone().resolve(folder))?);
    }
    for (name, spec) in &top.data {
        let Some(from) = &spec.get_ref().from else { continue };
        let originals = || data.iter().filter(|(_, other)| other.from.is_none());
        let Some((_, source)) = originals().find(|(other, _)| *other == from) else {
            let cause =
                corpus::unknown("data set", from, originals().map(|(other, _)| other.as_str()));
            return Err(file.error_at(Some(spec.span().start), &cause));
        };
        data.insert(name.clone(), data[name].clone().based_on(source));
    }
    Ok(data)
}

/// A warning for each data set that is not `used`, and for each key that its figure ignores.
fn idle_tables(file: &TomlFile, top: &TopLevel, used: &BTreeMap<String, DataSpec>) -> Vec<String> {
    let mut warnings = Vec::new();
    for (name, spec) in top
        .data
        .iter()
        .filter(|(name, _)| !used.iter().any(|(own, spec)| spec.answers_to(own, name)))
    {
        let cause = format!("`data.{name}` has no effect: no case uses it");
        warnings.push(file.error_at(Some(spec.span().start), &cause).to_string());
    }
    for figure in &top.figure {
        for key in figure.get_ref().keys_without_effect() {
            let cause = format!("`{key}` has no effect on this figure");
            warnings.push(file.error_at(Some(figure.span().start), &cause).to_string());
        }
    }
    warnings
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
    fn every_built_in_config_is_valid_at_every_scale_and_has_no_idle_key() {
        assert!(built_in_names().len() >= 20);
        for name in built_in_names() {
            for scale in [Scale::Smoke, Scale::Quick, Scale::Paper] {
                let experiment = Experiment::built_in(name, scale, &Rivals::built_in()).unwrap();
                assert!(!experiment.presentation.claims.is_empty());
                assert_eq!(experiment.warnings, [""; 0]);
            }
        }
    }
}
