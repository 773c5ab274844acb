//! The public collections that can be fetched, and where each lies once it has been.

use crate::cache::cache_folder;
use serde::Deserialize;
use std::path::PathBuf;
use std::sync::LazyLock;

#[derive(Deserialize)]
struct Catalogue {
    collection: Vec<Collection>,
}

/// A public collection.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Collection {
    pub name: String,
    /// The data set whose place it takes, if that has another name.
    replaces: Option<String>,
    pub about: String,
    /// About how much is downloaded.
    pub size: String,
    pub licence: String,
    pub credit: String,
    /// The address of the folder that holds its files.
    pub source: String,
    /// Set if the source has Penn brackets. The checksums are then those of the XML made from them.
    pub brackets: Option<Treebank>,
    /// An element that every one of its XML files has, and a server's error page has not.
    pub element: String,
    /// It is far smaller than the papers' data, and so cannot settle their claims.
    #[serde(default)]
    pub is_small: bool,
    pub files: Vec<File>,
}

/// The treebanks that come as brackets. Each has its own file names and its own names for labels.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Treebank {
    Gum,
    Craft,
}

/// One of its files. One that we have not seen has no length and no checksum.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(not(feature = "fetch"), allow(dead_code, reason = "only fetching needs it all"))]
pub struct File {
    pub name: String,
    /// Its address from the source's folder, if that is not its name.
    at: Option<String>,
    /// Whether the source has its MD5 beside it, in a file that ends in `.md5`.
    #[serde(default)]
    pub has_md5: bool,
    pub bytes: Option<u64>,
    pub sha256: Option<String>,
    /// That of a compressed file's contents, as which a mirror may hold it.
    pub unpacked_sha256: Option<String>,
}

#[cfg(feature = "fetch")]
impl File {
    /// Its address from the source's folder.
    pub fn at_source(&self) -> &str {
        self.at.as_ref().unwrap_or(&self.name)
    }

    pub fn name_at_source(&self) -> &str {
        self.at_source().rsplit('/').next().unwrap_or(&self.name)
    }
}

/// Every collection. Of two for the same data set, the larger comes later.
pub fn collections() -> &'static [Collection] {
    static CATALOGUE: LazyLock<Catalogue> = LazyLock::new(|| {
        toml::from_str(include_str!("catalogue.toml")).expect("the built-in catalogue is valid")
    });
    &CATALOGUE.collection
}

/// The folder that holds what has been fetched. Served over HTTP, it is a mirror.
pub fn home() -> PathBuf {
    cache_folder().join("real")
}

impl Collection {
    /// The data set of the experiments that it is the real data for.
    pub fn data_set(&self) -> &str {
        self.replaces.as_ref().unwrap_or(&self.name)
    }

    /// It comes into being whole, by renaming [`Collection::unfinished_folder`].
    pub fn folder(&self) -> PathBuf {
        home().join(&self.name)
    }

    pub fn unfinished_folder(&self) -> PathBuf {
        home().join(format!(".{}.unfinished", self.name))
    }

    pub fn is_fetched(&self) -> bool {
        self.folder().is_dir()
    }

    pub fn credit_text(&self) -> String {
        format!("{}. {} Licence: {}.", self.about, self.credit, self.licence)
    }
}
