//! Joins that the command line adds: a shared library, or a process.
//!
//! Only the command line can name one. No config and no result folder leads here.

use super::Rivals;
use super::join::{RunnerCommand, joins_on_tables};
use crate::apart::{apart, within};
use crate::measure::INPUT;
use anyhow::{Context, Result, anyhow, bail};
use serde::{Deserialize, Serialize};
use std::{fs, path::PathBuf, time::Duration};
use xxhash_rust::xxh3::Xxh3;

#[derive(Clone, Serialize, Deserialize)]
pub enum Code {
    /// The path of a shared library.
    Plugin(PathBuf),
    /// The words of a command.
    Runner(Vec<String>),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Foreign {
    pub name: String,
    pub code: Code,
}

impl Foreign {
    /// Reads the value of `--plugin`.
    pub fn plugin(text: &str) -> Result<Foreign, String> {
        let (name, path) = split(text, "LIBRARY")?;
        // A name without a folder would be looked for among the system's libraries.
        let path = std::path::absolute(crate::data::in_home(path));
        Ok(Foreign { name, code: Code::Plugin(path.map_err(|error| error.to_string())?) })
    }

    /// Reads the value of `--runner`. It is split into words as a shell would, and no shell runs it.
    pub fn runner(text: &str) -> Result<Foreign, String> {
        let (name, command) = split(text, "COMMAND")?;
        let words = shlex::split(command).filter(|words| !words.is_empty());
        Ok(Foreign { name, code: Code::Runner(words.ok_or("the command has an open quote")?) })
    }

    /// Loads a library in a fork first, where its constructors cannot take the lab with them.
    pub fn survives_loading(&self) -> Result<()> {
        let Code::Plugin(path) = &self.code else { return Ok(()) };
        let load = || within(Duration::from_secs(60), || drop(joins::plugin("", "", path)));
        apart(load).map_err(|death| anyhow!("--plugin {}: as it was loaded, {death}", self.name))
    }

    pub fn kind(&self) -> &'static str {
        match self.code {
            Code::Plugin(_) => "plugin",
            Code::Runner(_) => "runner",
        }
    }

    /// The option that adds it, as two words that may be shown.
    pub fn option(&self) -> [String; 2] {
        let value = match &self.code {
            Code::Plugin(path) => path.display().to_string(),
            Code::Runner(words) => self.without_arguments(words),
        };
        [format!("--{}", self.kind()), format!("{}={value}", self.name)]
    }

    /// A runner's arguments may hold secrets, so a checksum stands for them.
    fn without_arguments(&self, words: &[String]) -> String {
        match words {
            [only] if program_of(words) == only => only.clone(),
            _ => {
                format!("{} <arguments {}>", program_of(words), self.checksum().unwrap_or_default())
            }
        }
    }

    /// The value of a `--runner` as it may be shown and stored, even if it is badly written.
    pub fn shown_runner(text: &str) -> String {
        Foreign::runner(text).map_or("…".into(), |runner| runner.option()[1].clone())
    }

    /// Of the library. For a command, of each word that names a file, that file, and else the word.
    fn checksum(&self) -> Result<String> {
        let mut hasher = Xxh3::new();
        let read = |path: &PathBuf| fs::read(path).with_context(|| path.display().to_string());
        match &self.code {
            Code::Plugin(path) => hasher.update(&read(path)?),
            Code::Runner(words) => {
                for word in words {
                    let path = PathBuf::from(word);
                    hasher.update(&if path.is_file() { read(&path)? } else { word.clone().into() });
                    hasher.update(&[0]);
                }
            }
        }
        Ok(format!("xxh3:{:016x}", hasher.digest()))
    }
}

/// The first word of a command. One that is meant for a shell may begin with `KEY=secret`, and one
/// with a pair of quotes too many is all one word.
pub(super) fn program_of(words: &[String]) -> &str {
    let first = words[0].split_whitespace().next().unwrap_or_default();
    first.split_inclusive('=').next().unwrap_or_default()
}

fn split<'a>(text: &'a str, what: &str) -> Result<(String, &'a str), String> {
    let parts = text.split_once('=').filter(|(_, value)| !value.trim().is_empty());
    let (name, value) = parts.ok_or(format!("write NAME={what}"))?;
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_".contains(letter);
    if !name.starts_with(|first: char| first.is_ascii_alphabetic()) || !name.chars().all(is_plain) {
        return Err("a name is a letter, and then letters, digits, `-` and `_`".into());
    }
    Ok((name.into(), value))
}

impl Rivals {
    /// These rivals and the `foreign` joins. It loads the libraries, which runs their code.
    pub fn with_foreign(&self, foreign: impl IntoIterator<Item = Foreign>) -> Result<Rivals> {
        let mut rivals = self.clone();
        for join in foreign {
            let name: &'static str = join.name.clone().leak();
            let in_option = || format!("--{} {name}", join.kind());
            let known = rivals.algorithms.iter().map(|algorithm| algorithm.name);
            let mut taken =
                known.chain(joins_on_tables().map(|(own, ..)| own)).chain(["all", INPUT]);
            if taken.any(|own| own == name) {
                bail!("{}: this name is taken; choose another", in_option());
            }
            let checksum = join.checksum().with_context(in_option)?;
            rivals.add_join(match &join.code {
                Code::Plugin(path) => {
                    joins::plugin(name, "Added by --plugin", path).with_context(in_option)?
                }
                Code::Runner(words) => RunnerCommand(words.clone()).into_algorithm(name),
            });
            rivals.foreign.push((join, checksum));
        }
        Ok(rivals)
    }

    /// The join of this name, if the command line has added it.
    pub fn foreign(&self, name: &str) -> Option<&Foreign> {
        self.foreign.iter().map(|(join, _)| join).find(|join| join.name == name)
    }

    /// The command of the runner of this name.
    pub fn runner(&self, name: &str) -> Option<RunnerCommand> {
        match &self.foreign(name)?.code {
            Code::Runner(words) => Some(RunnerCommand(words.clone())),
            Code::Plugin(_) => None,
        }
    }

    /// The files of the plugins, as the system names them once they are loaded.
    pub fn plugin_files(&self) -> Vec<PathBuf> {
        let file = |(join, _): &(Foreign, String)| match &join.code {
            Code::Plugin(path) => path.canonicalize().ok(),
            Code::Runner(_) => None,
        };
        self.foreign.iter().filter_map(file).collect()
    }

    /// For a manifest: each foreign join's kind and name, and its checksum.
    pub fn checksums(&self) -> impl Iterator<Item = (String, String)> {
        let named = |join: &Foreign| format!("{} {}", join.kind(), join.name);
        self.foreign.iter().map(move |(join, checksum)| (named(join), checksum.clone()))
    }
}
