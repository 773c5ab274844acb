//! The text under the DTD parser: a stack of files and parameter entities, read token by token.

use super::{Entity, INTERNAL_SUBSET, Location, Resolver};
use crate::markup::flaws::{self, Checked, Fault};
use crate::markup::syntax::{character_reference, excerpt, is_name_char, is_name_start, is_space};
use crate::source::folder_of;
use crate::{Error, Place, Result};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

const MOST_FLAWS: usize = 3;
const MAX_NESTING: usize = 64;
const MAX_EXPANSION_BYTES: usize = 16 << 20;

const REFERENCE_IN_DECLARATION: &str =
    "in a DOCTYPE, a parameter entity may stand only between declarations";

struct Frame {
    text: Rc<str>,
    at: usize,
    /// The parameter entity that this frame expands.
    entity: Option<String>,
    file: Option<File>,
}

struct File {
    name: String,
    folder: Option<PathBuf>,
    /// An offset and its place, so that lines are counted once.
    known: (usize, Place),
}

pub(super) struct Input<'a> {
    resolver: &'a Resolver,
    frames: Vec<Frame>,
    pub parameters: HashMap<String, Entity>,
    pub unread: Vec<String>,
    pub flaws: Vec<Error>,
    /// Whether a markup declaration has been begun and not ended.
    pub is_in_declaration: bool,
    /// Whether the last thing taken was space, as which the edge of a parameter entity counts.
    is_after_space: bool,
    expanded: usize,
}

impl<'a> Input<'a> {
    pub fn new(resolver: &'a Resolver) -> Input<'a> {
        Input {
            resolver,
            frames: Vec::new(),
            parameters: HashMap::new(),
            unread: Vec::new(),
            flaws: Vec::new(),
            is_in_declaration: false,
            is_after_space: false,
            expanded: 0,
        }
    }

    /// Starts over on `text`, which is that of the file `name`.
    pub fn open(&mut self, name: &str, folder: Option<PathBuf>, text: Rc<str>) {
        let file = File { name: name.into(), folder, known: (0, Place::START) };
        self.frames = vec![Frame { text, at: 0, entity: None, file: Some(file) }];
        self.check(flaws::characters(self.rest()));
    }

    pub fn open_file(&mut self, path: &Path) -> Result<()> {
        self.open(&path.display().to_string(), Some(folder_of(path)), self.resolver.read(path)?);
        Ok(())
    }

    /// How many files and parameter entities are open.
    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    /// Whether the DOCTYPE's own text is being read, and no parameter entity.
    pub fn is_in_internal_subset(&self) -> bool {
        matches!(&self.frames[..], [Frame { file: Some(file), .. }] if file.name == INTERNAL_SUBSET)
    }

    /// Whether no file but the document has been entered to get here.
    pub fn is_in_document(&self) -> bool {
        self.frames.iter().flat_map(|frame| &frame.file).all(|file| file.name == INTERNAL_SUBSET)
    }

    pub fn is_at_start_of_file(&self) -> bool {
        self.frames.last().is_some_and(|frame| frame.at == 0 && frame.file.is_some())
    }

    /// The error of a `fault` in what is left to read.
    fn error(&mut self, fault: Fault) -> Error {
        let (file, mut place) = self.place();
        if self.frames.last().is_some_and(|frame| frame.file.is_some()) {
            place = place.after(&self.rest().as_bytes()[..fault.at]);
        }
        Error::new(file, fault.cause).at(place)
    }

    /// Notes the flaw, if any, that a check found in what is left to read.
    pub fn check<T>(&mut self, checked: Checked<T>) {
        if let Err(fault) = checked
            && self.flaws.len() < MOST_FLAWS
        {
            let flaw = self.error(fault);
            self.flaws.push(flaw);
        }
    }

    /// Notes a flaw here.
    pub fn flaw(&mut self, cause: &str) {
        self.check::<()>(Err(Fault::new(0, cause)));
    }

    /// The file being read and the place in it.
    pub fn place(&mut self) -> (String, Place) {
        for Frame { text, at, file, .. } in self.frames.iter_mut().rev() {
            if let Some(file) = file {
                file.known = (*at, file.known.1.after(&text.as_bytes()[file.known.0..*at]));
                return (file.name.clone(), file.known.1);
            }
        }
        (String::new(), Place::START)
    }

    pub fn fail<T>(&mut self, cause: impl Into<String>) -> Result<T> {
        let (file, place) = self.place();
        Err(Error::new(file, cause.into()).at(place))
    }

    pub fn expected<T>(&mut self, what: &str) -> Result<T> {
        let found = match self.rest() {
            "" => "the end of the DTD".into(),
            rest => format!("`{}`", excerpt(rest)),
        };
        self.fail(format!("expected {what}, found {found}"))
    }

    pub fn location(&self, system_id: String) -> Location {
        let file = self.frames.iter().rev().find_map(|frame| frame.file.as_ref());
        Location { system_id, base: file.and_then(|file| file.folder.clone()) }
    }

    /// What is left of the innermost file or entity.
    pub fn rest(&self) -> &str {
        self.frames.last().map_or("", |frame| &frame.text[frame.at..])
    }

    pub fn advance(&mut self, bytes: usize) {
        if let Some(frame) = self.frames.last_mut() {
            frame.at += bytes;
            self.is_after_space &= bytes == 0;
        }
    }

    /// Takes `token` if it comes next.
    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token);
        self.advance(if found { token.len() } else { 0 });
        found
    }

    /// Takes `token` after any space, or fails.
    pub fn expect(&mut self, token: &str) -> Result<()> {
        self.skip_space()?;
        if self.eat(token) { Ok(()) } else { self.expected(&format!("`{token}`")) }
    }

    /// Takes all up to and with `end`, and checks what came before that.
    pub fn skip_past(
        &mut self,
        end: &str,
        what: &str,
        check: impl Fn(&str) -> Checked,
    ) -> Result<()> {
        let Some(at) = self.rest().find(end) else {
            return self.fail(format!("{what} is never closed"));
        };
        self.check(check(&self.rest()[..at]));
        self.advance(at + end.len());
        Ok(())
    }

    /// Skips space, entering and leaving parameter entities on the way.
    pub fn skip_space(&mut self) -> Result<()> {
        loop {
            let space = self.rest().len() - self.rest().trim_start_matches(is_space).len();
            self.advance(space);
            self.is_after_space |= space > 0;
            if self.rest().is_empty() && self.frames.len() > 1 {
                self.frames.pop();
            } else if self.at_reference() {
                if self.is_in_declaration && self.is_in_internal_subset() {
                    self.flaw(REFERENCE_IN_DECLARATION);
                }
                self.enter_reference()?;
            } else {
                return Ok(());
            }
            self.is_after_space = true;
        }
    }

    /// Skips space, of which there must be some.
    pub fn space(&mut self) -> Result<()> {
        self.skip_space()?;
        if !self.is_after_space {
            self.flaw("a space is needed here");
        }
        Ok(())
    }

    fn at_reference(&self) -> bool {
        self.rest().strip_prefix('%').is_some_and(|rest| rest.starts_with(is_name_start))
    }

    fn enter_reference(&mut self) -> Result<()> {
        self.advance(1);
        let name = self.token_here()?;
        if !self.eat(";") {
            return self.expected("`;` after the parameter entity's name");
        }
        if self.frames.iter().any(|frame| frame.entity.as_ref() == Some(&name)) {
            return self.fail(format!("parameter entity `%{name};` refers to itself"));
        }
        let (text, file) = match self.parameters.get(&name) {
            Some(Entity::Internal(text)) => (text.clone(), None),
            Some(Entity::External(location)) => match self.resolver.find(location) {
                Ok(path) => {
                    let name = path.display().to_string();
                    let file =
                        File { name, folder: Some(folder_of(&path)), known: (0, Place::START) };
                    (self.resolver.read(&path)?, Some(file))
                }
                Err(why) => {
                    self.unread.push(why);
                    return self.charge(1024);
                }
            },
            // It may be declared in a part that could not be read.
            _ if !self.unread.is_empty() => return Ok(()),
            _ => return self.fail(format!("parameter entity `%{name};` is not declared")),
        };
        self.charge(text.len() + 16)?;
        if self.frames.len() > MAX_NESTING {
            return self
                .fail(format!("parameter entities nest deeper than the limit of {MAX_NESTING}"));
        }
        let is_file = file.is_some();
        self.frames.push(Frame { text, at: 0, entity: Some(name), file });
        if is_file {
            self.check(flaws::characters(self.rest()));
        }
        Ok(())
    }

    fn charge(&mut self, bytes: usize) -> Result<()> {
        self.expanded += bytes;
        if self.expanded > MAX_EXPANSION_BYTES {
            return self.fail(format!(
                "parameter entity expansion passes the limit of {} MiB",
                MAX_EXPANSION_BYTES >> 20
            ));
        }
        Ok(())
    }

    fn token_here(&mut self) -> Result<String> {
        let token: String = self.rest().chars().take_while(|&c| is_name_char(c)).collect();
        self.advance(token.len());
        if token.is_empty() { self.expected("a name") } else { Ok(token) }
    }

    /// A name token, after any space.
    pub fn token(&mut self) -> Result<String> {
        self.skip_space()?;
        self.token_here()
    }

    /// A name, after any space.
    pub fn name(&mut self) -> Result<String> {
        self.skip_space()?;
        if self.rest().starts_with(is_name_start) {
            self.token_here()
        } else {
            self.expected("a name")
        }
    }

    pub fn at_quote(&self) -> bool {
        self.rest().starts_with(['"', '\''])
    }

    /// Quoted text as written, after any space. `check` looks for flaws in it.
    pub fn literal(&mut self, check: impl FnOnce(&str) -> Checked) -> Result<String> {
        self.skip_space()?;
        if !self.at_quote() {
            return self.expected("a value in quotes");
        }
        let (quote, rest) = self.rest().split_at(1);
        let Some((value, _)) = rest.split_once(quote) else {
            return self.fail("the quote is never closed");
        };
        let value = value.to_string();
        self.check(check(&value).map_err(|fault| fault.after(1)));
        self.advance(value.len() + 2);
        Ok(value)
    }

    /// An entity's replacement text: parameter and character references are expanded now, and
    /// general ones when it is used.
    pub fn entity_value(&mut self) -> Result<Rc<str>> {
        self.skip_space()?;
        let is_internal = self.is_in_internal_subset();
        // A bad character reference is an error, and here its place is still known.
        let quote = self.rest().chars().next().filter(|_| self.at_quote());
        let inside =
            quote.and_then(|quote| self.rest()[1..].split(quote).next()).unwrap_or_default();
        let is_bad = |&(at, _): &(usize, &str)| {
            inside[at + 1..]
                .split_once(';')
                .is_some_and(|(name, _)| character_reference(name).is_err())
        };
        if let Some((at, _)) = inside.match_indices("&#").find(is_bad)
            && let Err(fault) = flaws::references(&inside[at..])
        {
            return Err(self.error(fault.after(at + 1)));
        }
        let text = self.literal(|text| check_entity_value(text, is_internal))?.into();
        let outside = self.frames.len();
        self.frames.push(Frame { text, at: 0, entity: None, file: None });
        let mut value = String::new();
        while self.frames.len() > outside {
            let plain = self.rest().find(['%', '&']).unwrap_or(self.rest().len());
            value.push_str(&self.rest()[..plain]);
            self.advance(plain);
            if self.rest().is_empty() {
                self.frames.pop();
            } else if self.at_reference() {
                self.enter_reference()?;
            } else if self.rest().starts_with("&#") {
                let Some((reference, _)) = self.rest()[1..].split_once(';') else {
                    return self.expected("a character reference");
                };
                let length = reference.len() + 2;
                value.push(character_reference(reference).or_else(|cause| self.fail(cause))?);
                self.advance(length);
            } else {
                value.push_str(&self.rest()[..1]);
                self.advance(1);
            }
        }
        Ok(value.into())
    }
}

/// [9] EntityValue.
fn check_entity_value(text: &str, is_in_internal_subset: bool) -> Checked {
    flaws::references(text)?;
    for (at, _) in text.match_indices('%') {
        if !text[at + 1..].starts_with(is_name_start) {
            return Err(Fault::new(at, "a bare `%` in an entity's value; write `&#37;`"));
        }
        if is_in_internal_subset {
            return Err(Fault::new(at, REFERENCE_IN_DECLARATION));
        }
    }
    Ok(())
}
