//! A DTD's content models by element number, with what a generator must know ahead.

use super::namespaces;
use crate::{Error, Result};
use corpus::dtd::{AttributeKind, Content, Dtd, Particle, Presence};
use std::collections::HashMap;

/// The height of what can never be completed.
pub(super) const NEVER: u32 = u32::MAX;

pub(super) enum Model {
    Element(usize),
    /// Words, with these elements among them.
    Text(Vec<usize>),
    Sequence(Vec<Model>),
    Choice(Vec<Model>),
    Optional(Box<Model>),
    /// At least this many.
    Repeat(u64, Box<Model>),
}

/// What can be made of a model.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Reach {
    /// The fewest levels of elements that complete it.
    pub height: u32,
    /// The fewest levels that reach a repeated element, and that reach text.
    pub growth: [u32; 2],
    /// The fewest levels that reach an `ID` attribute.
    pub id: u32,
}

const NOTHING: Reach = Reach { height: NEVER, growth: [NEVER; 2], id: NEVER };

pub(super) struct Grammar<'a> {
    pub dtd: &'a Dtd,
    pub models: Vec<Model>,
    reaches: Vec<Reach>,
    /// For each element, a prefix that it needs and that no element may declare.
    undeclarable: Vec<Option<&'a str>>,
}

impl<'a> Grammar<'a> {
    pub fn new(dtd: &'a Dtd) -> Grammar<'a> {
        let numbers: HashMap<&str, usize> = dtd
            .elements
            .iter()
            .enumerate()
            .rev()
            .map(|(number, element)| (element.name.as_str(), number))
            .collect();
        let model = |content: &Content| match content {
            Content::Empty => Model::Sequence(Vec::new()),
            Content::Any => Model::Text((0..dtd.elements.len()).collect()),
            Content::Mixed(names) => Model::Text(
                names.iter().filter_map(|name| numbers.get(name.as_str()).copied()).collect(),
            ),
            Content::Children(particle) => compile(particle, &numbers),
        };
        let models = dtd.elements.iter().map(|element| model(&element.content)).collect();
        let mut known = HashMap::new();
        let mut is_undeclarable = |prefix: &&'a str| {
            !*known.entry(*prefix).or_insert_with(|| namespaces::can_be_declared(dtd, prefix))
        };
        let undeclarable = (dtd.elements.iter())
            .map(|element| namespaces::needed_by(dtd, &element.name).find(&mut is_undeclarable))
            .collect();
        let mut grammar =
            Grammar { dtd, models, undeclarable, reaches: vec![NOTHING; dtd.elements.len()] };
        loop {
            let reaches: Vec<Reach> =
                (0..dtd.elements.len()).map(|element| grammar.element_reach(element)).collect();
            if std::mem::replace(&mut grammar.reaches, reaches) == grammar.reaches {
                return grammar;
            }
        }
    }

    fn element_reach(&self, element: usize) -> Reach {
        let attributes = self.dtd.attributes_of(&self.dtd.elements[element].name);
        let needs_entity = attributes
            .iter()
            .any(|a| a.kind == AttributeKind::Entity && a.presence == Presence::Required);
        if (needs_entity && self.dtd.unparsed_entity().is_none())
            || self.undeclarable[element].is_some()
        {
            return NOTHING;
        }
        let Reach { height, growth, id } = self.reach(&self.models[element]);
        let id = if attributes.iter().any(|attribute| attribute.kind == AttributeKind::Id) {
            height
        } else {
            id
        };
        Reach {
            height: height.saturating_add(1),
            growth: growth.map(|levels| levels.saturating_add(1)),
            id: id.saturating_add(1),
        }
    }

    pub fn reach(&self, model: &Model) -> Reach {
        let nearest = |a: Reach, b: Reach| Reach {
            height: a.height.min(b.height),
            growth: [0, 1].map(|kind| a.growth[kind].min(b.growth[kind])),
            id: a.id.min(b.id),
        };
        match model {
            Model::Element(element) => self.reaches[*element],
            Model::Text(elements) => {
                let inner =
                    elements.iter().map(|&element| self.reaches[element]).fold(NOTHING, nearest);
                Reach { height: 0, growth: [inner.height, 0], id: inner.id }
            }
            Model::Choice(parts) => {
                parts.iter().map(|part| self.reach(part)).fold(NOTHING, nearest)
            }
            Model::Sequence(parts) => {
                let (height, any) = parts
                    .iter()
                    .map(|part| self.reach(part))
                    .fold((0, NOTHING), |(height, any), part| {
                        (part.height.max(height), nearest(any, part))
                    });
                Reach {
                    height,
                    growth: any.growth.map(|levels| levels.max(height)),
                    id: any.id.max(height),
                }
            }
            Model::Optional(part) => Reach { height: 0, ..self.reach(part) },
            Model::Repeat(least, part) => {
                let inner = self.reach(part);
                Reach {
                    height: if *least == 0 { 0 } else { inner.height },
                    growth: [inner.height.max(1), inner.growth[1]],
                    id: inner.id,
                }
            }
        }
    }

    /// The element called `name`, or else the first that no other holds, or else the first.
    pub fn root(&self, name: Option<&str>) -> Result<usize> {
        let names = || self.dtd.elements.iter().map(|element| element.name.as_str());
        if let Some(name) = name {
            return names()
                .position(|declared| declared == name)
                .ok_or_else(|| Error::Parameter(corpus::unknown("root element", name, names())));
        }
        let mut held = vec![false; self.models.len()];
        self.models.iter().for_each(|model| visit(model, &mut |element| held[element] = true));
        Ok(held.iter().position(|held| !held).unwrap_or(0))
    }

    /// An error at the declaration of `element`.
    pub fn fault(&self, element: usize, cause: String) -> Error {
        let declared = &self.dtd.elements[element];
        Error::Dtd(corpus::Error {
            is_too_large: false,
            file: declared.file.clone(),
            place: Some(declared.place),
            cause,
        })
    }

    /// The error for an element whose `prefix` nothing around it may declare.
    pub fn unbound(&self, element: usize, prefix: &str) -> Error {
        let name = &self.dtd.elements[element].name;
        let remedy = format!("add <!ATTLIST {name} xmlns:{prefix} CDATA #IMPLIED>");
        self.fault(
            element,
            format!("`{name}` needs the prefix `{prefix}`, and may not declare it; {remedy}"),
        )
    }

    /// Why `root` can never be completed, at the innermost element to blame.
    pub fn unsatisfiable(&self, root: usize) -> Error {
        let mut trail = vec![root];
        loop {
            let element = trail[trail.len() - 1];
            let name = &self.dtd.elements[element].name;
            if let Some(prefix) = self.undeclarable[element] {
                return self.unbound(element, prefix);
            }
            let cause = match self.blame(&self.models[element]) {
                _ if self.reach(&self.models[element]).height != NEVER => {
                    "needs an ENTITY attribute, and no unparsed entity is declared"
                }
                Some(next) if trail.contains(&next) => "must contain itself, so no document ends",
                Some(next) => {
                    trail.push(next);
                    continue;
                }
                None => "needs an element that is not declared",
            };
            return self.fault(element, format!("no document satisfies the DTD: `{name}` {cause}"));
        }
    }

    fn blame(&self, model: &Model) -> Option<usize> {
        match model {
            _ if self.reach(model).height != NEVER => None,
            Model::Element(element) => Some(*element),
            Model::Sequence(parts) | Model::Choice(parts) => {
                parts.iter().find_map(|part| self.blame(part))
            }
            Model::Optional(part) | Model::Repeat(_, part) => self.blame(part),
            Model::Text(_) => None,
        }
    }
}

fn compile(particle: &Particle, numbers: &HashMap<&str, usize>) -> Model {
    let all = |parts: &[Particle]| parts.iter().map(|part| compile(part, numbers)).collect();
    match particle {
        Particle::Element(name) => numbers
            .get(name.as_str())
            .map_or(Model::Choice(Vec::new()), |&number| Model::Element(number)),
        Particle::Sequence(parts) => Model::Sequence(all(parts)),
        Particle::Choice(parts) => Model::Choice(all(parts)),
        Particle::Optional(part) => Model::Optional(compile(part, numbers).into()),
        Particle::ZeroOrMore(part) => Model::Repeat(0, compile(part, numbers).into()),
        Particle::OneOrMore(part) => Model::Repeat(1, compile(part, numbers).into()),
    }
}

fn visit(model: &Model, found: &mut impl FnMut(usize)) {
    match model {
        Model::Element(element) => found(*element),
        Model::Text(elements) => elements.iter().copied().for_each(found),
        Model::Sequence(parts) | Model::Choice(parts) => {
            parts.iter().for_each(|part| visit(part, found))
        }
        Model::Optional(part) | Model::Repeat(_, part) => visit(part, found),
    }
}
