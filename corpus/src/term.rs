//! The names of inverted lists.

use crate::{words, xml};
use std::{fmt, str::FromStr};

/// What an inverted list is the list of.
///
/// Attribute values are numbered apart from the documents' own positions. `Value` and `ValueWord`
/// lists use that numbering, so they join with each other and with nothing else.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Term {
    /// The elements of this name.
    Element(String),
    /// Every element.
    AnyElement,
    /// The attributes of this name, written without `@`.
    Attribute(String),
    /// This word in element text.
    Word(String),
    /// The values of the attributes of this name, in the order of their `Attribute` list.
    Value(String),
    /// This word in attribute values.
    ValueWord(String),
}

impl Term {
    /// The two lists to join: words under an attribute are found among the values.
    pub fn joined(ancestor: &Term, descendant: &Term) -> (Term, Term) {
        match (ancestor, descendant) {
            (Term::Attribute(name), Term::Word(word)) => {
                (Term::Value(name.clone()), Term::ValueWord(word.clone()))
            }
            _ => (ancestor.clone(), descendant.clone()),
        }
    }
}

/// The lower case of the Turkish İ, which keeps its dot as a letter of its own.
pub(crate) const DOTTED_I: &str = "i\u{307}";

impl Term {
    /// The words that a reader takes for this one, and that have other lists.
    pub(crate) fn look_alikes(&self) -> Vec<Term> {
        let (word, of_its_kind): (&str, fn(String) -> Term) = match self {
            Term::Word(word) => (word, Term::Word),
            Term::ValueWord(word) => (word, Term::ValueWord),
            _ => return Vec::new(),
        };
        let plain = word.replace(DOTTED_I, "i");
        let capitalised = plain.strip_prefix('i').map(|rest| format!("{DOTTED_I}{rest}"));
        let in_capitals = plain.replace('i', DOTTED_I);
        let mut others: Vec<String> = capitalised.into_iter().chain([in_capitals, plain]).collect();
        others.dedup();
        others.into_iter().filter(|other| other != word).map(of_its_kind).collect()
    }
}

impl FromStr for Term {
    type Err = String;

    /// Reads `name`, `*`, `@name`, or one word in either kind of quotes.
    fn from_str(text: &str) -> Result<Term, String> {
        let quoted = |quote: char| text.strip_prefix(quote)?.strip_suffix(quote);
        if let Some(inside) = quoted('"').or_else(|| quoted('\'')) {
            return match <[String; 1]>::try_from(words::split(inside)) {
                Ok([word]) => Ok(Term::Word(word)),
                Err(words) => Err(format!("{text} holds {} words, and a term is one", words.len())),
            };
        }
        match text.strip_prefix('@') {
            _ if text == "*" => Ok(Term::AnyElement),
            Some(name) if xml::is_name(name) => Ok(Term::Attribute(words::nfc(name).into())),
            None if xml::is_name(text) => Ok(Term::Element(words::nfc(text).into())),
            _ => Err(format!(
                "`{text}` is not an element name, an @attribute or a \"word\" in quotes"
            )),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Term::Element(name) => f.write_str(name),
            Term::AnyElement => f.write_str("*"),
            Term::Attribute(name) | Term::Value(name) => write!(f, "@{name}"),
            Term::Word(word) | Term::ValueWord(word) => write!(f, "\"{word}\""),
        }
    }
}
