//! TOML files, and errors that name the place in them.

use anyhow::{Context, Error, Result, anyhow};
use serde::de::DeserializeOwned;
use std::{fs, ops::Range, path::Path};
use toml::de::{DeTable, Deserializer};

/// For a Windows path in double quotes.
pub const BACKSLASH_REMEDY: &str =
    "; in double quotes a backslash begins an escape, so put a path in single quotes";

/// A cause, and the bytes of the file that it is about.
pub type Fault = (Range<usize>, String);

pub struct TomlFile {
    pub name: String,
    pub text: String,
}

/// Rewrites serde's "unknown field `a`, expected one of `b`, `c`" to name the nearest match.
pub fn with_suggestion(message: &str) -> String {
    let mut names = message.split('`').skip(1).step_by(2);
    match (message.split(" `").next(), names.next()) {
        (Some("unknown field"), Some(name)) => corpus::unknown("key", name, names),
        (Some("unknown variant"), Some(name)) => corpus::unknown("choice", name, names),
        _ => message.into(),
    }
}

/// A small text file, in UTF-8 or, as Windows saves them, with a byte order mark.
pub fn read_text(path: &Path) -> Result<String> {
    let bytes = fs::read(path).with_context(|| path.display().to_string())?;
    let (text, _, malformed) = encoding_rs::UTF_8.decode(&bytes);
    if malformed {
        let line = text.split('\u{fffd}').next().unwrap_or_default().matches('\n').count() + 1;
        return Err(anyhow!("{}:{line}: the file is not UTF-8; save it as UTF-8", path.display()));
    }
    Ok(text.into())
}

impl TomlFile {
    pub fn read(path: &Path) -> Result<TomlFile> {
        Ok(TomlFile { name: path.display().to_string(), text: read_text(path)? })
    }

    pub fn error_at(&self, offset: Option<usize>, cause: &str) -> Error {
        let place = offset.map(|offset| {
            corpus::Place::START.after(&self.text.as_bytes()[..offset.min(self.text.len())])
        });
        corpus::Error { place, ..corpus::Error::new(&self.name, cause) }.into()
    }

    fn error_of_syntax(&self, error: &toml::de::Error) -> Error {
        let offset = error.span().map(|span| span.start);
        let before = self.text.get(..offset.unwrap_or(0)).unwrap_or_default();
        let in_string = before.rsplit(['"', '\n']).next().unwrap_or_default();
        let remedy = if in_string.contains('\\') { BACKSLASH_REMEDY } else { "" };
        self.error_at(offset, &format!("{}{remedy}", error.message()))
    }

    /// Reads a file of any format up to the `latest`, after `rewrite` has had its way with the
    /// parsed tables. That is told the file's format.
    pub fn parse<T: DeserializeOwned>(
        &self,
        latest: u32,
        rewrite: impl FnOnce(&mut DeTable<'_>, u32) -> Result<(), Fault>,
    ) -> Result<T> {
        let failed = |error: toml::de::Error| {
            self.error_at(error.span().map(|span| span.start), &with_suggestion(error.message()))
        };
        let mut file = DeTable::parse(&self.text).map_err(|error| self.error_of_syntax(&error))?;
        // A file that names no format is of the first.
        let format = file.get_mut().remove("format").map_or(Ok(1), |value| {
            let number =
                value.get_ref().as_integer().and_then(|number| number.as_str().parse().ok());
            let cause = format!("this joinlab reads only up to `format = {latest}`");
            number
                .filter(|number| (1..=latest).contains(number))
                .ok_or_else(|| self.error_at(Some(value.span().start), &cause))
        })?;
        rewrite(file.get_mut(), format)
            .map_err(|(span, cause)| self.error_at(Some(span.start), &cause))?;
        T::deserialize(Deserializer::from(file)).map_err(failed)
    }
}
