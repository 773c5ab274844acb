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

/// What the code of a source file does.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Is(Part),
    /// It searches a tree, but for the functions in [`SCANNING`].
    Tree,
    XrTree,
    /// The join that walks its trees itself.
    RStar,
    /// It decodes what is on a page, for whichever code it was inlined into.
    Decoding,
}

/// Our own files and folders, by their paths in the project. The first that fits decides.
const ROLES: [(&str, Role); 19] = [
    ("queries/src/database/", Role::Is(Part::SqlEngine)),
    ("harness/src/workloads/join/sql.rs", Role::Is(Part::SqlEngine)),
    ("joins/src/storage/embedded/", Role::Is(Part::TreeSearch)),
    ("joins/src/contract/pairs.rs", Role::Is(Part::WritingOut)),
    ("joins/src/storage/pool.rs", Role::Is(Part::Pool)),
    ("joins/src/storage/file.rs", Role::Is(Part::Pool)),
    ("joins/src/storage/memory.rs", Role::Is(Part::Pool)),
    ("joins/src/storage/array.rs", Role::Is(Part::Scanning)),
    ("joins/src/algorithms/records.rs", Role::Is(Part::Scanning)),
    ("joins/src/algorithms/stored/records.rs", Role::Is(Part::Scanning)),
    ("joins/src/storage/btree/", Role::Tree),
    ("joins/src/storage/rtree/", Role::Tree),
    ("joins/src/storage/index_manager.rs", Role::Tree),
    ("joins/src/storage/xr_tree.rs", Role::XrTree),
    ("joins/src/storage/node.rs", Role::Decoding),
    ("joins/src/storage/entry.rs", Role::Decoding),
    ("joins/src/storage/fixed.rs", Role::Decoding),
    ("joins/src/algorithms/rstar.rs", Role::RStar),
    ("joins/src/algorithms/", Role::Is(Part::Comparing)),
];

/// Other crates, by how their folders begin.
const LIBRARIES: [(&str, Part); 2] = [("rusqlite", Part::SqlEngine), ("redb", Part::TreeSearch)];

fn role_of(frame: &Frame) -> Option<Role> {
    let own = ROLES.iter().find(|(path, _)| frame.file.contains(path)).map(|(_, role)| *role);
    let library = || LIBRARIES.iter().find(|(name, _)| frame.file.starts_with(name));
    own.or_else(|| library().map(|(_, part)| Role::Is(*part)))
}

/// The part of an instruction with these `frames`, the innermost first. A helper belongs to the
/// code that it was inlined into.
pub(super) fn of(frames: &[Frame]) -> Part {
    let mut own = frames.iter().filter(|frame| !frame.is_standard);
    let decodes = own.clone().any(|frame| role_of(frame) == Some(Role::Decoding));
    let searches = own.clone().any(|frame| ["gallop", "bisect"].contains(&&frame.function[..]));
    let is_rstar = own.clone().any(|frame| role_of(frame) == Some(Role::RStar));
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

fn of_frame(frame: &Frame) -> Option<Part> {
    let function = &frame.function;
    if frame.file == "sqlite3.c" {
        let name = function.to_lowercase();
        let rule = SQLITE.iter().find(|(word, _)| name.contains(word));
        return Some(rule.map_or(Part::SqlEngine, |(_, part)| *part));
    }
    let scans = SCANNING.iter().any(|name| function.ends_with(name));
    Some(match role_of(frame)? {
        Role::Is(part) => part,
        Role::XrTree if function == "push_if_ancestor" => Part::Comparing,
        Role::Tree | Role::XrTree if scans => Part::Scanning,
        Role::Tree | Role::XrTree => Part::TreeSearch,
        Role::RStar if function.ends_with("::expand") => Part::TreeSearch,
        Role::RStar if function != "may_contain" => Part::Comparing,
        Role::RStar | Role::Decoding => return None,
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_file_that_has_a_role_exists() {
        let is_gone = |path: &&str| !std::path::Path::new("..").join(path).exists();
        let gone = super::ROLES.iter().map(|(path, _)| *path).filter(is_gone);
        assert_eq!(Vec::from_iter(gone), [""; 0]);
    }
}
