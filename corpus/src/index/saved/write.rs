//! From an index to the bytes of its file.

use super::catalogue::{Attributes, Catalogue, Elements, Skipped, Terms};
use super::column::Column;
use super::file::NewFile;
use super::sources::MadeFrom;
use crate::index::dictionary::Dictionary;
use crate::index::lists::Lists;
use crate::index::tree::Trees;
use crate::{Error, Index, LoadOptions, NO_PARENT, Result, Source, Token};
use std::path::Path;

impl Index {
    /// The contents of a saved index, which [`Index::load`] takes in place of the XML. This index
    /// must have been loaded whole from `sources` with `options`. `path` is where the file will be.
    pub fn to_bytes(
        &self,
        sources: &[Source],
        options: &LoadOptions,
        path: &Path,
    ) -> Result<Vec<u8>> {
        let fail = |cause: &str| Error::new(path.display(), cause);

        let trees = &self.trees;
        if self.saved_from.is_some() || self.is_excerpt() || trees.documents.is_empty() {
            return Err(fail(
                "only a whole index of XML, with at least one document, can be saved",
            ));
        }
        let too_long =
            || fail("the different words take over 4 GB, which a saved index cannot hold");
        let mut file = NewFile::new();
        let number = |node: &u32| *node;
        let position = |&[position, _]: &[u32; 2]| position;
        let catalogue = Catalogue {
            made_from: MadeFrom::new(sources, &self.remarks, options, path)?,
            warnings: self.warnings().to_vec(),
            notes: self.notes().to_vec(),
            namespaces: self.remarks.namespaces.clone(),
            has_table: self.has_table(),
            skipped: self.skipped().iter().map(Skipped::from).collect(),
            bytes: trees.bytes,
            document_names: trees.documents.iter().map(|document| document.name.clone()).collect(),
            roots: Column::write(&mut file, self.roots()),
            elements: write_elements(&mut file, trees),
            attributes: write_attributes(&mut file, trees),
            element_names: write_terms(&mut file, &trees.element_names, &self.elements, number)
                .ok_or_else(too_long)?,
            attribute_names: write_terms(
                &mut file,
                &trees.attribute_names,
                &self.attributes,
                number,
            )
            .ok_or_else(too_long)?,
            words: write_terms(&mut file, &trees.words, &self.words, position)
                .ok_or_else(too_long)?,
            value_words: write_terms(&mut file, &trees.value_words, &self.value_words, position)
                .ok_or_else(too_long)?,
            stop_words: write_stop_words(&mut file, &trees.tokens),
            value_stop_words: write_stop_words(&mut file, &trees.value_tokens),
        };
        let json = serde_json::to_vec(&catalogue).map_err(|error| fail(&error.to_string()))?;
        Ok(file.finish(&json))
    }
}

fn write_elements(file: &mut NewFile, trees: &Trees) -> Elements {
    let elements = || trees.elements.iter();
    let to_parent = elements().zip(0..).map(|(element, number)| match element.parent {
        NO_PARENT => 0,
        parent => number - parent,
    });
    Elements {
        name: Column::write(file, elements().map(|element| element.name)),
        begin: Column::write(file, elements().map(|element| element.begin)),
        length: Column::write(file, elements().map(|element| element.end - element.begin)),
        to_parent: Column::write(file, to_parent),
    }
}

fn write_attributes(file: &mut NewFile, trees: &Trees) -> Attributes {
    let attributes = || trees.attributes.iter();
    let begins = attributes().map(|attribute| attribute.begin);
    Attributes {
        name: Column::write(file, attributes().map(|attribute| attribute.name)),
        owner: Column::write(file, attributes().map(|attribute| attribute.owner)),
        begin: Column::write(file, begins.chain([trees.value_tokens.len() as u32])),
    }
}

/// `None` if the texts are too long for a column to point into.
fn write_terms<T: Copy + Default>(
    file: &mut NewFile,
    dictionary: &Dictionary,
    lists: &Lists<T>,
    stored: impl Fn(&T) -> u32,
) -> Option<Terms> {
    let texts = file.offset();
    let mut text_starts = vec![0];
    for text in dictionary.texts() {
        file.put(text.as_bytes());
        text_starts.push(u32::try_from(file.offset() - texts).ok()?);
    }
    let mut sorted: Vec<u32> = (0..dictionary.len() as u32).collect();
    sorted.sort_unstable_by_key(|&term| dictionary.text(term));
    Some(Terms {
        texts,
        text_starts: Column::write(file, text_starts),
        sorted: Column::write(file, sorted),
        list_starts: Column::write(file, lists.starts().iter().copied()),
        entries: Column::write(file, lists.entries().iter().map(stored)),
    })
}

fn write_stop_words(file: &mut NewFile, tokens: &[Token]) -> Column {
    let stop_words = tokens.iter().zip(0..).filter(|&(&token, _)| token == Token::STOP_WORD);
    Column::write(file, stop_words.map(|(_, position)| position))
}
