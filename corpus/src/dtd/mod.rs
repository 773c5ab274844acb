//! Document type definitions: content models, attribute lists and entities.

mod attributes;
mod input;
mod parser;
mod resolver;

pub(crate) use resolver::{INTERNAL_SUBSET, Location, Resolver};

use crate::{Error, Place, Result, Source, markup};
use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;
use std::rc::Rc;

/// The declarations of a DTD, with parameter entities and conditional sections resolved.
#[derive(Debug, Default)]
pub struct Dtd {
    /// The element declarations, in the order written.
    pub elements: Vec<ElementDecl>,
    attributes: HashMap<String, Vec<AttributeDecl>>,
    pub(crate) has_defaults: bool,
    pub(crate) entities: BTreeMap<String, Entity>,
    /// The parts that could not be read, each with the reason.
    pub(crate) unread: Vec<String>,
    /// The first few breaches of XML's rules that left it readable.
    pub(crate) flaws: Vec<Error>,
    /// The general entities that a standalone document may use: those that it declares itself.
    pub(crate) own_entities: HashSet<String>,
}

/// An `<!ELEMENT>` declaration.
#[derive(Debug, Clone, PartialEq)]
pub struct ElementDecl {
    /// The element's name.
    pub name: String,
    /// What it may hold.
    pub content: Content,
    /// The file that declares it.
    pub file: String,
    /// Where in that file.
    pub place: Place,
}

/// What an element may hold.
#[derive(Debug, Clone, PartialEq)]
pub enum Content {
    /// Nothing.
    Empty,
    /// Text and any declared elements.
    Any,
    /// Text and these elements, in any order.
    Mixed(Vec<String>),
    /// Elements only, as this model says.
    Children(Particle),
}

/// A content model or a part of one.
#[derive(Debug, Clone, PartialEq)]
pub enum Particle {
    /// One element.
    Element(String),
    /// `(a, b)`.
    Sequence(Vec<Particle>),
    /// `(a | b)`.
    Choice(Vec<Particle>),
    /// `a?`.
    Optional(Box<Particle>),
    /// `a*`.
    ZeroOrMore(Box<Particle>),
    /// `a+`.
    OneOrMore(Box<Particle>),
}

/// One attribute of an `<!ATTLIST>` declaration.
#[derive(Debug, Clone, PartialEq)]
pub struct AttributeDecl {
    /// The attribute's name.
    pub name: String,
    /// What its value may be.
    pub kind: AttributeKind,
    /// Whether it must be written.
    pub presence: Presence,
}

/// The type of an attribute's value. Plural types are folded into their singulars.
#[derive(Debug, Clone, PartialEq)]
pub enum AttributeKind {
    /// Any text.
    Text,
    /// A name unique in the document.
    Id,
    /// Some element's `Id`.
    IdRef,
    /// The name of an unparsed entity.
    Entity,
    /// A name token.
    Token,
    /// One of these tokens or notations.
    OneOf(Vec<String>),
}

/// Whether an attribute must be written. Values are as declared, references unexpanded.
#[derive(Debug, Clone, PartialEq)]
pub enum Presence {
    /// It must.
    Required,
    /// It may be absent.
    Implied,
    /// It always has this value.
    Fixed(String),
    /// It has this value unless written.
    Default(String),
}

#[derive(Debug, Clone)]
pub(crate) enum Entity {
    Internal(Rc<str>),
    External(Location),
    Unparsed,
}

impl Dtd {
    /// Reads the DTD at `path`, and the files it includes from its own folder or those of `options`.
    pub fn load(path: &Path, options: &markup::Options) -> Result<Dtd> {
        let options = markup::Options { dtd: Some(path.into()), ..options.clone() };
        parser::parse_file(path, &Resolver::new(&options))
    }

    /// Parses a DTD that includes no files; `name` is for messages.
    pub fn parse(name: &str, text: &str) -> Result<Dtd> {
        let text =
            markup::decode::read_text(&Source::memory(name, text), resolver::MAX_FILE_BYTES)?;
        parser::parse_text(name, &text, &Resolver::new(&markup::Options::default()))
    }

    /// The attributes declared for `element`.
    pub fn attributes_of(&self, element: &str) -> &[AttributeDecl] {
        self.attributes.get(element).map_or(&[], Vec::as_slice)
    }

    /// The name of an entity that an `ENTITY` attribute may have as its value.
    pub fn unparsed_entity(&self) -> Option<&str> {
        self.entities
            .iter()
            .find(|(_, entity)| matches!(entity, Entity::Unparsed))
            .map(|(name, _)| name.as_str())
    }

    /// The included files that could not be read, each with the reason.
    pub fn unread(&self) -> &[String] {
        &self.unread
    }
}
