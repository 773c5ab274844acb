//! What a saved index was made from, and whether that is still as it was.

use super::changes::Changes;
use crate::source::{Stored, folder_of};
use crate::xml::Remarks;
use crate::{Error, LoadOptions, Result, Rules, Source, TableRules, xml};
use serde::{Deserialize, Serialize};
use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

/// The XML that a saved index was made from.
#[derive(Debug, Clone)]
pub struct SavedFrom {
    /// Those of its files that are still as they were, under the names that they had.
    pub sources: Vec<Source>,
    /// How many files there were.
    pub count: usize,
    /// What [`Source::checksum`] gave for them all.
    pub checksum: String,
    /// Where their DTDs and entities come from.
    pub xml: xml::Options,
}

impl SavedFrom {
    pub(super) fn is_complete(&self) -> bool {
        self.sources.len() == self.count
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct MadeFrom {
    /// Where the index was saved. The paths below start from there, so that the index may move
    /// with its XML, or without it.
    folder: PathBuf,
    files: Vec<File>,
    /// The folders of which every XML file was taken.
    whole_folders: Vec<PathBuf>,
    checksum: String,
    dtd: Option<PathBuf>,
    dtd_checksum: Option<String>,
    entity_folders: Vec<PathBuf>,
    stop_words: Vec<String>,
    regroup: Option<u64>,
    cut: Option<u64>,
    skip_bad: bool,
    /// Every DTD and entity that was read, with its checksum.
    #[serde(default)]
    declarations: Vec<(PathBuf, String)>,
    /// Where one was looked for and not found.
    #[serde(default)]
    missed: Vec<PathBuf>,
    #[serde(default)]
    include: Vec<String>,
    #[serde(default)]
    strict: bool,
    #[serde(default)]
    max_expansion: u64,
    /// None in an index from before tables had options.
    #[serde(default)]
    table: Option<TableRules>,
}

#[derive(Serialize, Deserialize)]
struct File {
    name: String,
    /// Standard input has none.
    path: Option<PathBuf>,
    home: Option<PathBuf>,
    bytes: u64,
    /// Since 1970.
    modified: Option<Duration>,
    checksum: String,
}

fn modified(source: &Source) -> Option<Duration> {
    source.modified?.duration_since(UNIX_EPOCH).ok()
}

fn checksum(source: &Source) -> Result<String> {
    Source::checksum(std::slice::from_ref(source))
}

fn checksum_of_file(path: &Path) -> Result<String> {
    checksum(&Source::file(path, &folder_of(path))?)
}

/// The way from `folder`, which is canonical, to `path`. What is not UTF-8 in it is lost.
fn relative(path: &Path, folder: &Path) -> PathBuf {
    // The last part may be a link, whose own folder is where its DTD is looked for.
    let in_real_folder = || Some(folder_of(path).canonicalize().ok()?.join(path.file_name()?));
    let path = in_real_folder().or_else(|| path.canonicalize().ok()).unwrap_or(path.into());
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let way: PathBuf = up.chain(path.components().skip(shared)).collect();
    way.to_string_lossy().as_ref().into()
}

/// The reverse of [`relative`]. It works even if `folder` is gone.
fn resolved(way: &Path, folder: &Path) -> PathBuf {
    let mut path = folder.to_path_buf();
    for part in way.components() {
        if part == Component::ParentDir {
            path.pop();
        } else {
            path.push(part);
        }
    }
    path
}

fn canonical_folder_of(file: &Path) -> PathBuf {
    let folder = folder_of(file);
    folder.canonicalize().unwrap_or(folder)
}

impl MadeFrom {
    pub fn new(
        sources: &[Source],
        remarks: &Remarks,
        options: &LoadOptions,
        index: &Path,
    ) -> Result<MadeFrom> {
        let folder = canonical_folder_of(index);
        let way_to = |path: &PathBuf| relative(path, &folder);
        let mut files = Vec::new();
        for source in sources {
            let checksum = checksum(source)?;
            source.check_unchanged()?;
            files.push(File {
                name: source.name().into(),
                path: source.path().map(|path| relative(path, &folder)),
                home: source.home.as_ref().map(way_to),
                bytes: source.bytes(),
                modified: modified(source),
                checksum,
            });
        }
        let found = sources.iter().filter(|source| source.is_from_folder);
        let mut whole_folders: Vec<&PathBuf> = found.flat_map(|source| &source.home).collect();
        whole_folders.dedup();
        let with_checksum = |path: &PathBuf| Ok((way_to(path), checksum_of_file(path)?));
        let rules = sources.first().map(|source| Rules::clone(&source.rules)).unwrap_or_default();
        Ok(MadeFrom {
            declarations: remarks.files_read.iter().map(with_checksum).collect::<Result<_>>()?,
            missed: remarks.files_missed.iter().map(way_to).collect(),
            include: rules.include,
            strict: rules.strict,
            max_expansion: rules.max_expansion,
            table: Some(rules.table),
            checksum: match &files[..] {
                [only] => only.checksum.clone(),
                _ => Source::checksum(sources)?,
            },
            files,
            whole_folders: whole_folders.into_iter().map(way_to).collect(),
            dtd: options.xml.dtd.as_ref().map(way_to),
            dtd_checksum: options.xml.dtd.as_deref().map(checksum_of_file).transpose()?,
            entity_folders: options.xml.entity_folders.iter().map(way_to).collect(),
            stop_words: options.stop_words.clone(),
            regroup: options.regroup,
            cut: options.cut,
            skip_bad: rules.skip_bad,
            folder: folder.to_string_lossy().as_ref().into(),
        })
    }

    /// Whether its documents are those of its files, neither regrouped nor cut.
    pub fn has_its_files_whole(&self) -> bool {
        self.regroup.is_none() && self.cut.is_none()
    }

    pub fn has_table_rules(&self) -> bool {
        self.table.is_some()
    }

    pub fn pattern_not_included<'a>(&self, asked: &'a Rules) -> Option<&'a String> {
        asked.include.iter().find(|pattern| !self.include.contains(pattern))
    }

    /// An option that is `asked` for and that would have given another index, as it is written.
    pub fn differing_option(&self, asked: &LoadOptions, rules: &Rules) -> Option<String> {
        if rules.strict && !self.strict {
            return Some("--strict".into());
        }
        if rules.table != TableRules::default() && self.table.as_ref() != Some(&rules.table) {
            return Some("--columns, --null and --encoding as they are given".into());
        }
        let other = |asked: Option<u64>, own: Option<u64>| asked.filter(|_| asked != own);
        if let Some(size) = other(asked.regroup, self.regroup) {
            return Some(format!("--regroup {size}"));
        }
        if let Some(size) = other(asked.cut, self.cut) {
            return Some(format!("--cut {size}"));
        }
        let dtd = asked.xml.dtd.as_ref()?;
        let is_same = self.dtd.is_some() && checksum_of_file(dtd).ok() == self.dtd_checksum;
        (!is_same).then(|| format!("--dtd {}", dtd.display()))
    }

    /// The options that the index was made with, except where others are `asked` for.
    pub fn options_with(&self, asked: &LoadOptions, xml: xml::Options) -> LoadOptions {
        LoadOptions {
            xml,
            stop_words: [&self.stop_words[..], &asked.stop_words].concat(),
            regroup: asked.regroup.or(self.regroup),
            cut: asked.cut.or(self.cut),
            allows_stale: asked.allows_stale,
            sequential: asked.sequential,
        }
    }

    /// The rules that the index was made by, with those that are `asked` for now.
    fn rules_with(&self, asked: &Rules) -> Rules {
        let own_table = self.table.clone().filter(|_| asked.table == TableRules::default());
        Rules {
            include: self.include.clone(),
            strict: self.strict || asked.strict,
            max_expansion: self.max_expansion.max(asked.max_expansion),
            skip_bad: self.skip_bad || asked.skip_bad,
            table: own_table.unwrap_or(asked.table.clone()),
        }
    }

    fn xml_options_with(&self, asked: &xml::Options, folder: &Path) -> xml::Options {
        let place = |way: &PathBuf| resolved(way, folder);
        let mut entity_folders = asked.entity_folders.clone();
        entity_folders.extend(self.entity_folders.iter().map(place));
        xml::Options { dtd: asked.dtd.clone().or(self.dtd.as_ref().map(place)), entity_folders }
    }

    /// The files and folders that were named when it was made.
    fn named_paths(&self, folder: &Path) -> Vec<PathBuf> {
        let whole_folders: HashSet<&PathBuf> = self.whole_folders.iter().collect();
        let ways = self.files.iter().filter_map(|file| {
            file.home.as_ref().filter(|home| whole_folders.contains(home)).or(file.path.as_ref())
        });
        let mut ways: Vec<&PathBuf> = ways.collect();
        ways.dedup();
        ways.into_iter().map(|way| resolved(way, folder)).collect()
    }

    /// What the saved `index` would be made from today, and with which options.
    pub fn to_renew(
        &self,
        index: &Source,
        asked: &LoadOptions,
    ) -> Result<(Vec<Source>, LoadOptions)> {
        if self.files.iter().any(|file| file.path.is_none()) {
            return Err(Error::new(index.name(), "it was made from a pipe; name its XML"));
        }
        let folder = self.starting_folder(index);
        // Listings show these paths, so they are kept short.
        let here = Path::new(".").canonicalize().unwrap_or_default();
        let short = |path: PathBuf| match path.strip_prefix(&here) {
            Ok(within) if within.as_os_str().is_empty() => ".".into(),
            Ok(within) => within.into(),
            Err(_) => path,
        };
        let paths: Vec<PathBuf> = self.named_paths(&folder).into_iter().map(short).collect();
        let mut rules = self.rules_with(&index.rules);
        rules.include.extend_from_slice(&index.rules.include);
        let options = self.options_with(asked, self.xml_options_with(&asked.xml, &folder));
        Ok((rules.collect(&paths)?, options))
    }

    /// Looks for the XML of the saved `index`.
    /// If it `trusts_times`, a file with its old size and time is not read.
    pub fn find(
        &self,
        index: &Source,
        asked: &xml::Options,
        trusts_times: bool,
    ) -> (SavedFrom, Changes) {
        let folder = self.starting_folder(index);
        let place = |way: &PathBuf| resolved(way, &folder);
        let rules = self.rules_with(&index.rules);
        let mut sources = Vec::new();
        let mut changes = Changes::default();
        for file in &self.files {
            let (Some(path), Some(home)) = (&file.path, &file.home) else { continue };
            let path = place(path);
            match path.is_file().then(|| Source::file(&path, &place(home))) {
                Some(Ok(source)) if file.is_still(&source, trusts_times) => {
                    sources.push(source.named(&file.name).with_rules(&rules))
                }
                Some(Ok(_)) => changes.changed.push(file.name.clone()),
                _ => changes.gone.push(file.name.clone()),
            }
        }
        changes.has_xml = !sources.is_empty() || !changes.changed.is_empty();
        for (way, checksum) in &self.declarations {
            let path = place(way);
            if !path.is_file() || checksum_of_file(&path).ok().as_ref() != Some(checksum) {
                // Any of the files may have used it, and so may now give other positions.
                sources.clear();
                let names = if path.is_file() { &mut changes.changed } else { &mut changes.gone };
                names.push(path.display().to_string());
            }
        }

        let mut added: Vec<PathBuf> =
            self.missed.iter().map(place).filter(|path| path.is_file()).collect();
        if !added.is_empty() {
            sources.clear();
        }
        added.extend(self.new_files(&folder, &rules));
        changes.added = added.iter().map(|path| path.display().to_string()).collect();
        let xml = self.xml_options_with(asked, &folder);
        let checksum = self.checksum.clone();
        (SavedFrom { sources, count: self.files.len(), checksum, xml }, changes)
    }

    /// The files that its folders have gained. A link to a known file is none.
    fn new_files(&self, folder: &Path, rules: &Rules) -> Vec<PathBuf> {
        let ways = self.files.iter().flat_map(|file| &file.path);
        let known: HashSet<PathBuf> = ways.map(|way| resolved(way, folder)).collect();
        let mut paths = self.named_paths(folder);
        paths.retain(|path| path.exists() && !self.whole_folders.is_empty());
        let present = rules.collect(&paths).unwrap_or_default();
        let present = present.iter().filter_map(Source::path);
        let mut new: Vec<PathBuf> =
            present.filter(|path| !known.contains(*path)).map(PathBuf::from).collect();
        if !new.is_empty() {
            let real: HashSet<PathBuf> =
                known.iter().flat_map(|path| path.canonicalize()).collect();
            new.retain(|path| !path.canonicalize().is_ok_and(|path| real.contains(&path)));
        }
        new
    }

    /// The folder that the index is in now if its XML has moved with it, and else the one it was in.
    fn starting_folder(&self, index: &Source) -> PathBuf {
        let Stored::File(path) = &index.stored else { return self.folder.clone() };
        let now = canonical_folder_of(path);
        let mut ways = self.files.iter().flat_map(|file| &file.path);
        if ways.any(|way| resolved(way, &now).is_file()) { now } else { self.folder.clone() }
    }
}

impl File {
    /// A copy has a new time, so a time alone never shows a change.
    fn is_still(&self, source: &Source, trusts_times: bool) -> bool {
        let is_untouched =
            trusts_times && self.modified.is_some() && self.modified == modified(source);
        self.bytes == source.bytes()
            && (is_untouched || checksum(source).is_ok_and(|now| now == self.checksum))
    }
}
