//! What to tell a user who asks for a term that is not there, or that finds less than it seems to.

use super::Index;
use crate::term::DOTTED_I;
use crate::{Term, suggest::nearest};

impl Index {
    /// The [hint](Index::hint) for `term`, and a line for each other list that may have been meant too.
    pub fn notes_on(&self, term: &Term) -> Vec<String> {
        let shown = |term: &Term| term.to_string().replace(DOTTED_I, "İ");
        let look_alikes = term.look_alikes().into_iter().filter(|other| self.count(other) > 0);
        let of_words = look_alikes.map(|other| {
            let [own, other] = [term, &other].map(shown);
            format!(
                "{own} does not match {other}, which occurs too: İ is not the capital of i here"
            )
        });
        self.hint(term).into_iter().chain(of_words).chain(self.note_on_prefix(term)).collect()
    }

    /// Names match as they are written, where XPath goes by their namespaces.
    fn note_on_prefix(&self, term: &Term) -> Option<String> {
        let (Term::Element(name) | Term::Attribute(name) | Term::Value(name)) = term else {
            return None;
        };
        // An attribute without a prefix is in no namespace.
        let in_default = matches!(term, Term::Element(_)).then_some(("", &name[..]));
        let (prefix, local) = name.split_once(':').or(in_default)?;
        let its_own: Vec<_> =
            self.remarks.namespaces.values().filter(|all| all.contains(prefix)).collect();
        let mut others = its_own.iter().copied().flatten().filter(|other| *other != prefix);
        if prefix.is_empty() {
            // Many files give their default namespace a prefix too, and never use it. An excerpt
            // of a saved index cannot tell.
            let may_occur = |other: &&String| {
                self.saved_from.is_some()
                    || self.number(&Term::Element(format!("{other}:{local}"))).is_some()
            };
            let other = others.find(may_occur)?;
            return Some(format!(
                "`{other}` names the default namespace too, and `{term}` does not match `{other}:{local}`"
            ));
        }
        let clash = match others.next().map(String::as_str) {
            Some("") => format!("the namespace of `{prefix}` is also the default one"),
            Some(other) => format!("`{other}` names the same namespace as `{prefix}`"),
            None if its_own.len() > 1 => format!("`{prefix}` names {} namespaces", its_own.len()),
            None => return None,
        };
        Some(format!("{clash}, and `{term}` matches by its prefix alone"))
    }

    /// If `term` does not occur, a line that says so and names the nearest one that does.
    pub fn hint(&self, term: &Term) -> Option<String> {
        let near = match term {
            _ if self.count(term) > 0 => return None,
            Term::Word(_) | Term::ValueWord(_)
                if self.number(term).is_some() && self.skipped().is_empty() =>
            {
                return Some(format!(
                    "`{term}` is a stop word, so nothing that needs it can match"
                ));
            }
            Term::AnyElement => None,
            Term::Element(name) => {
                nearest(name, self.element_names()).map(|near| Term::Element(near.into())).or_else(
                    || Some(Term::Word(name.to_lowercase())).filter(|word| self.count(word) > 0),
                )
            }
            Term::Attribute(name) | Term::Value(name) => {
                nearest(name, self.attribute_names()).map(|near| Term::Attribute(near.into()))
            }
            Term::Word(word) => nearest(word, self.words()).map(|near| Term::Word(near.into())),
            Term::ValueWord(word) => {
                nearest(word, self.value_words()).map(|near| Term::Word(near.into()))
            }
        };
        Some(format!(
            "`{term}` does not occur{}",
            near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default()
        ))
    }
}
