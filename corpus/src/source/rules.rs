//! Which files of a folder or an archive are read, and what is said of the others.

use super::{Source, TableRules, refusal};
use crate::{Error, Result};
use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use std::collections::BTreeMap;

/// Which files are read, and how strictly.
#[derive(Debug, Clone, PartialEq)]
pub struct Rules {
    /// Patterns such as `*.nxml`, for files of a folder or archive that are read besides `*.xml`.
    pub include: Vec<String>,
    /// Whether XML that is malformed but readable is refused. Otherwise it gives a warning.
    pub strict: bool,
    /// How many times its size compressed data may expand to, besides the first 32 MiB.
    pub max_expansion: u64,
    /// Whether a malformed file is left out, and a table's document that lacks a row.
    pub skip_bad: bool,
    /// How node tables are read.
    pub table: TableRules,
}

impl Default for Rules {
    fn default() -> Rules {
        Rules {
            include: Vec::new(),
            strict: false,
            max_expansion: 200,
            skip_bad: false,
            table: TableRules::default(),
        }
    }
}

const COMPRESSED: [&str; 4] = [".gz", ".bz2", ".xz", ".zst"];

/// Endings of what may hold XML, and is not read unless it is included, or not at all.
const PACKED: [&str; 12] =
    ["zip", "tar", "tgz", "tbz", "tbz2", "txz", "tzst", "7z", "rar", "lz4", "lz", "z"];

/// They may look like XML, and are nobody's data.
const NOT_DATA: [&str; 5] = ["dtd", "ent", "mod", "html", "htm"];

/// `path` in lower case, without the ending of its compression.
pub(crate) fn uncompressed(path: &str) -> String {
    let path = path.to_lowercase();
    COMPRESSED.iter().find_map(|ending| path.strip_suffix(ending)).unwrap_or(&path).into()
}

pub(crate) fn has_table_name(path: &str) -> bool {
    let path = uncompressed(path);
    [".csv", ".tsv", ".json", ".jsonl", ".ndjson"].iter().any(|ending| path.ends_with(ending))
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// Chooses among the files of one folder or archive, and remembers what it passed over.
pub(super) struct Chooser {
    include: GlobSet,
    /// By the pattern that would include them: how many look like XML, or like archives.
    passed_over: BTreeMap<String, usize>,
    /// By the reason: the first file that no option would have read, and how many there are.
    left_out: BTreeMap<&'static str, (String, usize)>,
    is_in_archive: bool,
}

impl Chooser {
    pub fn new(rules: &Rules) -> Result<Chooser> {
        let fail = |error: globset::Error| {
            Error::new(format!("--include {}", error.glob().unwrap_or_default()), error.kind())
        };
        let mut include = GlobSetBuilder::new();
        for pattern in &rules.include {
            include.add(GlobBuilder::new(pattern).case_insensitive(true).build().map_err(fail)?);
        }
        Ok(Chooser {
            include: include.build().map_err(fail)?,
            passed_over: BTreeMap::new(),
            left_out: BTreeMap::new(),
            is_in_archive: false,
        })
    }

    pub fn in_archive(self) -> Chooser {
        Chooser { is_in_archive: true, ..self }
    }

    /// Notes a file that is not read, since it is what `why` says.
    pub fn leave_out(&mut self, path: &str, why: &'static str) {
        self.left_out.entry(why).or_insert((path.into(), 0)).1 += 1;
    }

    /// `path` starts from the folder or the archive.
    pub fn takes(&self, path: &str) -> bool {
        let path = path.trim_start_matches("./");
        // macOS leaves `._name.xml` beside files on foreign disks; those are not XML.
        if file_name(path).starts_with("._") {
            return false;
        }
        let plain = uncompressed(path);
        let names = [path, &plain, file_name(path), file_name(&plain)];
        plain.ends_with(".xml") || names.iter().any(|name| self.include.is_match(name))
    }

    /// Notes a file that is not taken. `open` is called only if its name leaves a doubt.
    pub fn pass_over(&mut self, path: &str, open: impl FnOnce() -> Option<Source>) {
        let plain = uncompressed(path);
        let ending = file_name(&plain).rsplit_once('.').map(|(_, ending)| ending);
        let is_hidden = path.split('/').any(|part| part.starts_with('.') && part.len() > 2);
        if self.is_in_archive && ending == Some("dtd") && !is_hidden {
            self.leave_out(
                path,
                "a DTD, whose defaults are then missing; unpack it and give --dtd",
            );
        }
        if is_hidden || ending.is_some_and(|ending| NOT_DATA.contains(&ending)) {
            return;
        }
        let is_archive = ending.is_some_and(|ending| PACKED.contains(&ending));
        if is_archive && self.is_in_archive {
            return self.leave_out(path, "packed once more; unpack the archive");
        }
        let may_hold_trees = |head: Vec<u8>| {
            let is_table = has_table_name(path) && names_columns_of_nodes(&head);
            looks_like_xml(&head) || is_table || (is_archive && refusal(&head).is_some())
        };
        if open().is_some_and(|source| may_hold_trees(source.head())) {
            let pattern = ending.map_or("*".into(), |ending| format!("*.{ending}"));
            *self.passed_over.entry(pattern).or_default() += 1;
        }
    }

    /// The pattern for the most files of those passed over that have an ending. XML goes before tables.
    pub fn commonest(&self) -> Option<String> {
        let with_endings = self.passed_over.iter().rev().filter(|(pattern, _)| *pattern != "*");
        let best = with_endings.max_by_key(|(pattern, count)| (!has_table_name(pattern), **count));
        best.map(|(pattern, _)| pattern.clone())
    }

    /// A line for all that was passed over, and one for each kind that was left out.
    pub fn notes(&self) -> Vec<String> {
        let left_out = self.left_out.iter().map(|(why, (first, count))| match count - 1 {
            0 => format!("{first} is not read: it is {why}"),
            others => format!("{first} and {others} more are not read: each is {why}"),
        });
        self.note().into_iter().chain(left_out).collect()
    }

    /// What was passed over, and how to have it read.
    fn note(&self) -> Option<String> {
        let options: Vec<String> = self
            .passed_over
            .keys()
            .take(5)
            .map(|pattern| format!("--include '{pattern}'"))
            .collect();
        let files = match self.passed_over.values().sum() {
            0 => return None,
            1usize => "1 file was passed over that looks".to_string(),
            count => format!("{count} files were passed over that look"),
        };
        let has_tables = self.passed_over.keys().any(|pattern| has_table_name(pattern));
        let kinds = if has_tables { "XML, a node table" } else { "XML" };
        Some(format!("{files} like {kinds} or an archive; add {}", options.join(" ")))
    }
}

/// A rough test, for a note. The first lines of JSON may be roots, which need no `parent`.
fn names_columns_of_nodes(head: &[u8]) -> bool {
    let head = String::from_utf8_lossy(head).to_lowercase();
    head.contains("id")
        && head.contains("name")
        && (head.contains("parent") || head.starts_with(['{', '[']))
}

fn looks_like_xml(head: &[u8]) -> bool {
    // Dropping the zeros and the byte order mark makes UTF-16 look like UTF-8.
    let text: Vec<u8> = head.iter().copied().filter(|&byte| byte != 0).collect();
    let start = text.iter().take(3).take_while(|byte| !byte.is_ascii()).count();
    let text = text[start..].trim_ascii_start().to_ascii_lowercase();
    let is_html = text.starts_with(b"<!doctype html") || text.starts_with(b"<html");
    matches!(text[..], [b'<', b'?' | b'!' | b'_' | b'a'..=b'z' | 0x80.., ..]) && !is_html
}
