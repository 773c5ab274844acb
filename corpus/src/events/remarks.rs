//! What reading has to say besides the events.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::PathBuf;

const XINCLUDE: &str = "http://www.w3.org/2001/XInclude";

/// Notes need only the usual few namespaces, and a file could declare millions.
const MOST_NAMESPACES: usize = 200;

/// The prefixes that each namespace has been given. That of a default namespace is empty.
pub(crate) type Namespaces = BTreeMap<String, BTreeSet<String>>;

#[derive(Default)]
pub(crate) struct Remarks {
    /// What was odd but readable.
    pub warnings: Vec<String>,
    /// What is not wrong, and may not be what the user expects.
    pub notes: Vec<String>,
    /// The malformed files and documents that were left out.
    pub skipped: Vec<crate::Error>,
    /// The DTDs and entities that were read.
    pub files_read: BTreeSet<PathBuf>,
    /// Where one was looked for and not found.
    pub files_missed: BTreeSet<PathBuf>,
    pub namespaces: Namespaces,
    /// The first file that asks for another by XInclude.
    pub first_include: Option<String>,
    /// Whether any file was a node table.
    pub has_table: bool,
    /// For each of `warnings`, what it is about. Many documents may share one DTD and its faults.
    subjects: Vec<String>,
    known_subjects: HashSet<String>,
}

impl Remarks {
    pub fn warn(&mut self, warning: String) {
        self.warn_once(warning.clone(), warning);
    }

    /// Warns, unless there has been a warning about `subject`.
    pub fn warn_once(&mut self, subject: String, warning: String) {
        if self.known_subjects.insert(subject.clone()) {
            self.subjects.push(subject);
            self.warnings.push(warning);
        }
    }

    pub fn declare(&mut self, prefix: &str, namespace: &str) {
        if !self.is_declared(prefix, namespace) && self.namespaces.len() < MOST_NAMESPACES {
            let prefixes = self.namespaces.entry(namespace.into()).or_default();
            prefixes.extend((prefixes.len() < MOST_NAMESPACES).then(|| prefix.into()));
        }
    }

    fn is_declared(&self, prefix: &str, namespace: &str) -> bool {
        self.namespaces.get(namespace).is_some_and(|prefixes| prefixes.contains(prefix))
    }

    /// Remembers `file`, if its element of this `name` is XInclude's.
    pub fn notice_include(&mut self, name: &str, file: &str) {
        let (prefix, local) = name.split_once(':').unwrap_or(("", name));
        // A later piece of a file has not seen the root's declarations.
        if local == "include" && (prefix == "xi" || self.is_declared(prefix, XINCLUDE)) {
            self.first_include.get_or_insert_with(|| file.into());
        }
    }

    /// Adds those of a reader that came later, or ran on another thread.
    pub fn append(&mut self, other: Remarks) {
        for (subject, warning) in other.subjects.into_iter().zip(other.warnings) {
            self.warn_once(subject, warning);
        }
        self.notes.extend(other.notes);
        self.skipped.extend(other.skipped);
        self.files_read.extend(other.files_read);
        self.files_missed.extend(other.files_missed);
        for (namespace, prefixes) in other.namespaces {
            prefixes.iter().for_each(|prefix| self.declare(prefix, &namespace));
        }
        self.first_include = self.first_include.take().or(other.first_include);
        self.has_table |= other.has_table;
    }
}
