//! `generate`.

use super::Usage;
use super::arguments::{Generate, Generator};
use crate::console::tell;
use anyhow::{Result, bail};
use generators::{DtdRecipe, Recipe, Target, ZipfRecipe};

fn recipe(options: &Generate) -> Result<Recipe, Usage> {
    let Generate { generator, size, sample, documents, depth, repeat, words, .. } = *options;
    let for_dtd = options.dtd.is_some()
        || options.root.is_some()
        || depth.is_some()
        || repeat.or(words).is_some();
    if for_dtd && generator != Generator::Dtd {
        return Err(Usage(
            "--dtd, --root, --depth, --repeat and --words belong to `generate dtd`".into(),
        ));
    }
    if (sample && generator != Generator::Zipf)
        || (documents.is_some() && generator == Generator::Xmark)
    {
        return Err(Usage(
            "--sample belongs to `generate zipf`, and `generate xmark` writes one document".into(),
        ));
    }
    let (zipf, dtd) = (ZipfRecipe::default(), DtdRecipe::default());
    Ok(match generator {
        Generator::Xmark => Recipe::Xmark(size),
        Generator::Zipf => Recipe::Zipf(ZipfRecipe {
            size,
            sample,
            documents: documents.unwrap_or(zipf.documents),
            ..zipf
        }),
        Generator::Dtd => Recipe::Dtd(DtdRecipe {
            file: options.dtd.clone(),
            entities: options.entities.clone(),
            root: options.root.clone(),
            size,
            documents: documents.unwrap_or(10),
            depth: depth.unwrap_or(if options.dtd.is_some() { 12 } else { dtd.depth }),
            repeat: repeat.unwrap_or(dtd.repeat),
            words: words.unwrap_or(dtd.words),
        }),
    })
}

pub fn generate(options: &Generate) -> Result<()> {
    let (recipe, out) = (recipe(options)?, &options.out);
    let is_file = out.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xml"));
    if out.extension().is_some_and(|extension| extension == "gz")
        || (is_file && options.documents.is_some_and(|count| count > 1))
    {
        return Err(Usage(
            "--out is a file ending in .xml for one document, or a folder for several".into(),
        )
        .into());
    }
    if is_file && !options.force && out.metadata().is_ok_and(|file| file.len() > 0) {
        bail!("{}: it exists; --force replaces it", out.display());
    }
    // Documents left from another run would silently join the collection.
    if !is_file && corpus::collect(std::slice::from_ref(out)).is_ok() {
        bail!("{}: it holds XML already; name a new folder", out.display());
    }
    let written = recipe.generate(
        options.seed,
        &if is_file { Target::File(out.clone()) } else { Target::Folder(out.clone()) },
    )?;
    let plural = if written.documents == 1 { "" } else { "s" };
    tell(&format!(
        "Wrote {} bytes in {} document{plural} to {}",
        reports::show_number(written.bytes as f64),
        written.documents,
        out.display()
    ));
    Ok(())
}
