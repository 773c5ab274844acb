//! Named parts of formulas. A config writes a long formula once, and uses it by its name.

use crate::Presentation;
use crate::formula::{MAX_TOKENS, tokens_of};
use crate::spec::Added;
use std::collections::BTreeMap;

/// By name.
type Parts = BTreeMap<String, String>;

/// How deep parts may use other parts.
const DEEPEST: usize = 100;

impl Presentation {
    /// Writes each of `parts` out wherever a formula names it, so that a stored formula stands
    /// alone. An error comes with the text at fault.
    pub fn expand_parts(&mut self, parts: &Parts) -> Result<(), (String, String)> {
        let is_name = |name: &str| {
            name.starts_with(char::is_alphabetic)
                && name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '-')
                && !["min", "max", "first"].contains(&name)
        };
        if let Some(name) = parts.keys().find(|name| !is_name(name)) {
            let rule = "a part's name has only letters, digits, `_` and `-`, and is no function's";
            return Err((name.clone(), rule.into()));
        }
        for formula in self.formulas_mut() {
            *formula =
                expanded(formula, None, parts, &[]).map_err(|cause| (formula.clone(), cause))?;
        }
        Ok(())
    }

    fn formulas_mut(&mut self) -> Vec<&mut String> {
        let mut all = Vec::new();
        for claim in &mut self.claims {
            all.push(&mut claim.value);
            all.extend(claim.printed.iter_mut().chain(&mut claim.size));
            all.extend(claim.open.iter_mut().flat_map(|open| &mut open.value));
            all.extend(
                claim.today.iter_mut().chain(&mut claim.cause).flat_map(|own| &mut own.value),
            );
        }
        for figure in &mut self.figures {
            all.push(&mut figure.value);
            all.extend(figure.paper.iter_mut().chain(&mut figure.x).chain(&mut figure.y));
            all.extend(figure.formulas.values_mut());
            if let Some(Added::Own { value, .. }) = &mut figure.added {
                all.push(value);
            }
        }
        let columns = self.tables.iter_mut().flat_map(|table| &mut table.columns);
        all.extend(columns.map(|[_, formula]| formula));
        all
    }
}

/// `formula` without parts. If it is itself a part that was named as `part@case`, each of its
/// figures is that of the `case`. It stands `within` these parts.
fn expanded(
    formula: &str,
    case: Option<&str>,
    parts: &Parts,
    within: &[&str],
) -> Result<String, String> {
    match within {
        [outer @ .., part] if outer.contains(part) => {
            return Err(format!("the part `{part}` is made of itself"));
        }
        _ if within.len() > DEEPEST => return Err(format!("parts nest at most {DEEPEST} deep")),
        _ => {}
    }
    let mut tokens = tokens_of(formula);
    let mut has_changed = false;
    let is_whole = tokens.len() == 1 && within.is_empty();
    let mut length = tokens.len();
    for token in &mut tokens {
        let (name, own_case) =
            token.split_once('@').map_or((&token[..], None), |(a, b)| (a, Some(b)));
        let is_figure = name.contains('.') && name.parse::<f64>().is_err();
        *token = match (parts.get(name), own_case.or(case)) {
            (Some(part), case) => {
                let written = expanded(part, case, parts, &[within, &[name]].concat())?;
                length += tokens_of(&written).len().saturating_sub(1);
                if length > MAX_TOKENS {
                    return Err(format!(
                        "with its parts filled in, a formula has at most {MAX_TOKENS} figures and signs"
                    ));
                }
                if is_whole || is_one_term(&written) { written } else { format!("({written})") }
            }
            (None, Some(case)) if is_figure => format!("{name}@{case}"),
            _ => continue,
        };
        has_changed = true;
    }
    if !has_changed {
        return Ok(formula.into());
    }
    let text = tokens.join(" ").replace("( ", "(").replace(" )", ")").replace(" ,", ",");
    Ok(["min", "max", "first"]
        .iter()
        .fold(text, |text, f| text.replace(&format!("{f} ("), &format!("{f}("))))
}

/// Whether no operator stands outside its parentheses, so that it needs none of its own.
fn is_one_term(formula: &str) -> bool {
    let mut depth = 0;
    tokens_of(formula).iter().all(|token| {
        depth += i32::from(token == "(") - i32::from(token == ")");
        depth > 0 || !["+", "-", "*", "/"].contains(&&token[..])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_keeps_its_meaning_in_any_place_and_for_any_case() {
        let parts =
            [("best", "min(a.time, b.time@X)"), ("gap", "c.time - 0.5 * best"), ("loop", "loop")];
        let parts: Parts =
            parts.iter().map(|(name, text)| (name.to_string(), text.to_string())).collect();
        let expand = |formula: &str| expanded(formula, None, &parts, &[]);
        assert_eq!(expand("1 / gap").unwrap(), "1 / (c.time - 0.5 * min(a.time, b.time@X))");
        assert_eq!(expand("gap@Q").unwrap(), "c.time@Q - 0.5 * min(a.time@Q, b.time@X)");
        assert_eq!(expand("max( a.time,1)").unwrap(), "max( a.time,1)");
        assert!(expand("loop").unwrap_err().contains("made of itself"));
    }

    #[test]
    fn a_long_chain_is_no_cycle_and_doubling_is_stopped_at_once() {
        let chain = |link: &str| {
            let part =
                |nth: usize| (format!("p{nth}"), link.replace('$', &format!("p{}", nth + 1)));
            let parts: Parts = (0..60).map(part).chain([("p60".into(), "a.time".into())]).collect();
            expanded("p0", None, &parts, &[])
        };
        assert_eq!(chain("$").unwrap(), "a.time");
        assert!(chain("$ + $").unwrap_err().contains("at most 400"));
    }
}
