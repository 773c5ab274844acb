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
//! Later versions keep these first 56 bytes. A page is checked when it is first read.

use crate::Source;
use crate::source::{SAVED_INDEX_MARK, Stored};
use memmap2::Mmap;
use std::{cell::Cell, fmt, fs::File, sync::Arc};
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

enum Bytes {
    Mapped(Mmap),
    Memory(Arc<[u8]>),
}

impl Bytes {
    #[allow(unsafe_code, reason = "a mapped file")]
    fn of(source: &Source) -> std::io::Result<Bytes> {
        Ok(match &source.stored {
            Stored::Memory(bytes) => Bytes::Memory(bytes.clone()),
            // SAFETY: the file must not change while it is mapped. `joinlab index` never writes into
            // one: it renames a new file over it, and the map keeps the old.
            Stored::File(path) => Bytes::Mapped(unsafe { Mmap::map(&File::open(path)?)? }),
        })
    }

    #[inline]
    fn all(&self) -> &[u8] {
        match self {
            Bytes::Mapped(map) => map,
            Bytes::Memory(bytes) => bytes,
        }
    }
}

/// An open saved index, whose header and length are right.
pub(super) struct SavedFile {
    bytes: Bytes,
    body_length: usize,
    catalogue_offset: u64,
    is_checked: Vec<Cell<bool>>,
}

impl SavedFile {
    /// The error is the cause.
    pub fn open(source: &Source) -> Result<SavedFile, String> {
        let bytes = Bytes::of(source).map_err(|error| error.to_string())?;
        let all = bytes.all();
        let cut_short = |of: String| {
            let has = all.len();
            format!("the saved index is cut short: it has {has} bytes{of}; copy or make it again")
        };
        let header = all.get(..HEADER_BYTES).ok_or_else(|| cut_short(String::new()))?;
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
        if (all.len() as u64) < length {
            return Err(cut_short(format!(" of {length}")));
        }
        let body_length = body_length as usize;
        let checked = require(all.len() as u64 == length, "bytes follow its end").and_then(|()| {
            let checksums = &all[HEADER_BYTES + body_length..];
            require(matches(checksums, of_checksums), "its table of checksums fails its own")
        });
        checked.map_err(|damage| damage.to_string())?;
        let is_checked = vec![Cell::new(false); pages as usize];
        Ok(SavedFile { bytes, body_length, catalogue_offset, is_checked })
    }

    pub fn body_length(&self) -> u64 {
        self.body_length as u64
    }

    pub fn catalogue(&self) -> Checked<&[u8]> {
        self.read(self.catalogue_offset, self.body_length().saturating_sub(self.catalogue_offset))
    }

    /// The `length` bytes of the body from `offset` on.
    #[inline]
    pub fn read(&self, offset: u64, length: u64) -> Checked<&[u8]> {
        let end = offset.saturating_add(length);
        require(end <= self.body_length(), "a part lies beyond its end")?;
        let range = offset as usize..end as usize;
        for page in range.start / PAGE_BYTES..range.end.div_ceil(PAGE_BYTES) {
            if !self.is_checked[page].get() {
                self.check(page)?;
            }
        }
        Ok(&self.bytes.all()[HEADER_BYTES..][range])
    }

    #[cold]
    fn check(&self, page: usize) -> Checked<()> {
        let (body, checksums) = self.bytes.all()[HEADER_BYTES..].split_at(self.body_length);
        let checksum = u64::from_le_bytes(checksums.as_chunks().0[page]);
        let bytes = &body[page * PAGE_BYTES..body.len().min((page + 1) * PAGE_BYTES)];
        require(matches(bytes, checksum), "a page fails its checksum")?;
        self.is_checked[page].set(true);
        Ok(())
    }
}
