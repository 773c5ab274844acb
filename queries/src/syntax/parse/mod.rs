//! The query language, by recursive descent.
//!
//! ```text
//! query     = branch {"|" branch}
//! branch    = distance | path [equals]
//! path      = ["/" | "//"] step {("/" | "//") step}
//! step      = ([axis "::"] test ["*"] | "@" name | "." | "..") {filter} | words
//! test      = name | "*" | prefix ":*" | "node()"
//! filter    = "[" (number | "last()" | or) "]"
//! or        = and {"or" and}
//! and       = unary {"and" unary}
//! unary     = "not(" or ")" | "(" or ")" | distance | "." equals | path {"|" path} [equals]
//! equals    = ("=" | "==") (string | number) | "~=" words
//! distance  = "distance(" word "," word ")" "<=" number
//! ```

mod paths;
mod tokens;
mod unsupported;

use crate::syntax::{
    Axis, Condition, Departure, Filter, Near, Query, Step, Test, attribute_of_results,
};
use std::{fmt, str::FromStr};

/// Engines recurse on a query's nesting, so it is bounded.
const MAX_NESTING: usize = 64;

/// A malformed query, shown with a mark under the place.
#[derive(Debug, Clone, thiserror::Error)]
pub struct ParseError {
    text: String,
    offset: usize,
    cause: String,
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let column = self.text[..self.offset].chars().count();
        let from = column.saturating_sub(60);
        let shown = self.text.chars().skip(from).take(100);
        let shown: String = shown.map(|c| if c.is_control() { ' ' } else { c }).collect();
        let indent = " ".repeat(column - from);
        write!(f, "in the query at column {}: {}\n  {shown}\n  {indent}^", column + 1, self.cause)
    }
}

type Parsed<T> = Result<T, ParseError>;

/// What the next step starts from.
#[derive(Clone, Copy, PartialEq)]
enum Context {
    Element,
    Attribute,
    Word,
    ValueWord,
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    nesting: usize,
    steps: usize,

    /// Those of the query being read.
    departures: Vec<Departure>,
}

impl FromStr for Query {
    type Err = ParseError;

    fn from_str(text: &str) -> Parsed<Query> {
        let mut parser = Parser::new(text);
        let query = parser.query()?;
        if parser.rest().starts_with(',') {
            return parser.fail("several expressions form a bag, which needs --top");
        }
        parser.end().map(|()| query)
    }
}

/// Reads one or more queries with commas between them.
pub fn parse_bag(text: &str) -> Parsed<Vec<Query>> {
    let mut parser = Parser::new(text);
    let mut bag = vec![parser.query()?];
    while parser.eat(",") {
        bag.push(parser.query()?);
    }
    parser.end().map(|()| bag)
}

impl Parser<'_> {
    fn new(text: &str) -> Parser<'_> {
        Parser { text, at: 0, nesting: 0, steps: 0, departures: Vec::new() }
    }

    fn is_at_comparison(&mut self) -> bool {
        self.rest().starts_with('=') || self.rest().starts_with("~=")
    }

    /// A sign of comparison, and what follows it.
    fn comparison(&mut self, context: Context) -> Parsed<Condition> {
        if self.eat("~=") {
            return self.words(context).map(Condition::Equals);
        }
        if !self.eat("==") {
            self.expect("=")?;
        }
        match self.signed_number() {
            Some(number) => Ok(Condition::NumberIs(number)),
            None => Ok(Condition::StringIs(self.literal()?.into())),
        }
    }

    fn near(&mut self, context: Context) -> Parsed<Near> {
        let first = self.word(context)?;
        self.expect(",")?;
        let second = self.word(context)?;
        self.expect(")")?;
        if !self.eat("≤") {
            self.expect("<=")?;
        }
        Ok(Near { words: [first, second], distance: self.number()? })
    }

    fn query(&mut self) -> Parsed<Query> {
        let mut paths = vec![self.branch()?];
        while self.eat("|") {
            let start = self.text.len() - self.rest().len();
            let branch = self.branch()?;
            // An attribute has no position of its own, so a result could not say which it is.
            if attribute_of_results(&branch) != attribute_of_results(&paths[0]) {
                self.at = start;
                return self
                    .fail("if one path of a union ends in an attribute, all end in the same");
            }
            paths.push(branch);
        }
        Ok(Query { paths, departures: std::mem::take(&mut self.departures) })
    }

    fn branch(&mut self) -> Parsed<Vec<Step>> {
        if self.function("distance") {
            return Ok(vec![Step::plain(Axis::Below, Test::Near(self.near(Context::Element)?))]);
        }
        let names_its_start = self.rest().starts_with(['/', '.']) || self.peek_axis().is_some();
        let mut path = self.path(Context::Element, Axis::Below)?;
        if let (false, Test::Node(term)) = (names_its_start, &path.steps[0].test) {
            self.departures.push(Departure::NoSlashAtTheStart(term.clone()));
        }
        if self.rest().starts_with('=') && !self.rest().starts_with("==") {
            self.departures.push(Departure::EqualsAtTheEnd);
        }
        self.equals(std::slice::from_mut(&mut path))?;
        Ok(path.steps)
    }

    fn filter(&mut self, context: Context) -> Parsed<Filter> {
        let is_last = self.function("last");
        if !is_last && !self.rest().starts_with(|c: char| c.is_ascii_digit()) {
            return self.or(context).map(Filter::Holds);
        }
        if context == Context::Attribute {
            return self.fail("attributes have no order");
        }
        if is_last {
            return self.expect(")").map(|()| Filter::Last);
        }
        let start = self.at;
        match self.number()? {
            0 => {
                self.at = start;
                self.fail("positions count from 1")
            }
            nth => Ok(Filter::Nth(nth)),
        }
    }

    fn or(&mut self, context: Context) -> Parsed<Condition> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return self.fail(format!("a query nests at most {MAX_NESTING} deep"));
        }
        let and = |parser: &mut Self| parser.series("and", Condition::And, |p| p.unary(context));
        let condition = self.series("or", Condition::Or, and);
        self.nesting -= 1;
        condition
    }

    fn series(
        &mut self,
        keyword: &str,
        combine: fn(Vec<Condition>) -> Condition,
        part: impl Fn(&mut Self) -> Parsed<Condition>,
    ) -> Parsed<Condition> {
        let mut parts = vec![part(self)?];
        while self.keyword(keyword) {
            parts.push(part(self)?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { combine(parts) })
    }

    fn unary(&mut self, context: Context) -> Parsed<Condition> {
        let negated = self.function("not");
        if negated || self.eat("(") {
            let inner = self.or(context)?;
            self.expect(")")?;
            return Ok(if negated { Condition::Not(Box::new(inner)) } else { inner });
        }
        if self.function("distance") {
            return self.near(context).map(Condition::Near);
        }
        let start = self.at;
        if self.eat(".") && self.is_at_comparison() {
            return self.comparison(context);
        }
        self.at = start;
        self.any_path(context)
    }

    fn path_in_predicate(&mut self, context: Context) -> Parsed<paths::Path> {
        let has_slash = self.rest().starts_with('/');
        let start = self.at;
        let is_quoted = self.quotes().is_some();
        let path = self.path(context, Axis::Child)?;
        // With words for a step, a path is not XPath at all.
        let has_words = path.steps.iter().any(|step| matches!(step.test, Test::Phrase(_)));
        if is_quoted && path.steps.len() == 1 {
            self.departures.push(Departure::WordsAsPredicate);
        } else if has_slash && !has_words {
            let written = self.text[start..self.at].trim_end();
            self.at = start;
            return self.fail(format!("in XPath this path starts at the root, which is seldom meant; write `[.{written}]` to start from the node"));
        }
        Ok(path)
    }

    /// One path, or several with `|` between them, of which one must lead somewhere.
    fn any_path(&mut self, context: Context) -> Parsed<Condition> {
        let mut paths = vec![self.path_in_predicate(context)?];
        while self.eat("|") {
            paths.push(self.path_in_predicate(context)?);
        }
        self.equals(&mut paths)?;
        let mut parts: Vec<Condition> =
            paths.into_iter().map(|path| Condition::Path(path.steps)).collect();
        Ok(if parts.len() == 1 { parts.remove(0) } else { Condition::Or(parts) })
    }
}
