//! Downloads a collection into the cache.
//!
//! The files are gathered and checked in a hidden folder, which then takes the collection's name.
//! So a collection is there whole or not at all, and a download that was cut can go on.

use super::catalogue::{File, Treebank, home};
use super::download::{self, Download, Failure};
use super::{Collection, brackets, check_fetched, checksum, is_in, unpacked};
use crate::console::{download_bar, tell};
use crate::data::{DataSpec, Files};
use anyhow::{Context, Result, anyhow, bail};
use corpus::Term;
use generators::Size;
use indicatif::ProgressBar;
use std::path::Path;
use std::{env, fs, io};

/// Names a server that has each collection as a folder, to be used in place of the sources.
const MIRROR_VARIABLE: &str = "JOINLAB_MIRROR";

/// So much of a file without a checksum is read as XML, to see that it is the collection's.
const CHECKED_AS_XML: Size = Size(32_000_000);

/// The mirror that the environment names.
pub fn mirror() -> Result<Option<String>> {
    let Some(url) = env::var(MIRROR_VARIABLE).ok().filter(|url| !url.is_empty()) else {
        return Ok(None);
    };
    if !["http://", "https://"].iter().any(|scheme| url.starts_with(scheme)) {
        bail!("{MIRROR_VARIABLE} must start with http:// or https://");
    }
    Ok(Some(url.trim_end_matches('/').into()))
}

/// Makes `collection.folder()` hold the collection, and nothing else.
pub fn get(collection: &Collection, mirror: Option<&str>) -> Result<()> {
    let _lock = lock()?;
    if collection.is_fetched() {
        return check_fetched(collection);
    }
    let progress = download_bar(&collection.name);
    let gathered = Gathering { collection, mirror, agent: download::agent(), progress }.run();
    let advice = match gathered {
        Ok(()) => return Ok(()),
        Err(Failure::Cut(error)) => format!("{error}. The same command goes on from there"),
        Err(Failure::Absent(error) | Failure::Refused(error)) => {
            format!("{error}. {MIRROR_VARIABLE} can name another server")
        }
        Err(Failure::Wrong(error)) => {
            let _ = fs::remove_dir_all(collection.unfinished_folder());
            format!("{error:#}. The download was removed")
        }
        Err(Failure::Disk(error)) => {
            let _ = fs::remove_dir_all(collection.unfinished_folder());
            format!("{error}. The download was removed; JOINLAB_CACHE can name another disk")
        }
    };
    // This removes the folder only if nothing came.
    let _ = fs::remove_dir(collection.unfinished_folder());
    bail!("{} was not fetched: {advice}", collection.name)
}

/// Waits until no other process is fetching.
fn lock() -> Result<fs::File> {
    let opened = fs::create_dir_all(home()).and_then(|()| fs::File::create(home().join(".lock")));
    let file = opened.with_context(|| {
        format!("cannot write {}; JOINLAB_CACHE can name another folder", home().display())
    })?;
    // Some network file systems have no locks; the download goes on there without one.
    if let Err(fs::TryLockError::WouldBlock) = file.try_lock() {
        tell("Waiting for another `data get` to finish");
        file.lock()?;
    }
    Ok(file)
}

/// The fetching of one collection.
struct Gathering<'a> {
    collection: &'a Collection,
    mirror: Option<&'a str>,
    agent: ureq::Agent,
    progress: ProgressBar,
}

impl Gathering<'_> {
    fn run(self) -> Result<(), Failure> {
        let folder = self.collection.unfinished_folder();
        let on_disk = Failure::on_disk(&folder);
        fs::create_dir_all(&folder).map_err(&on_disk)?;
        let files = &self.collection.files;
        for (file, nth) in files.iter().zip(1..) {
            self.progress.set_message(format!("{} ({nth} of {})", file.name, files.len()));
            if !is_in(&folder, file) {
                self.fetch(file, &folder)?;
            }
        }
        self.progress.set_message("checking");
        for file in files.iter().filter(|file| self.checksum_of(file).is_none()) {
            self.check_by_reading(file, &folder).map_err(Failure::Wrong)?;
        }
        let credit =
            format!("{}\nFrom {}\n", self.collection.credit_text(), self.collection.source);
        fs::write(folder.join("CREDIT.txt"), credit).map_err(&on_disk)?;
        fs::rename(&folder, self.collection.folder()).map_err(&on_disk)
    }

    /// The treebank, if the files come as its brackets, to be turned into XML.
    fn converts(&self) -> Option<Treebank> {
        self.collection.brackets.filter(|_| self.mirror.is_none())
    }

    fn checksum_of<'f>(&self, file: &'f File) -> Option<&'f str> {
        file.sha256.as_deref().filter(|_| self.converts().is_none())
    }

    fn fetch(&self, file: &File, folder: &Path) -> Result<(), Failure> {
        match self.fetch_as(&file.name, file, folder) {
            Err(Failure::Absent(_)) if self.mirror.is_some() && file.name.ends_with(".gz") => {
                self.fetch_as(unpacked(&file.name), file, folder)
            }
            outcome => outcome,
        }
    }

    /// Downloads `file`, which gets its `name` only once it is whole and right.
    fn fetch_as(&self, name: &str, file: &File, folder: &Path) -> Result<(), Failure> {
        let remote =
            self.converts().map_or(name.into(), |own| name.replace(".xml", own.extension()));
        let is_as_listed = name == file.name;
        let expected =
            if is_as_listed { self.checksum_of(file) } else { file.unpacked_sha256.as_deref() };
        let download = Download {
            agent: &self.agent,
            url: match self.mirror {
                Some(mirror) => format!("{mirror}/{}/{remote}", self.collection.name),
                None => format!("{}/{remote}", self.collection.source),
            },
            part: folder.join(format!(".{remote}.part")),
            length: expected.and(file.bytes).filter(|_| is_as_listed),
            progress: &self.progress,
        };
        download.run()?;

        let part = &download.part;
        let on_disk = Failure::on_disk(part);
        let wrong = |cause: String| Failure::Wrong(download.error(cause));
        if let Some(expected) = expected {
            let found = checksum(part).map_err(&on_disk)?;
            if found != expected {
                return Err(wrong(format!("wrong checksum: SHA-256 is {found}, not {expected}")));
            }
        }
        if let Some(treebank) = self.converts() {
            let text = fs::read_to_string(part).map_err(|error| wrong(error.to_string()))?;
            fs::write(part, brackets::to_xml(&text, treebank).map_err(wrong)?).map_err(&on_disk)?;
        }
        fs::rename(part, folder.join(name)).map_err(&on_disk)
    }

    /// For a file without a checksum: it must unpack to its end, and be XML of the right kind.
    fn check_by_reading(&self, file: &File, folder: &Path) -> Result<()> {
        let mut path = folder.join(&file.name);
        if !path.exists() {
            path = folder.join(unpacked(&file.name));
        } else if file.name.ends_with(".gz") {
            let mut contents = flate2::read::MultiGzDecoder::new(fs::File::open(&path)?);
            io::copy(&mut contents, &mut io::sink()).with_context(|| file.name.clone())?;
        }
        // A DTD is read with the XML that names it.
        if file.name.ends_with(".dtd") {
            return Ok(());
        }
        let spec = DataSpec { cut: Some(CHECKED_AS_XML), ..DataSpec::default() };
        let (index, _) = Files { paths: vec![path], spec }.load(false)?;
        let element = &self.collection.element;
        match index.count(&Term::Element(element.clone())) {
            0 => Err(anyhow!("{}: it has no `{element}`, so it is not the collection", file.name)),
            _ => Ok(()),
        }
    }
}
