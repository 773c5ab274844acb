//! General entities: looking them up, and keeping their expansion within bounds.

use crate::dtd::{Dtd, Entity, Resolver};
use crate::markup::syntax::{character_reference, excerpt, is_name, predefined};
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
    external: HashMap<String, Rc<str>>,
    external_bytes: u64,
    expanded: u64,
    /// The entities being expanded, outermost first.
    open: Vec<String>,
}

impl Entities {
    /// What `&name;` stands for, `offset` bytes into the document.
    pub fn resolve(
        &mut self,
        name: &str,
        offset: u64,
        resolver: &Resolver,
    ) -> Result<Replacement, String> {
        if name.starts_with('#') {
            return character_reference(name).map(Replacement::Character);
        }
        if let Some(character) = predefined(name) {
            return Ok(Replacement::Character(character));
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
                    let text = Resolver::read(&path).map_err(|error| error.to_string())?;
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

    /// An attribute value with its references expanded.
    pub fn expand(
        &mut self,
        raw: &str,
        offset: u64,
        resolver: &Resolver,
    ) -> Result<String, String> {
        let mut value = String::new();
        let mut pending: Vec<(Rc<str>, usize)> = vec![(raw.into(), 0)];
        while let Some((text, from)) = pending.pop() {
            let rest = &text[from..];
            let Some(mark) = rest.find(['&', '<']) else {
                value.push_str(rest);
                if !pending.is_empty() {
                    self.leave();
                }
                continue;
            };
            value.push_str(&rest[..mark]);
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
                    self.enter(name)?;
                    pending.push((inner, 0));
                }
            }
        }
        Ok(value)
    }
}
