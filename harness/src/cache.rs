//! The folder in which generated and fetched data is kept.

use crate::console::tell;
use crate::scratch::Scratch;
use anyhow::{Context, Result, bail};
use corpus::Source;
use generators::{DtdRecipe, Recipe, Target};
use std::path::{Path, PathBuf};
use std::{env, fs};

/// The file, beside a recipe's documents, that has their checksum.
const CHECKSUM: &str = ".checksum";

/// Where generated and fetched data is kept.
pub fn cache_folder() -> PathBuf {
    let chosen =
        env::var_os("JOINLAB_CACHE").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    chosen.unwrap_or_else(|| dirs::cache_dir().unwrap_or_else(env::temp_dir).join("joinlab"))
}

fn checksum_of(folder: &Path) -> Result<String> {
    Ok(Source::checksum(&corpus::collect(&[folder.into()])?)?)
}

fn is_whole(folder: &Path) -> bool {
    let kept = fs::read_to_string(folder.join(CHECKSUM));
    kept.is_ok_and(|kept| checksum_of(folder).is_ok_and(|now| now == kept))
}

/// The folder of a recipe's documents, which are generated unless they are there as they were made.
pub fn generated(recipe: &Recipe, seed: u64) -> Result<PathBuf> {
    let mut key = serde_json::to_vec(&(generators::VERSION, seed, recipe))?;
    if let Recipe::Dtd(DtdRecipe { file: Some(file), .. }) = recipe {
        key.extend(fs::read(file).with_context(|| file.display().to_string())?);
    }
    let folder = cache_folder().join(format!("{:032x}", xxhash_rust::xxh3::xxh3_128(&key)));
    if is_whole(&folder) {
        return Ok(folder);
    }
    if folder.join(CHECKSUM).exists() {
        tell(&format!(
            "note: the generated data in {} is damaged, and is made again",
            folder.display()
        ));
    }
    let scratch = Scratch::within(&cache_folder())
        .context("cannot cache generated data; set JOINLAB_CACHE")?;
    let new = scratch.path().join("data");
    recipe.generate(seed, &Target::Folder(new.clone()))?;
    fs::write(new.join(CHECKSUM), checksum_of(&new)?)?;
    // At each step, another shard may have got there first, with the same bytes.
    if !is_whole(&folder) {
        let _ = fs::rename(&folder, scratch.path().join("damaged"));
        if let Err(error) = fs::rename(&new, &folder)
            && !is_whole(&folder)
        {
            bail!("{}: {error}", folder.display());
        }
    }
    Ok(folder)
}
