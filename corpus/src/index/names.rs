//! Gives the nodes of tables names that a query can ask for.
//!
//! That is done once for the whole collection, so that two names never become one.

use super::dictionary::Dictionary;
use crate::markup::syntax::{excerpt, is_name, xml_name};
use std::collections::{BTreeMap, BTreeSet};

/// Puts an XML name in place of each other one in `names`. Returns a note, if there was any.
pub(super) fn make_xml_names(names: &mut Dictionary) -> Option<String> {
    let mut alike = BTreeMap::<String, BTreeSet<&str>>::new();
    for written in names.texts().filter(|name| !is_name(name)) {
        alike.entry(xml_name(written)).or_default().insert(written);
    }
    let mut renamed = BTreeMap::<&str, String>::new();
    let mut numbered = None;
    for (plain, group) in &alike {
        let is_shared = group.len() > 1 || names.find(plain).is_some();
        let is_free = |name: &String| names.find(name).is_none() && !alike.contains_key(name);
        let mut with_numbers = (1..).map(|nth: u64| format!("{plain}_{nth}")).filter(is_free);
        for &written in group {
            let own = if is_shared { with_numbers.next()? } else { plain.clone() };
            numbered = numbered.or(is_shared.then_some(written));
            renamed.insert(written, own);
        }
    }
    let example = numbered.or(renamed.keys().next().copied())?;
    let note = format!(
        "names must be XML's, so `{}` is read as `{}`; `@name` has each name as written",
        excerpt(example),
        excerpt(&renamed[example])
    );
    let mut new = Dictionary::default();
    for written in names.texts() {
        new.intern(renamed.get(written).map_or(written, String::as_str));
    }
    *names = new;
    Some(note)
}
