//! The smallest parts of a query: signs, names, numbers and quoted words.

use super::{Context, ParseError, Parsed, Parser, unsupported};
use corpus::{Term, words, xml};

fn after_semicolon(remark: Option<String>) -> String {
    remark.map(|remark| format!("; {remark}")).unwrap_or_default()
}

impl<'a> Parser<'a> {
    /// The text from the next token on.
    pub(super) fn rest(&mut self) -> &'a str {
        let rest = self.text[self.at..].trim_start();
        self.at = self.text.len() - rest.len();
        rest
    }

    pub(super) fn fail<T>(&self, cause: impl Into<String>) -> Parsed<T> {
        Err(ParseError { text: self.text.into(), offset: self.at, cause: cause.into() })
    }

    pub(super) fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token);
        self.at += if found { token.len() } else { 0 };
        found
    }

    pub(super) fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.eat(token) {
            return Ok(());
        }
        let feature = unsupported::operator(self.rest()).filter(|_| ["]", ")"].contains(&token));
        self.fail(format!("expected `{token}`{}", after_semicolon(feature)))
    }

    pub(super) fn end(&mut self) -> Parsed<()> {
        match self.rest().chars().next() {
            Some(next) => {
                let feature = unsupported::operator(self.rest());
                self.fail(format!("unexpected `{next}`{}", after_semicolon(feature)))
            }
            None => Ok(()),
        }
    }

    fn peek_name(&mut self) -> &'a str {
        unsupported::name_at(self.rest())
    }

    pub(super) fn keyword(&mut self, keyword: &str) -> bool {
        self.peek_name() == keyword && self.eat(keyword)
    }

    /// Takes `name(`. Without the parenthesis it is an element's name.
    pub(super) fn function(&mut self, name: &str) -> bool {
        let start = self.at;
        let found = self.keyword(name) && self.eat("(");
        self.at = if found { self.at } else { start };
        found
    }

    /// The name before `::`, and the length of both, if the next token is such a name.
    pub(super) fn peek_axis(&mut self) -> Option<(&'a str, usize)> {
        let name = self.peek_name().split("::").next()?;
        let after = self.rest()[name.len()..].trim_start().strip_prefix("::")?;
        Some((name, self.rest().len() - after.len()))
    }

    pub(super) fn name(&mut self) -> Parsed<String> {
        let name = self.peek_name();
        if let Some(feature) = unsupported::operand(self.rest()) {
            return self.fail(feature);
        }
        if self.text.trim() == "/" {
            return self
                .fail("expected a name; the document is never a result, and `/*` gives its root");
        }
        if name.is_empty() {
            return self.fail("expected a name, `*`, an @attribute or \"words\" in quotes");
        }
        if name.contains("::") {
            return self.fail("a step has one axis");
        }
        self.at += name.len();
        Ok(words::nfc(name).into())
    }

    pub(super) fn number(&mut self) -> Parsed<u32> {
        let rest = self.rest();
        let digits = &rest[..rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len())];
        let Ok(number) = digits.parse() else {
            return self.fail(format!("expected a whole number up to {}", u32::MAX));
        };
        self.at += digits.len();
        Ok(number)
    }

    /// Takes a number such as `-1.5`, if one comes next.
    pub(super) fn signed_number(&mut self) -> Option<f64> {
        let rest = self.rest();
        let length = rest.find(|c: char| !c.is_ascii_digit() && !"-+.eE".contains(c));
        let written = &rest[..length.unwrap_or(rest.len())];
        let number = crate::syntax::number_in(written)?;
        self.at += written.len();
        Some(number)
    }

    /// The quote that would close a string starting here. Papers print curly ones.
    pub(super) fn quotes(&mut self) -> Option<(char, char)> {
        let pairs = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')];
        pairs.into_iter().find(|(open, _)| self.rest().starts_with(*open))
    }

    /// The text between the quotes that come next.
    pub(super) fn literal(&mut self) -> Parsed<&'a str> {
        let Some((open, close)) = self.quotes() else {
            let is_path = self.rest().starts_with(|c| xml::is_name_start(c) || "@./*".contains(c));
            let of_paths = is_path.then(|| "comparing two paths is not supported".into());
            let feature = unsupported::operand(self.rest()).or(of_paths);
            return self.fail(format!("expected text in quotes{}", after_semicolon(feature)));
        };
        let Some((inside, after)) = self.rest()[open.len_utf8()..].split_once(close) else {
            return self.fail("this quote is never closed");
        };
        self.at = self.text.len() - after.len();
        Ok(inside)
    }

    pub(super) fn words(&mut self, context: Context) -> Parsed<Vec<Term>> {
        let start = self.text.len() - self.rest().len();
        let kind = if context == Context::Attribute { Term::ValueWord } else { Term::Word };
        let words: Vec<Term> = words::split(self.literal()?).into_iter().map(kind).collect();
        if words.is_empty() {
            self.at = start;
            return self.fail("there is no word in these quotes; `=` compares any text exactly");
        }
        Ok(words)
    }

    pub(super) fn word(&mut self, context: Context) -> Parsed<Term> {
        let start = self.text.len() - self.rest().len();
        let mut words = self.words(context)?;
        if words.len() > 1 {
            self.at = start;
            return self.fail("distance() takes single words");
        }
        Ok(words.remove(0))
    }
}
