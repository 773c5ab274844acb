//! Where documents come from: files, folders, standard input or memory.

use crate::{Error, Result};
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};
use std::{fs, sync::Arc};
use xxhash_rust::xxh3::Xxh3;

pub(crate) const BUFFER_BYTES: usize = 1 << 16;

/// One XML document's bytes, which can be read any number of times.
#[derive(Debug, Clone)]
pub struct Source {
    name: String,
    bytes: u64,
    stored: Stored,
    /// The folder that the user named, or else the file's own. External entities may be read there.
    pub(crate) home: Option<PathBuf>,
}

#[derive(Debug, Clone)]
enum Stored {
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
            home: None,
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
            home: Some(home.into()),
        })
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

    fn open_stored(&self) -> io::Result<Box<dyn BufRead>> {
        Ok(match &self.stored {
            Stored::File(path) => {
                Box::new(BufReader::with_capacity(BUFFER_BYTES, fs::File::open(path)?))
            }
            Stored::Memory(bytes) => Box::new(Cursor::new(bytes.clone())),
        })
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
/// and in sorted path order; `-` is standard input.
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
                sources.push(Source::file(&file, path)?);
            }
        } else {
            sources.push(Source::file(path, &folder_of(path))?);
        }
    }
    Ok(sources)
}

fn xml_files(folder: &Path) -> Result<Vec<PathBuf>> {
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
