//! What the readers of documents and of DTDs share: decoding, XML's character classes, its small rules, and where
//! external files may come from.

pub(crate) mod decode;
pub(crate) mod flaws;
pub(crate) mod syntax;

use std::path::PathBuf;

/// Where DTDs and external entities may come from, besides the document's own folder.
#[derive(Debug, Clone, Default)]
pub struct Options {
    /// A DTD to use in place of the one that a document names.
    pub dtd: Option<PathBuf>,
    /// More folders that may be read.
    pub entity_folders: Vec<PathBuf>,
}
