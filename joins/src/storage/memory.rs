//! Pages in memory, with no pool in the way.

use super::{Fixed, PageId, Pages};
use crate::cursor::Entry;
use crate::{Error, Result};
use std::ops::RangeInclusive;

/// Any node holds four entries at the least size, and slots are 16 bits.
const PAGE_SIZES: RangeInclusive<usize> = 256..=65_536;

/// Pages back to back in memory. Paged structures are built here and then moved to a file.
#[derive(Debug, Clone)]
pub struct MemoryPages {
    page_size: usize,
    attribute_bytes: usize,
    /// The id of the first page.
    first: u32,
    pub(crate) bytes: Vec<u8>,
}

impl MemoryPages {
    /// An empty store.
    pub fn new(page_size: usize) -> Result<MemoryPages> {
        MemoryPages::starting_at(0, page_size)
    }

    /// An empty store whose pages will follow `first` others in a file.
    pub(crate) fn starting_at(first: u32, page_size: usize) -> Result<MemoryPages> {
        if !PAGE_SIZES.contains(&page_size) {
            let (least, most) = PAGE_SIZES.into_inner();
            return Err(Error::Setting(format!(
                "a page is {least} to {most} bytes, not {page_size}"
            )));
        }
        Ok(MemoryPages { page_size, attribute_bytes: 0, first, bytes: Vec::new() })
    }

    /// The same store, in which an element's record takes `record_bytes`.
    pub(crate) fn with_records_of(self, record_bytes: usize) -> Result<MemoryPages> {
        // An eighth of a page leaves room for four records with B+sp's pointers.
        let allowed = Entry::BYTES..=self.page_size / 8;
        if !allowed.contains(&record_bytes) {
            let (least, most) = allowed.into_inner();
            return Err(Error::Setting(format!(
                "on these pages a record is {least} to {most} bytes, not {record_bytes}"
            )));
        }
        Ok(MemoryPages { attribute_bytes: record_bytes - Entry::BYTES, ..self })
    }

    /// An empty store of the same kind of pages.
    pub(crate) fn none_like_these(&self) -> MemoryPages {
        MemoryPages { first: 0, bytes: Vec::new(), ..*self }
    }

    /// The bytes in all the pages.
    pub(crate) fn size(&self) -> usize {
        self.bytes.len()
    }
}

impl Pages for MemoryPages {
    type Guard<'a> = &'a [u8];

    fn page_size(&self) -> usize {
        self.page_size
    }

    fn attribute_bytes(&self) -> usize {
        self.attribute_bytes
    }

    fn page_count(&self) -> u32 {
        self.first + (self.bytes.len() / self.page_size) as u32
    }

    #[inline]
    fn read(&self, page: PageId) -> Result<&[u8]> {
        Ok(&self.bytes[(page.0 - self.first) as usize * self.page_size..][..self.page_size])
    }

    #[inline]
    fn write(&mut self, page: PageId) -> Result<&mut [u8]> {
        Ok(&mut self.bytes[(page.0 - self.first) as usize * self.page_size..][..self.page_size])
    }

    fn allocate(&mut self) -> Result<PageId> {
        let page = PageId(self.page_count());
        self.bytes.resize(self.bytes.len() + self.page_size, 0);
        Ok(page)
    }
}
