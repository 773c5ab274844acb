//! Loads the XML, or the saved index, that a command names.

use super::arguments::{Collection, Reading};
use crate::console::{tell, tell_warnings};
use crate::data::{DataSpec, Files};
use crate::toml_file::read_text;
use anyhow::Result;
use corpus::{Index, Selection, Source};
use std::path::PathBuf;

impl Reading {
    /// Puts the options that were given in place of `spec`'s.
    pub fn apply(&self, spec: &mut DataSpec) -> Result<()> {
        spec.dtd = self.dtd.clone().or(spec.dtd.take());
        spec.entities.extend_from_slice(&self.entities);
        spec.skip_bad |= self.skip_bad;
        spec.regroup = self.regroup.or(spec.regroup);
        spec.cut = self.cut.or(spec.cut);
        if let Some(file) = &self.stop_words {
            spec.stop_words = corpus::words::split(&read_text(file)?);
        }
        Ok(())
    }

    /// Indexes `paths`, or only what is selected of them, and tells of what was odd.
    pub fn load(
        &self,
        paths: &[PathBuf],
        selection: Option<&Selection>,
    ) -> Result<(Index, Vec<Source>, Files)> {
        let mut files = Files { paths: paths.to_vec(), spec: DataSpec::default() };
        self.apply(&mut files.spec)?;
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

impl Collection {
    pub fn load(&self, selection: Option<&Selection>) -> Result<(Index, Vec<Source>, Files)> {
        self.reading.load(&self.paths, selection)
    }
}
