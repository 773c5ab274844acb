//! What reading has to say besides the events.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;

#[derive(Default)]
pub(crate) struct Remarks {
    /// What was odd but readable.
    pub warnings: Vec<String>,
    /// What is not wrong, and may not be what the user expects.
    pub notes: Vec<String>,
    /// The DTDs and entities that were read.
    pub files_read: BTreeSet<PathBuf>,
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

    /// Adds those of a reader that came later, or ran on another thread.
    pub fn append(&mut self, other: Remarks) {
        for (subject, warning) in other.subjects.into_iter().zip(other.warnings) {
            self.warn_once(subject, warning);
        }
        self.notes.extend(other.notes);
        self.files_read.extend(other.files_read);
    }
}
