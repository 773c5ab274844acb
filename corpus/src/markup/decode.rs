//! From a source's bytes to UTF-8, and from an offset in that UTF-8 back to a line and column.

use crate::source::{BUFFER_BYTES, refusal};
use crate::{Error, Place, Result, Source};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use std::io::{self, BufRead, BufReader, Cursor, Read};

/// The encoding is told from this much of a file.
const HEAD_BYTES: usize = 4096;

/// A source as UTF-8 without a byte-order mark. UTF-8 sources pass through unchecked.
pub(crate) struct Decoded {
    pub reader: BufReader<Box<dyn Read>>,
    pub encoding: &'static Encoding,
    pub warning: Option<String>,
}

pub(crate) fn open(source: &Source) -> Result<Decoded> {
    let fail = |cause: String| Error::new(source.name(), cause);
    let mut bytes = source.open().map_err(|error| Error::of_reading(source.name(), &error))?;
    let mut head = Vec::new();
    // A failure here comes again when the reader gets that far, and then has a place.
    let failure = bytes.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut head).err();
    if failure.is_some() {
        bytes = Box::new(Failing(failure));
    }
    if let Some(cause) = refusal(&head) {
        return Err(fail(cause));
    }
    let (encoding, mark, warning) = detect(&head).map_err(|cause| fail(cause).at(Place::START))?;
    let bytes = Cursor::new(head.split_off(mark)).chain(bytes);
    let utf8: Box<dyn Read> = if encoding == UTF_8 {
        Box::new(bytes)
    } else {
        let decoder = encoding.new_decoder_without_bom_handling();
        Box::new(Transcoder {
            bytes: BufReader::new(bytes),
            decoder,
            ready: Cursor::default(),
            stop: None,
        })
    };
    Ok(Decoded { reader: BufReader::with_capacity(BUFFER_BYTES, utf8), encoding, warning })
}

/// The encoding, the length of its mark, and a warning if the declaration looks wrong.
fn detect(head: &[u8]) -> std::result::Result<(&'static Encoding, usize, Option<String>), String> {
    match head {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] => {
            return Err("the file is UTF-32 or not text; save it as UTF-8".into());
        }
        [1..0x80, 0, ..] => return Ok((UTF_16LE, 0, None)),
        [0, 1..0x80, ..] => return Ok((UTF_16BE, 0, None)),
        _ => {}
    }
    if let Some((encoding, mark)) = Encoding::for_bom(head) {
        return Ok((encoding, mark, None));
    }
    let text = String::from_utf8_lossy(head);
    let Some(label) = declared_encoding(&text) else { return Ok((UTF_8, 0, None)) };
    let encoding = Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        format!("the declared encoding `{label}` is not supported; save the file as UTF-8")
    })?;
    if encoding == UTF_16LE || encoding == UTF_16BE {
        // The reader of the declaration tells of this.
        return Ok((UTF_8, 0, None));
    }
    let valid = std::str::from_utf8(head).map_or_else(|error| error.valid_up_to(), str::len);
    let is_utf8 = valid + 3 >= head.len() && !head[..valid].is_ascii();
    let warning = (encoding.is_single_byte() && is_utf8)
        .then(|| format!("declares {label} and is read so, but its bytes look like UTF-8"));
    Ok((encoding, 0, warning))
}

/// Whether a file that begins with `head` is plain, and has `<` only as the one byte of ASCII.
pub(crate) fn can_start_at_any_tag(head: &[u8]) -> bool {
    let head = &head[..head.len().min(HEAD_BYTES)];
    let text = head.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(head);
    text.trim_ascii_start().starts_with(b"<")
        && detect(head).is_ok_and(|(encoding, ..)| encoding == UTF_8 || encoding.is_single_byte())
}

/// Whether a declaration that names the encoding `label` is true of a file in `encoding`.
pub(crate) fn agrees(label: &str, encoding: &'static Encoding) -> bool {
    let is_utf16 = |encoding: &Encoding| encoding == UTF_16LE || encoding == UTF_16BE;
    Encoding::for_label(label.as_bytes())
        .is_some_and(|named| named == encoding || (is_utf16(named) && is_utf16(encoding)))
}

fn declared_encoding(head: &str) -> Option<&str> {
    let (declaration, _) = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    if !declaration.starts_with(char::is_whitespace) {
        return None;
    }
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}

struct Failing(Option<io::Error>);

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(0), Err)
    }
}

/// Transcodes strictly: all that is valid is delivered, and then an invalid byte is an error.
struct Transcoder<R> {
    bytes: R,
    decoder: Decoder,
    ready: Cursor<Vec<u8>>,
    stop: Option<Stop>,
}

enum Stop {
    End,
    Malformed,
}

impl<R: BufRead> Read for Transcoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready.fill_buf()?.is_empty() {
            match self.stop {
                Some(Stop::End) => return Ok(0),
                Some(Stop::Malformed) => {
                    let name = self.decoder.encoding().name();
                    return Err(io::Error::other(format!("bytes that are not valid {name}")));
                }
                None => {}
            }
            let input = self.bytes.fill_buf()?;
            let mut output = vec![0; 3 * input.len() + 16];
            let (result, read, written) = self.decoder.decode_to_utf8_without_replacement(
                input,
                &mut output,
                input.is_empty(),
            );
            self.stop = match result {
                DecoderResult::Malformed(..) => Some(Stop::Malformed),
                _ => input.is_empty().then_some(Stop::End),
            };
            self.bytes.consume(read);
            output.truncate(written);
            self.ready = Cursor::new(output);
        }
        self.ready.read(buffer)
    }
}

pub(crate) const INVALID_UTF8: &str = "bytes that are not valid UTF-8; declare the encoding, as in <?xml version=\"1.0\" encoding=\"windows-1252\"?>";

/// The place of `offset`, or of the first unreadable byte if that comes sooner. It reads the source
/// again, so that well-formed input never pays for counting lines.
pub(crate) fn locate(source: &Source, offset: u64) -> Place {
    let Ok(decoded) = open(source) else { return Place::START };
    let mut reader = decoded.reader.take(offset);
    let (mut place, mut pending) = (Place::START, Vec::new());
    loop {
        let read = reader.by_ref().take(BUFFER_BYTES as u64).read_to_end(&mut pending);
        let invalid = std::str::from_utf8(&pending).err();
        let valid = invalid.map_or(pending.len(), |error| error.valid_up_to());
        place = place.after(&pending[..valid]);
        if !matches!(read, Ok(1..)) || invalid.is_some_and(|error| error.error_len().is_some()) {
            return place;
        }
        pending.drain(..valid);
    }
}

/// The whole text of a DTD or an external entity.
pub(crate) fn read_text(source: &Source, limit: usize) -> Result<String> {
    let mut bytes = Vec::new();
    let fail = |cause: &str| Error::new(source.name(), cause).at(locate(source, u64::MAX));
    let read = open(source)?.reader.take(limit as u64 + 1).read_to_end(&mut bytes);
    if read.map_err(|error| fail(&error.to_string()))? > limit {
        return Err(Error::new(
            source.name(),
            format!("a DTD or entity may hold at most {limit} bytes"),
        ));
    }
    String::from_utf8(bytes).map_err(|_| fail(INVALID_UTF8))
}
