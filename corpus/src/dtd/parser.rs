//! The grammar of markup declarations (XML 1.0, sections 2.8 and 3.2 to 4.2).

use super::input::Input;
use super::{Content, Dtd, ElementDecl, Entity, INTERNAL_SUBSET, Location, Particle, Resolver};
use crate::markup::flaws::{self, Declares};
use crate::markup::syntax::{is_name_start, is_space};
use crate::{Result, Source};
use std::path::Path;

/// Bounds the only recursion here.
const MAX_GROUP_NESTING: usize = 100;

pub(super) struct Parser<'a> {
    pub input: Input<'a>,
    pub dtd: Dtd,
}

pub(super) fn parse_file(path: &Path, resolver: &Resolver) -> Result<Dtd> {
    let mut parser = Parser::new(resolver);
    parser.input.open_file(path)?;
    parser.declarations(false)?;
    Ok(parser.finish())
}

pub(super) fn parse_text(name: &str, text: &str, resolver: &Resolver) -> Result<Dtd> {
    let mut parser = Parser::new(resolver);
    parser.input.open(name, None, text.into());
    parser.declarations(false)?;
    Ok(parser.finish())
}

/// Parses what follows `<!DOCTYPE`: the internal subset first, as its declarations win.
pub(super) fn parse_doctype(text: &str, source: &Source, resolver: &Resolver) -> Result<Dtd> {
    let mut parser = Parser::new(resolver);
    parser.input.open(INTERNAL_SUBSET, source.folder.clone(), text.into());
    parser.input.name()?;
    let external = parser.external_id(false)?;
    parser.input.skip_space()?;
    if parser.input.eat("[") {
        parser.declarations(true)?;
        if parser.input.rest().trim_start().starts_with('%') || parser.input.depth() > 1 {
            parser
                .input
                .flaw("a parameter entity may stand only between the DOCTYPE's `[` and `]`");
        }
        parser.input.skip_space()?;
    }
    if !parser.input.rest().is_empty() {
        return parser.input.expected("the end of the DOCTYPE");
    }
    let own = || external.map(|location| resolver.find(&location));
    match resolver.replacement.clone().map(Ok).or_else(own) {
        Some(Ok(path)) => {
            parser.input.open_file(&path)?;
            parser.declarations(false)?;
        }
        Some(Err(why)) => parser.input.unread.push(why),
        None => {}
    }
    Ok(parser.finish())
}

impl<'a> Parser<'a> {
    fn new(resolver: &'a Resolver) -> Parser<'a> {
        Parser { input: Input::new(resolver), dtd: Dtd::default() }
    }

    fn finish(self) -> Dtd {
        Dtd { unread: self.input.unread, flaws: self.input.flaws, ..self.dtd }
    }

    fn declarations(&mut self, internal: bool) -> Result<()> {
        let mut open_sections = 0usize;
        loop {
            self.input.skip_space()?;
            let is_text_declaration = self.input.is_at_start_of_file()
                && self
                    .input
                    .rest()
                    .strip_prefix("<?xml")
                    .is_some_and(|rest| rest.starts_with(is_space));
            if self.input.eat("<!--") {
                self.input.skip_past("-->", "the comment", flaws::comment)?;
            } else if is_text_declaration && self.input.eat("<?") {
                let check = |text: &str| flaws::declaration(text, Declares::Entity).map(drop);
                self.input.skip_past("?>", "the declaration", check)?;
            } else if self.input.eat("<?") {
                self.input.skip_past("?>", "the processing instruction", flaws::instruction)?;
            } else if self.input.rest().starts_with("<![") {
                open_sections += usize::from(self.conditional_section()?);
            } else if self.input.eat("<!ELEMENT") {
                self.declaration(Parser::element)?;
            } else if self.input.eat("<!ATTLIST") {
                self.declaration(Parser::attribute_list)?;
            } else if self.input.eat("<!ENTITY") {
                self.declaration(Parser::entity)?;
            } else if self.input.eat("<!NOTATION") {
                self.declaration(Parser::notation)?;
            } else if open_sections > 0 {
                if !self.input.eat("]]>") {
                    return self.input.expected("a declaration or `]]>`");
                }
                open_sections -= 1;
            } else if if internal { self.input.eat("]") } else { self.input.rest().is_empty() } {
                return Ok(());
            } else {
                return self.input.expected("a declaration");
            }
        }
    }

    /// All of a markup declaration after its keyword. `content` reads up to the `>`.
    fn declaration(&mut self, content: fn(&mut Self) -> Result<()>) -> Result<()> {
        let depth = self.input.depth();
        self.input.is_in_declaration = true;
        self.input.space()?;
        content(self)?;
        self.input.skip_space()?;
        if self.input.depth() < depth {
            self.input.flaw("the declaration begins in a parameter entity and ends outside it");
        }
        self.input.is_in_declaration = false;
        self.input.expect(">")
    }

    fn notation(&mut self) -> Result<()> {
        self.input.name()?;
        if self.external_id(true)?.is_none() {
            self.input.flaw("a notation needs SYSTEM or PUBLIC and an identifier");
        }
        Ok(())
    }

    /// Opens an INCLUDE section and returns true, or skips an IGNORE section.
    fn conditional_section(&mut self) -> Result<bool> {
        if self.input.is_in_internal_subset() {
            self.input.flaw("a conditional section may stand only in an external DTD");
        }
        self.input.eat("<![");
        let keyword = self.input.name()?;
        self.input.expect("[")?;
        match keyword.as_str() {
            "INCLUDE" => return Ok(true),
            "IGNORE" => {}
            other => {
                return self
                    .input
                    .fail(format!("a conditional section is INCLUDE or IGNORE, not `{other}`"));
            }
        }
        let mut depth = 1;
        while depth > 0 {
            let Some(end) = self.input.rest().find("]]>") else {
                return self.input.fail("the IGNORE section is never closed");
            };
            depth = depth + self.input.rest()[..end].matches("<![").count() - 1;
            self.input.advance(end + 3);
        }
        Ok(false)
    }

    fn element(&mut self) -> Result<()> {
        let (file, place) = self.input.place();
        let name = self.input.name()?;
        self.input.space()?;
        let content = if self.input.eat("EMPTY") {
            Content::Empty
        } else if self.input.eat("ANY") {
            Content::Any
        } else {
            self.input.expect("(")?;
            self.input.skip_space()?;
            if self.input.eat("#PCDATA") {
                self.mixed()?
            } else {
                Content::Children(self.group(1)?)
            }
        };
        self.dtd.elements.push(ElementDecl { name, content, file, place });
        Ok(())
    }

    fn mixed(&mut self) -> Result<Content> {
        let names = self.alternatives(Vec::new(), true)?;
        if !self.input.eat("*") && !names.is_empty() {
            return self.input.expected("`*` after mixed content");
        }
        Ok(Content::Mixed(names))
    }

    /// Adds the tokens of `| a | b )` to `tokens`.
    pub fn alternatives(
        &mut self,
        mut tokens: Vec<String>,
        are_names: bool,
    ) -> Result<Vec<String>> {
        loop {
            self.input.skip_space()?;
            if self.input.eat(")") {
                return Ok(tokens);
            }
            if !self.input.eat("|") {
                return self.input.expected("`|` or `)`");
            }
            tokens.push(self.token(are_names)?);
        }
    }

    /// A name token, which is a flaw if it `is_name` and begins as no name may.
    pub fn token(&mut self, is_name: bool) -> Result<String> {
        self.input.skip_space()?;
        if is_name && !self.input.rest().starts_with(is_name_start) {
            self.input.flaw("a name cannot begin with this character");
        }
        self.input.token()
    }

    /// A sequence or choice, after its opening parenthesis.
    fn group(&mut self, nesting: usize) -> Result<Particle> {
        if nesting > MAX_GROUP_NESTING {
            return self
                .input
                .fail(format!("groups nest deeper than the limit of {MAX_GROUP_NESTING}"));
        }
        let mut parts = Vec::new();
        let mut separator = None;
        loop {
            self.input.skip_space()?;
            parts.push(if self.input.eat("(") {
                self.group(nesting + 1)?
            } else {
                let name = self.input.name()?;
                self.repeated(Particle::Element(name))
            });
            self.input.skip_space()?;
            if self.input.eat(")") {
                let group = if separator == Some("|") {
                    Particle::Choice(parts)
                } else {
                    Particle::Sequence(parts)
                };
                return Ok(self.repeated(group));
            }
            let Some(next) = [",", "|"].into_iter().find(|token| self.input.eat(token)) else {
                return self.input.expected("`,`, `|` or `)`");
            };
            if *separator.get_or_insert(next) != next {
                return self.input.fail("a group mixes `,` and `|`; add parentheses");
            }
        }
    }

    fn repeated(&mut self, particle: Particle) -> Particle {
        match ["?", "*", "+"].into_iter().find(|token| self.input.eat(token)) {
            Some("?") => Particle::Optional(particle.into()),
            Some("*") => Particle::ZeroOrMore(particle.into()),
            Some(_) => Particle::OneOrMore(particle.into()),
            None => particle,
        }
    }

    fn entity(&mut self) -> Result<()> {
        let is_parameter = self.input.eat("%");
        self.input.space()?;
        let name = self.input.name()?;
        self.input.space()?;
        let mut entity = match self.external_id(false)? {
            Some(location) => Entity::External(location),
            None => Entity::Internal(self.input.entity_value()?),
        };
        self.input.skip_space()?;
        if self.input.rest().starts_with("NDATA") {
            self.input.space()?;
            if is_parameter || !matches!(entity, Entity::External(_)) {
                self.input.flaw("only an external general entity may have NDATA");
            }
            self.input.eat("NDATA");
            self.input.space()?;
            self.input.name()?;
            entity = Entity::Unparsed;
        }
        if is_parameter {
            self.input.parameters.entry(name).or_insert(entity);
        } else {
            if self.input.is_in_document() {
                self.dtd.own_entities.insert(name.clone());
            }
            self.dtd.entities.entry(name).or_insert(entity);
        }
        Ok(())
    }

    /// Only that of a notation `may_be_public` alone.
    fn external_id(&mut self, may_be_public: bool) -> Result<Option<Location>> {
        self.input.skip_space()?;
        let is_public = self.input.eat("PUBLIC");
        if !is_public && !self.input.eat("SYSTEM") {
            return Ok(None);
        }
        self.input.space()?;
        let mut id =
            self.input.literal(|id| if is_public { flaws::public_id(id) } else { Ok(()) })?;
        self.input.skip_space()?;
        if is_public && self.input.at_quote() {
            self.input.space()?;
            id = self.input.literal(|_| Ok(()))?;
        } else if is_public && !may_be_public {
            self.input.flaw("a system identifier must follow the public one");
        }
        Ok(Some(self.input.location(id)))
    }
}
