//! `new`: a small working project for a join of one's own.

use super::arguments::Language;
use super::output::print;
use super::profile::is_new_or_empty;
use crate::console::tell;
use anyhow::{Context, Result, bail};
use std::{fs, path::Path};

/// The lab's source, where it was when this program was built.
const SOURCE: &str = env!("CARGO_MANIFEST_DIR");

/// Each file by its path in the project.
type Files = &'static [(&'static str, &'static str)];

const COMMON: Files = &[
    ("example.xml", include_str!("../../templates/example.xml")),
    ("study.toml", include_str!("../../templates/study.toml")),
];
const C: Files = &[
    ("join.c", include_str!("../../templates/c/join.c")),
    ("joinlab.h", include_str!("../../templates/c/joinlab.h")),
    ("Makefile", include_str!("../../templates/c/Makefile")),
];
const PYTHON: Files = &[("join.py", include_str!("../../templates/python/join.py"))];
const RUST: Files = &[
    ("src/main.rs", include_str!("../../templates/rust/main.rs")),
    // Under its own name, Cargo would take the folder for a package and leave it out of the lab's.
    ("Cargo.toml", include_str!("../../templates/rust/Cargo.toml.in")),
];

pub fn new(language: Language, folder: &Path) -> Result<()> {
    if !is_new_or_empty(folder) {
        bail!("{}: this is not an empty folder; choose another", folder.display());
    }
    let own = match language {
        Language::C => C,
        Language::Python => PYTHON,
        Language::Rust => RUST,
    };
    let source = toml::Value::from(SOURCE).to_string();
    for (name, text) in COMMON.iter().chain(own) {
        let path = folder.join(name);
        let written = fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| fs::write(&path, text.replace("\"{lab}\"", &source)));
        written.with_context(|| path.display().to_string())?;
    }
    if language == Language::Rust {
        // With the lab's own versions of all crates, the numbers are those of the same code.
        let _ = fs::copy(Path::new(SOURCE).join("../Cargo.lock"), folder.join("Cargo.lock"));
        if !Path::new(SOURCE).exists() {
            tell(
                "warning: the lab's source has moved. Put the path of its folder `harness` into Cargo.toml",
            );
        }
    }
    tell(&format!("Your join is in {}. Next:", folder.join(own[0].0).display()));
    print(&next_commands(language, folder))
}

fn next_commands(language: Language, folder: &Path) -> String {
    let quoted = |word: &str| shlex::try_quote(word).unwrap_or_default().into_owned();
    let path = |name: &str| folder.join(name).display().to_string();
    let (build, program, option) = match language {
        Language::C => {
            let make = format!("make -C {}\n", quoted(&folder.display().to_string()));
            (make, "joinlab".into(), format!(" --plugin mine={}", quoted(&path("join.so"))))
        }
        Language::Python => {
            let command = format!("python3 {}", quoted(&path("join.py")));
            (String::new(), "joinlab".into(), format!(" --runner mine={}", quoted(&command)))
        }
        Language::Rust => {
            let program = format!("cargo run --manifest-path {} --", quoted(&path("Cargo.toml")));
            (String::new(), program, String::new())
        }
    };
    let example = format!("join section para {}", quoted(&path("example.xml")));
    let runs = [example, quoted(&path("study.toml")), "zhang-joins".into()];
    build + &runs.map(|run| format!("{program} {run}{option}\n")).concat()
}
