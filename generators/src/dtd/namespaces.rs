//! Declares the prefixes that a document uses, wherever its DTD allows that.

use corpus::dtd::{AttributeDecl, Dtd, Presence};

/// The prefix of `name`, if it has one that needs declaring.
pub(super) fn prefix_of(name: &str) -> Option<&str> {
    name.split_once(':')
        .map(|(prefix, _)| prefix)
        .filter(|prefix| !["xml", "xmlns"].contains(prefix))
}

/// The prefix that an attribute declares. That of the default namespace is empty.
pub(super) fn declared_by(attribute: &AttributeDecl) -> Option<&str> {
    match attribute.name.strip_prefix("xmlns")? {
        "" => Some(""),
        rest => rest.strip_prefix(':'),
    }
}

fn given_value(attribute: &AttributeDecl) -> Option<&str> {
    match &attribute.presence {
        Presence::Fixed(value) | Presence::Default(value) => Some(value),
        Presence::Required | Presence::Implied => None,
    }
}

/// The prefixes that `element` cannot do without: its own, and those of its required attributes.
pub(super) fn needed_by<'a>(dtd: &'a Dtd, element: &'a str) -> impl Iterator<Item = &'a str> {
    let required =
        dtd.attributes_of(element).iter().filter(|own| own.presence == Presence::Required);
    required.map(|attribute| attribute.name.as_str()).chain([element]).filter_map(prefix_of)
}

fn declarations<'a>(dtd: &'a Dtd, prefix: &'a str) -> impl Iterator<Item = &'a AttributeDecl> {
    let all = dtd.elements.iter().flat_map(|element| dtd.attributes_of(&element.name));
    all.filter(move |attribute| declared_by(attribute) == Some(prefix))
}

/// Whether any element of the DTD may declare `prefix`.
pub(super) fn can_be_declared(dtd: &Dtd, prefix: &str) -> bool {
    declarations(dtd, prefix).next().is_some()
}

/// The declarations on the open elements.
#[derive(Default)]
pub(super) struct Scope(Vec<(String, String)>);

impl Scope {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Forgets all but the first `length`, at the end of the element that made the others.
    pub fn truncate(&mut self, length: usize) {
        self.0.truncate(length);
    }

    fn namespace(&self, prefix: &str) -> Option<&str> {
        self.0.iter().rfind(|(own, _)| own == prefix).map(|(_, namespace)| namespace.as_str())
    }

    /// Whether `name` may be used here.
    pub fn binds(&self, name: &str) -> bool {
        prefix_of(name).is_none_or(|prefix| self.has(prefix))
    }

    pub fn has(&self, prefix: &str) -> bool {
        self.namespace(prefix).is_some()
    }

    /// Makes every declaration that `element` may make and that is not yet in force, since an inner
    /// element may need it and be unable to. Returns them as attributes.
    pub fn declare(&mut self, dtd: &Dtd, element: &str) -> String {
        let mut written = String::new();
        for attribute in dtd.attributes_of(element) {
            let Some(prefix) = declared_by(attribute) else { continue };
            let is_required = attribute.presence == Presence::Required;
            let in_force = self.namespace(prefix);
            let namespace = match (given_value(attribute), in_force) {
                (Some(given), _) => given.to_string(),
                (None, Some(namespace)) => namespace.to_string(),
                (None, None) if prefix.is_empty() && !is_required => continue,
                (None, None) => (declarations(dtd, prefix).find_map(given_value))
                    .map_or(format!("urn:example:{prefix}"), String::from),
            };
            // Only the default namespace may be declared to be none.
            let is_possible = prefix.is_empty() || !namespace.is_empty();
            if is_possible && (is_required || in_force.unwrap_or_default() != namespace) {
                written += &format!(" {}=\"{}\"", attribute.name, namespace.replace('"', "&quot;"));
                self.0.push((prefix.into(), namespace));
            }
        }
        written
    }
}
