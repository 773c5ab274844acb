//! Where documents come from: files, folders, archives, standard input or memory.

mod archive;
mod compression;
mod folders;
mod rules;
mod table_rules;
mod twins;

pub(crate) use compression::{Allowance, refusal};
pub use folders::collect;

pub use rules::Rules;
pub(crate) use rules::{has_table_name, uncompressed};
pub(crate) use table_rules::Role;
pub use table_rules::{Headings, TableRules};

use crate::{Error, Result};
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};
use std::ops::Range;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{fs, sync::Arc};
use xxhash_rust::xxh3::Xxh3;

pub(crate) const BUFFER_BYTES: usize = 1 << 16;

/// How a saved index begins. No XML does, and a transfer that alters line ends or high bits shows.
pub(crate) const SAVED_INDEX_MARK: &[u8; 16] = b"\x89joinlab index\r\n";

/// The bytes of one file, which can be read any number of times. It may hold one XML document, or
/// several, or a saved index.
#[derive(Debug, Clone)]
pub struct Source {
    name: String,
    bytes: u64,
    pub(crate) stored: Stored,
    /// When its file was last changed before it was read.
    pub(crate) modified: Option<SystemTime>,
    part: Part,
    /// Where the DTDs that it names are looked for.
    pub(crate) folder: Option<PathBuf>,
    /// The folder that the user named, or else the file's own. External entities may be read there.
    pub(crate) home: Option<PathBuf>,
    /// Whether it was found by searching `home`.
    pub(crate) is_from_folder: bool,
    pub(crate) rules: Arc<Rules>,
    /// What that search passed over. Only the first file of a folder has it.
    pub(crate) notes: Vec<String>,
    /// Its file's device and inode, which all links to it share.
    identity: Option<[u64; 2]>,
}

#[derive(Debug, Clone)]
pub(crate) enum Stored {
    File(PathBuf),
    Memory(Arc<[u8]>),
}

/// Which of the stored bytes are the source's.
#[derive(Debug, Clone)]
enum Part {
    All,
    /// This many from the start, and then these.
    Piece(u64, Range<u64>),
    /// These, once the whole has been decompressed.
    InTar(Range<u64>),
    InZip(archive::ZipMember),
}

pub(crate) trait ReadAndSeek: BufRead + Seek {}

impl<T: BufRead + Seek> ReadAndSeek for T {}

impl Source {
    /// A document held in memory.
    pub fn memory(name: impl Into<String>, bytes: impl AsRef<[u8]>) -> Source {
        let bytes = bytes.as_ref();
        Source {
            name: name.into(),
            bytes: bytes.len() as u64,
            stored: Stored::Memory(bytes.into()),
            modified: None,
            part: Part::All,
            folder: None,
            home: None,
            is_from_folder: false,
            rules: Arc::default(),
            notes: Vec::new(),
            identity: None,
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
            bytes: metadata.len(),
            stored: Stored::File(path.into()),
            modified: metadata.modified().ok(),
            identity: Some([metadata.dev(), metadata.ino()]),
            folder: Some(folder_of(path)),
            home: Some(home.into()),
            ..Source::memory(name, [])
        })
    }

    /// The same bytes, to be read by other rules than the default ones.
    pub fn with_rules(self, rules: &Rules) -> Source {
        Source { rules: Arc::new(rules.clone()), ..self }
    }

    /// The same bytes under another name.
    pub(crate) fn named(self, name: &str) -> Source {
        Source { name: name.into(), ..self }
    }

    /// The first `prolog` bytes, followed by those of `range`.
    pub(crate) fn piece(&self, prolog: u64, range: Range<u64>) -> Source {
        Source { part: Part::Piece(prolog, range), ..self.clone() }
    }

    /// Whether its bytes are all those that are stored, so that any of them can be reached at once.
    pub(crate) fn is_all_stored(&self) -> bool {
        matches!(self.part, Part::All)
    }

    /// The name used in messages and results.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name of the `nth` document of a file, from 1.
    pub(crate) fn name_of_document(file: &str, nth: usize) -> String {
        if nth == 1 { file.into() } else { format!("{file}[{nth}]") }
    }

    /// Its file, unless it is held in memory.
    pub fn path(&self) -> Option<&Path> {
        match &self.stored {
            Stored::File(path) => Some(path),
            Stored::Memory(_) => None,
        }
    }

    /// Fails if its file has been written to, or removed, since this source was made.
    pub(crate) fn check_unchanged(&self) -> Result<()> {
        let is_same =
            |now: fs::Metadata| (now.len(), now.modified().ok()) == (self.bytes, self.modified);
        if self.path().is_none_or(|path| fs::metadata(path).is_ok_and(is_same)) {
            return Ok(());
        }
        Err(Error::new(&self.name, "it has changed while it was in use; run the command again"))
    }

    /// The size as stored, before any decompression.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// The XXH3 checksum of the stored bytes of `sources`, in order.
    pub fn checksum(sources: &[Source]) -> Result<String> {
        let mut hasher = Xxh3::new();
        for source in sources {
            let hashed = source.open_stored().and_then(|stored| hash(stored, &mut hasher));
            hashed.map_err(|error| Error::new(&source.name, error))?;
        }
        Ok(format!("xxh3:{:016x}", hasher.digest()))
    }

    fn open_to_seek(&self) -> io::Result<Box<dyn ReadAndSeek>> {
        self.open_with_buffer(BUFFER_BYTES)
    }

    /// The stored bytes, of which a file's are read `capacity` at a time, or more.
    pub(crate) fn open_with_buffer(&self, capacity: usize) -> io::Result<Box<dyn ReadAndSeek>> {
        Ok(match &self.stored {
            Stored::File(path) => {
                Box::new(BufReader::with_capacity(capacity, fs::File::open(path)?))
            }
            Stored::Memory(bytes) => Box::new(Cursor::new(bytes.clone())),
        })
    }

    /// The stored bytes from `offset` on.
    pub(crate) fn open_stored_at(&self, offset: u64) -> io::Result<Box<dyn BufRead>> {
        let mut stored = self.open_to_seek()?;
        stored.seek(SeekFrom::Start(offset))?;
        Ok(stored)
    }

    /// The bytes that it would have as a file of its own.
    fn open_stored(&self) -> io::Result<Box<dyn BufRead>> {
        Ok(match &self.part {
            Part::All => self.open_to_seek()?,
            Part::Piece(prolog, range) => {
                let own = self.open_stored_at(range.start)?.take(range.end - range.start);
                Box::new(self.open_to_seek()?.take(*prolog).chain(own))
            }
            Part::InTar(range) => {
                let (mut tar, _) = compression::open(self.open_to_seek()?, &self.rules)?;
                io::copy(&mut tar.by_ref().take(range.start), &mut io::sink())?;
                Box::new(BufReader::with_capacity(BUFFER_BYTES, tar.take(range.end - range.start)))
            }
            Part::InZip(member) => {
                Box::new(BufReader::with_capacity(BUFFER_BYTES, member.open(self)?))
            }
        })
    }

    fn stored_head(&self) -> io::Result<Vec<u8>> {
        let mut head = Vec::new();
        self.open_stored()?.take(SAVED_INDEX_MARK.len() as u64).read_to_end(&mut head)?;
        Ok(head)
    }

    /// Whether it begins as a saved index does, even if that beginning is cut short or damaged.
    pub fn is_saved_index(&self) -> bool {
        let head = self.stored_head().unwrap_or_default();
        let alike = head.iter().zip(SAVED_INDEX_MARK).filter(|(own, mark)| own == mark).count();
        alike > 0 && (alike == head.len() || alike >= SAVED_INDEX_MARK.len() - 2)
    }

    /// The bytes, decompressed if they are compressed, whatever the name says.
    pub(crate) fn open(&self) -> io::Result<Box<dyn Read>> {
        Ok(compression::open(self.open_stored()?, &self.rules)?.0)
    }

    /// The first bytes that [`Source::open`] gives, or as many as can be read.
    fn head(&self) -> Vec<u8> {
        let mut head = Vec::new();
        let _ = self.open().and_then(|bytes| bytes.take(512).read_to_end(&mut head));
        head
    }
}

pub(crate) fn folder_of(path: &Path) -> PathBuf {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new(".")).into()
}

fn hash(mut bytes: impl BufRead, hasher: &mut Xxh3) -> io::Result<()> {
    loop {
        let chunk = bytes.fill_buf()?;
        let length = chunk.len();
        if length == 0 {
            return Ok(());
        }
        hasher.update(chunk);
        bytes.consume(length);
    }
}
