//! Writes documents to a file or a folder, a buffer at a time.

use crate::{Error, Result};
use std::fmt::Display;
use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;

const BUFFER_BYTES: usize = 1 << 16;

/// Where documents go.
#[derive(Debug, Clone)]
pub enum Target {
    /// One document, in this file.
    File(PathBuf),
    /// A numbered file for each document, in this folder.
    Folder(PathBuf),
}

/// What was generated.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Written {
    /// Documents.
    pub documents: u64,
    /// Bytes.
    pub bytes: u64,
}

/// Text and attribute values are the generators' own, and never need escaping. A failure to write
/// is kept until the document ends.
pub(crate) struct Writer<'a> {
    target: &'a Target,
    file: Option<(PathBuf, File)>,
    buffer: Vec<u8>,
    failure: Option<Error>,
    flushed: Written,
}

impl<'a> Writer<'a> {
    pub fn new(target: &'a Target) -> Writer<'a> {
        Writer {
            target,
            file: None,
            buffer: Vec::new(),
            failure: None,
            flushed: Written::default(),
        }
    }

    /// `wanted`, or 1 if the target is a single file.
    pub fn documents(&self, wanted: u64) -> u64 {
        if matches!(self.target, Target::File(_)) { 1 } else { wanted.max(1) }
    }

    pub fn written(&self) -> Written {
        Written { bytes: self.bytes(), ..self.flushed }
    }

    pub fn bytes(&self) -> u64 {
        self.flushed.bytes + self.buffer.len() as u64
    }

    pub fn document(&mut self, body: impl FnOnce(&mut Self)) -> Result<()> {
        self.flushed.documents += 1;
        let path = match self.target {
            Target::File(path) => path.clone(),
            Target::Folder(folder) => folder.join(format!("{:06}.xml", self.flushed.documents)),
        };
        let created =
            path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| File::create(&path));
        self.file = Some((path.clone(), created.map_err(|error| Error::Write(path, error))?));
        self.raw("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        body(self);
        self.flush();
        self.failure.take().map_or(Ok(()), Err)
    }

    fn flush(&mut self) {
        if let (Some((path, file)), None) = (&mut self.file, &self.failure) {
            self.failure =
                file.write_all(&self.buffer).err().map(|error| Error::Write(path.clone(), error));
        }
        self.flushed.bytes += self.buffer.len() as u64;
        self.buffer.clear();
    }

    #[inline]
    pub fn raw(&mut self, text: &str) {
        self.buffer.extend_from_slice(text.as_bytes());
        if self.buffer.len() >= BUFFER_BYTES {
            self.flush();
        }
    }

    /// A word and a space.
    pub fn word(&mut self, word: &str) {
        self.raw(word);
        self.raw(" ");
    }

    /// A start tag. `tag` is the name and any attributes.
    pub fn open(&mut self, tag: &str) {
        ["<", tag, ">"].into_iter().for_each(|part| self.raw(part));
    }

    pub fn close(&mut self, name: &str) {
        ["</", name, ">\n"].into_iter().for_each(|part| self.raw(part));
    }

    /// An element whose content `body` writes.
    pub fn element(&mut self, tag: &str, body: impl FnOnce(&mut Self)) {
        self.open(tag);
        body(self);
        self.close(tag.split(' ').next().unwrap_or(tag));
    }

    pub fn leaf(&mut self, tag: &str, text: impl Display) {
        self.element(tag, |out| out.raw(&text.to_string()));
    }

    pub fn empty(&mut self, tag: &str) {
        ["<", tag, "/>\n"].into_iter().for_each(|part| self.raw(part));
    }
}
