//! Formulas over records, such as `merge.time / mpmgjn.time`, in interval arithmetic.
//!
//! ```text
//! sum       = product {("+" | "-") product}          operators have space around them
//! product   = atom {("*" | "/") atom}
//! atom      = number | reference | "(" sum ")" | ("min" | "max" | "first") "(" sum {"," sum} ")"
//! reference = ["paper:"] algorithm "." metric ["@" case]
//! ```

mod added;
pub mod caveats;
mod check;
pub mod lookup;
mod pairing;
mod parts;
pub mod table;

use crate::show_number;
use std::iter::Peekable;
use std::vec::IntoIter;

const MAX_TOKENS: usize = 400;

/// A figure and the interval that it lies in. A bound has no value and one open end.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Estimate {
    pub value: Option<f64>,
    pub low: f64,
    pub high: f64,
    /// Whether a figure in it was raised to a floor, as a divisor of 0 is by `max(divisor, 1)`.
    pub is_floored: bool,
}

/// A figure, after `>` or `<` if it is a bound, and before `†` if it rests on a floor.
pub(crate) fn show(estimate: Option<Estimate>) -> Option<String> {
    let estimate = estimate?;
    let (value, bound) = estimate.shown()?;
    let floor = if estimate.is_floored { "†" } else { "" };
    Some(format!("{bound}{}{floor}", show_number(value)))
}

/// As [`show`], and then any interval in brackets.
pub(crate) fn show_with_interval(estimate: Option<Estimate>) -> Option<String> {
    let figure = show(estimate)?;
    let Estimate { low, high, .. } = estimate?;
    let [low, high] = [low, high].map(show_number);
    let has_interval = estimate?.interval().is_some() && low != high;
    Some(if has_interval { format!("{figure} ({low}–{high})") } else { figure })
}

impl Estimate {
    pub fn new(value: Option<f64>, low: f64, high: f64) -> Estimate {
        Estimate { value, low, high, is_floored: false }
    }

    pub fn exact(value: f64) -> Estimate {
        Estimate::new(Some(value), value, value)
    }

    /// Where to draw it, and `>` or `<` if that is only a bound.
    pub fn shown(&self) -> Option<(f64, &'static str)> {
        match self.value {
            Some(value) => Some((value, "")),
            None if self.low > 0.0 && self.low.is_finite() => Some((self.low, ">")),
            None => self.high.is_finite().then_some((self.high, "<")),
        }
    }

    /// The interval in words, unless this is a bound or a single number.
    pub fn interval(&self) -> Option<String> {
        let has_interval = self.value.is_some() && self.low < self.high && self.high.is_finite();
        has_interval.then(|| format!("{} to {}", show_number(self.low), show_number(self.high)))
    }

    /// Every operation here is monotonic in each argument, so the corners give the interval. That
    /// fails only for a divisor that may be 0, which gives no figure.
    fn combine(self, other: Estimate, operation: fn(f64, f64) -> f64) -> Option<Estimate> {
        if other.low <= 0.0 && other.high >= 0.0 && !operation(1.0, 0.0).is_finite() {
            return None;
        }
        let corners =
            [self.low, self.high].map(|a| [other.low, other.high].map(|b| operation(a, b)));
        let defined = || corners.as_flattened().iter().copied().filter(|corner| !corner.is_nan());
        Some(Estimate {
            value: self
                .value
                .zip(other.value)
                .map(|(a, b)| operation(a, b))
                .filter(|value| value.is_finite()),
            low: defined().reduce(f64::min)?,
            high: defined().reduce(f64::max)?,
            is_floored: self.is_floored || other.is_floored,
        })
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Reference {
    pub from_paper: bool,
    pub algorithm: String,
    pub metric: String,
    /// The case at hand, if none.
    pub case: Option<String>,
}

#[derive(Debug, Clone)]
pub(crate) enum Formula {
    Number(f64),
    Reference(Reference),
    Operation(Operation, Box<[Formula; 2]>),
    /// The `max` of a formula and a number.
    Floor(Box<Formula>, f64),
    /// The first of two that was measured.
    First(Box<[Formula; 2]>),
}

type Tokens<'a> = Peekable<IntoIter<&'a str>>;
/// A sign, and what it does.
type Operation = (&'static str, fn(f64, f64) -> f64);

/// By precedence, the loosest first.
const OPERATIONS: [[Operation; 2]; 2] =
    [[("+", |a, b| a + b), ("-", |a, b| a - b)], [("*", |a, b| a * b), ("/", |a, b| a / b)]];

pub(crate) fn tokens_of(text: &str) -> Vec<String> {
    let spaced = text.replace('(', " ( ").replace(')', " ) ").replace(',', " , ");
    spaced.split_whitespace().map(String::from).collect()
}

/// While a formula is parsed, the signs in a rival's name are moved to this plane for private use.
const MASK: u32 = 0xF0000;

fn is_sign(letter: char) -> bool {
    "+*/(),@ \t".contains(letter)
}

/// Whether `name`, such as `b+tree` or `r*`, could be taken for a part of a formula.
pub(crate) fn has_signs(name: &str) -> bool {
    name.contains(is_sign)
}

fn masked(name: &str) -> String {
    let mask = |letter: char| char::from_u32(MASK + u32::from(letter)).filter(|_| is_sign(letter));
    name.chars().map(|letter| mask(letter).unwrap_or(letter)).collect()
}

fn unmasked(name: &str) -> String {
    let sign = |letter: char| char::from_u32(u32::from(letter).checked_sub(MASK)?);
    name.chars().map(|letter| sign(letter).filter(|&own| is_sign(own)).unwrap_or(letter)).collect()
}

impl Formula {
    /// Parses a formula that may name these `rivals`, whatever signs their names have.
    pub fn parse_among(text: &str, rivals: &[impl AsRef<str>]) -> Result<Formula, String> {
        let mut names: Vec<&str> =
            rivals.iter().map(AsRef::as_ref).filter(|own| has_signs(own)).collect();
        // One name may be the end of another.
        names.sort_by_key(|name| std::cmp::Reverse(name.len()));
        let mask =
            |text: String, name: &&str| text.replace(&format!("{name}."), &(masked(name) + "."));
        Formula::parse(&names.iter().fold(text.into(), mask)).map_err(|cause| unmasked(&cause))
    }

    pub fn parse(text: &str) -> Result<Formula, String> {
        let tokens = tokens_of(text);
        let mut tokens =
            tokens.iter().map(String::as_str).collect::<Vec<_>>().into_iter().peekable();
        let formula = match tokens.len() {
            0..=MAX_TOKENS => operations(&mut tokens, 0),
            _ => Err(format!("it has more than {MAX_TOKENS} figures and signs")),
        };
        let whole = |formula| {
            tokens.next().map_or(Ok(formula), |token| Err(format!("unexpected `{token}`")))
        };
        formula.and_then(whole).map_err(|cause| format!("in the formula `{text}`: {cause}"))
    }

    /// `None` if a figure that it needs is missing. `of_ratio` is first asked for each ratio in it.
    pub fn evaluate(
        &self,
        find: &impl Fn(&Reference) -> Option<Estimate>,
        of_ratio: &impl Fn(&Formula) -> Option<Estimate>,
    ) -> Option<Estimate> {
        if self.is_ratio()
            && let Some(estimate) = of_ratio(self)
        {
            return Some(estimate);
        }
        let of = |part: &Formula| part.evaluate(find, of_ratio);
        match self {
            Formula::Number(number) => Some(Estimate::exact(*number)),
            Formula::Reference(reference) => find(reference),
            Formula::Operation((_, operation), sides) => {
                of(&sides[0])?.combine(of(&sides[1])?, *operation)
            }
            Formula::First(sides) => of(&sides[0]).or_else(|| of(&sides[1])),
            Formula::Floor(formula, floor) => {
                let plain = of(formula)?;
                let mut raised = plain.combine(Estimate::exact(*floor), f64::max)?;
                raised.is_floored |= plain.value.is_some_and(|value| value < *floor);
                Some(raised)
            }
        }
    }

    /// Whether it is a quotient that cannot change its sign, so that noise only multiplies it.
    fn is_ratio(&self) -> bool {
        matches!(self, Formula::Operation(("/", _), _)) && !self.subtracts()
    }

    fn subtracts(&self) -> bool {
        match self {
            Formula::Number(_) | Formula::Reference(_) => false,
            Formula::Operation(("-", _), _) => true,
            Formula::Operation(_, sides) | Formula::First(sides) => {
                sides.iter().any(Formula::subtracts)
            }
            Formula::Floor(formula, _) => formula.subtracts(),
        }
    }

    pub fn references(&self) -> Vec<&Reference> {
        match self {
            Formula::Number(_) => Vec::new(),
            Formula::Reference(reference) => vec![reference],
            Formula::Operation(_, sides) | Formula::First(sides) => {
                sides.iter().flat_map(Formula::references).collect()
            }
            Formula::Floor(formula, _) => formula.references(),
        }
    }
}

fn operations(tokens: &mut Tokens<'_>, level: usize) -> Result<Formula, String> {
    let Some(known) = OPERATIONS.get(level) else { return atom(tokens) };
    let mut formula = operations(tokens, level + 1)?;
    while let Some(operation) = known.iter().find(|(sign, _)| tokens.next_if_eq(sign).is_some()) {
        formula =
            Formula::Operation(*operation, Box::new([formula, operations(tokens, level + 1)?]));
    }
    Ok(formula)
}

fn expect(tokens: &mut Tokens<'_>, token: &str) -> Result<(), String> {
    tokens.next_if(|next| *next == token).map(drop).ok_or(format!("expected `{token}`"))
}

fn atom(tokens: &mut Tokens<'_>) -> Result<Formula, String> {
    let token = tokens.next().ok_or("it ends too soon")?;
    if let Ok(number) = token.parse() {
        return Ok(Formula::Number(number));
    }
    if let "(" | "min" | "max" | "first" = token {
        if token != "(" {
            expect(tokens, "(")?;
        }
        let mut formula = operations(tokens, 0)?;
        while token != "(" && tokens.next_if_eq(&",").is_some() {
            formula = match (token, formula, operations(tokens, 0)?) {
                ("max", other, Formula::Number(floor)) | ("max", Formula::Number(floor), other) => {
                    Formula::Floor(Box::new(other), floor)
                }
                ("max", left, right) => {
                    Formula::Operation(("max", f64::max), Box::new([left, right]))
                }
                ("first", left, right) => Formula::First(Box::new([left, right])),
                (_, left, right) => Formula::Operation(("min", f64::min), Box::new([left, right])),
            };
        }
        return expect(tokens, ")").map(|()| formula);
    }
    let (name, case) =
        token.split_once('@').map_or((token, None), |(name, case)| (name, Some(case.into())));
    let own = name.strip_prefix("paper:");
    match own.unwrap_or(name).rsplit_once('.').filter(|_| !name.contains(['/', '*', '+'])) {
        Some((algorithm, metric)) => Ok(Formula::Reference(Reference {
            from_paper: own.is_some(),
            algorithm: unmasked(algorithm),
            metric: metric.into(),
            case,
        })),
        None => Err(format!(
            "`{token}` is no number, no part and no algorithm.metric; operators need spaces around them"
        )),
    }
}
