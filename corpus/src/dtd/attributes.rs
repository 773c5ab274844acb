//! The grammar of attribute-list declarations (XML 1.0, section 3.3).

use super::parser::Parser;
use super::{AttributeDecl, AttributeKind, Dtd, Entity, Presence};
use crate::Result;
use crate::markup::flaws::{self, Checked, Fault};
use crate::markup::syntax::predefined;
use std::collections::HashSet;

impl Parser<'_> {
    pub(super) fn attribute_list(&mut self) -> Result<()> {
        let element = self.input.name()?;
        loop {
            self.input.skip_space()?;
            if self.input.rest().starts_with('>') {
                return Ok(());
            }
            self.input.space()?;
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
        self.input.space()?;
        let is_notation = self.input.eat("NOTATION");
        if is_notation || self.input.rest().starts_with('(') {
            self.input.space()?;
            self.input.expect("(")?;
            let first = self.token(is_notation)?;
            return Ok(AttributeKind::OneOf(self.alternatives(vec![first], is_notation)?));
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
        self.input.space()?;
        if self.input.eat("#REQUIRED") {
            return Ok(Presence::Required);
        }
        if self.input.eat("#IMPLIED") {
            return Ok(Presence::Implied);
        }
        let is_fixed = self.input.eat("#FIXED");
        self.input.space()?;
        let is_all_read = self.input.unread.is_empty();
        let value = self.input.literal(|value| check_default(value, &self.dtd, is_all_read))?;
        Ok(if is_fixed { Presence::Fixed(value) } else { Presence::Default(value) })
    }
}

/// [10] AttValue, and the constraints on the entities in it, directly or not.
fn check_default(value: &str, dtd: &Dtd, is_all_read: bool) -> Checked {
    if let Some(at) = value.find('<') {
        return Err(Fault::new(at, "a bare `<` in an attribute's value; write `&lt;`"));
    }
    let mut pending = flaws::references(value)?;
    let mut seen = HashSet::new();
    while let Some((at, name)) = pending.pop() {
        if predefined(name).is_some() || !seen.insert(name) {
            continue;
        }
        let fault = |how: &str| Fault::new(at, format!("entity `&{name};` {how}"));
        match dtd.entities.get(name) {
            Some(Entity::Internal(text)) if !text.contains('<') => {
                let inner = flaws::references(text).map_err(|_| fault("holds a bare `&`"))?;
                pending.extend(inner.into_iter().map(|(_, name)| (at, name)));
            }
            Some(_) => return Err(fault("is external or holds `<`, so no attribute may use it")),
            None if is_all_read => return Err(fault("must be declared before a default uses it")),
            None => {}
        }
    }
    Ok(())
}
