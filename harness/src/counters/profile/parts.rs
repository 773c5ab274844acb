//! Sorts code into the parts of a join's work.

use super::Frame;
use reports::Part;

/// The functions of a cursor that move to the next entry, and do not search.
const SCANNING: [&str; 7] =
    ["::record", "::step", "::next_leaf", "::current", "::advance", "::load", "::find_ancestors"];

/// Words in the names of SQLite's functions. The first that fits decides.
const SQLITE: [(&str, Part); 12] = [
    ("pcache", Part::Pool),
    ("pager", Part::Pool),
    ("getpage", Part::Pool),
    ("initpage", Part::Pool),
    ("releasepage", Part::Pool),
    ("compare", Part::Comparing),
    ("btreenext", Part::Scanning),
    ("btreeprevious", Part::Scanning),
    ("btree", Part::TreeSearch),
    ("moveto", Part::TreeSearch),
    ("indexcell", Part::TreeSearch),
    ("sqlite3", Part::SqlEngine),
];

/// The files that decode what is on a page.
const DECODING: [&str; 3] = ["storage/node.rs", "storage/entry.rs", "storage/fixed.rs"];

/// The part of an instruction with these `frames`, the innermost first. A helper belongs to the
/// code that it was inlined into.
pub(super) fn of(frames: &[Frame]) -> Part {
    let mut own = frames.iter().filter(|frame| !frame.is_standard);
    let decodes = own.clone().any(|frame| DECODING.iter().any(|file| frame.file.ends_with(file)));
    let searches = own.clone().any(|frame| ["gallop", "bisect"].contains(&&frame.function[..]));
    let is_rstar = own.clone().any(|frame| frame.file.ends_with("algorithms/rstar.rs"));
    match own.clone().find_map(of_frame) {
        // Some joins search and read leaves without a cursor.
        Some(Part::Comparing) if searches && is_rstar => return Part::TreeSearch,
        Some(Part::Comparing) | None if decodes => return Part::Scanning,
        Some(part) => return part,
        None => {}
    }
    // Any other Rust is the join itself, a user's own included.
    let is_join =
        own.any(|frame| frame.file.ends_with(".rs") && !frame.file.starts_with("harness"));
    if is_join { Part::Comparing } else { Part::Other }
}

fn of_frame(Frame { file, function, .. }: &Frame) -> Option<Part> {
    let is_in = |places: &[&str]| places.iter().any(|place| file.contains(place));
    if file == "sqlite3.c" {
        let name = function.to_lowercase();
        let rule = SQLITE.iter().find(|(word, _)| name.contains(word));
        Some(rule.map_or(Part::SqlEngine, |(_, part)| *part))
    } else if is_in(&["rusqlite", "/database/", "join/sql.rs"]) {
        Some(Part::SqlEngine)
    } else if is_in(&["redb", "stored/berkeley.rs"]) {
        Some(Part::TreeSearch)
    } else if is_in(&["contract/pairs.rs"]) {
        Some(Part::WritingOut)
    } else if is_in(&["storage/pool.rs", "storage/file.rs", "storage/memory.rs"]) {
        Some(Part::Pool)
    } else if is_in(&["storage/array.rs", "/records.rs"]) {
        Some(Part::Scanning)
    } else if is_in(&["storage/xr_tree.rs"]) && function == "push_if_ancestor" {
        Some(Part::Comparing)
    } else if is_in(&["storage/btree/", "storage/rtree/", "storage/xr_tree.rs", "index_manager.rs"])
    {
        let scans = SCANNING.iter().any(|name| function.ends_with(name));
        Some(if scans { Part::Scanning } else { Part::TreeSearch })
    } else if is_in(&["algorithms/rstar.rs"]) && function.ends_with("::expand") {
        Some(Part::TreeSearch)
    } else if is_in(&["algorithms/rstar.rs"]) && function == "may_contain" {
        None
    } else {
        is_in(&["src/algorithms/"]).then_some(Part::Comparing)
    }
}
