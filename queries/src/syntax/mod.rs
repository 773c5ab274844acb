//! What a query is, once parsed. An engine from outside the lab starts from [`Query::paths`], or
//! from [`Query::twig`].

mod axis;
pub(crate) mod linear;
pub(crate) mod parse;
mod selection;
mod twig;

pub use axis::Axis;
pub use twig::{Twig, TwigNode};

use crate::Result;
use crate::error::decline;
use corpus::Term;
use std::fmt;

/// A path from each document, or a union of such paths. Its result is the distinct matching nodes
/// in document order.
#[derive(Debug, Clone)]
pub struct Query {
    /// At least one, and none is empty.
    paths: Vec<Vec<Step>>,

    pub(crate) departures: Vec<Departure>,
}

/// Two spellings of one query are equal.
impl PartialEq for Query {
    fn eq(&self, other: &Query) -> bool {
        self.paths == other.paths
    }
}

/// Something in a query's text that is XPath too, and means something else there.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Departure {
    /// `//a = "w"` as a whole query.
    EqualsAtTheEnd,

    /// `["w"]`.
    WordsAsPredicate,
    /// A query that begins with a name, which is this term.
    NoSlashAtTheStart(Term),
}

/// One step of a path, as `//b[2]` or `/ancestor::a`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// Where it leads.
    pub axis: Axis,
    /// Which of the nodes there it takes.
    pub test: Test,
    /// Whether it is taken zero or more times.
    pub star: bool,
    /// What is in its brackets, in order.
    pub filters: Vec<Filter>,
}

/// Which nodes a step takes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Test {
    /// An element by name, any element, or an attribute.
    Node(Term),
    /// Words at consecutive positions. The match is the first.
    Phrase(Vec<Term>),
    /// Two words near each other. The match is the first.
    Near(Near),
    /// `node()`: an element, a document, or the words between two tags.
    AnyNode,
}

/// `distance("u","v")<=k`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Near {
    /// The first word and the second.
    pub words: [Term; 2],
    /// The second follows the first by 1 to this many positions.
    pub distance: u32,
}

/// What is in one pair of brackets.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Filter {
    /// The nth, from 1 and along the axis, of the nodes that passed the test and the filters before.
    Nth(u32),
    /// The last of them.
    Last,
    /// A predicate.
    Holds(Condition),
}

/// A predicate on a node.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Condition {
    /// All of these hold.
    And(Vec<Condition>),
    /// One of these holds.
    Or(Vec<Condition>),
    /// This does not hold.
    Not(Box<Condition>),
    /// This path leads somewhere from the node.
    Path(Vec<Step>),
    /// `~= "words"`: the node holds these words and nothing else.
    Equals(Vec<Term>),
    /// Both words are inside the node.
    Near(Near),
    /// `= "text"`: XPath's string value of the element or attribute is exactly this.
    StringIs(String),
    /// `= 7`: that string value, read as a number, is this.
    NumberIs(f64),
    /// `m:*`: the element's name starts with this prefix and its colon.
    NameStartsWith(String),
}

impl Condition {
    /// Whether it is an `=`, which needs the text as it was written.
    pub(crate) fn is_about_text(&self) -> bool {
        matches!(self, Condition::StringIs(_) | Condition::NumberIs(_))
    }

    /// Whether it is an `=` that holds for a node with this string `value`.
    pub(crate) fn holds_for_text(&self, value: &str) -> bool {
        match self {
            Condition::StringIs(text) => value == text,
            Condition::NumberIs(number) => number_in(value) == Some(*number),
            _ => false,
        }
    }
}

/// XPath's `number()`, with an exponent allowed as in libxml2.
fn number_in(text: &str) -> Option<f64> {
    let text = text.trim_matches([' ', '\t', '\r', '\n']);
    // Rust would also take a plus in front, `inf` and `NaN`.
    let digits = text.strip_prefix('-').unwrap_or(text);
    digits.starts_with(|c: char| c.is_ascii_digit() || c == '.').then(|| text.parse().ok())?
}

impl Step {
    fn plain(axis: Axis, test: Test) -> Step {
        Step { axis, test, star: false, filters: Vec::new() }
    }

    /// The list that this step's matches come from.
    pub(crate) fn term(&self) -> &Term {
        match &self.test {
            Test::Node(term) => term,
            Test::Phrase(words) => &words[0],
            Test::Near(near) => &near.words[0],
            Test::AnyNode => &Term::AnyElement,
        }
    }

    pub(crate) fn is_child(&self) -> bool {
        self.axis == Axis::Child
    }

    pub(crate) fn is_element(&self) -> bool {
        matches!(self.term(), Term::Element(_) | Term::AnyElement)
    }

    pub(crate) fn is_plain(&self) -> bool {
        !self.star && self.filters.is_empty()
    }

    pub(crate) fn has_position(&self) -> bool {
        self.conditions().count() < self.filters.len()
    }

    /// Whether it has an `=` about the nodes that it takes.
    pub(crate) fn compares_its_text(&self) -> bool {
        fn compares(condition: &Condition) -> bool {
            match condition {
                Condition::And(parts) | Condition::Or(parts) => parts.iter().any(compares),
                Condition::Not(inner) => compares(inner),
                other => other.is_about_text(),
            }
        }
        self.conditions().any(compares)
    }

    /// Its filters other than positions.
    pub(crate) fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.filters.iter().filter_map(|filter| match filter {
            Filter::Holds(condition) => Some(condition),
            Filter::Nth(_) | Filter::Last => None,
        })
    }
}

impl Query {
    /// The paths of the union. Most queries have one.
    pub fn paths(&self) -> &[Vec<Step>] {
        &self.paths
    }

    /// The path of a query that is no union.
    pub(crate) fn steps(&self) -> &[Step] {
        &self.paths[0]
    }

    pub(crate) fn last_step(&self) -> &Step {
        &self.steps()[self.steps().len() - 1]
    }

    /// The list that the results come from, or for a union those of its first path.
    pub fn result_term(&self) -> &Term {
        self.last_step().term()
    }

    /// If the results are words of attribute values, the list of those values.
    pub fn enclosing_values(&self) -> Option<Term> {
        match attribute_of_results(self.steps())? {
            (name, Results::Words) => Some(Term::Value(name.into())),
            (_, Results::Attributes) => None,
        }
    }

    /// Every term that the query names.
    pub fn terms(&self) -> Vec<&Term> {
        let mut terms = Vec::new();
        for part in self.parts() {
            match part {
                Part::Step(Step { test: Test::Phrase(words), .. })
                | Part::Condition(Condition::Equals(words)) => terms.extend(words),
                Part::Step(Step { test: Test::Near(near), .. })
                | Part::Condition(Condition::Near(near)) => terms.extend(&near.words),
                Part::Step(step) => terms.push(step.term()),
                Part::Condition(_) => {}
            }
        }
        terms
    }

    /// Declines a union, `[last()]`, and every axis but `/` and `//`, which most engines lack.
    pub(crate) fn require_slashes(&self) -> Result<()> {
        // The last is named, since `//parent::a` starts with a step that the user did not write.
        self.parts().rev().try_for_each(|part| match part {
            Part::Step(step) if step.axis == Axis::Descendant => {
                decline("positions on the descendant axis")
            }
            Part::Step(step) if !step.axis.is_slash() => {
                decline(&format!("the {} axis", step.axis))
            }
            Part::Step(step) if step.filters.contains(&Filter::Last) => decline("[last()]"),
            _ => Ok(()),
        })?;
        if self.paths.len() > 1 { decline("unions") } else { Ok(()) }
    }

    pub(crate) fn compares_strings(&self) -> bool {
        self.parts().any(|part| matches!(part, Part::Condition(own) if own.is_about_text()))
    }

    /// As [`Query::require_slashes`], and declines `m:*`, which has no list of its own.
    pub(crate) fn require_named_lists(&self) -> Result<()> {
        self.require_slashes()?;
        let has_prefix =
            |part: Part<'_>| matches!(part, Part::Condition(Condition::NameStartsWith(_)));
        if self.parts().any(has_prefix) { decline("a prefix with `*`") } else { Ok(()) }
    }

    /// As [`Query::require_named_lists`], and declines `=`, which no inverted list can answer.
    pub(crate) fn require_only_lists(&self) -> Result<()> {
        self.require_named_lists()?;
        if self.compares_strings() {
            decline("`=`, since it has no text; `~=` compares words")
        } else {
            Ok(())
        }
    }

    /// Whether any step, also in a predicate, passes `test`.
    pub(crate) fn has_step(&self, test: impl Fn(&Step) -> bool) -> bool {
        self.parts().any(|part| matches!(part, Part::Step(step) if test(step)))
    }

    /// Every step and condition, in the order of the text.
    fn parts(&self) -> std::vec::IntoIter<Part<'_>> {
        let mut parts = Vec::new();
        self.paths.iter().for_each(|steps| add_steps(steps, &mut parts));
        parts.into_iter()
    }
}

/// What a path finds of an attribute.
#[derive(PartialEq)]
enum Results {
    Attributes,
    Words,
}

/// The name of the attribute, if a path ends in one or in its words.
fn attribute_of_results(steps: &[Step]) -> Option<(&str, Results)> {
    let mut terms = steps.iter().rev().map(Step::term);
    match (terms.next()?, terms.next()) {
        (Term::Attribute(name), _) => Some((name, Results::Attributes)),
        (Term::ValueWord(_), Some(Term::Attribute(name))) => Some((name, Results::Words)),
        _ => None,
    }
}

enum Part<'a> {
    Step(&'a Step),
    Condition(&'a Condition),
}

fn add_steps<'a>(steps: &'a [Step], parts: &mut Vec<Part<'a>>) {
    for step in steps {
        parts.push(Part::Step(step));
        step.conditions().for_each(|condition| add_condition(condition, parts));
    }
}

fn add_condition<'a>(condition: &'a Condition, parts: &mut Vec<Part<'a>>) {
    parts.push(Part::Condition(condition));
    match condition {
        Condition::And(all) | Condition::Or(all) => {
            all.iter().for_each(|inner| add_condition(inner, parts));
        }
        Condition::Not(inner) => add_condition(inner, parts),
        Condition::Path(steps) => add_steps(steps, parts),
        Condition::Equals(_) | Condition::Near(_) => {}
        Condition::StringIs(_) | Condition::NumberIs(_) | Condition::NameStartsWith(_) => {}
    }
}

/// A term's name or word, without `@` or quotes.
pub(crate) fn text_of(term: &Term) -> &str {
    match term {
        Term::AnyElement => "*",
        Term::Element(text)
        | Term::Attribute(text)
        | Term::Value(text)
        | Term::Word(text)
        | Term::ValueWord(text) => text,
    }
}

/// Shows the axis and the test, as plans name their steps.
impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.axis {
            Axis::Child => f.write_str("/"),
            Axis::Below => f.write_str("//"),
            axis => write!(f, "/{axis}::"),
        }?;
        match &self.test {
            Test::AnyNode => f.write_str("node()"),
            Test::Node(term) => write!(f, "{term}{}", if self.star { "*" } else { "" }),
            Test::Phrase(words) => {
                write!(f, "\"{}\"", words.iter().map(text_of).collect::<Vec<_>>().join(" "))
            }
            Test::Near(Near { words: [first, second], distance }) => {
                write!(f, "distance({first},{second})<={distance}")
            }
        }
    }
}

pub(crate) fn path_text(steps: &[Step]) -> String {
    steps.iter().map(Step::to_string).collect()
}
