//! Builds an [excerpt](crate::index::excerpt) from what was gathered, in one sweep in document order.

use super::catalogue::{Catalogue, OpenTerms};
use super::column::Numbers;
use super::file::{Checked, Damage, SavedFile, require};
use super::gather::{Gathered, Word, gather};
use crate::Selection;
use crate::index::dictionary::Dictionary;
use crate::index::excerpt::fill_gap;
use crate::index::tree::{Token, Trees};
use crate::xml::MAX_DEPTH;

pub(super) fn read(
    file: &SavedFile,
    catalogue: &Catalogue,
    selection: &Selection,
) -> Checked<Trees> {
    let mut trees = Trees { bytes: catalogue.bytes, ..Trees::default() };
    let Gathered { elements, attributes, words, value_words } =
        gather(file, catalogue, selection, &mut trees)?;
    let tags = 2 * elements.len();
    trees.elements.reserve(tags / 2);
    trees.tokens.reserve(tags + words.len());
    trees.origins.reserve(tags + words.len());
    let mut sweep = Sweep {
        trees,
        longest_gap: selection.longest_gap(),
        ends: Vec::new(),
        words: &words,
        value_words: &value_words,
    };

    let mut element_names =
        Names::new(catalogue.elements.name.open(file)?, catalogue.element_names.open(file)?);
    let mut attribute_names =
        Names::new(catalogue.attributes.name.open(file)?, catalogue.attribute_names.open(file)?);
    let mut begins = catalogue.elements.begin.open(file)?;
    let mut lengths = catalogue.elements.length.open(file)?;
    let mut owners = catalogue.attributes.owner.open(file)?;
    let mut value_begins = catalogue.attributes.begin.open(file)?;
    let mut documents = catalogue.document_names.iter();
    let mut attributes = &attributes[..];
    let mut values_swept = 0;
    for element in elements.iter() {
        let begin = begins.get(element)?;
        let end = begin.saturating_add(lengths.get(element)?);
        require(
            (end as usize) < catalogue.positions(),
            "an element ends beyond the last position",
        )?;
        sweep.advance_to(begin)?;
        if sweep.ends.is_empty() {
            require(
                begin as usize == sweep.trees.next_origin(),
                "something lies outside every root",
            )?;
            let name = documents.next().ok_or(Damage("a document has no name"))?;
            sweep.trees.open_document(name.clone(), sweep.trees.tokens.len() as u32);
        }
        sweep.keep(begin)?;
        let name = element_names.of(element, &mut sweep.trees.element_names)?;
        require(sweep.ends.len() < MAX_DEPTH, "its elements nest too deep")?;
        sweep.trees.open_element(name);
        sweep.ends.push(end);

        while let [attribute, later @ ..] = attributes
            && owners.get(*attribute)? == element
        {
            let value = value_begins.range(*attribute)?;
            let is_in_place =
                values_swept <= value.start && value.end as usize <= catalogue.value_positions();
            require(is_in_place && value.len() >= 2, "an attribute has no room")?;
            values_swept = value.end;
            let name = attribute_names.of(*attribute, &mut sweep.trees.attribute_names)?;
            sweep.add_attribute(name, value.start, value.end - 1);
            attributes = later;
        }
    }
    sweep.advance_to(u32::MAX)?;
    require(attributes.is_empty(), "an attribute is astray")?;
    let is_complete = !sweep.trees.documents.is_empty() && documents.next().is_none();
    require(is_complete, "a document is missing")?;
    Ok(sweep.trees)
}

/// The names of nodes. The excerpt numbers only those that it meets.
struct Names<'a> {
    of_nodes: Numbers<'a>,
    terms: OpenTerms<'a>,
    in_excerpt: Vec<Option<u32>>,
}

impl<'a> Names<'a> {
    fn new(of_nodes: Numbers<'a>, terms: OpenTerms<'a>) -> Names<'a> {
        Names { of_nodes, in_excerpt: vec![None; terms.len() as usize], terms }
    }

    #[inline(always)]
    fn of(&mut self, node: u32, dictionary: &mut Dictionary) -> Checked<u32> {
        let saved = self.of_nodes.get(node)?;
        let known = self.in_excerpt.get_mut(saved as usize).ok_or(Damage("a node has no name"))?;
        match *known {
            Some(name) => Ok(name),
            None => Ok(*known.insert(dictionary.intern(&self.terms.text(saved)?))),
        }
    }
}

struct Sweep<'a> {
    trees: Trees,
    longest_gap: usize,
    /// The positions of the open elements' end tags, outermost first.
    ends: Vec<u32>,
    /// Those still to come.
    words: &'a [Word],
    value_words: &'a [Word],
}

impl Sweep<'_> {
    #[inline(always)]
    fn keep(&mut self, position: u32) -> Checked<()> {
        require(position as usize >= self.trees.next_origin(), "its positions are out of order")?;
        self.trees.keep_next(position as usize, self.longest_gap);
        Ok(())
    }

    /// Adds the words and the end tags that come before `position`.
    #[inline(always)]
    fn advance_to(&mut self, position: u32) -> Checked<()> {
        loop {
            let end = self.ends.last().copied().unwrap_or(u32::MAX);
            if let [(next, word), later @ ..] = self.words
                && *next < end.min(position)
            {
                require(!self.ends.is_empty(), "a word lies outside every root")?;
                self.keep(*next)?;
                self.trees.tokens.push(Token(*word));
                self.words = later;
            } else if end < position {
                self.keep(end)?;
                self.trees.close_element();
                self.ends.pop();
            } else {
                return Ok(());
            }
        }
    }

    /// Adds an attribute whose words lie between the value positions `begin` and `end`.
    fn add_attribute(&mut self, name: u32, begin: u32, end: u32) {
        self.trees.add_attribute(name, |Trees { value_tokens, .. }| {
            let mut next = begin + 1;
            while let [(position, word), later @ ..] = self.value_words
                && *position < end
            {
                // The others are in attributes that are left out.
                if *position >= next {
                    fill_gap(value_tokens, (position - next) as usize, self.longest_gap);
                    value_tokens.push(Token(*word));
                    next = position + 1;
                }
                self.value_words = later;
            }
            fill_gap(value_tokens, (end - next) as usize, self.longest_gap);
        });
    }
}
