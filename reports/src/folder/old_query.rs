//! Queries as they were written up to config format 1 and result format 3.
//!
//! There `=` compared words, and a predicate's path started at its node even after a slash.

use corpus::xml::is_name_char;

const QUOTES: [(char, char); 4] = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')];

/// The token that `rest` begins with, which must not be empty.
fn first_token(rest: &str) -> &str {
    let first = rest.chars().next().unwrap_or_default();
    let after = &rest[first.len_utf8()..];
    let more = match QUOTES.iter().find(|(open, _)| *open == first) {
        Some((_, close)) => after.find(*close).map_or(after.len(), |at| at + close.len_utf8()),
        None if is_name_char(first) => after.find(|c| !is_name_char(c)).unwrap_or(after.len()),
        None => usize::from("=~<>!".contains(first) && after.starts_with('=')),
    };
    &rest[..first.len_utf8() + more]
}

/// The query that means today what `old` meant.
pub fn upgraded_query(mut old: &str) -> String {
    let mut new = String::new();
    let mut depth = 0;
    let mut may_start_path = false;
    // After an operand, `and` is an operator. Elsewhere it is a name.
    let mut is_after_operand = false;
    while !old.is_empty() {
        let token = first_token(old);
        old = &old[token.len()..];
        match token {
            "=" if QUOTES.iter().any(|(open, _)| old.trim_start().starts_with(*open)) => {
                new.push('~')
            }
            "/" if may_start_path && depth > 0 => new.push('.'),
            _ => {}
        }
        new += token;
        if !token.trim().is_empty() {
            depth += i32::from(token == "[") - i32::from(token == "]");
            may_start_path = ["[", "(", "|"].contains(&token)
                || (is_after_operand && ["and", "or"].contains(&token));
            is_after_operand = !may_start_path && !["/", "@"].contains(&token);
        }
    }
    new
}

#[cfg(test)]
mod tests {
    use super::upgraded_query;

    #[test]
    fn only_what_has_changed_its_meaning_is_rewritten() {
        for (old, new) in [
            ("//a[@k = 'x=\"y\"']/b=“[/”", "//a[@k ~= 'x=\"y\"']/b~=“[/”"),
            ("//a[/b or //c][not(/d | /e)] | //f", "//a[./b or .//c][not(./d | ./e)] | //f"),
            ("//a[and/b and or/c and /d]", "//a[and/b and or/c and ./d]"),
        ] {
            assert_eq!(upgraded_query(old), new);
            assert_eq!(upgraded_query(new), new);
        }
        let same = "//a[b=='x' and @k=5 and distance('u','v')<=2]";
        assert_eq!(upgraded_query(same), same);
    }
}
