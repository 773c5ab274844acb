//! Writes two lists as XML in which they nest in the same way.

use super::JoinLists;
use corpus::Posting;
use std::collections::BTreeMap;

/// Some XML, each with the terms of its two lists. The first is the shortest, and the last keeps the
/// postings' levels, for a fault that turns on those.
pub(super) fn candidates(lists: &JoinLists) -> [(String, [&'static str; 2]); 2] {
    let is_word = |posting: &Posting| posting.begin == posting.end;
    let is_shared = |posting: &Posting| lists.ancestors.binary_search(posting).is_ok();
    let descendant = match &lists.descendants {
        list if list.iter().any(is_shared) => "a",
        list if list.iter().all(is_word) => "\"w\"",
        _ => "d",
    };
    let descendants = lists.descendants.iter().map(|&posting| (posting, descendant));
    let ancestors = lists.ancestors.iter().map(|&posting| (posting, "a"));
    let nodes: Vec<(Posting, &str)> =
        descendants.chain(ancestors).collect::<BTreeMap<_, _>>().into_iter().collect();
    [1, u32::MAX].map(|most_between| {
        let documents = nodes.chunk_by(|(one, _), (next, _)| one.doc == next.doc);
        let texts: Vec<String> = documents.map(|nodes| document(nodes, most_between)).collect();
        // A declaration begins another document in the same file.
        (texts.join("\n<?xml version=\"1.0\"?>") + "\n", ["a", descendant])
    })
}

/// Elements `x` stand for the levels between a node and the nearest around it, up to `most_between`.
fn document(nodes: &[(Posting, &str)], most_between: u32) -> String {
    let has_root = nodes[0].0.level == 0;
    let mut text = String::from(if has_root { "" } else { "<r>" });
    // Each open node, with the tags that close it.
    let mut open: Vec<(Posting, String)> = Vec::new();
    for &(posting, name) in nodes {
        while let Some((_, closing)) = open.pop_if(|(around, _)| !around.contains(&posting)) {
            text += &closing;
        }
        let between = match open.last() {
            Some((around, _)) => posting.level.saturating_sub(around.level + 1).min(most_between),
            None if most_between == 1 => 0,
            None => posting.level.saturating_sub(1),
        };
        text += &"<x>".repeat(between as usize);
        let mut closing = "</x>".repeat(between as usize);
        if name.starts_with('"') {
            text += " w ";
        } else {
            text += &format!("<{name}>");
            closing.insert_str(0, &format!("</{name}>"));
        }
        open.push((posting, closing));
    }
    text.extend(open.into_iter().rev().map(|(_, closing)| closing));
    text + if has_root { "" } else { "</r>" }
}
