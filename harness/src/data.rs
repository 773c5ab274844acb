//! Data sets: the user's files, or generated ones kept in a cache.

use crate::toml_file::BACKSLASH_REMEDY;
use anyhow::Result;
use corpus::{Headings, Index, LoadOptions, Rules, Selection, Source, TableRules, Term, xml};
use generators::{Recipe, Size};
use reports::{DataFacts, Dataset, Shortfall};
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;
use std::path::{Path, PathBuf};

/// Where a data set comes from and how it is read.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DataSpec {
    /// Left out of the manifest, which knows data by its checksum and may move between machines.
    #[serde(skip_serializing)]
    pub path: Option<PathBuf>,
    pub generate: Option<Recipe>,
    /// In place of `path` and `generate`: the files of another data set, read in another way.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<String>,
    pub regroup: Option<Size>,
    pub cut: Option<Size>,
    /// As `regroup`, and for generated data too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub split: Option<Size>,
    pub stop_words: Vec<String>,
    /// This many of the commonest words are stop words too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stop_commonest: Option<usize>,
    pub dtd: Option<PathBuf>,
    pub entities: Vec<PathBuf>,
    pub skip_bad: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub include: Vec<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub strict: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_expansion: Option<u64>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub allow_stale: bool,
    #[serde(skip_serializing_if = "Headings::is_empty")]
    pub columns: Headings,
    #[serde(skip_serializing_if = "Vec::is_empty", deserialize_with = "one_or_more")]
    pub null: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    /// The size of the paper's data. A manifest has it only if the files fall short of it.
    #[serde(skip_serializing)]
    pub full_size: Option<Size>,
    /// If a file holds several elements of this name, each child of its root is a document.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub documents: Option<String>,
    /// The checksums, as manifests show them, of the files that are known to be the paper's data.
    #[serde(skip_serializing)]
    pub checksums: Vec<String>,
    /// How the generated data departs from the paper's. Pages say it unless files take its place.
    #[serde(skip_serializing)]
    pub departure: Option<String>,
    /// Whether the command line has put other files in the place of the config's.
    #[serde(skip)]
    pub is_replaced: bool,
    /// Whether those replace a recipe that imitates nothing, so that generated files are no stand-in.
    #[serde(skip)]
    pub is_meant_to_be_generated: bool,
}

fn one_or_more<'de, D: serde::Deserializer<'de>>(value: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a text in quotes, or a list of them")]
    enum Texts {
        One(String),
        More(Vec<String>),
    }
    Ok(match Texts::deserialize(value)? {
        Texts::One(text) => vec![text],
        Texts::More(texts) => texts,
    })
}

/// The files of a data set and how to read them: all that another process needs to index it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Files {
    pub paths: Vec<PathBuf>,
    pub spec: DataSpec,
}

impl DataSpec {
    /// Makes the paths of a config in `folder` start from there.
    pub fn resolve(mut self, folder: &Path) -> Result<DataSpec, String> {
        let origins = [self.path.is_some(), self.generate.is_some(), self.from.is_some()];
        if origins.into_iter().filter(|&is_set| is_set).count() != 1 {
            return Err("a data set needs either `path` or `generate`, or else `from`".into());
        }
        let mut paths: Vec<&mut PathBuf> =
            self.path.iter_mut().chain(&mut self.dtd).chain(&mut self.entities).collect();
        if let Some(Recipe::Dtd(recipe)) = &mut self.generate {
            paths.extend(recipe.file.iter_mut().chain(&mut recipe.entities));
        }
        for path in paths {
            // `"C:\temp\new.xml"` is valid TOML, with a tab and a line break in it.
            if path.to_string_lossy().contains(char::is_control) && !folder.join(&path).exists() {
                return Err(format!("{path:?} has a control character{BACKSLASH_REMEDY}"));
            }
            *path = folder.join(&path);
        }
        Ok(self)
    }

    /// Whether `--data NAME=PATH` is about this data set, which is called `own_name`.
    pub fn answers_to(&self, own_name: &str, name: &str) -> bool {
        own_name == name || self.from.as_deref() == Some(name)
    }

    /// The files and the settings of `source`, except for the settings that are given here.
    pub fn based_on(self, source: &DataSpec) -> DataSpec {
        DataSpec {
            path: source.path.clone(),
            generate: source.generate.clone(),
            regroup: self.regroup.or(source.regroup),
            cut: self.cut.or(source.cut),
            split: self.split.or(source.split),
            stop_words: [&source.stop_words[..], &self.stop_words].concat(),
            stop_commonest: self.stop_commonest.or(source.stop_commonest),
            dtd: self.dtd.or(source.dtd.clone()),
            entities: [&source.entities[..], &self.entities].concat(),
            skip_bad: self.skip_bad || source.skip_bad,
            include: [&source.include[..], &self.include].concat(),
            strict: self.strict || source.strict,
            max_expansion: self.max_expansion.or(source.max_expansion),
            allow_stale: self.allow_stale || source.allow_stale,
            columns: self.columns.or(&source.columns),
            null: [&source.null[..], &self.null].concat(),
            encoding: self.encoding.or(source.encoding.clone()),
            full_size: self.full_size.or(source.full_size),
            documents: self.documents.or(source.documents.clone()),
            checksums: source.checksums.clone(),
            departure: source.departure.clone(),
            is_replaced: false,
            is_meant_to_be_generated: false,
            from: self.from,
        }
    }

    /// Takes its data from `path`, and keeps its way of reading it.
    pub fn replace_with(&mut self, path: PathBuf) {
        self.path = Some(path);
        self.is_meant_to_be_generated |= self.generate.take().is_some_and(|own| !own.is_stand_in());
        self.is_replaced = true;
    }

    /// The user's files if there are any, and else the generated ones, which need no regrouping.
    pub fn files(&self, seed: u64) -> Result<Files> {
        Ok(match (&self.path, &self.generate) {
            (None, Some(recipe)) => Files {
                paths: vec![crate::cache::generated(recipe, seed)?],
                spec: DataSpec { regroup: None, cut: None, ..self.clone() },
            },
            _ => Files {
                paths: self.path.iter().cloned().collect(),
                spec: DataSpec { generate: None, ..self.clone() },
            },
        })
    }
}

impl Files {
    pub fn xml_options(&self) -> xml::Options {
        xml::Options { dtd: self.spec.dtd.clone(), entity_folders: self.spec.entities.clone() }
    }

    pub fn sources(&self) -> Result<Vec<Source>> {
        let rules = Rules {
            include: self.spec.include.clone(),
            strict: self.spec.strict,
            max_expansion: self.spec.max_expansion.unwrap_or(Rules::default().max_expansion),
            skip_bad: self.spec.skip_bad,
            table: TableRules {
                columns: self.spec.columns.clone(),
                nulls: self.spec.null.clone(),
                encoding: self.spec.encoding.clone(),
            },
        };
        Ok(rules.collect(&self.paths)?)
    }

    pub fn options(&self) -> LoadOptions {
        LoadOptions {
            xml: self.xml_options(),
            stop_words: self.spec.stop_words.clone(),
            regroup: self.spec.split.or(self.spec.regroup).map(|size| size.0),
            cut: self.spec.cut.map(|size| size.0),
            allows_stale: self.spec.allow_stale,
            sequential: false,
        }
    }

    /// An index that may hold only what is selected.
    pub fn load_excerpt(&self, selection: &Selection) -> Result<(Index, Vec<Source>)> {
        let sources = self.sources()?;
        Ok((Index::load_excerpt(&sources, &self.options(), selection)?, sources))
    }

    pub fn load(&self, sequential: bool) -> Result<(Index, Vec<Source>)> {
        let mut options = LoadOptions { sequential, ..self.options() };
        let sources = self.sources()?;
        if let Some(count) = self.spec.stop_commonest {
            let whole = Index::load(&sources, &options)?;
            let mut words: Vec<&str> = whole.words().collect();
            words
                .sort_by_cached_key(|&word| (Reverse(whole.count(&Term::Word(word.into()))), word));
            options.stop_words.extend(words.into_iter().take(count).map(String::from));
        }
        let index = Index::load(&sources, &options)?;
        let wanted =
            self.spec.documents.as_ref().map(|name| index.count(&Term::Element(name.clone())));
        if options.regroup.is_none() && wanted > Some(index.stats().documents) {
            // With groups of one byte, each child of a root becomes a document.
            options.regroup = Some(1);
            return Ok((Index::load(&sources, &options)?, sources));
        }
        Ok((index, sources))
    }

    /// The same, for a process with another working folder.
    pub fn absolute(&self) -> Result<Files> {
        let mut files = self.clone();
        for path in
            files.paths.iter_mut().chain(&mut files.spec.dtd).chain(&mut files.spec.entities)
        {
            *path = std::path::absolute(&path)?;
        }
        Ok(files)
    }

    /// Files fall short if they hold under half of what is wanted of the paper's data.
    fn facts(&self, index: &Index, checksum: &String) -> DataFacts {
        let bytes = index.stats().bytes;
        let mut facts = DataFacts {
            is_generated: self.spec.generate.is_some(),
            is_other_data: self.spec.is_replaced && !self.spec.checksums.contains(checksum),
            shortfall: None,
        };
        if let Some(Size(full_bytes)) = self.spec.full_size.filter(|_| !facts.is_generated) {
            let wanted = self.spec.cut.map_or(full_bytes, |cut| cut.0.min(full_bytes));
            facts.shortfall = (bytes < wanted / 2).then_some(Shortfall { bytes, full_bytes });
        }
        facts
    }

    /// Files that `joinlab generate` wrote stay a stand-in when `--data` names them.
    fn is_stand_in(&self, index: &Index) -> bool {
        let DataSpec { generate, is_replaced, is_meant_to_be_generated, .. } = &self.spec;
        generate.as_ref().is_some_and(Recipe::is_stand_in)
            || (*is_replaced && !is_meant_to_be_generated && generators::are_made_up(index.words()))
    }

    /// The entries for a manifest: that for people, and that for verdicts.
    pub fn describe(&self, index: &Index, sources: &[Source]) -> Result<(Dataset, DataFacts)> {
        let names = self
            .paths
            .iter()
            .map(|path| path.file_name().unwrap_or(path.as_os_str()).to_string_lossy());
        // A saved index is the same data as its XML.
        let (count, checksum) = match index.saved_from() {
            Some(xml) => (xml.count, xml.checksum.clone()),
            None => (sources.len(), Source::checksum(sources)?),
        };
        let facts = self.facts(index, &checksum);
        let dataset = Dataset {
            stand_in: self.is_stand_in(index),
            origin: match &self.spec.generate {
                Some(recipe) => format!("generated from {}", serde_json::to_string(recipe)?),
                None => {
                    let names = names.collect::<Vec<_>>().join(", ");
                    let shortfall = facts.shortfall.map(|sizes| format!("; only {sizes}"));
                    format!("{count} files from {names}{}", shortfall.unwrap_or_default())
                }
            },
            checksum: format!("{checksum}, indexed {:016x}", index.fingerprint()),
            skipped: index.skipped().iter().map(ToString::to_string).collect(),
        };
        Ok((dataset, facts))
    }
}

/// `path`, with the home folder in place of a leading `~`. Not every shell expands one that follows `=`.
pub fn in_home(path: &str) -> PathBuf {
    let expanded =
        path.strip_prefix("~/").zip(dirs::home_dir()).map(|(rest, home)| home.join(rest));
    expanded.unwrap_or(path.into())
}
