//! Where documents come from: files, folders, standard input or memory.

use crate::{Error, Result};
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{fs, sync::Arc};
use xxhash_rust::xxh3::Xxh3;

pub(crate) const BUFFER_BYTES: usize = 1 << 16;

/// How a saved index begins. No XML does, and a transfer that alters line ends or high bits shows.
pub(crate) const SAVED_INDEX_MARK: &[u8; 16] = b"\x89joinlab index\r\n";

/// One XML document's bytes, or a saved index's, which can be read any number of times.
#[derive(Debug, Clone)]
pub struct Source {
    name: String,
    bytes: u64,
    pub(crate) stored: Stored,
    /// When its file was last changed before it was read.
    pub(crate) modified: Option<SystemTime>,
    /// If only some of the stored bytes are read: this many from the start, and then these.
    piece: Option<(u64, Range<u64>)>,
    /// The folder that the user named, or else the file's own. External entities may be read there.
    pub(crate) home: Option<PathBuf>,
    /// Whether it was found by searching `home`.
    pub(crate) is_from_folder: bool,
}

#[derive(Debug, Clone)]
pub(crate) enum Stored {
    File(PathBuf),
    Memory(Arc<[u8]>),
}

impl Source {
    /// A document held in memory.
    pub fn memory(name: impl Into<String>, bytes: impl AsRef<[u8]>) -> Source {
        let bytes = bytes.as_ref();
        Source {
            name: name.into(),
            bytes: bytes.len() as u64,
            stored: Stored::Memory(bytes.into()),
            modified: None,
            piece: None,
            home: None,
            is_from_folder: false,
        }
    }

    pub(crate) fn file(path: &Path, home: &Path) -> Result<Source> {
        let name = path.display().to_string();
        let metadata = fs::metadata(path).map_err(|error| Error::new(&name, error))?;
        if !metadata.is_file() {
            // A pipe can be read only once.
            let bytes = fs::read(path).map_err(|error| Error::new(&name, error))?;
            return Ok(Source::memory(name, bytes));
        }
        Ok(Source {
            name,
            bytes: metadata.len(),
            stored: Stored::File(path.into()),
            modified: metadata.modified().ok(),
            piece: None,
            home: Some(home.into()),
            is_from_folder: false,
        })
    }

    /// The same bytes under another name.
    pub(crate) fn named(self, name: &str) -> Source {
        Source { name: name.into(), ..self }
    }

    /// The first `prolog` bytes, followed by those of `range`.
    pub(crate) fn piece(&self, prolog: u64, range: Range<u64>) -> Source {
        Source { piece: Some((prolog, range)), ..self.clone() }
    }

    /// The name used in messages and results.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The size as stored, before any decompression.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// The XXH3 checksum of the stored bytes of `sources`, in order.
    pub fn checksum(sources: &[Source]) -> Result<String> {
        let mut hasher = Xxh3::new();
        for source in sources {
            let copied = source.open_stored().and_then(|mut stored| {
                loop {
                    let chunk = stored.fill_buf()?;
                    let length = chunk.len();
                    if length == 0 {
                        return Ok(());
                    }
                    hasher.update(chunk);
                    stored.consume(length);
                }
            });
            copied.map_err(|error| Error::new(&source.name, error))?;
        }
        Ok(format!("xxh3:{:016x}", hasher.digest()))
    }

    pub(crate) fn folder(&self) -> Option<PathBuf> {
        match &self.stored {
            Stored::File(path) => Some(folder_of(path)),
            Stored::Memory(_) => None,
        }
    }

    /// The stored bytes from `offset` on.
    pub(crate) fn open_stored_at(&self, offset: u64) -> io::Result<Box<dyn BufRead>> {
        Ok(match &self.stored {
            Stored::File(path) => {
                let mut file = fs::File::open(path)?;
                file.seek(SeekFrom::Start(offset))?;
                Box::new(BufReader::with_capacity(BUFFER_BYTES, file))
            }
            Stored::Memory(bytes) => {
                let mut cursor = Cursor::new(bytes.clone());
                cursor.set_position(offset);
                Box::new(cursor)
            }
        })
    }

    fn open_stored(&self) -> io::Result<Box<dyn BufRead>> {
        let from_start = self.open_stored_at(0)?;
        let Some((prolog, range)) = &self.piece else { return Ok(from_start) };
        let own = self.open_stored_at(range.start)?.take(range.end - range.start);
        Ok(Box::new(from_start.take(*prolog).chain(own)))
    }

    /// Whether it begins as a saved index does, or is all that is left of such a beginning.
    pub fn is_saved_index(&self) -> bool {
        let mut head = Vec::new();
        let length = SAVED_INDEX_MARK.len() as u64;
        let read = self.open_stored().and_then(|stored| stored.take(length).read_to_end(&mut head));
        read.is_ok_and(|bytes| bytes > 0) && SAVED_INDEX_MARK.starts_with(&head)
    }

    /// The bytes, decompressed if they are gzip, whatever the name says.
    pub(crate) fn open(&self) -> io::Result<Box<dyn Read>> {
        let mut stored = self.open_stored()?;
        let head = stored.fill_buf()?;
        let others: [(&[u8], &str); 4] = [
            (b"PK\x03\x04", "zip"),
            (b"BZh", "bzip2"),
            (b"\xFD7zXZ", "xz"),
            (b"\x28\xB5\x2F\xFD", "zstd"),
        ];
        if let Some((_, format)) = others.iter().find(|(magic, _)| head.starts_with(magic)) {
            return Err(io::Error::other(format!(
                "this is a {format} file; unpack it, or pipe it to `-`"
            )));
        }
        Ok(if head.starts_with(b"\x1F\x8B") {
            Box::new(Gzip(flate2::bufread::MultiGzDecoder::new(stored)))
        } else {
            stored
        })
    }
}

/// Says that an error is gzip's, which the decoder's own messages do not.
struct Gzip<R>(R);

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| {
            io::Error::other(format!("the gzip data is truncated or damaged ({error})"))
        })
    }
}

pub(crate) fn folder_of(path: &Path) -> PathBuf {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new(".")).into()
}

/// The documents that `paths` name. A folder gives its `.xml` and `.xml.gz` files, recursively
/// and in sorted path order; `-` is standard input. A file may also be a saved index.
pub fn collect(paths: &[PathBuf]) -> Result<Vec<Source>> {
    let mut sources = Vec::new();
    for path in paths {
        if path.as_os_str() == "-" {
            let mut bytes = Vec::new();
            io::stdin()
                .read_to_end(&mut bytes)
                .map_err(|error| Error::new("standard input", error))?;
            sources.push(Source::memory("standard input", bytes));
        } else if path.is_dir() {
            for file in xml_files(path)? {
                sources.push(Source { is_from_folder: true, ..Source::file(&file, path)? });
            }
        } else {
            sources.push(Source::file(path, &folder_of(path))?);
        }
    }
    Ok(sources)
}

pub(crate) fn xml_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in walkdir::WalkDir::new(folder).follow_links(true) {
        let entry = entry.map_err(|error| Error::new(folder.display(), error))?;
        let name = entry.file_name().to_string_lossy().to_lowercase();
        // macOS leaves `._name.xml` beside files on foreign disks; those are not XML.
        let is_xml =
            (name.ends_with(".xml") || name.ends_with(".xml.gz")) && !name.starts_with("._");
        if is_xml && entry.file_type().is_file() {
            files.push(entry.into_path());
        }
    }
    if files.is_empty() {
        return Err(Error::new(folder.display(), "the folder holds no .xml or .xml.gz file"));
    }
    files.sort();
    Ok(files)
}
