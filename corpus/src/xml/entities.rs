//! General entities: looking them up, and keeping their expansion within bounds.

use crate::dtd::{Dtd, Entity, Resolver};
use crate::markup::flaws::{Checked, Fault};
use crate::markup::syntax::{character_reference, excerpt, is_name, is_space, predefined};
use std::collections::HashMap;
use std::rc::Rc;

/// Entities may expand to this many bytes, plus `EXPANSION_RATIO` times the document read so far.
const EXPANSION_BYTES: u64 = 4 << 20;
const EXPANSION_RATIO: u64 = 20;
const MAX_NESTING: usize = 64;

pub(super) enum Replacement {
    Character(char),
    Text(Rc<str>),
}

#[derive(Default)]
pub(super) struct Entities {
    pub dtd: Rc<Dtd>,
    /// Whether the document says that it needs no declarations from other files.
    pub is_standalone: bool,
    /// The cause, if the latest reference had a flaw.
    pub flaw: Option<String>,
    /// The first flaw of the latest attribute value.
    pub flaw_in_value: Option<Fault>,
    external: HashMap<String, Rc<str>>,
    external_bytes: u64,
    expanded: u64,
    /// The entities being expanded, outermost first.
    open: Vec<String>,
}

impl Entities {
    pub fn use_dtd(&mut self, dtd: Rc<Dtd>) {
        if !Rc::ptr_eq(&self.dtd, &dtd) {
            self.external.clear();
            self.dtd = dtd;
        }
    }

    pub fn is_external(&self, name: &str) -> bool {
        matches!(self.dtd.entities.get(name), Some(Entity::External(_)))
    }

    /// What `&name;` stands for, `offset` bytes into the document.
    pub fn resolve(
        &mut self,
        name: &str,
        offset: u64,
        resolver: &Resolver,
    ) -> Result<Replacement, String> {
        if name.starts_with('#') {
            let character = character_reference(name)?;
            if matches!(character, '\u{FFFE}' | '\u{FFFF}') {
                self.flaw = Some(format!("`&{name};` is not a character that XML allows"));
            }
            return Ok(Replacement::Character(character));
        }
        if let Some(character) = predefined(name) {
            return Ok(Replacement::Character(character));
        }
        if self.is_standalone && !self.dtd.own_entities.contains(name) {
            self.flaw = Some(format!("a standalone document must itself declare `&{name};`"));
        }
        let text = match self.dtd.entities.get(name) {
            Some(Entity::Internal(text)) => text.clone(),
            Some(Entity::Unparsed) => {
                return Err(format!("entity `&{name};` is not XML and cannot stand in text"));
            }
            Some(Entity::External(location)) => match self.external.get(name) {
                Some(text) => text.clone(),
                None => {
                    let path = resolver
                        .find(location)
                        .map_err(|why| format!("entity `&{name};` needs {why}"))?;
                    let text = resolver.read(&path).map_err(|error| error.to_string())?;
                    // A file's first use is input, and only its later uses are expansion.
                    self.external_bytes += text.len() as u64;
                    self.external.insert(name.into(), text.clone());
                    text
                }
            },
            None => return Err(self.undeclared(name)),
        };
        self.charge(text.len(), offset).map_err(|cause| format!("at `&{name};`, {cause}"))?;
        Ok(Replacement::Text(text))
    }

    /// For a later piece of a file. The first has the allowance that does not grow with the file.
    pub fn forgo_allowance(&mut self) {
        self.expanded += EXPANSION_BYTES;
    }

    /// Counts `bytes` of text that the DTD adds to the document.
    pub fn charge(&mut self, bytes: usize, offset: u64) -> Result<(), String> {
        self.expanded += bytes as u64;
        if self.expanded > EXPANSION_BYTES + EXPANSION_RATIO * (offset + self.external_bytes) {
            return Err(format!(
                "entity expansion passes the limit of {} MiB plus {EXPANSION_RATIO} times the document",
                EXPANSION_BYTES >> 20
            ));
        }
        Ok(())
    }

    fn undeclared(&self, name: &str) -> String {
        match self.dtd.unread.first() {
            _ if !is_name(name) => {
                format!("`&{}` is not a reference; write `&amp;` for an ampersand", excerpt(name))
            }
            Some(why) => format!(
                "entity `&{name};` is not declared, and may be in {why}; give the DTD with --dtd FILE"
            ),
            None => format!(
                "entity `&{name};` is not declared; if a DTD declares it, give that with --dtd FILE"
            ),
        }
    }

    pub fn enter(&mut self, name: &str) -> Result<(), String> {
        if self.open.iter().any(|open| open == name) {
            return Err(format!("entity `&{name};` refers to itself"));
        }
        if self.open.len() == MAX_NESTING {
            return Err(format!("entities nest deeper than the limit of {MAX_NESTING}"));
        }
        self.open.push(name.into());
        Ok(())
    }

    pub fn leave(&mut self) -> String {
        self.open.pop().unwrap_or_default()
    }

    /// An attribute value with its references expanded, and its white space as spaces. The place of
    /// a fault is that of the reference in `raw` that led to it.
    pub fn expand(&mut self, raw: &str, offset: u64, resolver: &Resolver) -> Checked<String> {
        let outside = self.open.len();
        let mut at = 0;
        let expanded = self.expand_from(raw, &mut at, offset, resolver);
        self.open.truncate(outside);
        expanded.map_err(|cause| Fault::new(at, cause))
    }

    fn expand_from(
        &mut self,
        raw: &str,
        at: &mut usize,
        offset: u64,
        resolver: &Resolver,
    ) -> Result<String, String> {
        let mut value = String::new();
        let mut pending: Vec<(Rc<str>, usize)> = vec![(raw.into(), 0)];
        while let Some((text, from)) = pending.pop() {
            let rest = &text[from..];
            let Some(mark) = rest.find(['&', '<']) else {
                push_with_spaces(&mut value, rest);
                if !pending.is_empty() {
                    self.leave();
                }
                continue;
            };
            push_with_spaces(&mut value, &rest[..mark]);
            if pending.is_empty() {
                *at = from + mark;
            }
            let Some((name, _)) =
                rest[mark..].strip_prefix('&').and_then(|rest| rest.split_once(';'))
            else {
                return Err(format!(
                    "an attribute value holds a bare `{}`; write `&amp;` or `&lt;`",
                    &rest[mark..=mark]
                ));
            };
            pending.push((text.clone(), from + mark + name.len() + 2));
            match self.resolve(name, offset, resolver)? {
                Replacement::Character(character) => value.push(character),
                Replacement::Text(inner) => {
                    if self.is_external(name) {
                        self.flaw = Some(format!(
                            "entity `&{name};` is external, so no attribute may use it"
                        ));
                    }
                    self.enter(name)?;
                    pending.push((inner, 0));
                }
            }
            if let Some(cause) = self.flaw.take() {
                self.flaw_in_value.get_or_insert(Fault::new(*at, cause));
            }
        }
        Ok(value)
    }
}

/// A line end is one space, however it is written.
fn push_with_spaces(value: &mut String, text: &str) {
    if text.bytes().all(|byte| byte >= b' ') {
        value.push_str(text);
    } else {
        value.push_str(&text.replace("\r\n", " ").replace(is_space, " "));
    }
}
