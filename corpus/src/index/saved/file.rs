//! The outer layout of a saved index. Numbers are little-endian.
//!
//! | Bytes | Hold |
//! |---|---|
//! | 16 | The mark |
//! | 8 | The format's version |
//! | 8 | The length of the body |
//! | 8 | Where in the body the catalogue starts. It runs to the body's end |
//! | 8 | The XXH3 checksum of the page checksums |
//! | 8 | That of the 48 bytes above |
//! | | The body |
//! | 8 for each | The checksum of each 16 KiB page of the body |
//!
//! Later versions keep these first 56 bytes. A page is copied and checked when it is first read.
//! The file is not mapped, since copying another over a mapped file kills the process.

use crate::Source;
use crate::source::{ReadAndSeek, SAVED_INDEX_MARK};
use std::cell::{OnceCell, RefCell};
use std::io::{self, Read, SeekFrom};
use std::{borrow::Cow, fmt};
use xxhash_rust::xxh3::xxh3_64;

/// The format that is written. Every release reads all those before its own.
pub(super) const VERSION: u64 = 1;

const HEADER_BYTES: usize = 56;
const PAGE_BYTES: usize = 16 << 10;

/// What is wrong with a saved index.
#[derive(Debug, Clone, Copy)]
pub(super) struct Damage(pub &'static str);

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the saved index is damaged: {}; make it again with `joinlab index`", self.0)
    }
}

pub(super) type Checked<T> = Result<T, Damage>;

/// Fails with `otherwise` unless it `holds`.
#[inline]
pub(super) fn require(holds: bool, otherwise: &'static str) -> Checked<()> {
    if holds { Ok(()) } else { Err(Damage(otherwise)) }
}

/// A fuzzer could never get past a checksum.
fn matches(bytes: &[u8], checksum: u64) -> bool {
    cfg!(fuzzing) || xxh3_64(bytes) == checksum
}

/// The bytes of a file that is being written: room for the header, and then the body so far.
pub(super) struct NewFile(Vec<u8>);

impl NewFile {
    pub fn new() -> NewFile {
        NewFile(vec![0; HEADER_BYTES])
    }

    /// The length of the body so far.
    pub fn offset(&self) -> u64 {
        (self.0.len() - HEADER_BYTES) as u64
    }

    pub fn put(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    pub fn finish(mut self, catalogue: &[u8]) -> Vec<u8> {
        let catalogue_offset = self.offset();
        self.put(catalogue);
        let pages = self.0[HEADER_BYTES..].chunks(PAGE_BYTES);
        let checksums: Vec<u8> = pages.flat_map(|page| xxh3_64(page).to_le_bytes()).collect();
        let mut header = SAVED_INDEX_MARK.to_vec();
        for number in [VERSION, self.offset(), catalogue_offset, xxh3_64(&checksums)] {
            header.extend(number.to_le_bytes());
        }
        header.extend(xxh3_64(&header).to_le_bytes());
        self.0[..HEADER_BYTES].copy_from_slice(&header);
        self.put(&checksums);
        self.0
    }
}

/// An open saved index, whose header and length are right.
pub(super) struct SavedFile {
    stored: RefCell<Box<dyn ReadAndSeek>>,
    body_length: usize,
    catalogue_offset: u64,
    checksums: Vec<u8>,
    /// Those that have been read.
    pages: Vec<OnceCell<Vec<u8>>>,
}

/// Up to `length` bytes from `offset` on.
fn read_at(stored: &mut dyn ReadAndSeek, offset: usize, length: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(length);
    stored.seek(SeekFrom::Start(offset as u64))?;
    stored.take(length as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

impl SavedFile {
    /// The error is the cause.
    pub fn open(source: &Source) -> Result<SavedFile, String> {
        let cause = |error: io::Error| error.to_string();
        let mut stored = source.open_with_buffer(0).map_err(cause)?;
        let has = stored.seek(SeekFrom::End(0)).map_err(cause)?;
        let cut_short = |of: String| {
            format!("the saved index is cut short: it has {has} bytes{of}; copy or make it again")
        };
        let header = read_at(&mut *stored, 0, HEADER_BYTES).map_err(cause)?;
        if header.len() < HEADER_BYTES {
            return Err(cut_short(String::new()));
        }
        let (numbers, _) = header[SAVED_INDEX_MARK.len()..].as_chunks();
        let [version, body_length, catalogue_offset, of_checksums, of_header] =
            std::array::from_fn(|nth| u64::from_le_bytes(numbers[nth]));
        if !matches(&header[..HEADER_BYTES - 8], of_header) {
            return Err(Damage("its header fails its checksum").to_string());
        }
        if version != VERSION {
            return Err(format!(
                "the saved index has format {version}, and this joinlab reads up to {VERSION}; \
                 use a newer joinlab, or make the index again"
            ));
        }

        let pages = body_length.div_ceil(PAGE_BYTES as u64);
        let length = body_length.saturating_add(HEADER_BYTES as u64 + 8 * pages);
        if has < length {
            return Err(cut_short(format!(" of {length}")));
        }
        let body_length = body_length as usize;
        let checksums = read_at(&mut *stored, HEADER_BYTES + body_length, 8 * pages as usize);
        let checksums = checksums.map_err(cause)?;
        let checked = require(has == length, "bytes follow its end").and_then(|()| {
            require(matches(&checksums, of_checksums), "its table of checksums fails its own")
        });
        checked.map_err(|damage| damage.to_string())?;
        let pages = vec![OnceCell::new(); pages as usize];
        Ok(SavedFile { stored: stored.into(), body_length, catalogue_offset, checksums, pages })
    }

    pub fn body_length(&self) -> u64 {
        self.body_length as u64
    }

    pub fn catalogue(&self) -> Checked<Cow<'_, [u8]>> {
        self.read(self.catalogue_offset, self.body_length().saturating_sub(self.catalogue_offset))
    }

    pub fn check_all(&self) -> Checked<()> {
        (0..self.pages.len()).try_for_each(|page| self.page(page).map(drop))
    }

    /// The `length` bytes of the body from `offset` on. They are copied only if they span pages.
    #[inline]
    pub fn read(&self, offset: u64, length: u64) -> Checked<Cow<'_, [u8]>> {
        let end = offset.saturating_add(length);
        require(end <= self.body_length(), "a part lies beyond its end")?;
        let [mut at, end] = [offset as usize, end as usize];
        let mut bytes: Cow<'_, [u8]> = Cow::default();
        while at < end {
            let rest = &self.page(at / PAGE_BYTES)?[at % PAGE_BYTES..];
            let part = &rest[..rest.len().min(end - at)];
            at += part.len();
            if bytes.is_empty() {
                bytes = Cow::Borrowed(part);
            } else {
                bytes.to_mut().extend_from_slice(part);
            }
        }
        Ok(bytes)
    }

    #[inline]
    fn page(&self, page: usize) -> Checked<&[u8]> {
        self.pages[page].get().map_or_else(|| self.load(page), |bytes| Ok(bytes.as_slice()))
    }

    #[cold]
    fn load(&self, page: usize) -> Checked<&[u8]> {
        let start = page * PAGE_BYTES;
        let length = PAGE_BYTES.min(self.body_length - start);
        let bytes = read_at(&mut **self.stored.borrow_mut(), HEADER_BYTES + start, length);
        let bytes = bytes.ok().filter(|bytes| bytes.len() == length);
        let bytes = bytes.ok_or(Damage("a page cannot be read"))?;
        let checksum = u64::from_le_bytes(self.checksums.as_chunks().0[page]);
        require(matches(&bytes, checksum), "a page fails its checksum")?;
        Ok(self.pages[page].get_or_init(|| bytes))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_is_overwritten_while_open_gives_an_error() {
        let mut new = NewFile::new();
        new.put(&[7; 3 * PAGE_BYTES]);
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, new.finish(b"{}")).unwrap();
        let saved = SavedFile::open(&crate::collect(&[file.path().into()]).unwrap()[0]).unwrap();
        let across_pages = || saved.read(PAGE_BYTES as u64 - 2, 4).unwrap().to_vec();
        assert_eq!(across_pages(), [7; 4]);
        std::fs::write(&file, "shorter").unwrap();
        assert_eq!(across_pages(), [7; 4]);
        assert!(saved.read(2 * PAGE_BYTES as u64, 1).is_err());
    }
}
