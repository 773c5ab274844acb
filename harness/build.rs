//! Embeds the built-in experiments, and records what built this binary.

use std::{env, error::Error, fs, path::Path, process::Command};

fn output(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().into())
}

fn main() -> Result<(), Box<dyn Error>> {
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
    for (name, value) in [
        ("COMMIT", commit),
        ("COMPILER", output(&env::var("RUSTC")?, &["--version"])),
        ("PROFILE", env::var("PROFILE").ok()),
        ("OPT_LEVEL", env::var("OPT_LEVEL").ok()),
    ] {
        println!("cargo::rustc-env=JOINLAB_{name}={}", value.as_deref().unwrap_or("unknown"));
    }
    Ok(())
}
