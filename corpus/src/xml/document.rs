//! The event loop over one file. [`super::prolog`] and [`super::tags`] handle two kinds of event.

use super::entities::{Entities, Replacement};
use super::pieces::{Edges, Extent};
use super::{Flow, Handler, Remarks};
use crate::dtd::Resolver;
use crate::markup::decode::{self, Decoded, INVALID_UTF8};
use crate::markup::flaws::{self, Checked, Fault};
use crate::markup::syntax::{excerpt, is_space, is_suspect};
use crate::{Error, Result, Source};
use encoding_rs::Encoding;
use quick_xml::events::Event;
use std::io::{BufRead, Cursor};
use std::rc::Rc;

/// Finding a place reads the file again, so only this many of a file's flaws are told of.
const MOST_FLAWS: usize = 3;

/// An entity whose replacement text is being parsed.
pub(super) struct Nested {
    tokens: quick_xml::Reader<Cursor<Rc<[u8]>>>,
    depth: usize,
    is_external: bool,
}

/// How far a document has got.
#[derive(Default)]
pub(super) struct Seen {
    pub markup: bool,
    pub doctype: bool,
    pub root: bool,
    /// The offset of a byte order mark after the root, which only another document may follow.
    pub mark: Option<u64>,
}

pub(super) struct Document<'a, H> {
    pub source: &'a Source,
    pub extent: Extent,
    pub encoding: &'static Encoding,
    pub resolver: &'a mut Resolver,
    pub remarks: &'a mut Remarks,
    pub handler: &'a mut H,
    pub entities: Entities,
    pub nested: Vec<Nested>,
    pub depth: usize,
    pub seen: Seen,
    /// The documents of this file so far.
    pub documents: usize,
    pub edges: Edges,
    /// The offsets in the file of the current event, or of the reference that it comes from.
    pub start: u64,
    pub end: u64,
    flaws: usize,
}

fn tokenizer<R: BufRead>(input: R) -> quick_xml::Reader<R> {
    let mut tokens = quick_xml::Reader::from_reader(input);
    tokens.config_mut().check_end_names = true;
    tokens
}

pub(super) fn read<H: Handler>(
    source: &Source,
    decoded: Decoded,
    extent: Extent,
    resolver: &mut Resolver,
    remarks: &mut Remarks,
    handler: &mut H,
) -> Result<Edges> {
    if let Some(warning) = decoded.warning {
        remarks.warn(format!("{}: {warning}", source.name()));
    }
    let mut document = Document {
        source,
        extent,
        encoding: decoded.encoding,
        resolver,
        remarks,
        handler,
        entities: Entities::default(),
        nested: Vec::new(),
        depth: 0,
        seen: Seen::default(),
        documents: 0,
        edges: Edges::default(),
        start: 0,
        end: 0,
        flaws: 0,
    };
    document.begin()?;
    if extent == Extent::LaterPiece {
        document.entities.forgo_allowance();
    }
    let mut tokens = tokenizer(decoded.reader);
    tokens.config_mut().allow_unmatched_ends = extent == Extent::LaterPiece;
    document.read(tokens)
}

impl<H: Handler> Document<'_, H> {
    fn read(mut self, mut tokens: quick_xml::Reader<impl BufRead>) -> Result<Edges> {
        let mut buffer = Vec::new();
        loop {
            buffer.clear();
            let event = match self.nested.last_mut() {
                Some(nested) => nested.tokens.read_event_into(&mut buffer).map_err(|error| {
                    let cause = format!("in entity `&{};`: {error}", self.entities.leave());
                    self.error_at(self.start, cause)
                })?,
                None => {
                    self.start = tokens.buffer_position();
                    let event = tokens.read_event_into(&mut buffer);
                    self.end = tokens.buffer_position();
                    event
                        .map_err(|error| self.error_of_tokenizer(error, tokens.error_position()))?
                }
            };
            // These two have errors in other files, and so places of their own.
            match &event {
                Event::DocType(text) => {
                    let length = text.len();
                    self.doctype(&String::from_utf8_lossy(&buffer), length)?;
                    continue;
                }
                Event::Decl(_) if self.is_between_documents() => self.begin()?,
                _ => {}
            }
            match self.event(&event) {
                Ok(Flow::Continue) => {}
                Ok(Flow::Stop) => return Ok(self.finish()),
                Err(fault) => return Err(self.error(fault)),
            }
        }
    }

    fn finish(self) -> Edges {
        let name = self.source.name();
        if self.flaws > MOST_FLAWS {
            self.remarks.warn(format!("{name}: {} more such faults", self.flaws - MOST_FLAWS));
        }
        if self.documents > 1 {
            let count = self.documents;
            self.remarks
                .notes
                .push(format!("{name}: read as {count} documents, one after another"));
        }
        Edges { bytes: self.end - self.edges.bytes_of_copy, ..self.edges }
    }

    pub fn error_at(&self, offset: u64, cause: impl ToString) -> Error {
        Error::new(self.source.name(), cause.to_string()).at(decode::locate(self.source, offset))
    }

    /// The error of a fault in the current event. In an entity, its place is that of the reference.
    pub fn error(&self, fault: Fault) -> Error {
        let within = if self.nested.is_empty() { fault.at as u64 } else { 0 };
        self.error_at(self.start + within, fault.cause)
    }

    #[cold]
    fn error_of_tokenizer(&self, error: quick_xml::Error, offset: u64) -> Error {
        match error {
            quick_xml::Error::Io(error) => Error::of_reading(self.source.name(), &error)
                .at(decode::locate(self.source, u64::MAX)),
            quick_xml::Error::Encoding(_) => self.error_at(u64::MAX, INVALID_UTF8),
            quick_xml::Error::IllFormed(error) => self.error_at(offset, error),
            error => self.error_at(offset, error),
        }
    }

    /// Whether a flaw ends the reading. A piece does not know its places, so it gives way to the whole.
    pub fn is_strict(&self) -> bool {
        self.source.rules.strict || self.extent != Extent::Whole
    }

    /// Warns of a flaw in the current event, or refuses it.
    #[cold]
    pub fn flaw(&mut self, fault: Fault) -> Checked {
        if self.is_strict() {
            return Err(fault);
        }
        self.warn_of_flaw(|document| document.error(fault));
        Ok(())
    }

    pub fn warn_of_flaw(&mut self, placed: impl FnOnce(&Self) -> Error) {
        self.flaws += 1;
        if self.flaws <= MOST_FLAWS {
            let warning = format!("{} (--strict refuses this)", placed(self));
            self.remarks.warn(warning);
        }
    }

    /// Acts on a check of what starts `offset` bytes into the current event.
    #[inline]
    pub fn check<T>(&mut self, offset: usize, checked: Checked<T>) -> Checked {
        match checked {
            Ok(_) => Ok(()),
            Err(fault) => self.flaw(fault.after(offset)),
        }
    }

    #[inline]
    fn event(&mut self, event: &Event<'_>) -> Checked<Flow> {
        let is_outside = self.depth == 0 && !self.is_within_earlier_piece();
        match event {
            Event::Start(tag) => self.start_tag(tag)?,
            Event::Empty(tag) => {
                self.start_tag(tag)?;
                return Ok(self.end_tag());
            }
            Event::End(tag) if self.depth == 0 => {
                self.edges.early_ends.push(tag.name().into_inner().into());
                self.edges.goes_on = false;
                return Ok(self.handler.end(self.end));
            }
            Event::End(_) => return Ok(self.end_tag()),
            Event::Text(text) if is_outside => self.text_outside(text)?,
            Event::CData(_) | Event::GeneralRef(_) if is_outside => {
                return Err(Fault::new(0, "text outside the root element"));
            }
            Event::Text(text) => {
                if self.depth == 0 {
                    self.edges.goes_on |= !text.chars().all(is_space);
                }
                self.text(text, 0, flaws::character_data)?;
            }
            Event::CData(text) => {
                self.edges.goes_on = true;
                self.text(text, "<![CDATA[".len(), flaws::characters)?;
            }
            Event::GeneralRef(name) => {
                self.edges.goes_on = true;
                self.reference(name)?;
            }
            Event::Decl(text) => self.declaration(text)?,
            Event::Comment(text) => {
                self.seen.markup = true;
                self.check("<!--".len(), flaws::comment(text))?;
            }
            Event::PI(text) => {
                self.seen.markup = true;
                self.check("<?".len(), flaws::instruction(text))?;
            }
            Event::DocType(_) => {}
            Event::Eof => return self.end_of_input(),
        }
        Ok(Flow::Continue)
    }

    /// Whether what has no open element here may lie in one that an earlier piece opened.
    fn is_within_earlier_piece(&self) -> bool {
        self.extent == Extent::LaterPiece && self.seen.root
    }

    /// Whether a declaration or a DOCTYPE here would begin the next document of the file.
    pub fn is_between_documents(&self) -> bool {
        self.seen.root && self.depth == 0 && self.extent == Extent::Whole
    }

    /// Whether the current event is the first of an external entity, and has this `length`.
    pub fn begins_external_entity(&self, length: usize) -> bool {
        let is_first = |nested: &Nested| nested.tokens.buffer_position() == length as u64;
        self.nested.last().is_some_and(|nested| nested.is_external && is_first(nested))
    }

    fn text_outside(&mut self, text: &str) -> Checked {
        let rest = text.trim_start_matches(is_space);
        let at = text.len() - rest.len();
        if rest == "\u{FEFF}" && self.is_between_documents() {
            self.seen.mark = Some(self.start + at as u64);
        } else if !rest.is_empty() {
            return Err(Fault::new(
                at,
                format!("text outside the root element: `{}`", excerpt(rest)),
            ));
        }
        Ok(())
    }

    #[inline]
    fn end_tag(&mut self) -> Flow {
        self.depth -= 1;
        self.handler.end(self.end)
    }

    /// Text that starts `offset` bytes into the current event, and must keep to `rule`.
    #[inline]
    fn text(&mut self, text: &str, offset: usize, rule: fn(&str) -> Checked) -> Checked {
        if is_suspect(text) {
            flaws::no_controls(text).map_err(|fault| fault.after(offset))?;
            self.check(offset, rule(text))?;
        }
        if self.handler.wants_exact_text() {
            self.handler.text(&text.replace("\r\n", "\n").replace('\r', "\n"));
        } else {
            self.handler.text(text);
        }
        Ok(())
    }

    fn reference(&mut self, name: &str) -> Checked {
        match self.entities.resolve(name, self.end, self.resolver)? {
            Replacement::Character(character) => {
                self.handler.text(character.encode_utf8(&mut [0; 4]))
            }
            Replacement::Text(text) if !text.contains(['<', '&']) && !is_suspect(&text) => {
                self.handler.text(&text)
            }
            Replacement::Text(text) if !text.contains(['<', '&']) => {
                self.check(
                    0,
                    flaws::character_data(&text).map_err(|fault| Fault::from(fault.cause)),
                )?;
                self.handler.text(&text)
            }
            Replacement::Text(text) => {
                self.entities.enter(name)?;
                self.nested.push(Nested {
                    tokens: tokenizer(Cursor::new(text.into())),
                    depth: self.depth,
                    is_external: self.entities.is_external(name),
                });
            }
        }
        self.entities.flaw.take().map_or(Ok(()), |cause| self.flaw(cause.into()))
    }

    fn end_of_input(&mut self) -> Checked<Flow> {
        if let Some(nested) = self.nested.pop() {
            let name = self.entities.leave();
            if nested.depth != self.depth {
                let cause = format!("entity `&{name};` opens an element that it does not close");
                return Err(cause.into());
            }
            return Ok(Flow::Continue);
        }
        if self.extent != Extent::Whole {
            self.handler.end_of_piece();
            return Ok(Flow::Stop);
        }
        if let Some(offset) = self.seen.mark {
            self.start = offset;
            return Err(Fault::new(0, "text outside the root element: a byte order mark"));
        }
        match self.depth {
            0 if self.seen.root => Ok(Flow::Stop),
            0 if self.documents > 1 => {
                Err(Fault::new(0, "no root element follows the last XML declaration or DOCTYPE"))
            }
            0 if self.seen.markup => Err(Fault::new(0, "the file has no root element")),
            0 => Err(Fault::new(0, "the file is empty")),
            open => {
                Err(format!("the file ends with {open} element(s) still open; it looks truncated")
                    .into())
            }
        }
    }
}
