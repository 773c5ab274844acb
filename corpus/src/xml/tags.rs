//! A start tag, with its written and its default attributes.

use super::document::Document;
use super::pieces::Extent;
use super::{Handler, MAX_DEPTH};
use crate::Source;
use crate::dtd::{AttributeKind, Presence};
use crate::markup::flaws::{self, Checked, Fault};
use crate::markup::syntax::{excerpt, is_name, is_name_char, is_space, is_suspect};
use quick_xml::events::BytesStart;
use quick_xml::events::attributes::AttrError;

/// How far into its event `part` of a `tag` starts.
#[inline]
fn offset_of(part: &str, tag: &str) -> usize {
    "<".len() + (part.as_ptr() as usize).wrapping_sub(tag.as_ptr() as usize).min(tag.len())
}

/// The offset of the character that keeps `text` from being a name.
fn first_bad_character(text: &str) -> usize {
    text.find(|c| !is_name_char(c)).filter(|&at| is_name(&text[..at])).unwrap_or(0)
}

#[cold]
fn fault_of(error: AttrError, tag: &str) -> Fault {
    let (at, cause) = match error {
        AttrError::Duplicated(at, _) => {
            let name = tag.get(at..).and_then(|rest| rest.split(['=', ' ']).next());
            (at, format!("duplicate attribute `{}`", name.unwrap_or_default()))
        }
        AttrError::ExpectedEq(at) => (at, "an attribute name needs `=` and a value".into()),
        AttrError::ExpectedValue(at)
        | AttrError::UnquotedValue(at)
        | AttrError::ExpectedQuote(at, _) => (at, "an attribute value must be in quotes".into()),
    };
    Fault::new("<".len() + at, cause)
}

impl<H: Handler> Document<'_, H> {
    #[inline]
    pub(super) fn start_tag(&mut self, tag: &BytesStart<'_>) -> Checked {
        let name = tag.name().into_inner();
        if !is_name(name) {
            let shown = excerpt(name);
            let cause =
                format!("`{shown}` is not a valid element name; write `&lt;` for `<` in text");
            return Err(Fault::new("<".len() + first_bad_character(name), cause));
        }
        if self.depth == 0 {
            self.outermost(name)?;
        }
        if self.depth == MAX_DEPTH {
            return Err(format!("elements nest deeper than the limit of {MAX_DEPTH}").into());
        }
        self.depth += 1;
        self.edges.greatest_depth = self.edges.greatest_depth.max(self.depth);
        self.handler.start(name)?;
        if tag.len() > name.len() {
            self.written_attributes(tag)?;
            if name.ends_with("include") {
                self.remarks.notice_include(name, self.source.name());
            }
        }
        if self.entities.dtd.has_defaults {
            self.default_attributes(tag)?;
        }
        Ok(())
    }

    /// An element that is in no other: a root, unless this is a later piece.
    fn outermost(&mut self, name: &str) -> Checked {
        let is_first = !std::mem::replace(&mut self.seen.root, true);
        self.seen.markup = true;
        self.edges.goes_on = true;
        match self.extent {
            Extent::LaterPiece if is_first => self.edges.bytes_of_copy = self.start,
            Extent::LaterPiece => {}
            _ if !is_first => {
                return Err(format!(
                    "a second root element, <{name}>; put one element around them all, or begin \
                     each document with an XML declaration"
                )
                .into());
            }
            _ => {
                self.handler.document(&Source::name_of_document(self.source.name(), self.documents))
            }
        }
        Ok(())
    }

    fn written_attributes(&mut self, tag: &BytesStart<'_>) -> Checked {
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|error| fault_of(error, tag))?;
            let name = attribute.key.into_inner();
            let name_at = offset_of(name, tag);
            if !is_name(name) {
                let cause = format!("`{}` is not a valid attribute name", excerpt(name));
                return Err(Fault::new(name_at + first_bad_character(name), cause));
            }
            if !tag[..name_at - "<".len()].ends_with(is_space) {
                self.flaw(Fault::new(
                    name_at,
                    format!("a space is needed before attribute `{name}`"),
                ))?;
            }
            let value_at = offset_of(&attribute.value, tag);
            self.attribute(tag, name, &attribute.value, Some(value_at))?;
        }
        Ok(())
    }

    fn default_attributes(&mut self, tag: &BytesStart<'_>) -> Checked {
        let dtd = self.entities.dtd.clone();
        for declared in dtd.attributes_of(tag.name().into_inner()) {
            if let Presence::Default(value) | Presence::Fixed(value) = &declared.presence
                && !matches!(tag.try_get_attribute(&declared.name), Ok(Some(_)))
            {
                self.entities.charge(value.len() + 1, self.end)?;
                self.attribute(tag, &declared.name, value, None)?;
            }
        }
        Ok(())
    }

    /// `written_at` is where in the event its `raw` value is, unless that is a default.
    #[inline]
    fn attribute(
        &mut self,
        tag: &BytesStart<'_>,
        name: &str,
        raw: &str,
        written_at: Option<usize>,
    ) -> Checked {
        let in_event =
            |fault: Fault| Fault { at: written_at.map_or(0, |at| at + fault.at), ..fault };
        if is_suspect(raw) {
            flaws::no_controls(raw).map_err(|fault| {
                in_event(Fault::new(
                    fault.at,
                    format!("attribute `{name}` holds a {}", fault.cause),
                ))
            })?;
            self.check(0, flaws::characters(raw).map_err(in_event))?;
        }
        let is_namespace = name == "xmlns" || name.starts_with("xmlns:");
        if is_namespace {
            self.remarks.declare(name.get("xmlns:".len()..).unwrap_or_default(), raw);
        }
        if memchr::memchr2(b'&', b'<', raw.as_bytes()).is_none() && !self.handler.wants_exact_text()
        {
            if !is_namespace {
                self.handler.attribute(name, raw);
            }
            return Ok(());
        }

        let expanded = self.entities.expand(raw, self.end, self.resolver);
        // The flaws of a default were told of with its DTD.
        if let Some(fault) = self.entities.flaw_in_value.take().filter(|_| written_at.is_some()) {
            self.flaw(in_event(fault))?;
        }
        if is_namespace {
            return self.check(0, expanded.map_err(in_event));
        }
        let mut value = expanded.map_err(in_event)?;
        if self.handler.wants_exact_text() && self.holds_tokens(tag.name().into_inner(), name) {
            value =
                value.split(' ').filter(|token| !token.is_empty()).collect::<Vec<_>>().join(" ");
        }
        self.handler.attribute(name, &value);
        Ok(())
    }

    /// Whether the DTD gives an attribute a type whose values are trimmed (XML 1.0, section 3.3.3).
    fn holds_tokens(&self, element: &str, attribute: &str) -> bool {
        let mut declared = self.entities.dtd.attributes_of(element).iter();
        declared.any(|declared| declared.name == attribute && declared.kind != AttributeKind::Text)
    }
}
