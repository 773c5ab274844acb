//! The files in a zip or tar archive, as sources of their own. Nothing is written to disk.

use super::compression::{self, Allowance, Format, is_tar, is_zip};
use super::rules::Chooser;
use super::twins::Namesakes;
use super::{BUFFER_BYTES, Part, Rules, Source, Stored};
use crate::error::StreamFault;
use crate::{Error, Result};
use std::collections::BTreeMap;
use std::io::{self, BufReader, Read};
use std::ops::{ControlFlow, Range};

/// A tar archive can only be read from its start. So a file of up to this size is held in memory,
/// and a larger one, of which there cannot be many, is sought again for each reading.
const HELD_BYTES: u64 = 16 << 20;

/// Reads one file. It returns the bytes of XML that it found, or else asks for no more files.
pub(crate) type ReadFile<'a> = dyn FnMut(&Source) -> Result<ControlFlow<(), u64>> + 'a;

impl Source {
    /// Hands `read` the files that it holds if it is an archive, and otherwise itself. Returns
    /// notes on those that were passed over.
    pub(crate) fn each_file(&self, read: &mut ReadFile<'_>) -> Result<Vec<String>> {
        let head = self.head();
        // A zip file is read from its end, which a compressed one does not allow.
        let is_plain_zip = is_zip(&head) && self.stored_head().is_ok_and(|head| is_zip(&head));
        if !is_plain_zip && !is_tar(&head) {
            return read(self).map(|_| Vec::new());
        }
        let walk = |walk: &mut Walk<'_>, read: &mut ReadFile<'_>| {
            if is_plain_zip { walk.zip(read) } else { walk.tar(read) }
        };
        let mut first = Walk::new(self, &self.rules)?;
        walk(&mut first, read)?;
        let mut notes = Vec::new();
        if first.names.is_empty() {
            // Whoever names an archive with no `.xml` in it means the XML that it mostly has.
            let Some(pattern) = first.chooser.commonest() else {
                let others = first
                    .chooser
                    .notes()
                    .iter()
                    .map(|note| format!("; {note}"))
                    .collect::<String>();
                return Err(Error::new(
                    &self.name,
                    format!("the archive holds no XML by its names{others}"),
                ));
            };
            notes.push(format!("it holds no .xml file, so {pattern} is read"));
            first =
                Walk::new(self, &Rules { include: vec![pattern], ..Rules::clone(&self.rules) })?;
            walk(&mut first, read)?;
        }
        notes.extend(first.chooser.notes());
        Ok(notes.iter().map(|note| format!("{}: {note}", self.name)).collect())
    }
}

/// One pass over an archive.
struct Walk<'a> {
    archive: &'a Source,
    chooser: Chooser,
    /// How often each name has been read. An archive may hold one several times.
    names: BTreeMap<String, usize>,
    namesakes: Namesakes,
    /// For all its XML. The files may be compressed once more, or share their bytes.
    allowance: Allowance,
}

impl<'a> Walk<'a> {
    fn new(archive: &'a Source, rules: &Rules) -> Result<Walk<'a>> {
        Ok(Walk {
            archive,
            chooser: Chooser::new(rules)?.in_archive(),
            names: BTreeMap::new(),
            namesakes: Namesakes::default(),
            allowance: Allowance::new(),
        })
    }

    fn damaged(&self, error: impl Into<io::Error>) -> Error {
        let error = error.into();
        let name = &self.archive.name;
        match StreamFault::within(&error) {
            Some(_) => Error::of_reading(name, &error),
            None => Error::new(name, format!("the archive is truncated or damaged ({error})")),
        }
    }

    fn member(&self, stored: Stored, part: Part, bytes: u64) -> Source {
        let archive = self.archive.clone();
        Source { stored, part, bytes, notes: Vec::new(), ..archive }
    }

    /// Reads the file at `path`. The archive's first `consumed` bytes have given all so far.
    fn take(
        &mut self,
        path: &str,
        member: Source,
        consumed: u64,
        read: &mut ReadFile<'_>,
    ) -> Result<ControlFlow<()>> {
        let times = self.names.entry(path.into()).or_default();
        *times += 1;
        let again = if *times > 1 { format!(" ({times})") } else { String::new() };
        let path = path.trim_start_matches("./").replace(char::is_control, " ");
        let name = format!("{}/{path}{again}", self.archive.name);
        let member = member.named(&name);
        if self.namesakes.original_of(&member, 0).is_some() {
            self.chooser.leave_out(&path, "a copy of another file, which is read once");
            return Ok(ControlFlow::Continue(()));
        }
        let ControlFlow::Continue(bytes) = read(&member)? else {
            return Ok(ControlFlow::Break(()));
        };
        let spent = self.allowance.spend(consumed, bytes, &self.archive.rules);
        spent.map_err(|error| self.damaged(error))?;
        Ok(ControlFlow::Continue(()))
    }

    fn tar(&mut self, read: &mut ReadFile<'_>) -> Result<()> {
        let opened = self.archive.open_stored();
        let opened = opened.and_then(|stored| compression::open(stored, &self.archive.rules));
        let (bytes, consumed) = opened.map_err(|error| self.damaged(error))?;
        let mut tar = tar::Archive::new(BufReader::with_capacity(BUFFER_BYTES, bytes));
        // Archives that were joined end to end have blocks of zeros between them.
        tar.set_ignore_zeros(true);
        for entry in tar.entries().map_err(|error| self.damaged(error))? {
            let mut entry = entry.map_err(|error| self.damaged(error))?;
            let path = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
            let kind = entry.header().entry_type();
            let is_taken = self.chooser.takes(&path);
            if !kind.is_file() {
                if is_taken && !kind.is_dir() {
                    self.chooser.leave_out(&path, "a link or a sparse file; unpack the archive");
                }
                continue;
            }
            let size = entry.size();
            let member = if is_taken && size > HELD_BYTES {
                let start = entry.raw_file_position();
                io::copy(&mut entry, &mut io::sink()).map_err(|error| self.damaged(error))?;
                let part = Part::InTar(start..start.saturating_add(size));
                self.member(self.archive.stored.clone(), part, size)
            } else {
                let mut bytes = Vec::new();
                let wanted = if is_taken { size } else { size.min(1 << 20) };
                entry.take(wanted).read_to_end(&mut bytes).map_err(|error| self.damaged(error))?;
                if (bytes.len() as u64) < wanted {
                    return Err(self.damaged(io::Error::other(format!("it ends within {path}"))));
                }
                self.member(Stored::Memory(bytes.into()), Part::All, wanted)
            };
            if !is_taken {
                self.chooser.pass_over(&path, || Some(member));
            } else if self.take(&path, member, consumed.get(), read)?.is_break() {
                break;
            }
        }
        Ok(())
    }

    fn zip(&mut self, read: &mut ReadFile<'_>) -> Result<()> {
        let stored = self.archive.open_to_seek().map_err(|error| self.damaged(error))?;
        let mut zip = zip::ZipArchive::new(stored).map_err(|error| self.damaged(error))?;
        let mut consumed = 0u64;
        for nth in 0..zip.len() {
            let entry = zip.by_index_raw(nth).map_err(|error| self.damaged(error))?;
            if !entry.is_file() {
                if entry.is_symlink() && self.chooser.takes(entry.name()) {
                    self.chooser.leave_out(entry.name(), "a link; unpack the archive");
                }
                continue;
            }
            #[allow(deprecated, reason = "the crate names only the methods that it was built with")]
            let method = entry.compression().to_u16();
            let part = Part::InZip(ZipMember {
                stored: entry.data_start()
                    ..entry.data_start().saturating_add(entry.compressed_size()),
                method,
                is_encrypted: entry.encrypted(),
                checksum: entry.crc32(),
            });
            let member = self.member(self.archive.stored.clone(), part, entry.size());
            if !self.chooser.takes(entry.name()) {
                self.chooser.pass_over(entry.name(), || Some(member));
                continue;
            }
            consumed = consumed.saturating_add(entry.compressed_size()).min(self.archive.bytes);
            if self.take(entry.name(), member, consumed, read)?.is_break() {
                break;
            }
        }
        Ok(())
    }
}

/// Where a file is in a zip archive. With this it can be opened again, without the archive's directory.
#[derive(Debug, Clone)]
pub(super) struct ZipMember {
    stored: Range<u64>,
    /// Its compression, by the number that the zip format gives it.
    method: u16,
    is_encrypted: bool,
    checksum: u32,
}

impl ZipMember {
    pub fn open(&self, archive: &Source) -> io::Result<Box<dyn Read>> {
        let unreadable = |how: &str| io::Error::other(format!("it is {how}; unpack the zip file"));
        let format = match self.method {
            _ if self.is_encrypted => return Err(unreadable("encrypted")),
            0 => None,
            8 => Some(Format::Deflate),
            12 => Some(Format::Bzip2),
            93 => Some(Format::Zstd),
            95 => Some(Format::Xz),
            9 => return Err(unreadable("compressed by Deflate64")),
            14 => return Err(unreadable("compressed by LZMA")),
            other => return Err(unreadable(&format!("compressed by method {other}"))),
        };
        let stored = archive.open_stored_at(self.stored.start)?;
        let stored = Box::new(stored.take(self.stored.end - self.stored.start));
        let (bytes, _) = compression::open_as(format, stored, &archive.rules)?;
        Ok(Box::new(Checked { bytes: flate2::CrcReader::new(bytes), expected: self.checksum }))
    }
}

/// Fails at the end of its bytes unless they had the `expected` CRC.
struct Checked {
    bytes: flate2::CrcReader<Box<dyn Read>>,
    expected: u32,
}

impl Read for Checked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.bytes.read(buffer)?;
        if length == 0 && !buffer.is_empty() && self.bytes.crc().sum() != self.expected {
            let cause = "a wrong checksum".into();
            return Err(io::Error::other(StreamFault::Damaged { format: "zip", cause }));
        }
        Ok(length)
    }
}
