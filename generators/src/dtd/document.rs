//! Writes one document of a grammar.

use super::DtdRecipe;
use super::grammar::{Grammar, Model};
use super::namespaces::{self, Scope};
use crate::vocabulary::Vocabulary;
use crate::writer::Writer;
use crate::{Random, Result};
use corpus::dtd::{AttributeKind, Presence};

/// The byte of the output at which a part should end.
#[derive(Clone, Copy)]
enum Goal {
    /// Grow until this one, by repeating elements (0) or text (1).
    Fill(u64, usize),
    /// Be of a random size, and wind up after this one.
    Within(u64),
}

struct Document<'a, 'w> {
    recipe: &'a DtdRecipe,
    grammar: &'a Grammar<'a>,
    words: &'a Vocabulary,
    random: &'a mut Random,
    out: &'a mut Writer<'w>,
    ids: u64,
    /// The element that referred to the first ID before there was one.
    promised: Option<usize>,
    /// Past this byte, even the shortest completion is too long.
    limit: u64,
    scope: Scope,
    /// The first element that had to use a prefix that was not declared, and that prefix.
    unbound: Option<(usize, String)>,
}

pub(super) fn write(
    recipe: &DtdRecipe,
    grammar: &Grammar<'_>,
    root: usize,
    words: &Vocabulary,
    end: u64,
    random: &mut Random,
    out: &mut Writer<'_>,
) -> Result<()> {
    let growth = grammar.reach(&Model::Element(root)).growth;
    let goal = growth
        .iter()
        .position(|&levels| levels <= recipe.depth)
        .map_or(Goal::Within(end), |kind| Goal::Fill(end, kind));
    let limit = 2 * end.max(out.bytes()) + 1_000_000;
    let mut unmet = None;
    let mut unbound = None;
    out.document(|out| {
        let mut document = Document {
            recipe,
            grammar,
            words,
            random,
            out,
            ids: 0,
            promised: None,
            limit,
            scope: Scope::default(),
            unbound: None,
        };
        document.element(root, recipe.depth, goal);
        unmet = document.promised.filter(|_| document.ids == 0);
        unbound = document.unbound;
    })?;
    if let Some((element, prefix)) = unbound {
        return Err(grammar.unbound(element, &prefix));
    }
    match unmet {
        _ if out.bytes() > limit => Err(grammar.fault(
            root,
            "the smallest document of this DTD is far larger than the size asked for".into(),
        )),
        Some(element) => Err(grammar.fault(
            element,
            "an IDREF is required here, and no element with an ID can go with it".into(),
        )),
        None => Ok(()),
    }
}

impl Document<'_, '_> {
    fn element(&mut self, element: usize, levels: u32, goal: Goal) {
        if self.out.bytes() > self.limit {
            return;
        }
        let grammar = self.grammar;
        let name = &grammar.dtd.elements[element].name;
        let model = &grammar.models[element];
        let declared_outside = self.scope.len();
        let declarations = self.scope.declare(grammar.dtd, name);
        if let Some(prefix) =
            namespaces::needed_by(grammar.dtd, name).find(|own| !self.scope.has(own))
        {
            self.unbound.get_or_insert((element, prefix.into()));
        }
        let tag = name.clone() + &declarations + &self.attributes(element);
        if matches!(model, Model::Sequence(parts) if parts.is_empty()) {
            self.out.empty(&tag);
        } else {
            self.out.open(&tag);
            self.model(model, levels - 1, goal);
            self.out.close(name);
        }
        self.scope.truncate(declared_outside);
    }

    fn attributes(&mut self, element: usize) -> String {
        let dtd = self.grammar.dtd;
        let mut written = String::new();
        for attribute in dtd.attributes_of(&dtd.elements[element].name) {
            if namespaces::declared_by(attribute).is_some() || !self.scope.binds(&attribute.name) {
                continue;
            }
            let required = attribute.presence == Presence::Required;
            let skipped = matches!(attribute.presence, Presence::Fixed(_))
                || attribute.name.starts_with("xml")
                || self.random.chance(0.5);
            let value = match &attribute.kind {
                AttributeKind::Id => {
                    self.ids += 1;
                    format!("id{}", self.ids)
                }
                _ if skipped && !required => continue,
                AttributeKind::IdRef if self.ids == 0 && !required => continue,
                AttributeKind::IdRef => {
                    self.promised = self.promised.or((self.ids == 0).then_some(element));
                    format!("id{}", self.random.below(self.ids) + 1)
                }
                AttributeKind::Entity => match dtd.unparsed_entity() {
                    Some(entity) => entity.into(),
                    None => continue,
                },
                AttributeKind::OneOf(values) => self.random.pick(values).clone(),
                AttributeKind::Text | AttributeKind::Token => self.words.word(self.random).into(),
            };
            written += &format!(" {}=\"{value}\"", attribute.name);
        }
        written
    }

    fn fits(&self, model: &Model, levels: u32) -> bool {
        self.grammar.reach(model).height <= levels
    }

    /// Whether `model` can give the ID that an earlier IDREF is waiting for.
    fn is_needed(&self, model: &Model, levels: u32) -> bool {
        self.promised.is_some() && self.ids == 0 && self.grammar.reach(model).id <= levels
    }

    fn grows(&self, model: &Model, levels: u32, goal: Goal) -> bool {
        matches!(goal, Goal::Fill(_, kind) if self.grammar.reach(model).growth[kind] <= levels)
    }

    fn model(&mut self, model: &Model, levels: u32, goal: Goal) {
        let (Goal::Fill(end, _) | Goal::Within(end)) = goal;
        let (fills, has_room) = (self.grows(model, levels, goal), self.out.bytes() < end);
        match model {
            Model::Element(element) => self.element(*element, levels, goal),
            Model::Text(elements) => self.text(elements, levels, end, fills),
            Model::Sequence(parts) => self.sequence(parts, levels, goal),
            Model::Choice(parts) => {
                let those = |test: &dyn Fn(&Model) -> bool| {
                    Some(parts.iter().filter(|part| test(part)).collect::<Vec<&Model>>())
                        .filter(|those| !those.is_empty())
                };
                let least = if has_room { levels } else { self.grammar.reach(model).height };
                let candidates = those(&|part| self.is_needed(part, levels))
                    .or_else(|| those(&|part| has_room && self.grows(part, levels, goal)))
                    .or_else(|| those(&|part| self.fits(part, least)));
                if let Some(candidates) = candidates {
                    let part = *self.random.pick(&candidates);
                    self.model(part, levels, goal);
                }
            }
            Model::Optional(part) => {
                if self.is_needed(part, levels)
                    || (has_room && self.fits(part, levels) && (fills || self.random.chance(0.5)))
                {
                    self.model(part, levels, goal);
                }
            }
            Model::Repeat(least, part) if self.fits(part, levels) => {
                let least = (*least).max(u64::from(self.is_needed(part, levels)));
                let count = if fills {
                    u64::MAX
                } else {
                    least + self.random.count((self.recipe.repeat - least as f64).max(0.0))
                };
                let (mut done, mut idle) = (0, 0);
                // A part may keep coming out empty, if all that it offers is too deep.
                while done < least || (done < count && self.out.bytes() < end && idle < 1000) {
                    let before = self.out.bytes();
                    self.model(part, levels, Goal::Within(end));
                    (done, idle) =
                        (done + 1, if self.out.bytes() == before { idle + 1 } else { 0 });
                }
            }
            Model::Repeat(..) => {}
        }
    }

    /// The parts that can grow share what is left equally.
    fn sequence(&mut self, parts: &[Model], levels: u32, goal: Goal) {
        let (Goal::Fill(end, _) | Goal::Within(end)) = goal;
        let mut growing = parts.iter().filter(|part| self.grows(part, levels, goal)).count() as u64;
        for part in parts {
            let own = match goal {
                Goal::Fill(_, kind) if self.grows(part, levels, goal) => {
                    growing -= 1;
                    Goal::Fill(
                        self.out.bytes() + end.saturating_sub(self.out.bytes()) / (growing + 1),
                        kind,
                    )
                }
                _ => Goal::Within(end),
            };
            self.model(part, levels, own);
        }
    }

    fn text(&mut self, elements: &[usize], levels: u32, end: u64, fills: bool) {
        let fitting: Vec<usize> = elements
            .iter()
            .copied()
            .filter(|&element| self.fits(&Model::Element(element), levels))
            .collect();
        if let Some(&needed) =
            fitting.iter().find(|&&element| self.is_needed(&Model::Element(element), levels))
        {
            self.element(needed, levels, Goal::Within(end));
        }
        let mut marks = if fills { u64::MAX } else { self.random.count(self.recipe.repeat / 4.0) };
        loop {
            (0..=self.random.count(self.recipe.words - 1.0))
                .for_each(|_| self.out.word(self.words.word(self.random)));
            if marks == 0 || self.out.bytes() >= end || (fitting.is_empty() && !fills) {
                return;
            }
            marks -= 1;
            if !fitting.is_empty() {
                let element = *self.random.pick(&fitting);
                self.element(element, levels, Goal::Within(end));
            }
        }
    }
}
