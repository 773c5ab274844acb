//! The options that say how files are read, which every command on a collection has.

use crate::console::{tell, tell_warnings};
use crate::data::{DataSpec, Files};
use crate::toml_file::read_text;
use anyhow::Result;
use clap::Args;
use corpus::{Headings, Index, Selection, Source};
use generators::Size;
use std::path::PathBuf;

#[derive(Args)]
#[command(next_help_heading = "Reading XML and tables")]
pub struct Reading {
    /// The DTD to take entities and defaults from, where the one named is missing or remote
    #[arg(long, value_name = "FILE")]
    pub dtd: Option<PathBuf>,
    /// Another folder from which external entities may be read
    #[arg(long, value_name = "DIR")]
    pub entities: Vec<PathBuf>,
    /// Leave out malformed files, and a table's documents that lack a row, instead of stopping
    #[arg(long)]
    pub skip_bad: bool,
    /// A file of words that keep their positions but are not indexed
    #[arg(long, value_name = "FILE")]
    pub stop_words: Option<PathBuf>,
    /// Deal the root's children into documents of about this size
    #[arg(long, value_name = "SIZE")]
    pub regroup: Option<Size>,
    /// Read only about this much
    #[arg(long, value_name = "SIZE")]
    pub cut: Option<Size>,
    /// Also read the files of a folder or archive that match, such as '*.nxml'
    #[arg(long, value_name = "GLOB")]
    pub include: Vec<String>,
    /// Refuse XML that is malformed but readable, instead of warning
    #[arg(long)]
    pub strict: bool,
    /// How many times its size compressed data may expand to, besides 32 MiB [default: 200]
    #[arg(long, value_name = "RATIO")]
    pub max_expansion: Option<u64>,

    /// Read a saved index as it is, although its XML has changed
    #[arg(long)]
    pub allow_stale: bool,
    /// A table's headings for the roles id, parent, name, text and document, as in id=SpanID,parent=ParentID
    #[arg(long, value_name = "ROLE=HEADING,...")]
    pub columns: Option<Headings>,
    /// One more spelling of an empty cell in a table
    #[arg(long, value_name = "TEXT", allow_negative_numbers = true)]
    pub null: Vec<String>,
    /// A table's encoding, such as windows-1252 [default: UTF-8, or UTF-16 with its mark]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
}

impl Reading {
    /// Puts the options that were given in place of `spec`'s.
    pub fn apply(&self, spec: &mut DataSpec) -> Result<()> {
        spec.dtd = self.dtd.clone().or(spec.dtd.take());
        spec.entities.extend_from_slice(&self.entities);
        spec.skip_bad |= self.skip_bad;
        spec.include.extend_from_slice(&self.include);
        spec.strict |= self.strict;
        spec.max_expansion = self.max_expansion.or(spec.max_expansion);
        spec.allow_stale |= self.allow_stale;
        spec.columns = self.columns.clone().unwrap_or_default().or(&spec.columns);
        spec.null.extend_from_slice(&self.null);
        spec.encoding = self.encoding.clone().or(spec.encoding.take());
        spec.regroup = self.regroup.or(spec.regroup);
        spec.cut = self.cut.or(spec.cut);
        if let Some(file) = &self.stop_words {
            spec.stop_words = corpus::words::split(&read_text(file)?);
        }
        Ok(())
    }

    pub fn files(&self, paths: &[PathBuf]) -> Result<Files> {
        let mut files = Files { paths: paths.to_vec(), spec: DataSpec::default() };
        self.apply(&mut files.spec)?;
        Ok(files)
    }

    /// Indexes `paths`, or only what is selected of them, and tells of what was odd.
    pub fn load(
        &self,
        paths: &[PathBuf],
        selection: Option<&Selection>,
    ) -> Result<(Index, Vec<Source>, Files)> {
        let files = self.files(paths)?;
        let loaded = match selection {
            Some(selection) => files.load_excerpt(selection),
            None => files.load(false),
        };
        let (index, sources) = loaded.inspect_err(|error| {
            let in_a_file =
                error.downcast_ref::<corpus::Error>().is_some_and(|error| error.place.is_some());
            if in_a_file && !self.skip_bad && (paths.len() > 1 || paths[0].is_dir()) {
                tell("note: --skip-bad leaves out malformed files");
            }
        })?;
        tell_warnings(&index);
        Ok((index, sources, files))
    }
}
