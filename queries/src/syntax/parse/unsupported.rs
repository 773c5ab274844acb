//! Names the feature of XPath that a query has and this language lacks.

use corpus::xml::{is_name_char, is_name_start};

/// The feature that `rest` begins with, where an operator or the end should come.
pub(super) fn operator(rest: &str) -> Option<String> {
    let word = name_at(rest);
    if let Some(sign) = ["!=", "<=", ">=", "<", ">"].into_iter().find(|sign| rest.starts_with(sign))
    {
        return Some(format!(
            "`{sign}` is not supported; the only comparisons are `=`, and `~=` for words, which not() negates"
        ));
    }
    Some(match word {
        "div" | "mod" => format!("arithmetic (`{word}`) is not supported"),
        "and" | "or" => format!("`{word}` is supported only between conditions in a predicate"),
        _ if rest.starts_with(['+', '-', '*']) => {
            format!("arithmetic (`{}`) is not supported", &rest[..1])
        }
        _ if rest.starts_with('=') || rest.starts_with("~=") => {
            "`=` is supported only between a path and a literal".into()
        }
        _ if rest.starts_with(['/', '[', '|']) => "a path from parentheses is not supported".into(),
        _ if rest.starts_with('.') => "a position is a whole number".into(),
        _ => return None,
    })
}

/// The feature that `rest` begins with, where a step or a literal should come.
pub(super) fn operand(rest: &str) -> Option<String> {
    let name = name_at(rest);
    if !name.is_empty() && rest[name.len()..].trim_start().starts_with('(') {
        return Some(match name {
            "text" => "text() is not supported; compare the element with `=`, or name a \"word\" as a step".into(),
            "comment" | "processing-instruction" => format!("{name}() is not supported; those are not indexed"),
            "contains" | "starts-with" => format!("{name}() is not supported; [.//\"words\"] finds whole words"),
            "position" => "position() is not supported; write [2] or [last()]".into(),
            _ => format!(
                "the only functions are not() and distance() in a predicate, and [last()] alone; \
                 {name}() is not supported here"
            ),
        });
    }
    match rest.chars().next()? {
        '$' => Some("variables are not supported".into()),
        '0'..='9' | '-' => Some("numbers are supported only as positions, and after `=`".into()),
        _ => None,
    }
}

pub(super) fn name_at(rest: &str) -> &str {
    let length = rest.find(|c| !is_name_char(c)).unwrap_or(rest.len());
    if rest.starts_with(is_name_start) { &rest[..length] } else { "" }
}
