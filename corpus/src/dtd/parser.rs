//! The grammar of markup declarations (XML 1.0, sections 2.8 and 3.2 to 4.2).

use super::input::Input;
use super::{
    AttributeDecl, AttributeKind, Content, Dtd, ElementDecl, Entity, Location, Particle, Presence,
    Resolver,
};
use crate::{Place, Result, Source};
use std::path::Path;

/// Bounds the only recursion here.
const MAX_GROUP_NESTING: usize = 100;

struct Parser<'a> {
    input: Input<'a>,
    dtd: Dtd,
}

pub(super) fn parse_file(path: &Path, resolver: &Resolver) -> Result<Dtd> {
    let mut parser = Parser::new(resolver);
    parser.input.open_file(path)?;
    parser.declarations(false)?;
    Ok(parser.finish())
}

pub(super) fn parse_text(name: &str, text: &str, resolver: &Resolver) -> Result<Dtd> {
    let mut parser = Parser::new(resolver);
    parser.input.open(name, None, text.into(), Place::START);
    parser.declarations(false)?;
    Ok(parser.finish())
}

/// Parses what follows `<!DOCTYPE`: the internal subset first, as its declarations win.
pub(super) fn parse_doctype(
    text: &str,
    source: &Source,
    place: Place,
    resolver: &Resolver,
) -> Result<Dtd> {
    let mut parser = Parser::new(resolver);
    parser.input.open(source.name(), source.folder(), text.into(), place);
    parser.input.name()?;
    let external = parser.external_id()?;
    parser.input.skip_space()?;
    if parser.input.eat("[") {
        parser.declarations(true)?;
        parser.input.skip_space()?;
    }
    if !parser.input.rest().is_empty() {
        return parser.input.expected("the end of the DOCTYPE");
    }
    match resolver.replacement.clone().map(Ok).or(external.map(|location| resolver.find(&location)))
    {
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
        Dtd { unread: self.input.unread, ..self.dtd }
    }

    fn declarations(&mut self, internal: bool) -> Result<()> {
        let mut open_sections = 0usize;
        loop {
            self.input.skip_space()?;
            if self.input.eat("<!--") {
                self.input.skip_past("-->", "the comment")?;
            } else if self.input.eat("<?") {
                self.input.skip_past("?>", "the processing instruction")?;
            } else if self.input.eat("<![") {
                open_sections += usize::from(self.conditional_section()?);
            } else if self.input.eat("<!ELEMENT") {
                self.element()?;
            } else if self.input.eat("<!ATTLIST") {
                self.attribute_list()?;
            } else if self.input.eat("<!ENTITY") {
                self.entity()?;
            } else if self.input.eat("<!NOTATION") {
                self.input.name()?;
                self.external_id()?;
                self.input.expect(">")?;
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

    /// Opens an INCLUDE section and returns true, or skips an IGNORE section.
    fn conditional_section(&mut self) -> Result<bool> {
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
        self.input.skip_space()?;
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
        self.input.expect(">")
    }

    fn mixed(&mut self) -> Result<Content> {
        let names = self.alternatives(Vec::new())?;
        if !self.input.eat("*") && !names.is_empty() {
            return self.input.expected("`*` after mixed content");
        }
        Ok(Content::Mixed(names))
    }

    /// Adds the tokens of `| a | b )` to `tokens`.
    fn alternatives(&mut self, mut tokens: Vec<String>) -> Result<Vec<String>> {
        loop {
            self.input.skip_space()?;
            if self.input.eat(")") {
                return Ok(tokens);
            }
            if !self.input.eat("|") {
                return self.input.expected("`|` or `)`");
            }
            tokens.push(self.input.token()?);
        }
    }

    /// A sequence or choice, after its opening parenthesis.
    fn group(&mut self, nesting: usize) -> Result<Particle> {
        if nesting > MAX_GROUP_NESTING {
            return self
                .input
                .fail(format!("groups nest deeper than the limit of {MAX_GROUP_NESTING}"));
        }
        let (mut parts, mut separator) = (Vec::new(), None);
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

    fn attribute_list(&mut self) -> Result<()> {
        let element = self.input.name()?;
        loop {
            self.input.skip_space()?;
            if self.input.eat(">") {
                return Ok(());
            }
            let declared = AttributeDecl {
                name: self.input.name()?,
                kind: self.attribute_kind()?,
                presence: self.presence()?,
            };
            self.dtd.has_defaults |=
                matches!(declared.presence, Presence::Default(_) | Presence::Fixed(_));
            let list = self.dtd.attributes.entry(element.clone()).or_default();
            if list.iter().all(|earlier| earlier.name != declared.name) {
                list.push(declared);
            }
        }
    }

    fn attribute_kind(&mut self) -> Result<AttributeKind> {
        self.input.skip_space()?;
        if self.input.eat("NOTATION") || self.input.rest().starts_with('(') {
            self.input.expect("(")?;
            let first = self.input.token()?;
            return Ok(AttributeKind::OneOf(self.alternatives(vec![first])?));
        }
        Ok(match self.input.name()?.as_str() {
            "CDATA" => AttributeKind::Text,
            "ID" => AttributeKind::Id,
            "IDREF" | "IDREFS" => AttributeKind::IdRef,
            "ENTITY" | "ENTITIES" => AttributeKind::Entity,
            "NMTOKEN" | "NMTOKENS" => AttributeKind::Token,
            other => return self.input.fail(format!("`{other}` is not an attribute type")),
        })
    }

    fn presence(&mut self) -> Result<Presence> {
        self.input.skip_space()?;
        Ok(if self.input.eat("#REQUIRED") {
            Presence::Required
        } else if self.input.eat("#IMPLIED") {
            Presence::Implied
        } else if self.input.eat("#FIXED") {
            Presence::Fixed(self.input.literal()?)
        } else {
            Presence::Default(self.input.literal()?)
        })
    }

    fn entity(&mut self) -> Result<()> {
        self.input.skip_space()?;
        let is_parameter = self.input.eat("%");
        let name = self.input.name()?;
        let mut entity = match self.external_id()? {
            Some(location) => Entity::External(location),
            None => Entity::Internal(self.input.entity_value()?),
        };
        self.input.skip_space()?;
        if self.input.eat("NDATA") {
            self.input.name()?;
            entity = Entity::Unparsed;
        }
        if is_parameter {
            self.input.parameters.entry(name).or_insert(entity);
        } else {
            self.dtd.entities.entry(name).or_insert(entity);
        }
        self.input.expect(">")
    }

    fn external_id(&mut self) -> Result<Option<Location>> {
        self.input.skip_space()?;
        let is_public = self.input.eat("PUBLIC");
        if !is_public && !self.input.eat("SYSTEM") {
            return Ok(None);
        }
        let mut id = self.input.literal()?;
        self.input.skip_space()?;
        if is_public && self.input.at_quote() {
            id = self.input.literal()?;
        }
        Ok(Some(self.input.location(id)))
    }
}
