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
use md5::Md5;
use sha2::Sha256;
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
        for file in files.iter().filter(|file| file.sha256.is_none()) {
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

    /// The download of what has this `address` in the collection's folder on the server.
    fn download(&self, address: &str, folder: &Path) -> Download<'_> {
        let base = self.mirror.map(|mirror| format!("{mirror}/{}", self.collection.name));
        Download {
            agent: &self.agent,
            url: format!("{}/{address}", base.as_ref().unwrap_or(&self.collection.source)),
            part: folder.join(format!(".{}.part", address.replace('/', "-"))),
            length: None,
            progress: &self.progress,
        }
    }

    /// The addresses to try for `file`, each with the name that it then gets here.
    fn addresses<'f>(&self, file: &'f File) -> Vec<(String, &'f str)> {
        let name = &file.name[..];
        let mut addresses = match (self.mirror, self.converts()) {
            (None, Some(treebank)) => vec![(name.replace(".xml", treebank.extension()), name)],
            (None, None) => vec![(file.at_source().into(), name)],
            (Some(_), _) => vec![
                (name.into(), name),
                (unpacked(name).into(), unpacked(name)),
                (file.name_at_source().into(), name),
            ],
        };
        addresses.dedup();
        addresses
    }

    fn fetch(&self, file: &File, folder: &Path) -> Result<(), Failure> {
        let mut first_absence = None;
        for (address, name) in self.addresses(file) {
            match self.fetch_from(&address, name, file, folder) {
                Err(Failure::Absent(error)) => first_absence = first_absence.or(Some(error)),
                outcome => return outcome,
            }
        }
        first_absence.map_or(Ok(()), |error| Err(Failure::Absent(error)))
    }

    /// The MD5 that is published beside `address`. A mirror need not have it.
    fn published_md5(&self, address: &str, folder: &Path) -> Result<Option<String>, Failure> {
        let download = self.download(&format!("{address}.md5"), folder);
        match download.run() {
            Err(Failure::Absent(_)) if self.mirror.is_some() => return Ok(None),
            outcome => outcome?,
        }
        let on_disk = Failure::on_disk(&download.part);
        let text = fs::read(&download.part).map_err(&on_disk)?;
        fs::remove_file(&download.part).map_err(&on_disk)?;
        let text = String::from_utf8_lossy(&text);
        let sum = text.split(|c: char| !c.is_ascii_hexdigit()).find(|word| word.len() == 32);
        let sum = sum.ok_or_else(|| Failure::Refused(download.error("it holds no MD5")))?;
        Ok(Some(sum.to_lowercase()))
    }

    /// Downloads `file`, which gets its `name` only once it is whole and right.
    fn fetch_from(
        &self,
        address: &str,
        name: &str,
        file: &File,
        folder: &Path,
    ) -> Result<(), Failure> {
        let is_as_listed = name == file.name;
        let sha256 = if is_as_listed { &file.sha256 } else { &file.unpacked_sha256 };
        let md5 =
            if file.has_md5 && is_as_listed { self.published_md5(address, folder)? } else { None };
        let length = file.bytes.filter(|_| is_as_listed && self.converts().is_none());
        let download = Download { length, ..self.download(address, folder) };
        download.run()?;

        let part = &download.part;
        let on_disk = Failure::on_disk(part);
        let wrong = |cause: String| Failure::Wrong(download.error(cause));
        if let Some(treebank) = self.converts() {
            let text = fs::read_to_string(part).map_err(|error| wrong(error.to_string()))?;
            fs::write(part, brackets::to_xml(&text, treebank).map_err(wrong)?).map_err(&on_disk)?;
        }
        let check = |kind: &str, expected: &String, found: io::Result<String>| match found {
            Ok(found) if found != *expected => {
                Err(wrong(format!("wrong checksum: {kind} is {found}, not {expected}")))
            }
            found => found.map(drop).map_err(&on_disk),
        };
        sha256.iter().try_for_each(|sum| check("SHA-256", sum, checksum::<Sha256>(part)))?;
        md5.iter().try_for_each(|sum| check("MD5", sum, checksum::<Md5>(part)))?;
        // The source's XML asks for its DTD by the source's name for it, and older XML by ours.
        if name.ends_with(".dtd") {
            fs::copy(part, folder.join(file.name_at_source())).map_err(&on_disk)?;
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

#[cfg(test)]
mod tests {
    use super::*;

    /// The first address that is asked for each file of a collection, at its source.
    fn urls(name: &str) -> Vec<String> {
        let collection = crate::fetch::collections().iter().find(|own| own.name == name).unwrap();
        let progress = ProgressBar::hidden();
        let gathering = Gathering { collection, mirror: None, agent: download::agent(), progress };
        let url = |file| gathering.download(&gathering.addresses(file)[0].0, Path::new("")).url;
        collection.files.iter().map(url).collect()
    }

    #[test]
    fn each_file_has_an_address_that_stays() {
        let drops = "https://drops.dagstuhl.de/storage/artifacts/dblp/xml";
        let files = ["2026/dblp-2026-10-03.xml.gz", "2023/dblp-2023-06-28.dtd"];
        assert_eq!(urls("dblp"), files.map(|file| format!("{drops}/{file}")));
        assert!(urls("xmark")[0].contains("/b6584bdb888687348a46d5d596d70e326008e236/app/XMark/"));
        assert!(urls("craft")[0].ends_with("/penn/11319941.tree"));
    }
}
