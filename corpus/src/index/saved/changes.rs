//! What has become of a saved index's XML, and whether the index may still be used.

use crate::{Error, Result, Source};

/// The files, by name, that are not as they were.
#[derive(Default)]
pub(super) struct Changes {
    pub changed: Vec<String>,
    pub gone: Vec<String>,
    pub added: Vec<String>,
    /// Whether any of the documents' files is still there.
    pub has_xml: bool,
}

/// Names the command that makes `index` again.
pub(super) fn renewal(index: &Source) -> String {
    let name = index.name();
    let is_plain = name.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c));
    let word = if is_plain { name.into() } else { format!("'{}'", name.replace('\'', "'\\''")) };
    format!("renew it with `joinlab index {word} --out {word}`")
}

impl Changes {
    fn in_words(&self) -> Option<String> {
        let kinds = [
            (&self.changed, "changed"),
            (&self.gone, "been moved or removed"),
            (&self.added, "been added"),
        ];
        let sentence = |(names, how): (&Vec<String>, &str)| match &names[..] {
            [] => None,
            [only] => Some(format!("{only} has {how}")),
            [first, others @ ..] => Some(format!("{first} and {} more have {how}", others.len())),
        };
        let sentences: Vec<String> = kinds.into_iter().filter_map(sentence).collect();
        (!sentences.is_empty()).then(|| sentences.join(", and ") + " since it was made")
    }

    /// Refuses an `index` that would answer otherwise than the XML which is there. If that is
    /// allowed, or the XML is gone, returns a warning.
    pub fn check(&self, index: &Source, allows_stale: bool) -> Result<Option<String>> {
        let Some(what) = self.in_words() else { return Ok(None) };
        if !allows_stale && (self.has_xml || !self.added.is_empty()) {
            let cause =
                format!("{what}; {}, or read it as it is with --allow-stale", renewal(index));
            return Err(Error::new(index.name(), cause));
        }
        Ok(Some(format!("{}: {what}; its answers are for the XML as it was", index.name())))
    }
}
