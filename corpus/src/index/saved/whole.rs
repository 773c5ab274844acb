//! Reads all of a saved index. Every tag and word is put back at its position, and the trees are
//! read off those, so that they are well formed whatever the file says.

use super::catalogue::{Catalogue, Terms};
use super::column::Column;
use super::file::{Checked, Damage, SavedFile, require};
use crate::index::dictionary::Dictionary;
use crate::index::tree::{Attribute, Token, Trees};
use crate::xml::MAX_DEPTH;

pub(super) fn read(file: &SavedFile, catalogue: &Catalogue) -> Checked<Trees> {
    // This checks every page, also those that only an excerpt needs.
    file.check_all()?;
    let mut trees = Trees {
        element_names: read_dictionary(file, &catalogue.element_names)?,
        attribute_names: read_dictionary(file, &catalogue.attribute_names)?,
        words: read_dictionary(file, &catalogue.words)?,
        value_words: read_dictionary(file, &catalogue.value_words)?,
        bytes: catalogue.bytes,
        ..Trees::default()
    };
    read_elements(file, catalogue, &mut trees)?;
    read_attributes(file, catalogue, &mut trees)?;
    Ok(trees)
}

fn read_dictionary(file: &SavedFile, terms: &Terms) -> Checked<Dictionary> {
    let mut terms = terms.open(file)?;
    let mut dictionary = Dictionary::default();
    for term in 0..terms.len() {
        require(dictionary.intern(&terms.text(term)?) == term, "a term comes twice")?;
    }
    Ok(dictionary)
}

/// Tokens that are being put in their places.
struct Places {
    tokens: Vec<Token>,
    filled: usize,
}

impl Places {
    /// No word has this number, since there are fewer words than positions.
    const EMPTY: Token = Token(Token::STOP_WORD.0 - 1);

    /// `count` places, with the words and the stop words in theirs.
    fn with_words(file: &SavedFile, count: usize, words: &Terms, stops: Column) -> Checked<Places> {
        let mut places = Places { tokens: vec![Places::EMPTY; count], filled: 0 };
        let mut words = words.open(file)?;
        for word in 0..words.len() {
            words.each_entry(word, |position| places.put(position, Token(word)))?;
        }
        let mut stops = stops.open(file)?;
        for row in 0..stops.len() {
            places.put(stops.get(row)?, Token::STOP_WORD)?;
        }
        Ok(places)
    }

    #[inline]
    fn put(&mut self, position: u32, token: Token) -> Checked<()> {
        let place = self.tokens.get_mut(position as usize).filter(|place| **place == Places::EMPTY);
        *place.ok_or(Damage("a position is taken twice, or does not exist"))? = token;
        self.filled += 1;
        Ok(())
    }

    fn finish(self) -> Checked<Vec<Token>> {
        require(self.filled == self.tokens.len(), "a position is empty")?;
        Ok(self.tokens)
    }
}

fn read_elements(file: &SavedFile, catalogue: &Catalogue, trees: &mut Trees) -> Checked<()> {
    let mut places =
        Places::with_words(file, catalogue.positions(), &catalogue.words, catalogue.stop_words)?;
    let mut begins = catalogue.elements.begin.open(file)?;
    let mut lengths = catalogue.elements.length.open(file)?;
    for element in 0..begins.len() {
        let begin = begins.get(element)?;
        places.put(begin, Token::START)?;
        places.put(begin.saturating_add(lengths.get(element)?), Token::END)?;
    }
    let tokens = places.finish()?;

    let mut names = catalogue.elements.name.open(file)?;
    let mut documents = catalogue.document_names.iter();
    trees.elements.reserve(begins.len() as usize);
    for (&token, position) in tokens.iter().zip(0..) {
        if trees.open.is_empty() {
            require(token == Token::START, "something lies outside every root")?;
            let name = documents.next().ok_or(Damage("a document has no name"))?;
            trees.open_document(name.clone(), position);
        }
        if token == Token::START {
            let name = names.get(trees.elements.len() as u32)?;
            require((name as usize) < trees.element_names.len(), "an element has no name")?;
            require(trees.open.len() < MAX_DEPTH, "its elements nest too deep")?;
            trees.begin_element(name, position);
        } else if token == Token::END {
            trees.end_element(position);
        }
    }
    trees.tokens = tokens;
    require(!trees.documents.is_empty() && documents.next().is_none(), "a document is missing")
}

fn read_attributes(file: &SavedFile, catalogue: &Catalogue, trees: &mut Trees) -> Checked<()> {
    let count = catalogue.value_positions();
    let mut places =
        Places::with_words(file, count, &catalogue.value_words, catalogue.value_stop_words)?;
    let mut names = catalogue.attributes.name.open(file)?;
    let mut owners = catalogue.attributes.owner.open(file)?;
    let mut begins = catalogue.attributes.begin.open(file)?;
    let covers_all = begins.get(0)? == 0 && begins.get(owners.len())? as usize == count;
    require(covers_all, "a word lies outside every attribute")?;
    for attribute in 0..owners.len() {
        let value = begins.range(attribute)?;
        require(value.len() >= 2, "an attribute has no room")?;
        let begin = value.start;
        let end = value.end - 1;
        places.put(begin, Token::START)?;
        places.put(end, Token::END)?;

        let name = names.get(attribute)?;
        require((name as usize) < trees.attribute_names.len(), "an attribute has no name")?;
        let owner = owners.get(attribute)?;
        let is_in_order = trees.attributes.last().is_none_or(|last| last.owner <= owner);
        require(is_in_order && (owner as usize) < trees.elements.len(), "an attribute is astray")?;
        trees.attributes.push(Attribute { name, owner, begin, end });
    }
    trees.value_tokens = places.finish()?;
    Ok(())
}
