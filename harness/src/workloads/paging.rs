//! The keys that shape a buffer pool, which several workloads have.

use super::keys::require;
use super::{CaseError, Keys};
use corpus::Index;
use generators::Size;
use joins::storage::PoolSettings;
use queries::{Options, Workbench, sql::Database};
use std::{path::Path, time::Duration};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Paging {
    pub frames: Option<usize>,
    pub page_size: Option<Size>,
    pub direct: bool,
    record_bytes: Option<usize>,
    /// Halverson et al.'s PBP and EBP, for the mixed-mode engines.
    postings_per_page: Option<usize>,
    elements_per_page: Option<usize>,
}

impl Paging {
    /// Takes the keys that matter, given whether any rival `has_pool`, or at least `has_pages`.
    pub fn read(keys: &mut Keys, has_pool: bool, has_pages: bool) -> Result<Paging, CaseError> {
        let frames = keys.take_if(has_pool, "frames")?;
        frames.into_iter().try_for_each(PoolSettings::check_frames)?;
        Ok(Paging {
            frames,
            page_size: keys.take_if(has_pages, "page_size")?,
            direct: keys.take_if(has_pool, "direct")?.unwrap_or(false),
            ..Paging::default()
        })
    }

    /// Takes the key that says how wide the records of the paged joins are, if any of those `runs`.
    pub fn with_records(self, keys: &mut Keys, runs: bool) -> Result<Paging, CaseError> {
        Ok(Paging { record_bytes: keys.take_if(runs, "record_bytes")?, ..self })
    }

    /// Takes the keys that say how full the mixed-mode engines' pages are, if any of those `runs`.
    pub fn with_fill(self, keys: &mut Keys, runs: bool) -> Result<Paging, CaseError> {
        let postings_per_page = keys.take_if(runs, "postings_per_page")?;
        let elements_per_page = keys.take_if(runs, "elements_per_page")?;
        require(
            postings_per_page != Some(0) && elements_per_page != Some(0),
            "a page holds at least one",
        )?;
        Ok(Paging { postings_per_page, elements_per_page, ..self })
    }

    /// A pool like `default` but for the keys that are set, with its files in `folder`.
    pub fn settings(self, default: PoolSettings, folder: &Path) -> PoolSettings {
        PoolSettings {
            page_size: self.page_size.map_or(default.page_size, |size| size.0 as usize),
            record_bytes: self.record_bytes.unwrap_or(default.record_bytes),
            frames: self.frames.unwrap_or(default.frames),
            direct: self.direct,
            folder: folder.into(),
            image_folder: Some(folder.into()),
        }
    }

    /// The query engines' workbench on `index`, with this pool.
    pub fn workbench<'a>(
        self,
        index: &'a Index,
        database: Option<&'a Database>,
        folder: &Path,
        budget: Duration,
    ) -> Workbench<'a> {
        let options = Options { pool: self.settings(Options::default().pool, folder), budget };
        Workbench::new(index, database, options)
            .with_page_fill(self.postings_per_page, self.elements_per_page)
    }
}
