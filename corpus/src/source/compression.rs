//! Decompresses a stream, whatever its name says, and keeps it from expanding without bound.

use super::{Rules, SAVED_INDEX_MARK};
use crate::error::StreamFault;
use std::io::{self, BufRead, Read};
use std::{cell::Cell, rc::Rc};

/// Any stretch of data may expand to this much, besides its [`Rules::max_expansion`].
const FREE_BYTES: u64 = 32 << 20;

/// A decoder may read about this much before it gives what that expands to.
const READ_AHEAD: u64 = 128 << 10;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Format {
    Gzip,
    /// Gzip's method without its header, as in a zip file.
    Deflate,
    Bzip2,
    Xz,
    Zstd,
}

impl Format {
    fn of(head: &[u8]) -> Option<Format> {
        match head {
            [0x1F, 0x8B, ..] => Some(Format::Gzip),
            [b'B', b'Z', b'h', ..] => Some(Format::Bzip2),
            [0xFD, b'7', b'z', b'X', b'Z', ..] => Some(Format::Xz),
            // The second is a frame to skip, with which parallel compressors begin.
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => {
                Some(Format::Zstd)
            }
            _ => None,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Format::Gzip => "gzip",
            Format::Deflate => "zip",
            Format::Bzip2 => "bzip2",
            Format::Xz => "xz",
            Format::Zstd => "zstd",
        }
    }
}

pub(super) fn is_zip(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06")
}

pub(super) fn is_tar(head: &[u8]) -> bool {
    // The oldest format has no mark. Its checksum is the sum of a header's bytes, with spaces in its place.
    let has_checksum = || {
        let header = head.get(..512)?;
        let others = header[..148].iter().chain(b"        ").chain(&header[156..]);
        let sum: u32 = others.map(|&byte| u32::from(byte)).sum();
        Some(tar::Header::from_byte_slice(header).cksum().ok()? == sum)
    };
    // The zeros pad the first file's name, and no XML has any.
    (head.get(257..262) == Some(b"ustar") || has_checksum() == Some(true))
        && head[..257].contains(&0)
}

/// Why bytes that begin with `head`, once decompressed, are not read as XML.
pub(crate) fn refusal(head: &[u8]) -> Option<String> {
    if head.starts_with(SAVED_INDEX_MARK) {
        return Some("this is a saved index, which must be named alone and uncompressed".into());
    }
    let within = Format::of(head).map(Format::name);
    if let Some(format) = within.or(is_zip(head).then_some("zip")).or(is_tar(head).then_some("tar"))
    {
        return Some(format!("this is a {format} file within another; unpack the outer one"));
    }
    let others: [(&[u8], &str); 10] = [
        (b"7z\xBC\xAF\x27\x1C", "7z"),
        (b"Rar!\x1A\x07", "RAR"),
        (b"\x04\x22\x4D\x18", "LZ4"),
        (b"LZIP", "lzip"),
        (b"\x5D\x00\x00", "LZMA"),
        (b"\x89LZO", "LZO"),
        (b"\x1F\x9D", "compress (.Z)"),
        (b"MSCF", "cabinet"),
        (b"07070", "cpio"),
        (b"!<arch>", "ar"),
    ];
    let (_, format) = others.iter().find(|(mark, _)| head.starts_with(mark))?;
    Some(format!(
        "this is a {format} file, and only gzip, bzip2, xz, zstd, zip and tar are read; \
         unpack it, or pipe it to `-`"
    ))
}

/// How much more some compressed data may expand.
pub(crate) struct Allowance {
    left: u64,
    /// The compressed bytes that have been counted.
    consumed: u64,
}

impl Allowance {
    pub fn new() -> Allowance {
        Allowance { left: FREE_BYTES, consumed: 0 }
    }

    /// Counts `expanded` more bytes, by which time `consumed` compressed ones have been read in all.
    pub fn spend(&mut self, consumed: u64, expanded: u64, rules: &Rules) -> io::Result<()> {
        let ratio = rules.max_expansion;
        let earned = ratio.saturating_mul(consumed.saturating_sub(self.consumed));
        self.consumed = consumed;
        let Some(left) = self.left.saturating_add(earned).checked_sub(expanded) else {
            return Err(io::Error::other(StreamFault::TooLarge {
                mebibytes: FREE_BYTES >> 20,
                ratio,
            }));
        };
        // Ordinary data at the start must not pay for a bomb at the end.
        self.left = left.min(FREE_BYTES.max(ratio.saturating_mul(READ_AHEAD)));
        Ok(())
    }
}

/// The stored bytes that have been taken from a stream so far.
pub(super) type Consumed = Rc<Cell<u64>>;

/// `stored`, decompressed if it is compressed.
pub(super) fn open(
    mut stored: Box<dyn BufRead>,
    rules: &Rules,
) -> io::Result<(Box<dyn Read>, Consumed)> {
    let format = Format::of(stored.fill_buf()?);
    open_as(format, stored, rules)
}

pub(super) fn open_as(
    format: Option<Format>,
    stored: Box<dyn BufRead>,
    rules: &Rules,
) -> io::Result<(Box<dyn Read>, Consumed)> {
    let consumed = Consumed::default();
    let stored = Counting { stored, consumed: consumed.clone() };
    let Some(format) = format else { return Ok((Box::new(stored), consumed)) };
    let decoder = Some(Decoder::new(format, stored)?);
    let allowance = Allowance::new();
    let rules = rules.clone();
    let expanding = Expanding { decoder, format, consumed: consumed.clone(), allowance, rules };
    Ok((Box::new(expanding), consumed))
}

struct Counting {
    stored: Box<dyn BufRead>,
    consumed: Consumed,
}

impl Read for Counting {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.stored.read(buffer)?;
        self.consumed.update(|bytes| bytes + length as u64);
        Ok(length)
    }
}

impl BufRead for Counting {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.stored.fill_buf()
    }

    fn consume(&mut self, length: usize) {
        self.consumed.update(|bytes| bytes + length as u64);
        self.stored.consume(length);
    }
}

/// Reads one compressed stream, and no byte after it.
enum Decoder {
    Gzip(flate2::bufread::GzDecoder<Counting>),
    Deflate(flate2::bufread::DeflateDecoder<Counting>),
    Bzip2(bzip2::bufread::BzDecoder<Counting>),
    /// This one reads all the streams, since their padding is a part of its format.
    Xz(liblzma::bufread::XzDecoder<Counting>),
    Zstd(zstd::stream::read::Decoder<'static, Counting>),
}

impl Decoder {
    fn new(format: Format, stored: Counting) -> io::Result<Decoder> {
        Ok(match format {
            Format::Gzip => Decoder::Gzip(flate2::bufread::GzDecoder::new(stored)),
            Format::Deflate => Decoder::Deflate(flate2::bufread::DeflateDecoder::new(stored)),
            Format::Bzip2 => Decoder::Bzip2(bzip2::bufread::BzDecoder::new(stored)),
            Format::Xz => Decoder::Xz(liblzma::bufread::XzDecoder::new_multi_decoder(stored)),
            Format::Zstd => {
                let mut decoder = zstd::stream::read::Decoder::with_buffer(stored)?.single_frame();
                // That of `zstd --long=31`. Only as much of the window is touched as is expanded.
                decoder.window_log_max(if usize::BITS == 64 { 31 } else { 30 })?;
                Decoder::Zstd(decoder)
            }
        })
    }

    fn stream(&mut self) -> &mut dyn Read {
        match self {
            Decoder::Gzip(decoder) => decoder,
            Decoder::Deflate(decoder) => decoder,
            Decoder::Bzip2(decoder) => decoder,
            Decoder::Xz(decoder) => decoder,
            Decoder::Zstd(decoder) => decoder,
        }
    }

    /// The decoder of the stream after this one, if there is one. Tapes and `dd` pad with zeros.
    fn next(self, format: Format) -> io::Result<Option<Decoder>> {
        let mut rest = match self {
            Decoder::Gzip(decoder) => decoder.into_inner(),
            Decoder::Bzip2(decoder) => decoder.into_inner(),
            Decoder::Zstd(decoder) => decoder.finish(),
            Decoder::Deflate(_) | Decoder::Xz(_) => return Ok(None),
        };
        loop {
            let bytes = rest.fill_buf()?;
            match bytes.iter().take_while(|&&byte| byte == 0).count() {
                _ if bytes.is_empty() => return Ok(None),
                0 => return Decoder::new(format, rest).map(Some),
                // They are not counted, so that padding earns no expansion.
                zeros => rest.stored.consume(zeros),
            }
        }
    }
}

struct Expanding {
    /// None after the last stream.
    decoder: Option<Decoder>,
    format: Format,
    consumed: Consumed,
    allowance: Allowance,
    rules: Rules,
}

impl Expanding {
    fn decode(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.decoder {
            let length = decoder.stream().read(buffer)?;
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }
            self.decoder = self.decoder.take().map_or(Ok(None), |ended| ended.next(self.format))?;
        }
        Ok(0)
    }
}

impl Read for Expanding {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // The decoders' own messages do not say whose they are.
        let length = self.decode(buffer).map_err(|error| {
            let format = self.format.name();
            io::Error::other(StreamFault::Damaged { format, cause: error.to_string() })
        })?;
        self.allowance.spend(self.consumed.get(), length as u64, &self.rules)?;
        Ok(length)
    }
}
