//! Keeps a run from destroying what is in its `--out` folder.

use crate::console::tell;
use anyhow::{Context, Result, bail};
use reports::Results;
use std::fs::{self, File, TryLockError};
use std::path::Path;

/// Claims `out` for this process, until the file is dropped or the process dies.
pub fn lock(out: &Path) -> Result<File> {
    if fs::read(out.join("index.html"))
        .is_ok_and(|page| !String::from_utf8_lossy(&page).contains("Scoreboard · joinlab</title>"))
    {
        bail!("{}: its index.html is not a scoreboard; choose another --out", out.display());
    }
    if let Some(file) = reports::file_in_way_of_scoreboard(out) {
        bail!(
            "{}: the run would overwrite this file; move it, or choose another --out",
            file.display()
        );
    }
    let opened = fs::create_dir_all(out).and_then(|()| File::create(out.join(".joinlab-lock")));
    let file = opened.with_context(|| out.display().to_string())?;
    // Some network file systems have no locks; a run goes on there without one.
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        bail!("{}: another run is using this folder; give each run its own --out", out.display());
    }
    Ok(file)
}

/// Reads an experiment's folder, and warns if a file of it is cut short.
pub fn load_and_tell(folder: &Path) -> Result<Results> {
    let results = Results::load(folder)?;
    if let Some(damage) = &results.damage {
        tell(&format!("warning: {damage}; those cases count as not done"));
    }
    Ok(results)
}

/// Moves an earlier run's folder into `earlier/` beside it.
pub fn set_aside(folder: &Path) -> Result<()> {
    let Some(out) = folder.parent().filter(|_| folder.exists()) else { return Ok(()) };
    // A run that was killed during its first save has these files and no manifest.
    let is_ours = |entry: fs::DirEntry| {
        entry.path().file_stem().is_some_and(|stem| {
            ["results", "samples", "plans", "manifest"].iter().any(|own| stem == *own)
        })
    };
    if !Results::exist(folder)
        && !fs::read_dir(folder).is_ok_and(|entries| entries.flatten().all(is_ours))
    {
        bail!("{}: this is not a folder of results; choose another --out", folder.display());
    }
    move_to_earlier(folder, out)
}

/// Moves `folder`, which is within `out`, to the same place within a folder of `out/earlier/`.
pub fn move_to_earlier(folder: &Path, out: &Path) -> Result<()> {
    let name = folder.strip_prefix(out)?;
    let places = (1..).map(|nth: u32| out.join("earlier").join(nth.to_string()));
    let place =
        places.map(|place| place.join(name)).find(|place| !place.exists()).unwrap_or_default();
    let moved =
        fs::create_dir_all(place.parent().unwrap_or(out)).and_then(|()| fs::rename(folder, &place));
    moved.with_context(|| format!("cannot move {} aside", folder.display()))?;
    tell(&format!("The earlier run is now in {}", place.display()));
    Ok(())
}
