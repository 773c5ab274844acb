//! Paths and their steps.

use super::{Context, Parsed, Parser};
use crate::syntax::{Axis, Condition, Filter, Step, Test};
use corpus::Term;

/// Engines recurse on a query's steps, so their number is bounded.
const MAX_STEPS: usize = 256;

const WORDS_END_A_PATH: &str = "words end a path, unless `..` or an axis leads on to elements";
const ANY_ATTRIBUTE: &str = "a wildcard for attributes is not supported; name the attribute";
const WORDS_END_A_VALUE: &str = "words end a path in an attribute; write `@a[\"w\"]/..` to go on";

/// A path that has been read so far.
pub(super) struct Path {
    pub steps: Vec<Step>,
    /// What its last step gives.
    context: Context,
}

impl Parser<'_> {
    fn slashes(&mut self) -> Option<Axis> {
        if self.eat("//") { Some(Axis::Below) } else { self.eat("/").then_some(Axis::Child) }
    }

    /// A path from `context`. If it starts with a name or with words, those are on `default`.
    pub(super) fn path(&mut self, context: Context, default: Axis) -> Parsed<Path> {
        let mut path = Path { steps: Vec::new(), context };
        let names_its_axis = self.rest().starts_with('.') || self.peek_axis().is_some();
        let default = if names_its_axis { Axis::Child } else { default };
        let mut slashes = Some(self.slashes().unwrap_or(default));
        while let Some(axis) = slashes {
            self.step(axis, &mut path)?;
            if path.context.is_word() && !self.may_follow_words(path.context) {
                if self.is_at_comparison() && path.steps.len() == 1 {
                    return self
                        .fail("a literal on the left of `=` is not supported; put the path first");
                }
                let in_value = path.context == Context::ValueWord;
                return self.fail(if in_value { WORDS_END_A_VALUE } else { WORDS_END_A_PATH });
            }
            slashes = self.slashes();
        }
        if path.steps.is_empty() {
            return self.fail("expected `/`, `//` or `=` after `.`");
        }
        Ok(path)
    }

    fn may_follow_words(&mut self, context: Context) -> bool {
        let start = self.text.len() - self.rest().len();
        let may_follow = match self.slashes() {
            None => !self.rest().starts_with(['[', '=', '~', '*']),
            Some(Axis::Child) if context == Context::Word => {
                self.rest().starts_with("..") || self.peek_axis().is_some()
            }
            Some(_) => false,
        };
        self.at = start;
        may_follow
    }

    /// Takes a comparison, if that comes next, as a predicate on the last step of each of `paths`.
    pub(super) fn equals(&mut self, paths: &mut [Path]) -> Parsed<()> {
        if !self.is_at_comparison() {
            return Ok(());
        }
        let start = self.at;
        for Path { steps, context } in paths {
            self.at = start;
            let Some(last) = steps.last_mut().filter(|_| !context.is_word()) else {
                return self.fail(WORDS_END_A_PATH);
            };
            last.filters.push(Filter::Holds(self.comparison(*context)?));
            self.require_a_string_value(last)?;
        }
        Ok(())
    }

    fn require_a_string_value(&self, step: &Step) -> Parsed<()> {
        if step.test == Test::AnyNode && step.compares_its_text() {
            return self
                .fail("`=` compares elements and attributes; write `parent::*` or `self::*`");
        }
        Ok(())
    }

    /// Takes the `*` of `m:*` if `test` is its `m:`, and returns the condition on the prefix.
    fn prefix_wildcard(&mut self, test: &mut Test) -> Parsed<Option<Filter>> {
        let Test::Node(Term::Element(name) | Term::Attribute(name)) = &*test else {
            return Ok(None);
        };
        if !name.ends_with(':') || !self.text[self.at..].starts_with('*') {
            return Ok(None);
        }
        let prefix = name.clone();
        if matches!(test, Test::Node(Term::Attribute(_))) {
            return self.fail(ANY_ATTRIBUTE);
        }
        self.at += 1;
        *test = Test::Node(Term::AnyElement);
        Ok(Some(Filter::Holds(Condition::NameStartsWith(prefix))))
    }

    fn count_step(&mut self) -> Parsed<()> {
        self.steps += 1;
        if self.steps > MAX_STEPS {
            return self.fail(format!("a query has at most {MAX_STEPS} steps"));
        }
        Ok(())
    }

    /// Adds to `path` the step that comes after `slashes`.
    fn step(&mut self, slashes: Axis, path: &mut Path) -> Parsed<()> {
        if self.quotes().is_some() {
            self.count_step()?;
            path.steps.push(Step::plain(slashes, Test::Phrase(self.words(path.context)?)));
            let in_attribute = path.context == Context::Attribute;
            path.context = if in_attribute { Context::ValueWord } else { Context::Word };
            return Ok(());
        }
        if slashes == Axis::Child && self.skip_idle_dot(path.context) {
            return Ok(());
        }

        self.count_step()?;
        let start = self.text.len() - self.rest().len();
        let (axis, mut test) = self.axis_and_test()?;
        let on_prefix = self.prefix_wildcard(&mut test)?;
        if let Some(rule) = path.context.forbids(slashes, axis) {
            self.at = start;
            return self.fail(rule);
        }
        let is_attribute = matches!(test, Test::Node(Term::Attribute(_)));
        path.context = if is_attribute { Context::Attribute } else { Context::Element };
        let star = axis == Axis::Child && !is_attribute && self.eat("*");
        let mut step = Step { axis, test, star, filters: on_prefix.into_iter().collect() };
        while self.eat("[") {
            step.filters.push(self.filter(path.context)?);
            self.expect("]")?;
        }
        self.require_a_string_value(&step)?;

        // In XPath, `//` is short for `/descendant-or-self::node()/`. Where that only means
        // "any descendant", one step is enough.
        let is_any_descendant = axis == Axis::Descendant && !step.has_position();
        if is_any_descendant || (slashes == Axis::Below && axis == Axis::Child) {
            step.axis = Axis::Below;
        } else if slashes == Axis::Below {
            path.steps.push(Step::plain(Axis::DescendantOrSelf, Test::AnyNode));
        }
        path.steps.push(step);
        Ok(())
    }

    /// Takes a `.` that changes nothing, so that `.//a` is the same query as `//a`.
    fn skip_idle_dot(&mut self, context: Context) -> bool {
        let Some(after) = self.rest().strip_prefix('.').filter(|after| !after.starts_with('.'))
        else {
            return false;
        };
        (context == Context::Attribute || after.trim_start().starts_with('/')) && self.eat(".")
    }

    fn axis_and_test(&mut self) -> Parsed<(Axis, Test)> {
        if self.eat("..") {
            return Ok((Axis::Parent, Test::AnyNode));
        }
        if self.eat(".") {
            return Ok((Axis::Itself, Test::AnyNode));
        }
        if self.rest().starts_with('(') {
            return self.fail("parentheses only group `and` and `or`, within a predicate");
        }
        let (name, length) = match self.peek_axis() {
            Some(named) => named,
            None if self.rest().starts_with('@') => ("attribute", 1),
            None => ("child", 0),
        };
        if name == "attribute" {
            self.at += length;
            if self.rest().starts_with('*') {
                return self.fail(ANY_ATTRIBUTE);
            }
            return Ok((Axis::Child, Test::Node(Term::Attribute(self.name()?))));
        }
        if name == "namespace" {
            return self.fail("the namespace axis is not supported");
        }
        let Some(&(_, axis)) = Axis::NAMES.iter().find(|(known, _)| *known == name) else {
            let known = Axis::NAMES.iter().map(|(known, _)| *known).chain(["attribute"]);
            return self.fail(corpus::unknown("axis", name, known));
        };
        self.at += length;
        Ok((axis, self.node_test(axis)?))
    }

    fn node_test(&mut self, axis: Axis) -> Parsed<Test> {
        if self.eat("*") {
            return Ok(Test::Node(Term::AnyElement));
        }
        let start = self.at;
        if self.function("node") {
            let is_upwards = matches!(axis, Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf);
            if !is_upwards && !matches!(axis, Axis::Itself | Axis::DescendantOrSelf) {
                self.at = start;
                return self.fail(format!(
                    "on the {axis} axis, write `*` for any element; node() is not supported there"
                ));
            }
            return self.expect(")").map(|()| Test::AnyNode);
        }
        if self.quotes().is_some() || self.rest().starts_with('@') {
            return self.fail("words and attributes follow `/` or `//`, without an axis");
        }
        Ok(Test::Node(Term::Element(self.name()?)))
    }
}

impl Context {
    fn is_word(self) -> bool {
        matches!(self, Context::Word | Context::ValueWord)
    }

    /// The rule that a step on `axis`, after `slashes`, would break here.
    fn forbids(self, slashes: Axis, axis: Axis) -> Option<&'static str> {
        let is_upwards = slashes == Axis::Child && matches!(axis, Axis::Parent | Axis::Ancestor);
        let is_sideways = matches!(
            axis,
            Axis::Following | Axis::Preceding | Axis::FollowingSibling | Axis::PrecedingSibling
        );
        match self {
            Context::Attribute if !is_upwards => {
                Some("an attribute holds only words, and its only axes are parent and ancestor")
            }
            Context::Word if !is_upwards && !is_sideways => {
                Some("a word holds nothing, and is no element")
            }
            _ => None,
        }
    }
}
