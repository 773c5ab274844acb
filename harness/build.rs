//! Refuses a system that is not supported, embeds the built-in experiments, and records what built this binary.

use std::{env, error::Error, fs, path::Path, process::Command};

fn output(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().into())
}

/// Fails unless the program compiles for a system of this `family` and with pointers of so many `bits`.
pub fn check_system(family: &str, bits: &str) -> Result<(), &'static str> {
    let is_supported = family.split(',').any(|own| own == "unix") && bits == "64";
    is_supported.then_some(()).ok_or(
        "joinlab runs on 64-bit Linux, and may on other 64-bit Unix systems such as macOS; on Windows, use WSL 2",
    )
}

/// All in the repository that the program is built from.
fn code_paths() -> Vec<String> {
    let crates = ["corpus", "generators", "joins", "queries", "reports", "harness"];
    let of_crates =
        crates.map(|name| ["src", "Cargo.toml"].map(|part| format!("../{name}/{part}")));
    let others = ["../Cargo.toml", "../Cargo.lock", "../configs", "templates", "build.rs"];
    of_crates.into_iter().flatten().chain(others.map(String::from)).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let target = |key: &str| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    if let Err(supported) = check_system(&target("FAMILY"), &target("POINTER_WIDTH")) {
        println!("cargo::error={supported}");
        return Ok(());
    }
    println!("cargo::rerun-if-changed=configs");
    let mut entries = Vec::new();
    for entry in fs::read_dir("configs")? {
        let path = entry?.path().canonicalize()?;
        if path.extension().is_some_and(|extension| extension == "toml") {
            entries.push(format!(
                "({:?}, include_str!({path:?})),",
                path.file_stem().unwrap_or_default()
            ));
        }
    }
    entries.sort();
    fs::write(
        Path::new(&env::var("OUT_DIR")?).join("configs.rs"),
        format!("&[{}]", entries.concat()),
    )?;

    // An unpacked crate may lie inside someone else's repository.
    let tracked = output("git", &["ls-files", "--error-unmatch", "build.rs"]);
    let commit = tracked.and_then(|_| output("git", &["rev-parse", "--short=12", "HEAD"]));
    let log = output("git", &["rev-parse", "--git-path", "logs/HEAD"]);
    if let Some(log) = log.filter(|log| Path::new(log).exists()) {
        println!("cargo::rerun-if-changed={log}");
    }
    let code = if commit.is_some() { code_paths() } else { Vec::new() };
    code.iter().for_each(|path| println!("cargo::rerun-if-changed={path}"));
    let mut status = vec!["--no-optional-locks", "status", "--porcelain", "--"];
    status.extend(code.iter().map(String::as_str));
    let changes = commit.as_ref().and_then(|_| output("git", &status));
    let is_changed = changes.is_some_and(|files| !files.is_empty());
    for (name, value) in [
        ("COMMIT", commit),
        ("IS_CHANGED", Some(is_changed.to_string())),
        ("COMPILER", output(&env::var("RUSTC")?, &["--version"])),
        ("PROFILE", env::var("PROFILE").ok()),
        ("OPT_LEVEL", env::var("OPT_LEVEL").ok()),
    ] {
        println!("cargo::rustc-env=JOINLAB_{name}={}", value.as_deref().unwrap_or("unknown"));
    }
    Ok(())
}
