//! The event loop over one document.

use super::entities::{Entities, Replacement};
use super::pieces::{Edges, Extent};
use super::{Flow, Handler, MAX_DEPTH};
use crate::dtd::{Presence, Resolver};
use crate::markup::decode::{self, INVALID_UTF8};
use crate::markup::syntax::{excerpt, find_control, is_name, is_space};
use crate::{Error, Result, Source};
use quick_xml::events::attributes::AttrError;
use quick_xml::events::{BytesStart, Event};
use std::io::{BufRead, Cursor};
use std::rc::Rc;

/// What went wrong, and how many bytes into the current event.
struct Fault(usize, String);

impl From<String> for Fault {
    fn from(cause: String) -> Fault {
        Fault(0, cause)
    }
}

/// An entity whose replacement text is being parsed.
struct Nested {
    tokens: quick_xml::Reader<Cursor<Rc<[u8]>>>,
    depth: usize,
}

struct Document<'a, H> {
    source: &'a Source,
    resolver: &'a mut Resolver,
    warnings: &'a mut Vec<String>,
    handler: &'a mut H,
    entities: Entities,
    nested: Vec<Nested>,
    depth: usize,
    seen_markup: bool,
    seen_doctype: bool,
    seen_root: bool,
    extent: Extent,
    edges: Edges,
}

fn tokenizer<R: BufRead>(input: R) -> quick_xml::Reader<R> {
    let mut tokens = quick_xml::Reader::from_reader(input);
    tokens.config_mut().check_end_names = true;
    tokens
}

pub(super) fn read<H: Handler>(
    source: &Source,
    extent: Extent,
    resolver: &mut Resolver,
    warnings: &mut Vec<String>,
    handler: &mut H,
) -> Result<Edges> {
    let decoded = decode::open(source)?;
    warnings.extend(decoded.warning.map(|warning| format!("{}: {warning}", source.name())));
    let mut entities = Entities::default();
    entities.dtd = resolver.begin(source)?;
    if extent == Extent::LaterPiece {
        entities.forgo_allowance();
    }
    let mut document = Document {
        source,
        resolver,
        warnings,
        handler,
        entities,
        nested: Vec::new(),
        depth: 0,
        seen_markup: false,
        seen_doctype: false,
        seen_root: false,
        extent,
        edges: Edges::default(),
    };
    let fail = |offset: u64, cause: String| {
        Error::new(source.name(), cause).at(decode::locate(source, offset))
    };
    let mut tokens = tokenizer(decoded.reader);
    tokens.config_mut().allow_unmatched_ends = extent == Extent::LaterPiece;
    let mut buffer = Vec::new();
    let mut start = 0;
    // A later piece's copy of the prolog is not a part of it.
    let mut copied = 0;
    loop {
        buffer.clear();
        let in_entity = !document.nested.is_empty();
        let event = match document.nested.last_mut() {
            Some(nested) => nested.tokens.read_event_into(&mut buffer).map_err(|error| {
                fail(start, format!("in entity `&{};`: {error}", document.entities.leave()))
            })?,
            None => {
                start = tokens.buffer_position();
                tokens.read_event_into(&mut buffer).map_err(|error| match error {
                    quick_xml::Error::Io(error) => fail(u64::MAX, error.to_string()),
                    quick_xml::Error::Encoding(_) => fail(u64::MAX, INVALID_UTF8.into()),
                    quick_xml::Error::IllFormed(error) => {
                        fail(tokens.error_position(), error.to_string())
                    }
                    error => fail(tokens.error_position(), error.to_string()),
                })?
            }
        };
        let end = tokens.buffer_position();
        if let Event::DocType(doctype) = &event {
            document.doctype(doctype, start, end)?;
            continue;
        }
        if extent == Extent::LaterPiece && !document.seen_root {
            copied = start;
        }
        match document.event(&event, end) {
            Ok(Flow::Continue) => {}
            Ok(Flow::Stop) => return Ok(Edges { bytes: end - copied, ..document.edges }),
            Err(Fault(within, cause)) => {
                return Err(fail(start + if in_entity { 0 } else { within as u64 }, cause));
            }
        }
    }
}

impl<H: Handler> Document<'_, H> {
    #[inline]
    fn event(&mut self, event: &Event<'_>, offset: u64) -> std::result::Result<Flow, Fault> {
        match event {
            Event::Start(tag) => self.start(tag, offset)?,
            Event::Empty(tag) => {
                self.start(tag, offset)?;
                return Ok(self.end(offset));
            }
            Event::End(tag) if self.depth == 0 => {
                self.edges.early_ends.push(tag.name().into_inner().into());
                self.edges.goes_on = false;
                return Ok(self.handler.end(offset));
            }
            Event::End(_) => return Ok(self.end(offset)),
            Event::Text(text) if self.depth == 0 && self.is_within_earlier_piece() => {
                self.edges.goes_on |= !text.chars().all(is_space);
                self.text(text)?;
            }
            Event::Text(text) if self.depth == 0 => {
                if let Some(at) = text.find(|c| !is_space(c)) {
                    return Err(Fault(
                        at,
                        format!("text outside the root element: `{}`", excerpt(&text[at..])),
                    ));
                }
            }
            Event::CData(_) | Event::GeneralRef(_)
                if self.depth == 0 && !self.is_within_earlier_piece() =>
            {
                return Err(Fault(0, "text outside the root element".into()));
            }
            Event::Text(text) => self.text(text)?,
            Event::CData(text) => {
                self.edges.goes_on = true;
                self.text(text)?;
            }
            Event::GeneralRef(name) => {
                self.edges.goes_on = true;
                self.reference(name, offset)?;
            }
            Event::Decl(declaration) if self.nested.is_empty() => {
                if std::mem::replace(&mut self.seen_markup, true) {
                    return Err(Fault(
                        0,
                        "an XML declaration that is not at the start of the file".into(),
                    ));
                }
                if offset > (declaration.len() + "<??>".len()) as u64 {
                    self.warnings.push(format!(
                        "{}: blank space before the XML declaration",
                        self.source.name()
                    ));
                }
            }
            Event::Eof => return self.end_of_input(),
            Event::Decl(_) | Event::Comment(_) | Event::PI(_) | Event::DocType(_) => {
                self.seen_markup = true
            }
        }
        Ok(Flow::Continue)
    }

    /// Whether what has no open element here may lie in one that an earlier piece opened.
    fn is_within_earlier_piece(&self) -> bool {
        self.extent == Extent::LaterPiece && self.seen_root
    }

    fn doctype(&mut self, text: &str, start: u64, end: u64) -> Result<()> {
        let source = self.source;
        if self.seen_root || std::mem::replace(&mut self.seen_doctype, true) {
            let cause = "a DOCTYPE may stand only once, before the root element";
            return Err(Error::new(source.name(), cause).at(decode::locate(source, start)));
        }
        self.seen_markup = true;
        let place = decode::locate(source, end.saturating_sub(text.len() as u64 + 1));
        self.entities.dtd = self.resolver.doctype(text, source, place)?;
        Ok(())
    }

    #[inline]
    fn start(&mut self, tag: &BytesStart<'_>, offset: u64) -> std::result::Result<(), Fault> {
        let name = tag.name().into_inner();
        if !is_name(name) {
            return Err(Fault(
                1,
                format!(
                    "`{}` is not a valid element name; write `&lt;` for `<` in text",
                    excerpt(name)
                ),
            ));
        }
        if self.depth == 0 {
            if self.seen_root && self.extent != Extent::LaterPiece {
                return Err(format!("a second root element, <{name}>; a document has one").into());
            }
            self.seen_root = true;
            self.edges.goes_on = true;
        }
        if self.depth == MAX_DEPTH {
            return Err(format!("elements nest deeper than the limit of {MAX_DEPTH}").into());
        }
        self.seen_markup = true;
        self.depth += 1;
        self.edges.greatest_depth = self.edges.greatest_depth.max(self.depth);
        self.handler.start(name)?;
        if tag.len() > name.len() {
            self.written_attributes(tag, offset)?;
        }
        if self.entities.dtd.has_defaults {
            self.default_attributes(tag, offset)?;
        }
        Ok(())
    }

    fn written_attributes(
        &mut self,
        tag: &BytesStart<'_>,
        offset: u64,
    ) -> std::result::Result<(), Fault> {
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|error| match error {
                AttrError::Duplicated(at, _) => {
                    let name = tag
                        .get(at..)
                        .and_then(|rest| rest.split(['=', ' ']).next())
                        .unwrap_or_default();
                    Fault(at + 1, format!("duplicate attribute `{name}`"))
                }
                AttrError::ExpectedEq(at) => {
                    Fault(at + 1, "an attribute name needs `=` and a value".into())
                }
                AttrError::ExpectedValue(at)
                | AttrError::UnquotedValue(at)
                | AttrError::ExpectedQuote(at, _) => {
                    Fault(at + 1, "an attribute value must be in quotes".into())
                }
            })?;
            let name = attribute.key.into_inner();
            if !is_name(name) {
                return Err(format!("`{}` is not a valid attribute name", excerpt(name)).into());
            }
            self.attribute(name, &attribute.value, offset)?;
        }
        Ok(())
    }

    fn default_attributes(
        &mut self,
        tag: &BytesStart<'_>,
        offset: u64,
    ) -> std::result::Result<(), Fault> {
        let dtd = self.entities.dtd.clone();
        for declared in dtd.attributes_of(tag.name().into_inner()) {
            if let Presence::Default(value) | Presence::Fixed(value) = &declared.presence
                && !matches!(tag.try_get_attribute(&declared.name), Ok(Some(_)))
            {
                self.entities.charge(value.len() + 1, offset)?;
                self.attribute(&declared.name, value, offset)?;
            }
        }
        Ok(())
    }

    fn attribute(&mut self, name: &str, raw: &str, offset: u64) -> std::result::Result<(), Fault> {
        if find_control(raw).is_some() {
            return Err(
                format!("attribute `{name}` holds a control character that XML forbids").into()
            );
        }
        if name == "xmlns" || name.starts_with("xmlns:") {
            return Ok(());
        }
        if memchr::memchr2(b'&', b'<', raw.as_bytes()).is_some() {
            self.handler.attribute(name, &self.entities.expand(raw, offset, self.resolver)?);
        } else {
            self.handler.attribute(name, raw);
        }
        Ok(())
    }

    #[inline]
    fn end(&mut self, offset: u64) -> Flow {
        self.depth -= 1;
        self.handler.end(offset)
    }

    #[inline]
    fn text(&mut self, text: &str) -> std::result::Result<(), Fault> {
        if let Some(at) = find_control(text) {
            return Err(Fault(
                at,
                format!("control character U+{:04X}, which XML forbids", text.as_bytes()[at]),
            ));
        }
        self.handler.text(text);
        Ok(())
    }

    fn reference(&mut self, name: &str, offset: u64) -> std::result::Result<(), Fault> {
        match self.entities.resolve(name, offset, self.resolver)? {
            Replacement::Character(character) => {
                self.handler.text(character.encode_utf8(&mut [0; 4]))
            }
            Replacement::Text(text) if !text.contains(['<', '&']) => self.handler.text(&text),
            Replacement::Text(text) => {
                self.entities.enter(name)?;
                self.nested.push(Nested {
                    tokens: tokenizer(Cursor::new(text.into())),
                    depth: self.depth,
                });
            }
        }
        Ok(())
    }

    fn end_of_input(&mut self) -> std::result::Result<Flow, Fault> {
        if let Some(nested) = self.nested.pop() {
            let name = self.entities.leave();
            if nested.depth != self.depth {
                return Err(
                    format!("entity `&{name};` opens an element that it does not close").into()
                );
            }
            return Ok(Flow::Continue);
        }
        if self.extent != Extent::Whole {
            self.handler.end_of_piece();
            return Ok(Flow::Stop);
        }
        match self.depth {
            0 if self.seen_root => Ok(Flow::Stop),
            0 if self.seen_markup => Err(Fault(0, "the file has no root element".into())),
            0 => Err(Fault(0, "the file is empty".into())),
            open => {
                Err(format!("the file ends with {open} element(s) still open; it looks truncated")
                    .into())
            }
        }
    }
}
