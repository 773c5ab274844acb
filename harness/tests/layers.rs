//! The imports of every crate point one way: no top-level module uses another that, directly or
//! through others, uses it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

type Imports = BTreeMap<String, BTreeSet<String>>;

/// Names, `::`, and other characters one by one, without the comments.
fn tokens(source: &str) -> Vec<String> {
    let code: Vec<&str> = source.lines().filter(|line| !line.trim().starts_with("//")).collect();
    let mut spaced = String::new();
    for c in code.join("\n").replace("::", "\u{1}").chars() {
        match c {
            '\u{1}' => spaced += " :: ",
            _ if c.is_alphanumeric() || c == '_' => spaced.push(c),
            _ => spaced += &format!(" {c} "),
        }
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// The first name of the path that `tokens` start with, or of each path in its braces.
fn first_names(tokens: &[String]) -> Vec<String> {
    if tokens[0] != "{" {
        return vec![tokens[0].clone()];
    }
    let mut names = Vec::new();
    let mut depth = 0;
    for pair in tokens.windows(2) {
        depth += i32::from(pair[0] == "{") - i32::from(pair[0] == "}");
        if depth == 0 {
            break;
        }
        if depth == 1 && (pair[0] == "{" || pair[0] == ",") {
            names.push(pair[1].clone());
        }
    }
    names
}

/// What a file that lies `depth` modules below the crate's root takes from that root.
fn names_from_root(source: &str, depth: usize) -> Vec<String> {
    // Inside a module of tests, `super` is the file itself.
    let tokens = tokens(source.split("\nmod tests {").next().unwrap());
    let through_super = ["super", "::"].repeat(depth);
    let mut names = Vec::new();
    for at in 0..tokens.len() {
        for prefix in [&["crate", "::"][..], &through_super] {
            if tokens[at..].iter().take(prefix.len()).eq(prefix) {
                names.extend(first_names(&tokens[at + prefix.len()..]));
            }
        }
    }
    names
}

/// The module that each name which lib.rs re-exports comes from.
fn re_exports(lib: &str) -> BTreeMap<String, String> {
    let mut homes = BTreeMap::new();
    for statement in tokens(lib).split(|token| token == ";") {
        let Some(at) = statement.iter().position(|token| token == "use") else { continue };
        let path = &statement[at + 1..];
        // In `use {a::X, b::Y}`, each entry of the outer braces has a home of its own.
        let depth_of_homes = i32::from(path[0] == "{");
        let mut depth = 0;
        let mut home: Option<&String> = None;
        for (nth, name) in path.iter().enumerate() {
            depth += i32::from(name == "{") - i32::from(name == "}");
            if name == "," && depth == depth_of_homes {
                home = None;
            }
            if ["crate", "self", "::", "{", "}", ","].contains(&&name[..]) {
                continue;
            }
            let home = *home.get_or_insert(name);
            if path.get(nth + 1).is_none_or(|next| next == "," || next == "}") {
                homes.insert(name.clone(), home.clone());
            }
        }
    }
    homes
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect()
}

fn imports_of(source_folder: &Path) -> Imports {
    let homes = re_exports(&fs::read_to_string(source_folder.join("lib.rs")).unwrap());
    let mut imports = Imports::new();
    for file in files_in(source_folder) {
        let relative = file.strip_prefix(source_folder).unwrap().to_str().unwrap();
        let Some(path) = relative.strip_suffix(".rs") else { continue };
        let modules: Vec<&str> = path.split('/').filter(|part| *part != "mod").collect();
        let names = names_from_root(&fs::read_to_string(&file).unwrap(), modules.len());
        let used = names.into_iter().map(|name| homes.get(&name).cloned().unwrap_or(name));
        imports
            .entry(modules[0].into())
            .or_default()
            .extend(used.filter(|name| name != modules[0]));
    }
    imports
}

/// The modules that are in a circle of imports, or use one that is.
fn in_circles(mut imports: Imports) -> Vec<String> {
    let is_lowest = |imports: &Imports, used: &BTreeSet<String>| {
        used.iter().all(|name| !imports.contains_key(name))
    };
    while let Some((lowest, _)) = imports.iter().find(|(_, used)| is_lowest(&imports, used)) {
        imports.remove(&lowest.clone());
    }
    imports.into_keys().collect()
}

#[test]
fn no_crate_has_a_circle_of_imports() {
    for name in ["corpus", "generators", "joins", "queries", "reports", "harness"] {
        let imports = imports_of(&Path::new("..").join(name).join("src"));
        assert!(imports.values().map(BTreeSet::len).sum::<usize>() > 5, "{name}: {imports:?}");
        assert_eq!(in_circles(imports.clone()), [""; 0], "{name}: {imports:#?}");
    }
}

#[test]
fn no_layer_uses_one_above_it() {
    for (folder, downwards) in [
        ("src", &["cli", "study", "config", "workloads", "counters", "measure"][..]),
        (
            "../queries/src",
            &["topk", "engines", "workbench", "database", "nodes", "indexes", "syntax"],
        ),
        ("../reports/src", &["render", "compare", "claims", "formula", "folder", "spec", "number"]),
        ("../joins/src", &["registry", "algorithms", "join", "storage", "contract"]),
    ] {
        let imports = imports_of(Path::new(folder));
        for (nth, module) in downwards.iter().enumerate() {
            for above in &downwards[..nth] {
                assert!(!imports[*module].contains(*above), "{module} uses {above}");
            }
        }
    }
}

/// What each file of a module's `folder` takes from the others, through `super`. What it takes from
/// `mod.rs` itself counts too.
fn imports_between_files(folder: &Path) -> Imports {
    let module_of = |file: &Path| -> Vec<String> {
        let path = file.strip_prefix(folder).unwrap().with_extension("");
        path.iter().map(|part| part.to_str().unwrap().into()).filter(|part| part != "mod").collect()
    };
    let modules: Vec<Vec<String>> = files_in(folder).iter().map(|file| module_of(file)).collect();
    let mut imports = Imports::new();
    for file in files_in(folder) {
        let own = module_of(&file);
        let source = fs::read_to_string(&file).unwrap().replace("crate::", "");
        let children = modules
            .iter()
            .filter(|other| other.split_last().is_some_and(|(_, parent)| parent == own));
        let mut used: BTreeSet<String> = children.map(|child| child.join("/")).collect();
        for up in 1..=own.len() {
            let parent = &own[..own.len() - up];
            let climb = "super::".repeat(up);
            let exactly =
                source.replace(&format!("{climb}super::"), "").replace("(in super::super)", "");
            for name in names_from_root(&exactly, up) {
                let sibling = [parent, &[name]].concat();
                used.insert(if modules.contains(&sibling) {
                    sibling.join("/")
                } else {
                    parent.join("/")
                });
            }
        }
        imports.insert(own.join("/"), used);
    }
    imports
}

#[test]
fn the_files_of_tuned_have_no_circle() {
    let mut imports = imports_between_files(Path::new("../joins/src/algorithms/tuned"));
    imports.remove("tests");
    assert!(imports["layout"].contains("kernel") && imports["parts"].contains("layout"));
    assert_eq!(in_circles(imports.clone()), [""; 0], "{imports:#?}");
    imports.get_mut("kernel").unwrap().insert("layout".into());
    assert!(in_circles(imports).contains(&"kernel".into()));
}

/// The files under `engines` that reach out of their own engine into that folder.
fn engines_that_import_others(engines: &Path) -> Vec<String> {
    let mut found = Vec::new();
    for file in files_in(engines) {
        let relative = file.strip_prefix(engines).unwrap().to_str().unwrap();
        let path = relative.trim_end_matches(".rs");
        let depth = path.split('/').filter(|part| *part != "mod").count();
        let source = fs::read_to_string(&file).unwrap();
        // An engine's own files are reached by `super`, which must stop short of this folder.
        let tokens = tokens(source.split("\nmod tests {").next().unwrap());
        let climb = ["super", "::"].repeat(depth);
        let climbs = depth > 0 && tokens.windows(climb.len()).any(|window| window == climb);
        if climbs || names_from_root(&source, depth + 1).contains(&"engines".into()) {
            found.push(relative.into());
        }
    }
    found.sort();
    found
}

#[test]
fn no_engine_imports_another() {
    let engines = Path::new("../queries/src/engines");
    assert!(files_in(engines).len() > 20);
    assert_eq!(engines_that_import_others(engines), [""; 0]);

    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    fs::create_dir(folder.path().join("c")).unwrap();
    write("a.rs", "use super::b::B;");
    write("b.rs", "use crate::{Plan, engines::a::A};");
    write("c/mod.rs", "use crate::nodes::List; use inner::I;");
    write("c/inner.rs", "use super::C;");
    write("c/outer.rs", "fn f() { super::super::a::g() }");
    assert_eq!(engines_that_import_others(folder.path()), ["a.rs", "b.rs", "c/outer.rs"]);
}

#[test]
fn a_circle_is_found_however_it_is_spelt() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("lib.rs", "mod a; mod b; mod c; pub use {c::X, a::{One, Two}};");
    write("a.rs", "fn f() { crate::b::g() }");
    write("b.rs", "use super::{c::X, Error};");
    write("c.rs", "// use crate::a;");
    assert_eq!(in_circles(imports_of(folder.path())), [""; 0]);
    write("c.rs", "use crate::{Error, Two};");
    assert_eq!(in_circles(imports_of(folder.path())), ["a", "b", "c"]);
}
