//! Loads the XML, or the saved index, that a command names.

use super::arguments::{Collection, Reading};
use crate::console::{tell, tell_warnings};
use crate::data::{DataSpec, Files};
use crate::toml_file::read_text;
use anyhow::Result;
use corpus::{Index, Selection, Source};
use queries::Query;
use std::path::PathBuf;

impl Reading {
    /// Puts the options that were given in place of `spec`'s.
    pub fn apply(&self, spec: &mut DataSpec) -> Result<()> {
        spec.dtd = self.dtd.clone().or(spec.dtd.take());
        spec.entities.extend_from_slice(&self.entities);
        spec.skip_bad |= self.skip_bad;
        spec.include.extend_from_slice(&self.include);
        spec.strict |= self.strict;
        spec.max_expansion = self.max_expansion.or(spec.max_expansion);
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

/// What a command works on.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub collection: &'a Collection,
    /// Whether the user waits for a query's answer, and does not study its time.
    pub is_one_off: bool,
    /// What is loaded, if that is not the whole collection.
    pub excerpt: Option<&'a Selection>,
    /// The user's queries, which get notes where they may not mean what they do in XPath.
    pub queries: &'a [Query],
}

impl<'a> Input<'a> {
    pub fn whole(collection: &'a Collection) -> Input<'a> {
        Input { collection, is_one_off: false, excerpt: None, queries: &[] }
    }

    pub fn load(&self) -> Result<(Index, Vec<Source>, Files)> {
        let Collection { reading, paths, .. } = self.collection;
        let loaded = reading.load(paths, self.excerpt)?;
        for note in self.queries.iter().flat_map(|query| queries::xpath_notes(query, &loaded.0)) {
            tell(&format!("note: {note}"));
        }
        Ok(loaded)
    }
}
