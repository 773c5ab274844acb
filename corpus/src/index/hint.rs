//! What to tell a user who asks for a term that is not there.

use super::Index;
use crate::{Term, suggest::nearest};

impl Index {
    /// If `term` does not occur, a line that says so and names the nearest one that does.
    pub fn hint(&self, term: &Term) -> Option<String> {
        let near = match term {
            _ if self.count(term) > 0 => return None,
            Term::Word(_) | Term::ValueWord(_)
                if self.number(term).is_some() && self.skipped.is_empty() =>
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
