//! Finds external DTDs and entities, in permitted local folders only.

use super::{Dtd, parser};
use crate::markup::{Options, decode};
use crate::source::folder_of;
use crate::{Result, Source};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub(super) const MAX_FILE_BYTES: usize = 1 << 30;

/// The file of an error in a DOCTYPE's own text, whose place then counts from that text's start.
/// Finding the true place reads the file again, so that is left until there is an error.
pub(crate) const INTERNAL_SUBSET: &str = "";

/// A system identifier and the folder that it is relative to.
#[derive(Debug, Clone)]
pub(crate) struct Location {
    pub system_id: String,
    pub base: Option<PathBuf>,
}

pub(crate) struct Resolver {
    /// The DTD that the user gave in place of the documents' own.
    pub(super) replacement: Option<PathBuf>,
    named_folders: Vec<PathBuf>,
    document_folders: Vec<PathBuf>,
    /// The last DOCTYPE parsed, which the next document is likely to repeat.
    last: Option<(String, Vec<PathBuf>, Rc<Dtd>)>,
    replacement_alone: Option<Rc<Dtd>>,
    /// Every DTD and entity that has been read.
    pub files_read: RefCell<BTreeSet<PathBuf>>,
    /// Where one was looked for in vain. A file that comes there later would change the documents.
    pub files_missed: RefCell<BTreeSet<PathBuf>>,
}

impl Resolver {
    pub fn new(options: &Options) -> Resolver {
        let named_folders = options
            .entity_folders
            .iter()
            .cloned()
            .chain(options.dtd.as_deref().map(folder_of))
            .collect();
        Resolver {
            replacement: options.dtd.clone(),
            named_folders,
            document_folders: Vec::new(),
            last: None,
            replacement_alone: None,
            files_read: RefCell::default(),
            files_missed: RefCell::default(),
        }
    }

    /// Turns to `source`, and gives the DTD that holds if it has no DOCTYPE.
    pub fn begin(&mut self, source: &Source) -> Result<Rc<Dtd>> {
        self.document_folders = source.folder.iter().chain(&source.home).cloned().collect();
        if let (Some(path), None) = (&self.replacement, &self.replacement_alone) {
            self.replacement_alone = Some(Rc::new(parser::parse_file(path, self)?));
        }
        Ok(self.replacement_alone.clone().unwrap_or_default())
    }

    /// The DTD of a DOCTYPE in `source` with this `text`.
    pub fn doctype(&mut self, text: &str, source: &Source) -> Result<Rc<Dtd>> {
        if let Some((last_text, folders, dtd)) = &self.last
            && last_text == text
            && *folders == self.document_folders
        {
            return Ok(dtd.clone());
        }
        let dtd = Rc::new(parser::parse_doctype(text, source, self)?);
        self.last = Some((text.into(), self.document_folders.clone(), dtd.clone()));
        Ok(dtd)
    }

    /// The file at `location`, or its name and why it may not be read.
    pub fn find(&self, location: &Location) -> std::result::Result<PathBuf, String> {
        let id = &location.system_id;
        let local = id.strip_prefix("file://").unwrap_or(id).replace("%20", " ");
        if local.contains("://") {
            return Err(format!("`{id}`, which is remote and never fetched"));
        }
        let candidates =
            location.base.iter().chain(&self.named_folders).map(|folder| folder.join(&local));
        let mut why = "was not found".to_string();
        for candidate in candidates {
            let Some(path) = candidate.canonicalize().ok().filter(|path| path.is_file()) else {
                self.files_missed.borrow_mut().extend(std::path::absolute(candidate));
                continue;
            };
            let mut permitted = self.named_folders.iter().chain(&self.document_folders);
            if permitted
                .any(|folder| folder.canonicalize().is_ok_and(|folder| path.starts_with(folder)))
            {
                return Ok(path);
            }
            why = format!(
                "lies outside the document's folder (allow it with --entities {})",
                folder_of(&path).display()
            );
        }
        Err(format!("`{id}`, which {why}"))
    }

    pub fn read(&self, path: &Path) -> Result<Rc<str>> {
        self.files_read.borrow_mut().insert(path.into());
        Ok(decode::read_text(&Source::file(path, &folder_of(path))?, MAX_FILE_BYTES)?.into())
    }
}
